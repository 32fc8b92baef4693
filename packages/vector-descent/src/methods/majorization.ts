// Chen, Tang and Yang: majorization-minimization descent in the order of a polyhedral cone.

import { setting } from "@infimum/core";
import { dot, norm2 } from "@infimum/linalg";
import {
  fixedCurvatures,
  gradientLengths,
  rescaled,
  secantCurvatures,
  steepest,
  surrogate,
} from "../descent/directions.js";
import type { DescentIterate } from "../descent/iterate.js";
import { type DescentMethod, descent, directionBelow, type StepRule } from "../descent/loop.js";
import { methodSolver } from "../descent/solver.js";
import { armijo, fixedStep, majorizing } from "../descent/steps.js";
import { largest } from "../functions/evaluator.js";
import { invalidSetting, perEntry, spreadSetting } from "../settings.js";

const shared = {
  tolerance: setting.positive(1e-6),
  search: setting.choice("armijo", "majorizing"),
  scale: setting.flag(false),
};

function stepRule(search: "armijo" | "majorizing"): StepRule {
  return search === "armijo" ? armijo() : majorizing();
}

export const steepestDescent = methodSolver({
  name: "vector-descent/steepest-descent",
  description: "Steepest descent in the order of a cone, projected if there are constraints",
  stepLimit: 10_000,
  projects: true,
  isSmooth: true,
  settings: { ...shared, base: setting.choice("rows", "interior") },
  method: ({ tolerance, search, base }, { cone }): DescentMethod =>
    descent({
      direction: base === "rows" ? steepest() : rescaled(fixedCurvatures(cone.interior)),
      step: stepRule(search),
      stop: directionBelow(tolerance),
    }),
});

export const equiangular = methodSolver({
  name: "vector-descent/equiangular",
  description: "Steepest descent with every gradient scaled to length 1",
  stepLimit: 500,
  projects: true,
  isSmooth: true,
  settings: shared,
  method: ({ tolerance, search }): DescentMethod =>
    descent({
      direction: rescaled(gradientLengths()),
      step: stepRule(search),
      // Near a point where one gradient vanishes, the unit gradients never cancel.
      stop: (at: DescentIterate): boolean => Math.min(norm2(at.direction), ...at.curvatures) <= tolerance,
    }),
});

export const barzilaiBorwein = methodSolver({
  name: "vector-descent/barzilai-borwein",
  description: "Descent with each objective's curvature taken from the last step",
  stepLimit: 500,
  isSmooth: true,
  settings: { ...shared, subproblem: setting.choice("rescaled", "surrogate") },
  method: ({ tolerance, search, subproblem }): DescentMethod =>
    descent({
      direction: (subproblem === "rescaled" ? rescaled : surrogate)(secantCurvatures()),
      step: stepRule(search),
      stop: directionBelow(tolerance),
    }),
});

export const majorization = methodSolver({
  name: "vector-descent/majorization",
  description: "Descent without a line search, from known smoothness constants",
  stepLimit: 10_000,
  isSmooth: true,
  settings: {
    tolerance: shared.tolerance,
    smoothness: perEntry(setting.positive(1)),
    subproblem: setting.choice("rescaled", "surrogate", "uniform"),
  },
  method({ tolerance, smoothness, subproblem }, { cone: { rows, interior } }): DescentMethod {
    if (smoothness === undefined)
      throw invalidSetting("smoothness", "Give the Lipschitz constant of each objective's gradient.");
    const constants = spreadSetting(smoothness, rows[0].length, "smoothness");
    const alphas = rows.map((row) => dot(row, constants));
    if (!alphas.every((alpha) => alpha > 0))
      throw invalidSetting("smoothness", "The constants must lie inside the cone.");
    const L = largest(alphas.map((alpha, i) => alpha / interior[i]));
    const direction =
      subproblem === "surrogate"
        ? surrogate(fixedCurvatures(alphas), interior)
        : rescaled(fixedCurvatures(subproblem === "rescaled" ? alphas : interior.map((entry) => L * entry)));
    return descent({ direction, step: fixedStep(), stop: directionBelow(tolerance) });
  },
});
