import { type DenseMatrix, rowOf } from "@infimum/linalg";
import type { Evaluator, Point } from "./point.js";
import type { Step } from "./subproblem.js";

/** How the point and the step's multipliers miss the KKT conditions. */
interface Optimality {
  /** The largest error, relative to its terms or else to `unit` of the objective. */
  residual(unit: number): number;
  /** The errors in units of the objective, added up. */
  readonly slack: number;
}

/** The share of a sum's terms that, times the default tolerance, is a few hundred roundings. */
const ROUNDING = 1e-5;

/** `firstSlope` is the objective's steepest at the start. */
export function optimality(
  problem: Evaluator,
  point: Point,
  step: Step,
  firstSlope: number,
  hessian?: DenseMatrix,
): Optimality {
  const { x, g, J, c, scales } = point;
  const { lower, upper } = problem.program;
  const { duals, reducedCosts } = step;
  const slopes = g.map((slope, j) => slope - reducedCosts[j]);
  const terms = g.map(Math.abs);
  const errors: number[] = [];
  const sizes: number[] = [];
  let slack = 0;
  const complement = (multiplier: number, value: number, low: number, high: number, size: number): void => {
    if (multiplier === 0) return;
    const error = multiplier * (value - (multiplier > 0 ? low : high));
    errors.push(Math.abs(error));
    sizes.push(ROUNDING * Math.abs(multiplier * size));
    slack += Math.max(0, error);
  };
  for (let i = 0; i < c.length; i++) {
    complement(duals[i], c[i], problem.lower[i], problem.upper[i], point.terms[i]);
    for (let k = J.starts[i]; k < J.starts[i + 1]; k++) {
      slopes[J.indices[k]] -= duals[i] * J.values[k];
      terms[J.indices[k]] += Math.abs(duals[i] * J.values[k]);
    }
  }
  for (let j = 0; j < x.length; j++) {
    if (lower[j] === upper[j]) continue;
    complement(reducedCosts[j], x[j], lower[j], upper[j], x[j]);
    // No representable x makes the slope smaller than the curvature times the spacing of the numbers. That
    // excuses only a slope that has mostly gone, or else every point far enough out would pass.
    const spacing = hessian ? rowOf(hessian, j).reduce((sum, entry, k) => sum + Math.abs(entry * x[k]), 0) : 0;
    const grain = Math.min(spacing, 1e7 * Math.max(firstSlope, terms[j]));
    const slope = Math.abs(slopes[j]);
    errors.push(slope * scales[j]);
    sizes.push((terms[j] + ROUNDING * grain) * scales[j]);
    const beyondRounding = Math.max(0, slope - 1e-13 * (terms[j] + grain));
    slack += beyondRounding * Math.min(scales[j], slopes[j] > 0 ? x[j] - lower[j] : upper[j] - x[j]);
  }
  return {
    residual: (unit: number): number =>
      errors.reduce((most, error, k) => Math.max(most, error / Math.max(sizes[k], unit)), 0),
    slack,
  };
}
