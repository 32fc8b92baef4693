import { CallbackError, guardCallback, InfimumError, requireKeys } from "@infimum/core";
import {
  addScaled,
  type Matrix,
  type MatrixInput,
  multiplyVector,
  toMatrix,
  toVector,
  type Vector,
  type VectorInput,
} from "@infimum/linalg";

/** matrix·x + offset. */
export interface AffineMapInput {
  readonly matrix: MatrixInput;
  readonly offset?: VectorInput;
}

/** Functions are called only at points within the bounds and the set. They must not keep or change x. */
interface CallbackMapInput {
  /** The result is copied, so one array may be returned every time. */
  readonly apply: (x: Float64Array) => Vector;
  /** With it, Newton's method can be used. */
  readonly jacobian?: (x: Float64Array) => MatrixInput;
}

export type NestedViMapInput = AffineMapInput | CallbackMapInput | CallbackMapInput["apply"];

export interface AffineMap {
  readonly matrix: Matrix;
  readonly offset: Float64Array;
}

export interface VectorMap {
  /** Writes the value to `out`, which must not be x. Outside the map's domain it holds NaN or ±Infinity. */
  apply(x: Float64Array, out: Float64Array): Float64Array;
  readonly jacobian?: (x: Float64Array) => Matrix;
  readonly affine?: AffineMap;
}

export function affineMap(affine: AffineMap): VectorMap {
  const { matrix, offset } = affine;
  return {
    apply: (x: Float64Array, out: Float64Array): Float64Array =>
      addScaled(multiplyVector(matrix, x, out), 1, offset, out),
    jacobian: (): Matrix => matrix,
    affine,
  };
}

export function toMap(input: NestedViMapInput, size: number, path: string): VectorMap {
  if (typeof input === "function") return { apply: vectorCallback(input, size, path) };
  requireKeys(input, ["matrix", "offset", "apply", "jacobian"], path);
  requireKeys(input, "matrix" in input ? ["matrix", "offset"] : ["apply", "jacobian"], path);
  if ("matrix" in input) {
    const matrix = toMatrix(input.matrix, `${path}.matrix`, { rows: size, columns: size });
    return affineMap({ matrix, offset: toVector(input.offset ?? new Float64Array(size), `${path}.offset`, size) });
  }
  const apply = vectorCallback(input.apply, size, `${path}.apply`);
  return { apply, jacobian: input.jacobian && matrixCallback(input.jacobian, size, `${path}.jacobian`) };
}

export function vectorCallback(callback: (x: Float64Array) => Vector, size: number, path: string): VectorMap["apply"] {
  const guarded = guardCallback(callback, path);
  return (x: Float64Array, out: Float64Array): Float64Array => {
    const value = guarded(x);
    if (value?.length !== size) {
      throw new CallbackError({ code: "callback-result", path, message: `The function must return ${size} numbers.` });
    }
    out.set(value);
    return out;
  };
}

/** A derivative that is not finite, as at the edge of a square root, is taken as zero: the step is checked anyway. */
export function matrixCallback(
  callback: (x: Float64Array) => MatrixInput,
  size: number,
  path: string,
): (x: Float64Array) => Matrix {
  const guarded = guardCallback(callback, path);
  return (x: Float64Array): Matrix => {
    const value = guarded(x);
    try {
      return toMatrix(value, path, { rows: size, columns: size });
    } catch (cause) {
      if (cause instanceof InfimumError && cause.code === "not-finite")
        return toMatrix({ rows: size, columns: size, entries: [] }, path);
      const message = `The function must return a ${size}×${size} matrix.`;
      throw new CallbackError({ code: "callback-result", path, message, cause });
    }
  };
}
