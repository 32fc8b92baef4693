import type { Task } from "@infimum/core";
import { delta } from "./primal.js";
import { LEAST_PIVOT, type Tableau } from "./tableau.js";

/** A pivot or a denominator this small, against its terms, is taken for zero. */
const SINGULAR = 1e-7;

/**
 * How far one dual step on column j raises the ratio, for a violated requirement Σ wⱼxⱼ ≥ h on the nonbasic variables'
 * distances from their bounds. Infinity if the column cannot help. Ratio tests and penalties are all minima of this.
 */
export function rise(tableau: Tableau, j: number, w: number, h: number): number {
  const { m, n, entries, side, lower, upper, denominator: beta } = tableau;
  const k = tableau.nonbasic[j];
  const shift = (h * side[k] * entries[(m + 1) * n + j]) / beta;
  if (lower[k] === upper[k] || w + shift <= LEAST_PIVOT * Math.min(1, Math.abs(h))) return Infinity;
  return ((h / beta) * Math.max(0, delta(tableau, j) / beta)) / (w + shift);
}

interface DualOutcome {
  /** `singular` leaves a dual feasible basis, from which another method must go on. */
  readonly status: "optimal" | "closed" | "singular";
  /** A lower bound on the ratio: at least the cutoff when `closed`, and Infinity if there is no point. */
  readonly bound: number;
}

interface DualCounts {
  negativeDenominators: number;
}

/**
 * The dual method for ratios, from a dual feasible basis (Zsigmond, 1985, section 3). It is the dual simplex method on
 * the Charnes-Cooper LP, carried out in the original variables, so with a negative denominator every inequality flips.
 */
export function* dualSimplex(tableau: Tableau, cutoff: number, counts: DualCounts): Task<DualOutcome> {
  const { m, n, entries, nonbasic, side, lower, upper } = tableau;
  const scale = Math.abs(tableau.denominator);
  const w = new Float64Array(n);
  let bound = -Infinity;
  // The primal method cannot cycle, so it takes over after too many steps.
  for (let step = 0; step < 5 * (m + n) && Math.abs(tableau.denominator) > SINGULAR * scale; step++) {
    const beta = tableau.denominator;
    if (beta < 0) counts.negativeDenominators++;
    bound = tableau.numerator / beta;
    const violated = violatedRow(tableau);
    if (!violated && beta > 0) return { status: "optimal", bound };
    const ranged = violated ? -1 : nonbasic.findIndex((k) => lower[k] < upper[k] && upper[k] - lower[k] < Infinity);
    if (!violated && ranged < 0) break;

    for (let j = 0; j < n; j++) {
      w[j] = violated ? violated.side * side[nonbasic[j]] * entries[violated.row * n + j] : j === ranged ? -1 : 0;
    }
    const h = violated ? violated.h : lower[nonbasic[ranged]] - upper[nonbasic[ranged]];
    let [column, least] = [-1, Infinity];
    for (let j = 0; j < n; j++) {
      const own = rise(tableau, j, w[j], h);
      if (own < least || (own === least && column >= 0 && Math.abs(w[j]) > Math.abs(w[column]))) {
        [column, least] = [j, own];
      }
    }
    bound += least;
    if (bound >= cutoff) return { status: "closed", bound };
    if (Math.abs(w[column]) <= SINGULAR) break;
    if (violated) tableau.pivot(violated.row, column, violated.side);
    else tableau.flip(column);
    yield;
  }
  return { status: "singular", bound };
}

/** The bound of a basic variable with the largest h/β′ > 0, where h is how far the variable falls short of it. */
function violatedRow(tableau: Tableau): { row: number; side: number; h: number } | undefined {
  const { m, basic, lower, upper, value, denominator } = tableau;
  let worst: { row: number; side: number; h: number } | undefined;
  for (let row = 0; row < m; row++) {
    const k = basic[row];
    for (let side = 1; side >= -1; side -= 2) {
      const h = side > 0 ? lower[k] - value[k] : value[k] - upper[k];
      const isViolated = denominator > 0 ? tableau.fault(k) === side : h < -SINGULAR && h > -Infinity;
      if (isViolated && Math.abs(h) > Math.abs(worst?.h ?? 0)) worst = { row, side, h };
    }
  }
  return worst;
}
