import { asDense, isSparse, type Matrix, scaledMatrix } from "@infimum/linalg";
import { product, sum } from "../expression/build.js";
import type { Expression } from "../expression/node.js";
import type { Budget } from "./budget.js";
import { FormulaError } from "./error.js";

/** A scalar, vector or matrix of expressions: the value of a formula. */
export interface Tensor {
  readonly shape: readonly number[];
  /** Row by row. */
  readonly items: ArrayLike<Expression>;
  /** Set on a matrix of data, which then is never expanded for a product. */
  readonly matrix?: Matrix;
}

const SCALAR: readonly number[] = [];
const MOST_EXPANDED_ENTRIES = 50_000_000;

export function scalar(item: Expression): Tensor {
  return { shape: SCALAR, items: [item] };
}

export function dataMatrix(matrix: Matrix): Tensor {
  let dense: Float64Array | undefined;
  return {
    shape: [matrix.rows, matrix.columns],
    matrix,
    get items(): Float64Array {
      if (isSparse(matrix) && matrix.rows * matrix.columns > MOST_EXPANDED_ENTRIES) {
        throw new FormulaError("too-large", "A sparse matrix this large can only be scaled, or used with @ and quad.");
      }
      dense ??= asDense(matrix).data;
      return dense;
    },
  };
}

export function describeShape({ shape }: Pick<Tensor, "shape">): string {
  if (shape.length === 0) return "a number";
  return shape.length === 1 ? `a vector of ${shape[0]}` : `a ${shape[0]}×${shape[1]} matrix`;
}

export function mismatch(message: string): FormulaError {
  return new FormulaError("shape-mismatch", message);
}

/** The shape that two operands share, a number fitting any. */
export function commonShape(a: readonly number[], b: readonly number[]): readonly number[] {
  if (a.length === 0) return b;
  if (b.length === 0 || (a.length === b.length && a.every((size, axis) => size === b[axis]))) return a;
  const advice = a.length + b.length > 2 ? " The matrix product is @." : "";
  throw mismatch(`Cannot combine ${describeShape({ shape: a })} with ${describeShape({ shape: b })}.${advice}`);
}

/** Item k, where a scalar stands for every item. */
export function itemOf({ shape, items }: Tensor, k: number): Expression {
  return items[shape.length === 0 ? 0 : k];
}

export function elementwise(operands: readonly Tensor[], combine: (items: Expression[]) => Expression): Tensor {
  const shape = operands.reduce((shared, operand) => commonShape(shared, operand.shape), SCALAR);
  const items: Expression[] = [];
  const count = shape.reduce((a, b) => a * b, 1);
  for (let k = 0; k < count; k++) items.push(combine(operands.map((operand) => itemOf(operand, k))));
  return { shape, items };
}

export function multiplyItems(a: Tensor, b: Tensor): Tensor {
  const [factor, { matrix }] = a.matrix ? [b, a] : [a, b];
  const t = factor.shape.length === 0 && factor.items[0];
  if (matrix === undefined || typeof t !== "number") return elementwise([a, b], ([x, y]) => product(x, y));
  return dataMatrix(scaledMatrix(t, matrix));
}

export function innerProduct(a: ArrayLike<Expression>, b: ArrayLike<Expression>): Expression {
  if (a instanceof Float64Array) return sum(b, a);
  if (b instanceof Float64Array) return sum(a, b);
  return sum(Array.from(a, (item, i) => product(item, b[i])));
}

/** `@`: a vector is a row on the left and a column on the right. */
export function matrixProduct(a: Tensor, b: Tensor, budget?: Budget): Tensor {
  const depth = a.shape.at(-1);
  if (depth === undefined || depth !== b.shape[0]) {
    throw mismatch(`Cannot multiply ${describeShape(a)} by ${describeShape(b)} with @.`);
  }
  const shape = [...a.shape.slice(0, -1), ...b.shape.slice(1)];
  const rows = a.shape.length === 2 ? a.shape[0] : 1;
  const width = b.shape[1] ?? 1;
  const terms = a.matrix && isSparse(a.matrix) ? a.matrix.values.length : rows * depth;
  // A product of data alone leaves only its result behind.
  if (a.matrix && b.matrix) budget?.spend(0, rows * width);
  else budget?.spend(rows * width, terms * width);
  const source = b.items;
  const columns = Array.from({ length: width }, (_, j) => (width === 1 ? source : pick(source, depth, j, width)));
  const items: Expression[] = [];
  for (let i = 0; i < rows; i++) {
    for (const column of columns) {
      if (a.matrix && isSparse(a.matrix)) {
        const { starts, indices, values } = a.matrix;
        const terms = Array.from(indices.subarray(starts[i], starts[i + 1]), (j) => column[j]);
        items.push(sum(terms, values.subarray(starts[i], starts[i + 1])));
      } else items.push(innerProduct(pick(a.items, depth, i * depth, 1), column));
    }
  }
  return { shape, items };
}

/** Item or row i. */
export function select(tensor: Tensor, i: number): Tensor {
  const [count, width] = tensor.shape;
  if (count === undefined) throw mismatch("A number cannot be indexed.");
  if (!(Number.isInteger(i) && i >= 0 && i < count)) {
    throw new FormulaError(
      "index-out-of-range",
      `The index is ${i}, but ${describeShape(tensor)} has 0 to ${count - 1}.`,
    );
  }
  return width === undefined
    ? scalar(tensor.items[i])
    : { shape: [width], items: pick(tensor.items, width, i * width, 1) };
}

function pick(items: ArrayLike<Expression>, count: number, first: number, stride: number): ArrayLike<Expression> {
  if (!(items instanceof Float64Array)) return Array.from({ length: count }, (_, k) => items[first + k * stride]);
  if (stride === 1) return items.subarray(first, first + count);
  return new Float64Array(count).map((_, k) => items[first + k * stride]);
}
