import { dot, maxAbs } from "@infimum/linalg";
import { type Arithmetic, type Failure, solveLevels } from "./levels.js";
import type { RegionSide } from "./linearize.js";
import type { Estimate, Line } from "./tableau.js";

/** Sides within this many units are tried first, and each widening multiplies that by its inverse. */
export const NEAR = 1e-3;

/** A force or a slack of this many times its own error may still come from rounding in the others. */
export const MARGIN = 1000;

/**
 * The solution of all levels that is nearest to zero, followed by the prices of the sides in the order of their index.
 * Errors gather on the way, and could excuse a wrong point. So `miss` tells apart from them how far zero is from meeting
 * the sides that have a price. It is at least NEAR if others were needed, as they never are close to a solution.
 */
export function nearestSolution(
  levels: readonly (readonly Line[])[],
  all: readonly RegionSide[],
  indices: number,
  arithmetic: Arithmetic,
): (Estimate & { miss: number }) | Failure {
  const n = levels[0].length;
  const zero = new Float64Array(n);
  const toZero = levels[0].map((_, j) => ({ row: zero.slice().fill(1, j, j + 1), doubts: zero, value: 0, error: 0 }));
  const sorted = [...all].sort((a, b) => a.value - b.value);
  // Distant sides cost time and digits, so they are left out until they matter.
  for (let radius = NEAR; ; ) {
    const isNear = ({ value, isEquality }: RegionSide): boolean => isEquality || value <= radius;
    const [sides, others] = [sorted.filter(isNear), sorted.filter((side) => !isNear(side))];
    const outcome = solveLevels([...levels, toZero], sides, arithmetic);
    if ("values" in outcome) {
      const step = outcome.values.subarray(0, n);
      if (others.every(({ row, value }) => value + dot(row, step) >= 0)) {
        const values = new Float64Array(n + indices);
        values.set(step);
        for (const [k, { index, factor }] of sides.entries()) values[n + index] += factor * outcome.values[n + k];
        const misses = sides.map(({ value, error }, k) => {
          const price = Math.abs(outcome.values[n + k]);
          return Math.max(0, Math.min(price - outcome.errors[n + k], Math.abs(value) - MARGIN * error));
        });
        return { values, errors: outcome.errors.subarray(0, n), miss: radius === NEAR ? maxAbs(misses) : NEAR };
      }
    } else if (others.length === 0) return outcome;
    radius = others[0].value / NEAR;
  }
}
