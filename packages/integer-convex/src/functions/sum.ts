import { type LinearFunction, linearValue } from "@infimum/convex";
import type { Vector } from "@infimum/linalg";
import type { Piece, Square } from "./piece.js";

/** An affine function and convex pieces. A tangent to each piece says far more than one to their sum. */
export interface ConvexSum extends LinearFunction {
  /** Where the caller wrote it. */
  readonly path: string;
  readonly pieces: readonly Piece[];
  /** How far rounding may have moved each linear coefficient, where larger ones cancelled to give it. */
  readonly slopeErrors?: Float64Array;
  /** Whether its convexity was proved. If not, it may only be evaluated within the bounds and rows. */
  readonly isProved: boolean;
  /** The pieces stay constant along any direction in which all of these rows do. Undefined if unknown. */
  readonly inputs: (() => Float64Array[]) | undefined;
  /** Present if the function is constant + √(floor + Σ squares). */
  readonly norm?: { readonly squares: readonly Square[]; readonly floor: number };
}

/** The function is at most zero. Violations are measured against `limit`, the bound that the caller wrote. */
export interface ConvexConstraint extends ConvexSum {
  readonly limit: number;
}

export interface Sample {
  /** Infinity where the value or a slope is not finite. */
  readonly value: number;
  /** The total size of the terms of the value. */
  readonly terms: number;
  /** That of the pieces alone, which is the same wherever the origin lies. */
  readonly curved: number;
}

const buffers = new WeakMap<Piece, Float64Array>();

/** Room for a piece's slopes, which the next evaluation overwrites. */
export function slopesOf(piece: Piece): Float64Array {
  const known = buffers.get(piece);
  if (known) return known;
  const fresh = new Float64Array(piece.support.length);
  buffers.set(piece, fresh);
  return fresh;
}

/** With `gradient` it fills that in too, and a point without a finite one counts as outside the domain. */
export function sample(f: ConvexSum, x: Vector, gradient?: Float64Array): Sample {
  let value = linearValue(f, x);
  let terms = Math.abs(f.constant);
  for (let j = 0; j < x.length; j++) terms += Math.abs(f.linear[j] * x[j]);
  let curved = 0;
  gradient?.set(f.linear);
  for (const piece of f.pieces) {
    const slopes = slopesOf(piece);
    const own = piece.evaluate(x, slopes);
    value += own;
    curved += Math.abs(own);
    if (gradient) for (let k = 0; k < slopes.length; k++) gradient[piece.support[k]] += slopes[k];
  }
  const isDefined = Number.isFinite(value) && (gradient === undefined || gradient.every(Number.isFinite));
  return { value: isDefined ? value : Infinity, terms: terms + curved, curved };
}
