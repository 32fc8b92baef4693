import { addProduct, type Block, block, transposed } from "../simd/blocks.js";
import { streamProduct, streamSymmetricPart, streamTransposedProduct } from "../simd/streams.js";
import { type Stoppable, type Workspace, withWorkspace } from "../simd/workspace.js";
import { addScaled, scaled, type Vector } from "../vector.js";
import { type DenseMatrix, transposeDense, zeros } from "./dense.js";
import { asDense, asMatrix, isSparse, type Matrix, type MatrixInput, requireSquare, shapeError } from "./input.js";
import { combineSparse, type SparseMatrix, transposeSparse } from "./sparse.js";

interface ProductOptions extends Stoppable {
  readonly transposeLeft?: boolean;
  readonly transposeRight?: boolean;
}

/** The dense product AB. Transposing an operand through the options is free. */
export function multiply(left: MatrixInput, right: MatrixInput, options: ProductOptions = {}): DenseMatrix {
  const [A, B] = [asDense(left, "left"), asDense(right, "right")];
  const [rows, depth] = options.transposeLeft ? [A.columns, A.rows] : [A.rows, A.columns];
  const [inner, columns] = options.transposeRight ? [B.columns, B.rows] : [B.rows, B.columns];
  if (depth !== inner) throw shapeError("right", `Cannot multiply ${rows}×${depth} by ${inner}×${columns}.`);
  return withWorkspace(options, (space) => {
    const a = operand(space, A, options.transposeLeft);
    const b = operand(space, B, options.transposeRight);
    const c = block(space.zeros(rows * columns), columns);
    addProduct(space, rows, columns, depth, 1, a, b, c);
    return { rows, columns, data: space.read(c.at, rows * columns) };
  });
}

function operand(space: Workspace, matrix: DenseMatrix, transpose = false): Block {
  const loaded = block(space.load(matrix.data), matrix.columns);
  return transpose ? transposed(loaded) : loaded;
}

/** From this many entries on, a product with a vector is faster in WebAssembly, although the matrix must be copied. */
const LEAST_STREAMED = 2048;

/** Ax, written to `out`, which must not be x. */
export function multiplyVector(matrix: MatrixInput, x: Vector, out?: Float64Array): Float64Array {
  const A = asMatrix(matrix);
  if (x.length !== A.columns) throw shapeError("x", `Expected ${A.columns} entries, but got ${x.length}.`);
  const y = out ?? new Float64Array(A.rows);
  if (isSparse(A)) multiplySparse(A, x, y);
  else if (A.data.length >= LEAST_STREAMED) streamProduct(A, x, y);
  else multiplyDense(A, x, y);
  return y;
}

/** |A|·|x|, entry by entry: the size of the terms of Ax, which sets its rounding error. */
export function multiplyMagnitudes(matrix: MatrixInput, x: Vector): Float64Array {
  const A = asMatrix(matrix);
  if (x.length !== A.columns) throw shapeError("x", `Expected ${A.columns} entries, but got ${x.length}.`);
  const y = new Float64Array(A.rows);
  if (isSparse(A)) {
    const { starts, indices, values } = A;
    for (let i = 0; i < y.length; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) y[i] += Math.abs(values[k] * x[indices[k]]);
    }
  } else streamProduct(A, x, y, true);
  return y;
}

function multiplySparse({ rows, starts, indices, values }: SparseMatrix, x: Vector, y: Float64Array): void {
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) sum += values[k] * x[indices[k]];
    y[i] = sum;
  }
}

function multiplyDense({ rows, columns, data }: DenseMatrix, x: Vector, y: Float64Array): void {
  let i = 0;
  for (; i + 4 <= rows; i += 4) {
    let s0 = 0;
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    for (let j = 0, k = i * columns; j < columns; j++, k++) {
      const entry = x[j];
      s0 += data[k] * entry;
      s1 += data[k + columns] * entry;
      s2 += data[k + 2 * columns] * entry;
      s3 += data[k + 3 * columns] * entry;
    }
    y[i] = s0;
    y[i + 1] = s1;
    y[i + 2] = s2;
    y[i + 3] = s3;
  }
  for (; i < rows; i++) {
    let sum = 0;
    for (let j = 0; j < columns; j++) sum += data[i * columns + j] * x[j];
    y[i] = sum;
  }
}

