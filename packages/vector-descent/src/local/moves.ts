import { maxAbs } from "@infimum/linalg";
import type { Box } from "@infimum/model";

/** An entry this small beside its step is rounding. At a cusp such as |x|^0.8 its slope would spoil the curvature. */
const DUST = 1e-12;

/** Passes between points and steps, which are in the variables' units. */
export interface Moves {
  between(a: Float64Array, b: Float64Array): Float64Array;
  /** x + t·d within the bounds, and exactly on one, or on a kink at zero, that it misses only by rounding. */
  along(x: Float64Array, t: number, d: Float64Array): Float64Array;
}

export function movesWithin({ lower, upper }: Box, units: Float64Array, hasKinks: boolean): Moves {
  return {
    between(a: Float64Array, b: Float64Array): Float64Array {
      const step = new Float64Array(a.length);
      for (let j = 0; j < a.length; j++) step[j] = (b[j] - a[j]) / units[j];
      return step;
    },
    along(x: Float64Array, t: number, d: Float64Array): Float64Array {
      const out = x.slice();
      const dust = hasKinks ? DUST * t * maxAbs(d) : 0;
      for (let j = 0; j < out.length; j++) {
        const change = t * d[j] * units[j];
        const value = Math.abs(out[j] + change) <= dust * units[j] ? 0 : out[j] + change;
        const rounding = 1e-15 * Math.abs(change);
        out[j] = value <= lower[j] + rounding ? lower[j] : value >= upper[j] - rounding ? upper[j] : value;
      }
      return out;
    },
  };
}
