import { type Check, checkBounds, excess, InvalidProblemError, requireKeys, worstOf } from "@infimum/core";
import { asSparse, type MatrixInput, type SparseMatrix, toMatrix, type Vector } from "@infimum/linalg";

/** One value for all entries, or one each. `null` and ±Infinity are no bound. */
export type BoundsInput = number | null | ArrayLike<number | null>;

/** lower ≤ matrix·x ≤ upper. Equal bounds make an equality. */
export interface RowsInput {
  readonly matrix: MatrixInput;
  readonly lower?: BoundsInput;
  readonly upper?: BoundsInput;
}

/** The linear part of a problem, written the same way in every family. A variable is free unless bounded. */
export interface PolyhedronInput {
  readonly lower?: BoundsInput;
  readonly upper?: BoundsInput;
  readonly integer?: boolean | ArrayLike<boolean | number>;
  readonly rows?: RowsInput;
}

export interface Rows {
  readonly matrix: SparseMatrix;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export interface Polyhedron {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly integer: Uint8Array;
  readonly rows: Rows;
}

export const polyhedronKeys: readonly string[] = ["lower", "upper", "integer", "rows"];

/** A validated copy over `size` variables. Crossed bounds are no error: they make the set empty. */
export function toPolyhedron(input: PolyhedronInput, size: number, path = ""): Polyhedron {
  const prefix = path && `${path}.`;
  return {
    lower: toBounds(input.lower, "lower", size, `${prefix}lower`),
    upper: toBounds(input.upper, "upper", size, `${prefix}upper`),
    integer: toFlags(input.integer, size, `${prefix}integer`),
    rows: toRows(input.rows, size, `${prefix}rows`),
  };
}

export function toRows(input: RowsInput | undefined, size: number, path: string): Rows {
  if (input === undefined) return toRows({ matrix: [] }, size, path);
  requireKeys(input, ["matrix", "lower", "upper"], path);
  const matrix = asSparse(toMatrix(input.matrix, `${path}.matrix`, { columns: size }));
  return {
    matrix,
    lower: toBounds(input.lower, "lower", matrix.rows, `${path}.lower`),
    upper: toBounds(input.upper, "upper", matrix.rows, `${path}.upper`),
  };
}

export function toBounds(
  input: BoundsInput | undefined,
  side: "lower" | "upper",
  size: number,
  path: string,
): Float64Array {
  const absent = side === "lower" ? -Infinity : Infinity;
  return spread(input, new Float64Array(size), path, `a number or null for the ${side} bound`, (given) => {
    const value = given ?? absent;
    return typeof value === "number" && !Number.isNaN(value) && value !== -absent ? value : undefined;
  });
}

function toFlags(input: PolyhedronInput["integer"], size: number, path: string): Uint8Array {
  return spread(input ?? false, new Uint8Array(size), path, "true or false", (given) =>
    typeof given === "boolean" || given === 0 || given === 1 ? Number(given) : undefined,
  );
}

function spread<Out extends Float64Array | Uint8Array>(
  input: unknown,
  out: Out,
  path: string,
  expected: string,
  read: (given: unknown) => number | undefined,
): Out {
  const list = Array.isArray(input) || ArrayBuffer.isView(input) ? (input as ArrayLike<unknown>) : undefined;
  if (list && list.length !== out.length) {
    const message = `Expected ${out.length} entries, but got ${list.length}.`;
    throw new InvalidProblemError({ code: "shape-mismatch", path, message });
  }
  for (let k = 0; k < out.length; k++) {
    const given = list ? list[k] : input;
    const value = read(given);
    if (value === undefined) {
      const message = `Expected ${expected}, but got ${typeof given === "string" ? JSON.stringify(given) : given}.`;
      throw new InvalidProblemError({ code: "invalid-value", path: list ? `${path}[${k}]` : path, message });
    }
    out[k] = value;
  }
  return out;
}

/** The largest violation of bounds, integrality and rows. */
export function checkPolyhedron(polyhedron: Polyhedron, x: Vector): Check {
  const bounds = checkBounds(x, polyhedron);
  if (x.length !== polyhedron.lower.length) return bounds;
  const { matrix, lower, upper } = polyhedron.rows;
  let [violation, row] = [0, -1];
  for (let i = 0; i < matrix.rows; i++) {
    let [value, terms] = [0, 0];
    for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) {
      const term = matrix.values[k] * x[matrix.indices[k]];
      value += term;
      terms += Math.abs(term);
    }
    const outside = excess(value, lower[i], upper[i], terms);
    if (outside > violation) [violation, row] = [outside, i];
  }
  return worstOf([bounds, { violation, worst: `rows[${row}]` }]);
}

/** The same set without its integrality. */
export function relaxed<Set extends Polyhedron>(polyhedron: Set): Set {
  return { ...polyhedron, integer: new Uint8Array(polyhedron.integer.length) };
}

/** The rows of `top`, then those of `bottom`, over the larger number of columns. */
export function stackRows(top: Rows, bottom: Rows): Rows {
  const [A, B] = [top.matrix, bottom.matrix];
  const starts = B.starts.subarray(1).map((start) => start + A.values.length);
  return {
    matrix: {
      rows: A.rows + B.rows,
      columns: Math.max(A.columns, B.columns),
      starts: join(Int32Array, A.starts, starts),
      indices: join(Int32Array, A.indices, B.indices),
      values: join(Float64Array, A.values, B.values),
    },
    lower: join(Float64Array, top.lower, bottom.lower),
    upper: join(Float64Array, top.upper, bottom.upper),
  };
}

/** A copy of the rows from `from` up to, but not including, `to`. */
export function rowsBetween({ matrix, lower, upper }: Rows, from: number, to: number): Rows {
  const [first, last] = [matrix.starts[from], matrix.starts[to]];
  return {
    matrix: {
      rows: to - from,
      columns: matrix.columns,
      starts: matrix.starts.slice(from, to + 1).map((start) => start - first),
      indices: matrix.indices.slice(first, last),
      values: matrix.values.slice(first, last),
    },
    lower: lower.slice(from, to),
    upper: upper.slice(from, to),
  };
}

function join<Out extends Int32Array | Float64Array>(Type: new (length: number) => Out, a: Vector, b: Vector): Out {
  const out = new Type(a.length + b.length);
  out.set(a);
  out.set(b, a.length);
  return out;
}
