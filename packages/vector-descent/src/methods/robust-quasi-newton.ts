// Gupta and others: quasi-Newton steps that lower a whole set of scenario outcomes.
import { setting } from "@infimum/core";
import { type DenseMatrix, dot, identity, multiplyVector, scaled, scaledMatrix } from "@infimum/linalg";
import { bfgsHessians, exactHessians, type HessianRule } from "../descent/directions.js";
import type { DescentGoals } from "../descent/goals.js";
import type { DescentIterate } from "../descent/iterate.js";
import { type DescentMethod, descent, directionBelow } from "../descent/loop.js";
import { methodSolver } from "../descent/solver.js";
import { backtrack, riseOf } from "../descent/steps.js";
import type { Rows } from "../functions/evaluator.js";
import { covers } from "../quality/dominance.js";
import { maximalOutcomes, outcomesOf, setReferences } from "../quality/set-order.js";
import { minimizeLargestQuadratic } from "../subproblems/quadratic-step.js";

/** The goals divided by the cone's interior point, as Gerstewitz's function has them, with a matrix for each. */
interface Pieces {
  readonly width: number;
  readonly values: Float64Array;
  readonly gradients: Rows;
  readonly curvatures: readonly DenseMatrix[];
}

/** Writes the direction, and returns how far each piece may rise at step t. */
type Plan = (pieces: Pieces, p: Float64Array) => (i: number, t: number) => number;

const DECREASE = 0.1;

/** Every scenario must stay below the worst outcome that covers it best, so each step improves the set. */
const safeguarded: Plan = ({ width, values, gradients, curvatures }: Pieces, p: Float64Array) => {
  const offsets = setReferences(values, width).map((reference, i) => values[i] - reference);
  const phi = minimizeLargestQuadratic({ gradients, curvatures, offsets }, p);
  return (i: number, t: number): number => DECREASE * t * Math.min(0, phi) - offsets[i];
};

const MOST_CHOICES = 64;

/** As printed: only one scenario of each group of equal worst outcomes must fall. It can cycle. */
const partitioned: Plan = ({ width, values, gradients, curvatures }: Pieces, p: Float64Array) => {
  const outcomes = outcomesOf(values, width);
  let choices: number[][] = [[]];
  for (const worst of maximalOutcomes(values, width)) {
    const slack = 1e-12 * Math.max(1, ...worst.map(Math.abs));
    const group = [...outcomes.keys()].filter((s) => covers(worst, outcomes[s], slack));
    choices = choices.flatMap((choice) => group.map((s) => [...choice, s])).slice(0, MOST_CHOICES);
  }
  const [best] = choices
    .map((choice) => {
      const chosen = [...new Set(choice)].flatMap((s) => Array.from({ length: width }, (_, c) => s * width + c));
      const d = new Float64Array(p.length);
      const pieces = { gradients: chosen.map((i) => gradients[i]), curvatures: chosen.map((i) => curvatures[i]) };
      return { chosen, d, value: minimizeLargestQuadratic(pieces, d) };
    })
    .sort((a, b) => a.value - b.value);
  p.set(best.d);
  const models = new Map(
    best.chosen.map((i) => [i, dot(gradients[i], p) + dot(p, multiplyVector(curvatures[i], p)) / 2]),
  );
  return (i: number, t: number): number => DECREASE * t * (models.get(i) ?? Infinity);
};

const identities: HessianRule = (F: DescentGoals) => {
  const matrices = new Array<DenseMatrix>(F.count).fill(identity(F.size));
  return (): readonly DenseMatrix[] => matrices;
};

export const robustQuasiNewton = methodSolver({
  name: "vector-descent/robust-quasi-newton",
  description: "Quasi-Newton descent on the set of scenario outcomes",
  stepLimit: 1000,
  takesScenarios: true,
  settings: {
    tolerance: setting.positive(1e-4),
    safeguard: setting.flag(true),
    hessians: setting.choice("bfgs", "exact", "identity"),
  },
  method({ tolerance, safeguard, hessians }, { cone: { interior } }): DescentMethod {
    const source = { bfgs: bfgsHessians("skip"), exact: exactHessians(), identity: identities }[hessians];
    const width = interior.length;
    const weight = (i: number): number => 1 / interior[i % width];
    let allowed: ReturnType<Plan>;
    return descent({
      direction(F: DescentGoals) {
        const matrices = source(F);
        return (at: DescentIterate): void => {
          const values = at.values.map((value, i) => weight(i) * value);
          const gradients = at.jacobian.map((row, i) => scaled(weight(i), row));
          const curvatures = matrices(at).map((B, i) => (weight(i) === 1 ? B : scaledMatrix(weight(i), B)));
          allowed = (safeguard ? safeguarded : partitioned)({ width, values, gradients, curvatures }, at.direction);
        };
      },
      step:
        () =>
        (at: DescentIterate, next: DescentIterate): boolean =>
          backtrack(at, next, 1, 0.5, () =>
            at.values.every((_, i) => weight(i) * riseOf(at, next, i) <= allowed(i, next.step)),
          ),
      stop: directionBelow(tolerance),
    });
  },
});