/** Aᵀx, written to `out`, which must not be x. */
export function multiplyTransposedVector(matrix: MatrixInput, x: Vector, out?: Float64Array): Float64Array {
  const A = asMatrix(matrix);
  const { rows, columns } = A;
  if (x.length !== rows) throw shapeError("x", `Expected ${rows} entries, but got ${x.length}.`);
  const y = out?.fill(0) ?? new Float64Array(columns);
  if (!isSparse(A) && A.data.length >= LEAST_STREAMED) {
    streamTransposedProduct(A, x, y);
    return y;
  }
  for (let i = isSparse(A) ? 0 : addRowsInFours(A, x, y); i < rows; i++) {
    const weight = x[i];
    if (weight === 0) continue;
    if (isSparse(A)) {
      const { starts, indices, values } = A;
      for (let k = starts[i]; k < starts[i + 1]; k++) y[indices[k]] += weight * values[k];
    } else {
      const { data } = A;
      for (let j = 0; j < columns; j++) y[j] += weight * data[i * columns + j];
    }
  }
  return y;
}

/** y += Σ xᵢ·(row i) with one pass over y for four rows. Returns how many rows it took. */
function addRowsInFours({ rows, columns, data }: DenseMatrix, x: Vector, y: Float64Array): number {
  let i = 0;
  for (; i + 4 <= rows; i += 4) {
    const w0 = x[i];
    const w1 = x[i + 1];
    const w2 = x[i + 2];
    const w3 = x[i + 3];
    if (w0 === 0 && w1 === 0 && w2 === 0 && w3 === 0) continue;
    for (let j = 0, k = i * columns; j < columns; j++, k++) {
      y[j] += w0 * data[k] + w1 * data[k + columns] + (w2 * data[k + 2 * columns] + w3 * data[k + 3 * columns]);
    }
  }
  return i;
}

export function transpose(matrix: SparseMatrix): SparseMatrix;
export function transpose(matrix: DenseMatrix | readonly Vector[], options?: Stoppable): DenseMatrix;
export function transpose(matrix: MatrixInput, options?: Stoppable): Matrix;
export function transpose(matrix: MatrixInput, options?: Stoppable): Matrix {
  const A = asMatrix(matrix);
  return isSparse(A) ? transposeSparse(A) : transposeDense(A, options?.poll);
}

/** (A + Aᵀ)/2, which has the same quadratic form. */
export function symmetricPart(matrix: SparseMatrix): SparseMatrix;
export function symmetricPart(matrix: DenseMatrix | readonly Vector[]): DenseMatrix;
export function symmetricPart(matrix: MatrixInput): Matrix;
export function symmetricPart(matrix: MatrixInput): Matrix {
  const A = requireSquare(asMatrix(matrix));
  if (isSparse(A)) return combineSparse(0.5, A, 0.5, transposeSparse(A));
  const result = zeros(A.rows, A.rows);
  streamSymmetricPart(A, result.data);
  return result;
}

/** t·matrix, as dense or sparse as it was. */
export function scaledMatrix<Given extends Matrix>(t: number, matrix: Given): Given {
  return isSparse(matrix)
    ? { ...matrix, values: scaled(t, matrix.values) }
    : { ...matrix, data: scaled(t, (matrix as DenseMatrix).data) };
}

/** The dense matrix A + t·B. */
export function addScaledMatrix(left: MatrixInput, t: number, right: MatrixInput): DenseMatrix {
  const [{ rows, columns, data }, B] = [asDense(left, "left"), asDense(right, "right")];
  if (rows !== B.rows || columns !== B.columns) {
    throw shapeError("right", `Cannot add ${rows}×${columns} and ${B.rows}×${B.columns}.`);
  }
  return { rows, columns, data: addScaled(data, t, B.data) };
}

/** Visits the nonzero entries, row by row. */
export function forEachEntry(matrix: MatrixInput, visit: (row: number, column: number, value: number) => void): void {
  const A = asMatrix(matrix);
  for (let i = 0; i < A.rows; i++) {
    if (isSparse(A)) {
      for (let k = A.starts[i]; k < A.starts[i + 1]; k++) if (A.values[k] !== 0) visit(i, A.indices[k], A.values[k]);
    } else {
      for (let j = 0, k = i * A.columns; j < A.columns; j++, k++) if (A.data[k] !== 0) visit(i, j, A.data[k]);
    }
  }
}
