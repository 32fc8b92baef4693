import { streamSymmetricPart } from "../simd/streams.js";
import type { Stoppable } from "../simd/workspace.js";
import { zeros } from "./dense.js";
import { isDense, isSparse, type Matrix, type MatrixInput, requireSquare, toMatrix } from "./input.js";
import { symmetricPart } from "./operations.js";

/** A validated copy of the symmetric part, sparse if the input is. Every entry must be finite. */
export function toSymmetricMatrix(input: MatrixInput, path: string, order?: number, stop: Stoppable = {}): Matrix {
  if (isDense(input) && input.rows === order && input.columns === order) {
    const result = zeros(order, order);
    if (streamSymmetricPart(input, result.data, stop)) return result;
  }
  const A = requireSquare(toMatrix(input, path, { rows: order, columns: order }, stop), path);
  if (isSparse(A)) return symmetricPart(A);
  streamSymmetricPart(A, A.data, stop);
  return A;
}
