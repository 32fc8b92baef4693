import type { Polyhedron } from "@infimum/convex";
import { maxAbs } from "@infimum/linalg";
import { type ConvexSum, type Scaled, sample } from "./sum.js";

/** A slope below this share of the terms belongs to a flat spot, and says nothing of the function's size. */
const FLAT = 1e-3;

const LEAST = 1e-12;

/** A formula is judged by its slopes at two points of the box. A callback may be costly, so its first gradient has to do. */
export function withScale(f: ConvexSum, box: Polyhedron, units: Float64Array): Scaled {
  const first = f.pieces[0]?.firstSlopes;
  let [size, isProbed] = [0, false];
  const scale = (): number => {
    if (first) size ||= largestStep(first, box, units);
    else if (!isProbed) [size, isProbed] = [probe(f, box, units), true];
    return size > 0 ? Math.min(1, Math.max(LEAST, size)) : 1;
  };
  return { ...f, scale };
}

/** The lesser of two sizes, since one point may be near a pole, but not so much less that it may be rounding error. */
function probe(f: ConvexSum, box: Polyhedron, units: Float64Array): number {
  const [less, more] = [sizeAt(f, box, units, 0), sizeAt(f, box, units, 1)].sort((a, b) => a - b);
  return less > 0 ? Math.max(less, FLAT * more) : more;
}

/**
 * The most that one variable changes the function by moving one unit, or across its range if that is less. The unit of
 * an unbounded continuous variable is a guess, so it counts in full only if no other variable matters.
 */
function largestStep(gradient: Float64Array, { lower, upper, integer }: Polyhedron, units: Float64Array): number {
  const steps = gradient.map((slope, j) => slope * Math.min(units[j], upper[j] - lower[j]));
  const known = maxAbs(steps.filter((_, j) => integer[j] || upper[j] - lower[j] < Infinity));
  return Math.max(known, (known > 0 ? FLAT : 1) * maxAbs(steps));
}

function sizeAt(f: ConvexSum, box: Polyhedron, units: Float64Array, step: number): number {
  const { lower, upper } = box;
  const gradient = new Float64Array(lower.length);
  const x = gradient.map((_, j) => Math.min(Math.max(0, lower[j]) + step * units[j], upper[j]));
  const { value, terms } = sample(f, x, gradient);
  return value < Infinity ? Math.max(FLAT * terms, largestStep(gradient, box, units)) : 0;
}
