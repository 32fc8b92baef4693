import { clamped, functionScale, type LinearFunction, type QuadraticFunction, type Rows } from "@infimum/convex";
import { addScaled, forEachEntry } from "@infimum/linalg";
import { derivedBox } from "./derived-box.js";
import { type Box, clamp } from "./global/program.js";
import { diagonalOf } from "./one-constraint/shift.js";
import { movedFunction } from "./origin/function.js";
import type { Qcqp } from "./problem.js";

/** A variable that the constraints hold this near to zero is pinned there, which says nothing of its units. */
const PINNED = 1e-6;

/** A likely size is a rough guess, which overrules bounds only when it is this much smaller. */
const FAR_SMALLER = 2 ** -8;

/** Of the terms that cancel in a box far from zero, this share is kept, since rounding blurs any finer gap. */
const LEAST_SHARE = 1e-7;

/** The size of the objective's largest term, measured from the point of the box that is nearest to zero. */
export function objectiveScale(problem: Qcqp): number {
  const { lower, upper } = likelyBox(problem);
  const origin = clamped({ lower, upper }, []);
  const objective = movedFunction(problem.objective, origin);
  const moved = { lower: addScaled(lower, -1, origin), upper: addScaled(upper, -1, origin) };
  return Math.max(functionScale(objective, moved), LEAST_SHARE * objective.terms);
}

/** Bounds that are missing, or far too wide, give way to derived ones, or to the likely sizes of the variables. */
export function likelyBox(problem: Qcqp): Box {
  const { objective, constraints, rows, integer } = problem;
  const hasConstraints = constraints.length + rows.lower.length > 0;
  const { lower, upper } = derivedBox(problem);
  for (const [j, size] of likelySizes(axesOf(objective), constraints.map(axesOf), rows).entries()) {
    if (hasConstraints && Math.max(-lower[j], upper[j]) < PINNED) [lower[j], upper[j]] = [-Infinity, Infinity];
    const width = upper[j] - lower[j];
    const isTooWide = hasConstraints && !integer[j] && size < FAR_SMALLER * Math.min(1, width);
    if (width < Infinity && !isTooWide) continue;
    const [middle, half] = [clamp(0, lower[j], upper[j]), integer[j] ? 1 : size];
    lower[j] = Math.max(lower[j], problem.lower[j], middle - half);
    upper[j] = Math.min(upper[j], problem.upper[j], middle + half);
  }
  return { lower, upper };
}

/** A quadratic function along each axis. */
export interface Axes extends LinearFunction {
  readonly diagonal: Float64Array;
}

export function axesOf<Given extends QuadraticFunction>(q: Given): Given & Axes {
  return { ...q, diagonal: diagonalOf(q.quadratic) };
}

/**
 * How large each variable is likely to be, up to 1: where its terms alone would match the rest of a function. Of the
 * constraints that look like ellipsoids the tightest decides; failing any, the loosest of all, or the objective.
 */
export function likelySizes(objective: Axes, constraints: readonly (Axes & Sides)[], rows?: Rows): Float64Array {
  const loosest = objective.linear.map((slope, j) => reach(objective.diagonal[j], slope, Math.abs(objective.constant)));
  const tightest = loosest.map(() => Infinity);
  for (const { diagonal, linear, constant, lower, upper } of constraints) {
    const room = roomOf(lower - constant, upper - constant);
    const isClosed =
      (upper < Infinity && diagonal.every((entry) => entry >= 0)) ||
      (lower > -Infinity && diagonal.every((entry) => entry <= 0));
    for (let j = 0; j < linear.length; j++) {
      const size = reach(diagonal[j], linear[j], room);
      loosest[j] = Math.max(loosest[j], size);
      if (isClosed && diagonal[j] !== 0 && size > 0) tightest[j] = Math.min(tightest[j], size);
    }
  }
  if (rows) {
    forEachEntry(rows.matrix, (i, j, slope) => {
      loosest[j] = Math.max(loosest[j], reach(0, slope, roomOf(rows.lower[i], rows.upper[i])));
    });
  }
  return loosest.map((size, j) => Math.min(1, tightest[j], size || 1));
}

type Sides = Readonly<Record<"lower" | "upper", number>>;

/** The largest of the finite sides. */
export function roomOf(...sides: number[]): number {
  return Math.max(0, ...sides.filter(Number.isFinite).map(Math.abs));
}

/** The size of the roots of curvature·t² + slope·t = ±room, or 0 if there are none. */
function reach(curvature: number, slope: number, room: number): number {
  if (curvature === 0) return slope === 0 ? 0 : room / Math.abs(slope);
  return Math.max(Math.sqrt(room / Math.abs(curvature)), Math.abs(slope / curvature));
}
