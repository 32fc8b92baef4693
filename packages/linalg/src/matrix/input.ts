import { InvalidProblemError } from "@infimum/core";
import type { Stoppable } from "../simd/workspace.js";
import { isList, toNumber, toVector, type Vector } from "../vector.js";
import { type DenseMatrix, zeros } from "./dense.js";
import { compress, expand, SparseBuilder, type SparseMatrix } from "./sparse.js";

export type Matrix = DenseMatrix | SparseMatrix;

interface Shape {
  readonly rows: number;
  readonly columns: number;
}

/**
 * A list of rows; an ml-matrix object; flat `data`, row by row; `entries` as [row, column, value], repeats being
 * summed; or compressed rows.
 */
export type MatrixInput =
  | readonly Vector[]
  | (Shape & { get(row: number, column: number): number })
  | (Shape & { readonly data: Vector })
  | (Shape & { readonly entries: Iterable<Vector> })
  | (Shape & { readonly starts: Vector; readonly indices: Vector; readonly values: Vector });

export function isSparse(matrix: Matrix): matrix is SparseMatrix {
  return "starts" in matrix;
}

/** A validated copy, sparse if the input is. Every entry must be finite, and any dimension given must match. */
export function toMatrix(
  input: MatrixInput,
  path: string,
  expected: Partial<Shape> = {},
  stop: Stoppable = {},
): Matrix {
  const matrix = copy(input, path, expected.columns ?? 0, stop);
  const { rows = matrix.rows, columns = matrix.columns } = expected;
  if (matrix.rows === rows && matrix.columns === columns) return matrix;
  throw shapeError(path, `Expected a ${rows}×${columns} matrix, but got ${matrix.rows}×${matrix.columns}.`);
}

/** Like `toMatrix`, but a matrix already in this package's form is trusted and not copied. */
export function asMatrix(input: MatrixInput, path = "matrix"): Matrix {
  if (isDense(input)) return input;
  const { starts, indices, values } = (input ?? {}) as Partial<SparseMatrix>;
  const isCompressed = starts instanceof Int32Array && indices instanceof Int32Array && values instanceof Float64Array;
  return isCompressed ? (input as SparseMatrix) : toMatrix(input, path);
}

/** Whether the input has this package's dense form. Its entries are not looked at. */
export function isDense(input: MatrixInput): input is DenseMatrix {
  const { rows, columns, data } = (input ?? {}) as Partial<DenseMatrix>;
  return data instanceof Float64Array && data.length === Number(rows) * Number(columns);
}

/** The matrix in dense form. It may share storage with the input. */
export function asDense(input: MatrixInput, path = "matrix"): DenseMatrix {
  const matrix = asMatrix(input, path);
  return isSparse(matrix) ? expand(matrix) : matrix;
}

/** The matrix in compressed form. It may share storage with the input. */
export function asSparse(input: MatrixInput, path = "matrix"): SparseMatrix {
  const matrix = asMatrix(input, path);
  return isSparse(matrix) ? matrix : compress(matrix);
}

export function requireSquare<Given extends Shape>(matrix: Given, path = "matrix"): Given {
  if (matrix.rows === matrix.columns) return matrix;
  throw shapeError(path, `Expected a square matrix, but got ${matrix.rows}×${matrix.columns}.`);
}

export function shapeError(path: string, message: string): InvalidProblemError {
  return new InvalidProblemError({ code: "shape-mismatch", path, message });
}

function copy(input: MatrixInput, path: string, columnsIfEmpty: number, stop: Stoppable): Matrix {
  if (Array.isArray(input)) return fromRows(input, path, columnsIfEmpty, stop);
  const shaped = input as Exclude<MatrixInput, readonly Vector[]>;
  if (isIndex(shaped?.rows, 2 ** 31) && isIndex(shaped.columns, 2 ** 31)) {
    const { rows, columns } = shaped;
    if ("get" in shaped) return fromGetter(shaped, path, stop);
    if ("data" in shaped) return { rows, columns, data: toVector(shaped.data, `${path}.data`, rows * columns) };
    if ("entries" in shaped) return fromEntries(shaped, shaped.entries, path);
    if ("starts" in shaped) return fromCompressed(shaped, path);
  }
  const message = "Expected a list of rows, an ml-matrix, or { rows, columns } with data, entries or compressed rows.";
  throw new InvalidProblemError({ code: "not-a-matrix", path, message });
}

