// Nonmonotone Polak-Ribière-Polyak conjugate gradients, and the formulas that they are compared with.
import { setting } from "@infimum/core";
import { addScaled, dot, norm2 } from "@infimum/linalg";
import { recentMaximum, weightedAverage } from "../descent/allowances.js";
import type { DescentIterate } from "../descent/iterate.js";
import { type DescentMethod, type DirectionRule, descent, type StepRule, steepestBelow } from "../descent/loop.js";
import { methodSolver } from "../descent/solver.js";
import { armijo, type FirstStepRule, wolfe } from "../descent/steps.js";
import { distance } from "../functions/evaluator.js";

/** The vector form of g·(g − g₋). */
const change = (at: DescentIterate, last: DescentIterate): number => last.slope(at.steepest) - at.slope(at.steepest);
/** The vector form of d₋·(g − g₋). */
const bend = (at: DescentIterate, last: DescentIterate): number =>
  at.slope(last.direction) - last.slope(last.direction);
const fall = (at: DescentIterate): number => dot(at.steepest, at.steepest);

const formulas = {
  "polak-ribiere": (at: DescentIterate, last: DescentIterate): number => Math.max(0, change(at, last) / fall(last)),
  "polak-ribiere-unclipped": (at: DescentIterate, last: DescentIterate): number => change(at, last) / fall(last),
  "liu-storey": (at: DescentIterate, last: DescentIterate): number =>
    Math.max(0, change(at, last) / -last.slope(last.direction)),
  "hager-zhang"(at: DescentIterate, last: DescentIterate): number {
    const [p, D] = [change(at, last), bend(at, last)];
    const y = p + at.slope(last.steepest) + fall(last);
    const floor = -1 / (norm2(last.direction) * Math.min(0.01, norm2(last.steepest)));
    return Math.max(floor, (p - (2 * at.slope(last.direction) * y) / D) / D);
  },
  "fletcher-reeves": (at: DescentIterate, last: DescentIterate): number => fall(at) / fall(last),
  "conjugate-descent": (at: DescentIterate, last: DescentIterate): number => fall(at) / -last.slope(last.direction),
  "hestenes-stiefel": (at: DescentIterate, last: DescentIterate): number =>
    Math.max(0, change(at, last) / bend(at, last)),
};

export type ConjugateFormula = keyof typeof formulas;

/** Sets d = v + βd₋, and tells whether it keeps more than `share` of the slope of v. */
function tryConjugate(at: DescentIterate, formula: ConjugateFormula, share: number): boolean {
  const { previous, steepest: v } = at;
  if (previous === undefined) return false;
  return at.slope(addScaled(v, formulas[formula](at, previous), previous.direction, at.direction)) < -share * fall(at);
}

/** d = v + βd₋, or v where that would keep no more than `share` of the slope of v. It ignores constraints. */
export function conjugate(formula: ConjugateFormula = "polak-ribiere", share = 0.3): DirectionRule {
  return () =>
    (at: DescentIterate): void => {
      if (!tryConjugate(at, formula, share)) at.direction.set(at.steepest);
    };
}

/** The exact step for the curvature that the last step showed. */
export function spectralStep(): FirstStepRule {
  return () =>
    (at: DescentIterate): number => {
      const { previous: last, x, steepest: v, direction: d } = at;
      if (last === undefined) return 1;
      let [ss, sy] = [0, 0];
      for (let j = 0; j < x.length; j++) {
        ss += (x[j] - last.x[j]) ** 2;
        sy += (x[j] - last.x[j]) * (last.steepest[j] - v[j]);
      }
      const length = sy > 0 ? ss / sy : 4 * at.step;
      return (Math.min(1e10, Math.max(1e-10, length)) * -at.slope(d)) / dot(d, d);
    };
}

const SHARE = 0.3;

/** The printed first trial. Its estimate L starts at 2 and only grows, up to 10, so flat problems crawl. */
function lipschitzStep(formula: ConjugateFormula): FirstStepRule {
  return () => {
    let L = 2;
    return (at: DescentIterate): number => {
      const { previous: last, direction: d } = at;
      if (last) L = Math.max(L, Math.min(Math.abs(change(at, last)) / distance(at.x, last.x), 10));
      return ((1 - SHARE) * (formula === "liu-storey" ? -at.slope(d) : fall(at))) / (L * dot(d, d));
    };
  };
}

type Search = "spectral" | "lipschitz" | "wolfe" | "armijo";

/** The search that each formula was published or compared with, but the spectral one for the default. */
const USUAL_SEARCH: Record<ConjugateFormula, Search> = {
  "polak-ribiere": "spectral",
  "polak-ribiere-unclipped": "spectral",
  "liu-storey": "lipschitz",
  "hager-zhang": "wolfe",
  "fletcher-reeves": "armijo",
  "conjugate-descent": "armijo",
  "hestenes-stiefel": "armijo",
};

export const conjugateGradient = methodSolver({
  name: "vector-descent/conjugate-gradient",
  description: "Nonmonotone conjugate gradients, with a choice of formulas and line searches",
  stepLimit: 10_000,
  isSmooth: true,
  settings: {
    tolerance: setting.positive(Math.sqrt(2 * 7.45e-8)),
    scale: setting.flag(false),
    formula: setting.choice(...(Object.keys(formulas) as [ConjugateFormula])),
    search: setting.optional(setting.choice("spectral", "lipschitz", "wolfe", "armijo")),
    rule: setting.optional(setting.choice("average", "monotone", "maximum")),
  },
  method({
    tolerance,
    formula,
    search = USUAL_SEARCH[formula],
    rule = formula === "liu-storey" ? "monotone" : "average",
  }): DescentMethod {
    const stop = steepestBelow(tolerance);
    const allowance = { monotone: undefined, average: weightedAverage(() => 0.4), maximum: recentMaximum() }[rule];
    const nonmonotone = { decrease: 0.05, shrink: 0.4, slowest: true, allowance };
    // At a point that ends the run, the next direction is only rounding noise.
    const leadsOn = (next: DescentIterate): boolean => stop(next) || tryConjugate(next, formula, SHARE);
    const [step, share] = (
      {
        spectral: [armijo({ ...nonmonotone, first: spectralStep() }), SHARE],
        lipschitz: [armijo({ ...nonmonotone, first: lipschitzStep(formula), also: leadsOn }), SHARE],
        wolfe: [wolfe(), 0.4],
        armijo: [armijo({ slowest: true }), 0],
      } satisfies Record<Search, [StepRule, number]>
    )[search];
    return descent({ direction: conjugate(formula, share), step, stop });
  },
});
