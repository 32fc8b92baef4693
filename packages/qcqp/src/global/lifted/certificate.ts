import type { LinearFunction, Rows } from "@infimum/convex";
import { maxAbs } from "@infimum/linalg";
import { type Box, isBounded } from "../program.js";

interface Certificate {
  readonly bound: number;
  /** At any feasible point the objective exceeds the bound by |reducedⱼ| times column j's distance from its bound. */
  readonly reduced: Float64Array;
}

/** Reduced costs this small, beside the multipliers and the column's entries, count as zero on a column without a bound. */
const ZERO = 1e-12;

/** With multipliers this much larger than the costs, that would pass over a real slope, or take rounding for one. */
const DOUBTFUL = 1e6;

/**
 * The lower bound that row multipliers prove, however inexact they are (Neumaier and Shcherbina, 2004). So the
 * tolerances of the LP engine can weaken a bound, but not make it false.
 */
export function certify(objective: LinearFunction, rows: Rows, box: Box, multipliers: Float64Array): Certificate {
  const { starts, indices, values } = rows.matrix;
  const reduced = objective.linear.slice();
  const entries = new Float64Array(reduced.length);
  const costs = maxAbs(reduced);
  let [bound, largest] = [objective.constant, costs];
  for (let i = 0; i < multipliers.length; i++) {
    const y = multipliers[i];
    const side = y > 0 ? rows.lower[i] : rows.upper[i];
    if (y === 0 || !Number.isFinite(side)) continue;
    bound += y * side;
    largest = Math.max(largest, Math.abs(y));
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      reduced[indices[k]] -= y * values[k];
      entries[indices[k]] = Math.max(entries[indices[k]], Math.abs(values[k]));
    }
  }
  for (let j = 0; j < reduced.length; j++) {
    const side = reduced[j] > 0 ? box.lower[j] : box.upper[j];
    if (!isBounded(box, j) && Math.abs(reduced[j]) < ZERO * largest * entries[j]) {
      if (costs > 0 && largest > DOUBTFUL * costs) bound = -Infinity;
      if (!Number.isFinite(side)) reduced[j] = 0;
    }
    if (reduced[j] !== 0) bound += reduced[j] * side;
  }
  return { bound, reduced };
}

/** Whether the multipliers, or their negatives, combine the rows into a contradiction. */
export function provesEmpty(rows: Rows, box: Box, ray: Float64Array): boolean {
  const nothing = { linear: new Float64Array(box.lower.length), constant: 0 };
  const noise = 1e-13 * ray.reduce((total, y) => total + Math.abs(y), 0);
  return [ray, ray.map((y) => -y)].some((multipliers) => certify(nothing, rows, box, multipliers).bound > noise);
}
