import { clamped, quadraticTerms, quadraticValue } from "@infimum/convex";
import { signOf } from "@infimum/core";
import { addScaled, conjugateGradient, finish, multiplyMagnitudes, multiplyVector, scaled } from "@infimum/linalg";
import { derivedBox } from "../derived-box.js";
import { boundsOf } from "../global/presolve.js";
import { diagonalOf } from "../one-constraint/shift.js";
import type { Qcqp } from "../problem.js";

/** A variable is moved if its range lies this many widths from zero. */
const FAR = 4;

/** The rounding of a smaller constant in the objective stays well within the gap. */
const LARGE_CONSTANT = 1e6;

/** A sum below this share of its terms has cancelled. */
const CANCELLED = 1e-3;

/** The search for the objective's centre cannot be stopped, and a rough centre will do. */
const MOST_PRODUCTS = 50;

/**
 * A point to measure the variables from, or undefined if zero will do. A range narrower than `resolution` times its
 * distance is no reason to move: it is one value as far as the data can tell, and the methods find that exactly.
 */
export function farOrigin(problem: Qcqp, resolution: number): Float64Array | undefined {
  const origin = nearlyFeasibleCentre(problem) ?? nearestCorner(problem, resolution);
  return origin.some(Boolean) ? origin : undefined;
}

/** Of the box that holds the feasible points, in the variables that it keeps far from zero. */
function nearestCorner(problem: Qcqp, resolution: number): Float64Array {
  const holdsAtZero = problem.constraints.every(({ constant, lower, upper }) => lower <= constant && constant <= upper);
  const box = holdsAtZero ? boundsOf(problem) : derivedBox(problem);
  const widths = addScaled(box.upper, -1, box.lower);
  const corner = clamped(box, []).map((nearest, j) => (FAR * widths[j] < Math.abs(nearest) ? nearest : 0));
  return corner.some((at, j) => at !== 0 && widths[j] > resolution * Math.abs(at)) ? corner : corner.fill(0);
}

/** Where the objective's large constant cancels, as in a close fit to large data, if the constraints are near there. */
function nearlyFeasibleCentre(problem: Qcqp): Float64Array | undefined {
  const { objective, constraints, rows, integer } = problem;
  const sign = signOf(problem);
  if (!(sign * objective.constant > LARGE_CONSTANT)) return undefined;
  const diagonal = diagonalOf(objective.quadratic);
  const product = (v: Float64Array, out: Float64Array): Float64Array =>
    scaled(sign, multiplyVector(objective.quadratic, v, out), out);
  const precondition = (residual: Float64Array, out: Float64Array): void => {
    for (let j = 0; j < out.length; j++) out[j] = diagonal[j] === 0 ? 0 : residual[j] / Math.abs(diagonal[j]);
  };
  const downhill = objective.linear.map((slope, j) => (diagonal[j] === 0 ? 0 : (-sign * slope) / 2));
  const outcome = finish(conjugateGradient(product, downhill, { precondition, mostIterations: MOST_PRODUCTS }));
  if (!("x" in outcome)) return undefined;
  const centre = clamped(problem, outcome.x).map((at, j) => (integer[j] ? Math.round(at) : at));

  const isNear = (value: number, lower: number, upper: number, terms: number): boolean =>
    Math.max(lower - value, value - upper) <= CANCELLED * terms;
  const sizes = multiplyMagnitudes(rows.matrix, centre);
  const suits =
    isNear(quadraticValue(objective, centre), 0, 0, Math.abs(objective.constant)) &&
    multiplyVector(rows.matrix, centre).every((level, i) => isNear(level, rows.lower[i], rows.upper[i], sizes[i])) &&
    constraints.every((g) => isNear(quadraticValue(g, centre), g.lower, g.upper, quadraticTerms(g, centre)));
  return suits ? centre : undefined;
}
