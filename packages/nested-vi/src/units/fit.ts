import type { Rows } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { cholesky, forEachEntry, maxAbs, solveCholesky, zeros } from "@infimum/linalg";
import type { Lengths } from "./lengths.js";

/** The logarithm of a number, plus those of its variables' units, should equal the level of its map or row, or zero. */
interface Term {
  readonly log: number;
  readonly unknowns: readonly (readonly [index: number, sign: number])[];
  readonly trust: number;
}

/** Lengths vary more than coefficients do, and the present units count only where nothing else tells. */
const [LENGTH_TRUST, PRESENT_TRUST] = [0.25, 1e-3];
const ROUNDS = 8;

/** The fit is rough, so the present units are kept if all are within 2^±this of it. */
const AS_GOOD = 6;

/**
 * Units in which the coefficients and lengths of each map and each row are alike (Curtis and Reid, 1972), in a norm that
 * ignores outliers. Balancing slopes alone leaves many units open, and those would keep what the user happened to choose.
 */
export function* fittedUnits(
  rows: Rows,
  { matrices, forces, rooms, slacks }: Lengths,
  units: Float64Array,
): Task<Float64Array> {
  const n = units.length;
  const terms: Term[] = [];
  const observe = (value: number, trust: number, level: number | undefined, ...variables: number[]): void => {
    if (value === 0) return;
    const log = variables.reduce((total, j) => total + Math.log2(units[j]), Math.log2(Math.abs(value)));
    const unknowns = variables.map((j): [number, number] => [j, 1]);
    if (level !== undefined) unknowns.push([n + level, -1]);
    if (Number.isFinite(log)) terms.push({ log, unknowns, trust });
  };
  for (const [k, matrix] of matrices.entries()) {
    const counts = new Float64Array(n);
    forEachEntry(matrix, (i, _, value) => {
      counts[i] += Number(value !== 0);
    });
    forEachEntry(matrix, (i, j, value) => observe(value, 1 / Math.sqrt(counts[i] * counts[j] || 1), k, i, j));
    for (const [j, force] of forces[k].entries()) observe(force, LENGTH_TRUST, k, j);
  }
  forEachEntry(rows.matrix, (i, j, value) => observe(value, 1, matrices.length + i, j));
  for (const [i, slack] of slacks.entries()) observe(slack, LENGTH_TRUST, matrices.length + i);
  // A variable that nothing involves may rest anywhere, so its room says nothing.
  const involved = new Set(terms.flatMap(({ unknowns }) => unknowns.map(([index]) => index)));
  for (const [j, room] of rooms.entries()) {
    if (involved.has(j)) observe(1 / room, LENGTH_TRUST, undefined, j);
    observe(1 / units[j], PRESENT_TRUST, undefined, j);
  }

  const size = n + matrices.length + slacks.length;
  let logs: Float64Array = new Float64Array(size);
  for (let round = 0; round < ROUNDS; round++) {
    const [normal, right] = [zeros(size, size), new Float64Array(size)];
    for (const { log, unknowns, trust } of terms) {
      const miss = round === 0 ? 0 : unknowns.reduce((total, [i, sign]) => total + sign * logs[i], log);
      const weight = trust / Math.max(1, Math.abs(miss));
      for (const [i, sign] of unknowns) {
        right[i] -= weight * sign * log;
        for (const [j, other] of unknowns) normal.data[i * size + j] += weight * sign * other;
      }
    }
    for (let i = n; i < size; i++) normal.data[i * size + i] ||= 1;
    const factor = cholesky(normal);
    if (!factor.definite) break;
    logs = solveCholesky(factor, right);
    if (maxAbs(logs.subarray(0, n)) <= AS_GOOD) return units;
    yield;
  }
  return units.map((unit, j) => unit * 2 ** Math.round(logs[j]));
}
