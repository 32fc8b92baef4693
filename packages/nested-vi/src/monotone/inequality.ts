import type { ConvexSet } from "@infimum/convex";
import { addScaled, type DenseMatrix, maxAbs } from "@infimum/linalg";
import type { Box } from "../problem/region.js";

/** A monotone map, of slope about 1, on a set that is easy to project onto. */
export interface Inequality {
  readonly set: ConvexSet;
  /** Set when `set` is this box. */
  readonly box?: Box;
  apply(z: Float64Array, out: Float64Array): Float64Array;
  /** If so, it may be evaluated outside the set. */
  readonly isAffine?: boolean;
  /** The matrix is the caller's to change. */
  readonly jacobian?: (z: Float64Array) => DenseMatrix;
  /** The size of z against which residuals are measured. */
  unit(z: Float64Array): number;
  /** The most that `unit` counts for. Without it, running off to infinity would shrink every residual. */
  readonly cap?: number;
  /** The error of the map, where that is more than rounding relative to z. */
  readonly noise?: number;
}

export interface BoxInequality extends Inequality {
  readonly box: Box;
}

export interface Iterate {
  readonly z: Float64Array;
  /** The natural residual, relative to the unit. Infinity where the map is not finite. */
  readonly residual: number;
}

const FAR = 16;

/** The inequality with residuals measured against the size of the start. */
export function anchored(vi: Inequality, start: Float64Array): Inequality {
  return { cap: vi.unit(start), ...vi };
}

/** Whether z lies so far beyond the cap that only rounding is left in its residual, which no step can remove. */
export function isBeyondReach(vi: Inequality, { z, residual }: Iterate): boolean {
  const growth = vi.unit(z) / (vi.cap ?? Infinity);
  return growth > FAR && residual <= FAR * Number.EPSILON * growth;
}

/** ‖z − P(z − value)‖∞ over the unit, which is zero exactly at a solution. `scratch` may not be z or the value. */
export function naturalResidual(vi: Inequality, z: Float64Array, value: Float64Array, scratch: Float64Array): number {
  const { box } = vi;
  if (!Number.isFinite(maxAbs(value))) return Infinity;
  if (box) {
    // This form does not lose a small value beside a large z.
    for (let j = 0; j < z.length; j++)
      scratch[j] = Math.max(z[j] - box.upper[j], Math.min(z[j] - box.lower[j], value[j]));
  } else addScaled(vi.set.project(addScaled(z, -1, value, scratch), scratch), -1, z, scratch);
  const size = vi.unit(z);
  const unit = Math.min(size, vi.cap ?? size);
  // Far out, rounding can swallow a whole force.
  const rounding = Number.EPSILON * (box ? Math.max(0, size - FAR * unit) : maxAbs(z));
  const residual = (maxAbs(scratch) + rounding) / unit;
  return Number.isNaN(residual) ? Infinity : residual;
}

export function measure(vi: Inequality, z: Float64Array): Iterate {
  return { z, residual: naturalResidual(vi, z, vi.apply(z, new Float64Array(z.length)), new Float64Array(z.length)) };
}

export function better(a: Iterate, b: Iterate): Iterate {
  return b.residual < a.residual ? b : a;
}
