import { type DenseMatrix, rowOf, type Stoppable, symmetricEigen, zeros } from "@infimum/linalg";
import { type Form, forEachProduct } from "./program.js";

/** sign·(direction·x)². */
export interface SignedSquare {
  readonly sign: number;
  readonly direction: Float64Array;
  /** direction·dual = 1, and the other squares' directions give 0. */
  readonly dual: Float64Array;
}

/** Eigenvalues below this share of the largest are rounding error. */
const ZERO = 1e-13;

/** The symmetric matrix of a form's products among some of its variables, in their order. */
export function matrixOn(form: Form, variables: readonly number[]): DenseMatrix {
  const n = variables.length;
  const position = new Map(variables.map((j, k) => [j, k]));
  const Q = zeros(n, n);
  forEachProduct(form, (left, right, value) => {
    const [i, j] = [position.get(left), position.get(right)];
    if (i === undefined || j === undefined) return;
    Q.data[i * n + j] += value / 2;
    Q.data[j * n + i] += value / 2;
  });
  return Q;
}

/** Units in which every nonzero row of a symmetric matrix has its largest entry near 1 (Ruiz, 2001). */
export function balancedUnits({ rows: n, data }: DenseMatrix): Float64Array {
  // Starting from the diagonal makes the result independent of the units given, when the matrix is semidefinite.
  const units = Float64Array.from({ length: n }, (_, i) => 1 / Math.sqrt(Math.abs(data[i * n + i]) || 1));
  for (let pass = 0; pass < 8; pass++) {
    const largest = units.map((unit, i) => {
      let most = 0;
      for (let j = 0; j < n; j++) most = Math.max(most, Math.abs(data[i * n + j]) * units[j]);
      return most * unit;
    });
    for (let i = 0; i < n; i++) units[i] /= Math.sqrt(largest[i] || 1);
  }
  return units;
}

/** xᵀQx as a sum of signed squares, by the eigenvectors of Q in the given units. The most negative comes first. */
export function signedSquares(Q: DenseMatrix, units: Float64Array, options: Stoppable): SignedSquare[] {
  const n = Q.rows;
  const data = Q.data.map((entry, k) => entry * units[k % n] * units[Math.floor(k / n)]);
  const { values, vectors } = symmetricEigen({ ...Q, data }, options);
  const floor = ZERO * Math.max(-values[0], values[n - 1]);
  return Array.from(values).flatMap((value, k) => {
    if (Math.abs(value) <= floor) return [];
    const root = Math.sqrt(Math.abs(value));
    const vector = rowOf(vectors, k).map((entry) => (Math.abs(entry) < 1e-15 ? 0 : entry));
    return {
      sign: Math.sign(value),
      direction: vector.map((entry, j) => (entry * root) / units[j]),
      dual: vector.map((entry, j) => (entry * units[j]) / root),
    };
  });
}
