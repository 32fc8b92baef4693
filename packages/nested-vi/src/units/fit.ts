import type { Rows } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { addScaled, forEachEntry, isSparse, leastSquares, multiplyVector, SparseBuilder } from "@infimum/linalg";
import type { Lengths } from "./lengths.js";

/** Lengths vary more than coefficients do, and the present units count only where nothing else tells. */
const [LENGTH_TRUST, PRESENT_TRUST] = [0.25, 1e-3];
const [ROUNDS, ITERATIONS] = [8, 100];

/** With more coefficients the fit would take seconds. A larger map counts by its diagonal alone. */
const MOST_ENTRIES = 100_000;

/** The fit is rough, so the present units are kept if all are within 2^±asGood of it. */
interface Leniency {
  readonly asGood: number;
  /** Whether a factor common to all of them is overlooked. */
  readonly isRelative: boolean;
}

/**
 * Units in which the coefficients and lengths of each map and each row are alike (Curtis and Reid, 1972), in a norm that
 * ignores outliers. Balancing slopes alone leaves many units open, and those would keep what the user happened to choose.
 */
export function* fittedUnits(
  rows: Rows,
  { matrices, forces, rooms, slacks }: Lengths,
  units: Float64Array,
  { isRelative, asGood }: Leniency,
): Task<Float64Array> {
  const n = units.length;
  if (n + rows.matrix.values.length > MOST_ENTRIES) return units;
  const builder = new SparseBuilder();
  const [targets, trusts]: number[][] = [[], []];
  const isInvolved = new Uint8Array(n);
  /** The logarithm of a number, plus those of its variables' units, should equal the level of its map or row, or zero. */
  const observe = (value: number, trust: number, level: number | undefined, ...variables: number[]): void => {
    const log = variables.reduce((total, j) => total + Math.log2(units[j]), Math.log2(Math.abs(value)));
    if (!Number.isFinite(log)) return;
    for (const j of variables) {
      builder.add(targets.length, j, 1);
      isInvolved[j] = 1;
    }
    if (level !== undefined) builder.add(targets.length, n + level, -1);
    targets.push(-log);
    trusts.push(trust);
  };
  for (const [k, matrix] of matrices.entries()) {
    const isWhole = (isSparse(matrix) ? matrix.values : matrix.data).length <= MOST_ENTRIES;
    const counts = new Float64Array(n);
    forEachEntry(matrix, (i, _, value) => {
      counts[i] += Number(isWhole && value !== 0);
    });
    forEachEntry(matrix, (i, j, value) => {
      if (isWhole || i === j) observe(value, 1 / Math.sqrt(counts[i] * counts[j] || 1), k, i, j);
    });
    for (const [j, force] of forces[k].entries()) observe(force, LENGTH_TRUST, k, j);
  }
  forEachEntry(rows.matrix, (i, j, value) => observe(value, 1, matrices.length + i, j));
  for (const [i, slack] of slacks.entries()) observe(slack, LENGTH_TRUST, matrices.length + i);
  // A variable that nothing involves may rest anywhere, so its room says nothing.
  for (const [j, room] of rooms.entries()) {
    if (isInvolved[j]) observe(1 / room, LENGTH_TRUST, undefined, j);
    observe(1 / units[j], PRESENT_TRUST, undefined, j);
  }

  const A = builder.build(targets.length, n + matrices.length + slacks.length);
  const logs = new Float64Array(A.columns);
  for (let round = 0; round < ROUNDS; round++) {
    const misses = addScaled(targets, -1, multiplyVector(A, logs));
    const weights = misses.map((miss, i) => trusts[i] / (round === 0 ? 1 : Math.max(1, Math.abs(miss))));
    addScaled(logs, 1, leastSquares(A, misses, { weights, tolerance: 1e-7, mostIterations: ITERATIONS }), logs);
    const changes = logs.filter((_, j) => isInvolved[j]).sort();
    const common = isRelative ? (changes[changes.length >> 1] ?? 0) : 0;
    if (logs.every((log, j) => j >= n || Math.abs(log - (isInvolved[j] ? common : 0)) <= asGood)) return units;
    yield;
  }
  return units.map((unit, j) => unit * 2 ** Math.round(logs[j]));
}
