import { overUnits, timesUnits } from "@infimum/convex";
import { forEachEntry, maxAbs, unitScale } from "@infimum/linalg";
import type { ConvexProgram, Products } from "./program.js";

/** A program in units that make its entries, its bounds and its slopes about 1. All factors are powers of two. */
export interface Balanced {
  readonly program: ConvexProgram;
  /** x = units·(balanced x). */
  readonly units: Float64Array;
  /** What each row, and the objective, was multiplied by. */
  readonly rowFactors: Float64Array;
  readonly factor: number;
}

const PASSES = 12;

export function balance(given: ConvexProgram): Balanced {
  const units = variableUnits(given);
  const rowFactors = rowSizes(given, units).map(unitScale);
  const rescaled = ({ left, right, weights }: Products, factor: number): Products => ({
    left,
    right,
    weights: weights.map((weight, k) => factor * weight * units[left[k]] * units[right[k]]),
  });
  const linear = timesUnits(given.linear, units);
  const factor = unitScale(Math.max(maxAbs(linear), maxAbs(rescaled(given.products, 1).weights)));
  const { matrix, lower, upper } = given.rows;
  const values = matrix.values.map((entry, k) => entry * units[matrix.indices[k]]);
  for (let i = 0; i < matrix.rows; i++) {
    for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) values[k] *= rowFactors[i];
  }
  const program = {
    products: rescaled(given.products, factor),
    linear: linear.map((cost) => factor * cost),
    constant: factor * given.constant,
    curves: given.curves.map((curve, i) => rescaled(curve, rowFactors[i])),
    lower: overUnits(given.lower, units),
    upper: overUnits(given.upper, units),
    integer: given.integer,
    rows: {
      matrix: { ...matrix, values },
      lower: lower.map((bound, i) => bound * rowFactors[i]),
      upper: upper.map((bound, i) => bound * rowFactors[i]),
    },
  };
  return { program, units, rowFactors, factor };
}

/** The largest coefficient of each row. */
function rowSizes({ rows, curves }: ConvexProgram, units: Float64Array): Float64Array {
  const sizes = new Float64Array(rows.matrix.rows);
  forEachEntry(rows.matrix, (i, j, entry) => {
    sizes[i] = Math.max(sizes[i], Math.abs(entry) * units[j]);
  });
  curves.forEach(({ left, right, weights }, i) => {
    for (let k = 0; k < weights.length; k++) {
      if (left[k] === right[k]) sizes[i] = Math.max(sizes[i], weights[k] * units[left[k]] ** 2);
    }
  });
  return sizes;
}

/**
 * Least squares on the logarithms of the coefficients (Curtis and Reid, 1972), which undoes any change of units. The
 * bounds count as coefficients of a variable fixed at 1.
 */
function variableUnits({ products, linear, curves, rows, lower, upper }: ConvexProgram): Float64Array {
  const n = linear.length;
  const m = rows.matrix.rows;
  // Term k is 2^logs[k]·x[columns[k]]^powers[k] in row owners[k]. Row m is the objective, and row m + 1 has size 1.
  const [owners, columns, powers, logs]: number[][] = [[], [], [], []];
  const addTerm = (owner: number, column: number, power: number, entry: number): void => {
    if (entry === 0 || !Number.isFinite(entry)) return;
    owners.push(owner);
    columns.push(column);
    powers.push(power);
    logs.push(Math.log2(Math.abs(entry)));
  };
  const addSquares = (owner: number, { left, right, weights }: Products): void => {
    for (let k = 0; k < weights.length; k++) if (left[k] === right[k]) addTerm(owner, left[k], 2, weights[k]);
  };
  const nearest = (low: number, high: number): number =>
    Math.min(Math.abs(low) || Infinity, Math.abs(high) || Infinity);
  forEachEntry(rows.matrix, (i, j, entry) => addTerm(i, j, 1, entry));
  for (let i = 0; i < curves.length; i++) addSquares(i, curves[i]);
  addSquares(m, products);
  for (let i = 0; i < m; i++) addTerm(i, n, 0, nearest(rows.lower[i], rows.upper[i]));
  for (let j = 0; j < n; j++) {
    addTerm(m, j, 1, linear[j]);
    addTerm(m + 1, j, 1, 1 / nearest(lower[j], upper[j]));
  }

  const [exponents, sizes] = [new Float64Array(n + 1), new Float64Array(m + 2)];
  const errorOf = (k: number): number => logs[k] + powers[k] * exponents[columns[k]] - sizes[owners[k]];
  // Later passes heed a term less the further off it is, so that a stray 1e-17 or 1e20 does no harm.
  const improve = (target: Float64Array, places: number[], slopeOf: (k: number) => number, pass: number): void => {
    const [pulls, totals] = [new Float64Array(target.length), new Float64Array(target.length)];
    for (let k = 0; k < logs.length; k++) {
      const error = errorOf(k);
      const weight = pass < PASSES / 2 ? 1 : 1 / (1 + Math.abs(error)) ** 2;
      pulls[places[k]] -= weight * slopeOf(k) * error;
      totals[places[k]] += weight * slopeOf(k) ** 2;
    }
    for (let i = 0; i < target.length; i++) if (totals[i] > 0) target[i] += pulls[i] / totals[i];
    sizes[m + 1] = 0;
  };
  for (let pass = 0; pass < PASSES; pass++) {
    improve(sizes, owners, () => -1, pass);
    improve(exponents, columns, (k) => powers[k], pass);
  }
  return exponents.subarray(0, n).map((exponent) => 2 ** Math.round(exponent));
}
