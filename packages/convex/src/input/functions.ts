import { InvalidProblemError, requireKeys } from "@infimum/core";
import {
  dot,
  type Matrix,
  type MatrixInput,
  multiplyMagnitudes,
  multiplyVector,
  SparseBuilder,
  type Stoppable,
  toNumber,
  toSymmetricMatrix,
  toVector,
  type Vector,
  type VectorInput,
} from "@infimum/linalg";

/** linear·x + constant. */
export interface LinearFunctionInput {
  readonly linear: VectorInput;
  readonly constant?: number;
}

/** xᵀ·quadratic·x + linear·x + constant, with no factor ½. The matrix need not be symmetric. */
export interface QuadraticFunctionInput {
  readonly quadratic?: MatrixInput;
  readonly linear?: VectorInput;
  readonly constant?: number;
}

export interface LinearFunction {
  readonly linear: Float64Array;
  readonly constant: number;
}

export interface QuadraticFunction extends LinearFunction {
  /** Symmetric. */
  readonly quadratic: Matrix;
}

/** A validated copy, over `size` variables if that is given. */
export function toLinearFunction(input: LinearFunctionInput, path: string, size?: number): LinearFunction {
  requireKeys(input, ["linear", "constant"], path);
  const linear = toVector(input.linear, `${path}.linear`, size);
  if (linear.length === 0) throw noVariables(path);
  return { linear, constant: toNumber(input.constant ?? 0, `${path}.constant`) };
}

/** A validated copy, over `size` variables if that is given. `otherKeys` may be present too, and are not read. */
export function toQuadraticFunction(
  input: QuadraticFunctionInput,
  path: string,
  size?: number,
  otherKeys: readonly string[] = [],
  stop: Stoppable = {},
): QuadraticFunction {
  requireKeys(input, ["quadratic", "linear", "constant", ...otherKeys], path);
  const linear = input.linear === undefined ? undefined : toVector(input.linear, `${path}.linear`, size);
  const given = size ?? linear?.length ?? orderOf(input.quadratic);
  const matrix =
    input.quadratic === undefined ? undefined : toSymmetricMatrix(input.quadratic, `${path}.quadratic`, given, stop);
  if (!given) throw noVariables(path);
  return {
    quadratic: matrix ?? new SparseBuilder().build(given, given),
    linear: linear ?? new Float64Array(given),
    constant: toNumber(input.constant ?? 0, `${path}.constant`),
  };
}

function orderOf(matrix: MatrixInput | undefined): number | undefined {
  return Array.isArray(matrix) ? matrix.length : (matrix as { rows?: number } | undefined)?.rows;
}

function noVariables(path: string): InvalidProblemError {
  return new InvalidProblemError({ code: "no-variables", path, message: "A problem needs at least one variable." });
}

export function linearValue({ linear, constant }: LinearFunction, x: Vector): number {
  return dot(linear, x) + constant;
}

export function quadraticValue(f: QuadraticFunction, x: Vector): number {
  const point = x instanceof Float64Array ? x : new Float64Array(x);
  return dot(point, multiplyVector(f.quadratic, point)) + linearValue(f, point);
}

/** The total size of the terms of f(x), which sets its rounding error. */
export function quadraticTerms({ quadratic, linear, constant }: QuadraticFunction, x: Vector): number {
  const terms = multiplyMagnitudes(quadratic, x);
  let total = Math.abs(constant);
  for (let j = 0; j < x.length; j++) total += (terms[j] + Math.abs(linear[j])) * Math.abs(x[j]);
  return total;
}
