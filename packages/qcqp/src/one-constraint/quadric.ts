import { quadraticTerms } from "@infimum/convex";
import {
  addScaled,
  addScaledMatrix,
  type DenseMatrix,
  dot,
  maxAbs,
  multiply,
  multiplyTransposedVector,
  multiplyVector,
  norm2,
  qr,
  rowOf,
  type Stoppable,
  scaled,
  scaledMatrix,
  symmetricEigen,
  transpose,
  zeros,
} from "@infimum/linalg";
import { ROUNDING } from "../rounding.js";

/** xᵀ·matrix·x + 2·half·x + constant. */
export interface Quadric {
  readonly matrix: DenseMatrix;
  readonly half: Float64Array;
  readonly constant: number;
}

/** Minimize f subject to g ≤ 0. Both matrices have entries of size about 1, or are zero. */
export interface Pair {
  readonly f: Quadric;
  readonly g: Quadric;
  /** For an equality or a range: −g with another constant, which must be at most 0 too. */
  readonly opposite?: Quadric;
}

/** A multiplier is positive for g and negative for its opposite. `directions` span a way down without limit. */
export type Verdict =
  | { readonly status: "optimal"; readonly x: Float64Array; readonly multiplier?: number }
  | { readonly status: "unattained"; readonly infimum: number; readonly multiplier: number }
  | { readonly status: "unbounded"; readonly multiplier?: number; readonly directions?: readonly Float64Array[] }
  | { readonly status: "infeasible" };

/** Relative to the data, an eigenvalue or a value this small counts as zero. */
export const NEGLIGIBLE = 1e-12;

/** The same for a slope along a null vector, which inherits that vector's error. */
export const NEGLIGIBLE_SLOPE = 1e-9;

export function valueAt({ matrix, half, constant }: Quadric, x: Float64Array): number {
  return dot(x, multiplyVector(matrix, x)) + 2 * dot(half, x) + constant;
}

export function halfGradient({ matrix, half }: Quadric, x: Float64Array): Float64Array {
  return addScaled(half, 1, multiplyVector(matrix, x));
}

/** The size of the terms of q(x), for a matrix of size about 1. */
export function termsAt({ half, constant }: Quadric, x: Float64Array): number {
  return dot(x, x) + 2 * norm2(half) * norm2(x) + Math.abs(constant);
}

/** The same, term by term, for an x without errors of its own. */
export function exactTermsAt({ matrix, half, constant }: Quadric, x: Float64Array): number {
  return quadraticTerms({ quadratic: matrix, linear: scaled(2, half), constant }, x);
}

/** p + t·q. */
export function combine(p: Quadric, t: number, q: Quadric): Quadric {
  const matrix = addScaledMatrix(p.matrix, t, q.matrix);
  return { matrix, half: addScaled(p.half, t, q.half), constant: p.constant + t * q.constant };
}

export function times(t: number, { matrix, half, constant }: Quadric): Quadric {
  return { matrix: scaledMatrix(t, matrix), half: scaled(t, half), constant: t * constant };
}

/** origin + Σ yᵢ·(row i of basis), with orthonormal rows. */
export interface Flat {
  readonly origin: Float64Array;
  readonly basis: DenseMatrix;
}

export function pointOn({ origin, basis }: Flat, y: Float64Array): Float64Array {
  return addScaled(origin, 1, multiplyTransposedVector(basis, y));
}

/** q as a function of the flat's own coordinates. What only rounding kept from cancelling is set to zero. */
export function restrict(q: Quadric, flat: Flat, stop: Stoppable): Quadric {
  const { origin, basis } = flat;
  const matrix = multiply(multiply(basis, q.matrix, stop), basis, { ...stop, transposeRight: true });
  const flush = (value: number, noise: number): number => (Math.abs(value) > noise ? value : 0);
  const slopeNoise = 10 * ROUNDING * slopeSize(q, flat);
  const { data } = matrix;
  for (let k = 0; k < data.length; k++) data[k] = flush(data[k], 10 * ROUNDING);
  return {
    matrix,
    half: multiplyVector(basis, halfGradient(q, origin)).map((entry) => flush(entry, slopeNoise)),
    constant: flush(valueAt(q, origin), ROUNDING * exactTermsAt(q, origin)),
  };
}

/** The size of the terms of q's slope at the flat's origin. */
export function slopeSize({ matrix, half }: Quadric, { origin }: Flat): number {
  return norm2(half) + maxAbs(matrix.data) * norm2(origin);
}

/** The flat through `origin` along the given independent rows. */
export function flatAlong(origin: Float64Array, rows: DenseMatrix, stop: Stoppable): Flat {
  return { origin, basis: rows.rows === 0 ? rows : transpose(qr(transpose(rows, stop), stop).orthogonal, stop) };
}

export function stack(rows: readonly Float64Array[], columns: number): DenseMatrix {
  const result = zeros(rows.length, columns);
  for (const [k, row] of rows.entries()) result.data.set(row, k * columns);
  return result;
}

/** factor·‖x‖² + constant. */
export function sphere(order: number, factor: number, constant: number): Quadric {
  const matrix = zeros(order, order);
  for (let k = 0; k < order * order; k += order + 1) matrix.data[k] = factor;
  return { matrix, half: new Float64Array(order), constant };
}

/** The t nearest to zero with curvature·t² + 2·slope·t + value = 0. Not finite if there is none. */
export function nearestRoot(curvature: number, slope: number, value: number): number {
  if (value === 0) return 0;
  return -value / (slope + (slope < 0 ? -1 : 1) * Math.sqrt(slope * slope - curvature * value));
}

export function rowsOf(matrix: DenseMatrix): Float64Array[] {
  return Array.from({ length: matrix.rows }, (_, i) => rowOf(matrix, i));
}

export function pickRows(matrix: DenseMatrix, rows: readonly number[]): DenseMatrix {
  return stack(
    rows.map((row) => rowOf(matrix, row)),
    matrix.columns,
  );
}

/**
 * All unconstrained minimizers, or a direction in which q falls for ever. `size` and `slope` are those of the data
 * from which the matrix and the linear term were computed, since cancellation may have left only noise of them.
 */
export function minimizers(q: Quadric, size: number, slope: number, stop: Stoppable): Flat | { ray: Float64Array } {
  if (q.half.length === 0) return { origin: q.half, basis: q.matrix };
  stop.poll?.();
  const { values, vectors } = symmetricEigen(q.matrix, stop);
  const tiny = NEGLIGIBLE * Math.max(size, maxAbs(values));
  const slopes = multiplyVector(vectors, q.half);
  if (values[0] < -tiny) return { ray: scaled(slopes[0] > 0 ? -1 : 1, rowOf(vectors, 0)) };
  const level = slopes.map((entry, i) => (values[i] <= tiny ? -entry : 0));
  if (maxAbs(level) > NEGLIGIBLE_SLOPE * slope) return { ray: multiplyTransposedVector(vectors, level) };
  const steps = slopes.map((entry, i) => (values[i] <= tiny ? 0 : -entry / values[i]));
  const nulls = [...values.keys()].filter((i) => values[i] <= tiny);
  return { origin: multiplyTransposedVector(vectors, steps), basis: pickRows(vectors, nulls) };
}