const ROWS_BETWEEN_POLLS = 256;

function fromRows(list: readonly Vector[], path: string, columnsIfEmpty: number, { poll }: Stoppable): DenseMatrix {
  const result = zeros(list.length, isList(list[0]) ? list[0].length : columnsIfEmpty);
  for (let i = 0; i < list.length; i++) {
    if ((i + 1) % ROWS_BETWEEN_POLLS === 0) poll?.();
    const row = list[i];
    const isSound = isList(row) && row.length === result.columns && hasFiniteEntries(row);
    result.data.set(isSound ? row : toVector(row, `${path}[${i}]`, result.columns), i * result.columns);
  }
  return result;
}

function hasFiniteEntries(row: Vector): boolean {
  for (let j = 0; j < row.length; j++) if (!Number.isFinite(row[j])) return false;
  return true;
}

function fromGetter(
  source: Shape & { get(row: number, column: number): number },
  path: string,
  { poll }: Stoppable,
): DenseMatrix {
  const { rows, columns } = source;
  const result = zeros(rows, columns);
  for (let i = 0; i < rows; i++) {
    if ((i + 1) % ROWS_BETWEEN_POLLS === 0) poll?.();
    for (let j = 0; j < columns; j++) {
      const value = source.get(i, j);
      result.data[i * columns + j] = Number.isFinite(value) ? value : toNumber(value, `${path}[${i}][${j}]`);
    }
  }
  return result;
}

function fromEntries({ rows, columns }: Shape, entries: Iterable<Vector>, path: string): SparseMatrix {
  const builder = new SparseBuilder();
  let k = 0;
  if (typeof entries?.[Symbol.iterator] !== "function") throw shapeError(`${path}.entries`, "Expected a list.");
  for (const entry of entries) {
    if (!isIndex(entry?.[0], rows) || !isIndex(entry[1], columns) || !Number.isFinite(entry[2])) {
      const message = `Expected [row, column, finite value] inside a ${rows}×${columns} matrix, but got [${entry}].`;
      throw shapeError(`${path}.entries[${k}]`, message);
    }
    builder.add(entry[0], entry[1], entry[2]);
    k++;
  }
  return builder.build(rows, columns);
}

function fromCompressed(source: Extract<MatrixInput, { starts: Vector }>, path: string): SparseMatrix {
  const { rows, columns } = source;
  const values = toVector(source.values, `${path}.values`);
  const indices = toVector(source.indices, `${path}.indices`, values.length);
  const starts = toVector(source.starts, `${path}.starts`, rows + 1);
  const ordered = starts.every((start, i) => Number.isInteger(start) && start >= (i === 0 ? 0 : starts[i - 1]));
  if (!ordered || starts[0] !== 0 || starts[rows] !== values.length) {
    throw shapeError(`${path}.starts`, `Expected whole numbers that rise from 0 to ${values.length}.`);
  }
  const outside = indices.findIndex((index) => !isIndex(index, columns));
  if (outside >= 0) throw shapeError(`${path}.indices[${outside}]`, `Expected a column from 0 to ${columns - 1}.`);

  let ascending = true;
  for (let i = 0; i < rows && ascending; i++) {
    for (let k = starts[i] + 1; k < starts[i + 1]; k++) ascending &&= indices[k - 1] < indices[k];
  }
  if (ascending) return { rows, columns, starts: new Int32Array(starts), indices: new Int32Array(indices), values };
  const builder = new SparseBuilder();
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) builder.add(i, indices[k], values[k]);
  }
  return builder.build(rows, columns);
}

function isIndex(value: unknown, limit: number): boolean {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) < limit;
}
