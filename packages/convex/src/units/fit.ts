import { addScaled, leastSquares, maxAbs, multiplyVector, SparseBuilder, type Stoppable } from "@infimum/linalg";
import type { Box } from "@infimum/model";
import type { Magnitudes } from "./magnitudes.js";

/** Sizes within 2^±this of 1 suit the tolerances as they are. */
export const ORDINARY = 8;

/** No sum may be left with terms further apart than 2^this, unless they were so already. */
const WIDEST_SPREAD = 12;

/** A bound is often far looser than its variable is large, and 1 is the size when nothing tells. */
const [BOUND_TRUST, ONE_TRUST] = [0.1, 0.005];

const [ROUNDS, ITERATIONS] = [6, 60];

/** With more terms than this the fit would take seconds, so the problem is sized by its bounds alone. */
export const MOST_TERMS = 100_000;

/** The base-2 logarithm of each variable's likely size. All are 0 for an ordinary problem. */
export function variableSizes(magnitudes: Magnitudes, { lower, upper }: Box, stop: Stoppable): Float64Array {
  // A variable that is far from zero is no larger for that than the room it has to move.
  const reach = Float64Array.from(lower, (least, j) =>
    Math.log2(Math.min(Math.max(-least, upper[j]) || 1, Math.max(1, upper[j] - least))),
  );
  const ones = new Float64Array(lower.length);
  const before = magnitudes.evaluate(ones).spreads;
  const count = magnitudes.comparisons.reduce((total, { terms }) => total + terms.length, 0);
  const fitted = count <= MOST_TERMS && maxAbs(before) > ORDINARY ? fit(magnitudes, reach, stop) : ones;
  for (const share of [1, 0.5]) {
    const sizes = fitted.map((size, j) => Math.round(Math.min(share * size, reach[j])));
    // A variable somewhat below 1 already makes its squares look far larger than they are.
    if (!sizes.some((size) => size > ORDINARY || size < -ORDINARY / 2)) break;
    const { spreads } = magnitudes.evaluate(sizes);
    if (spreads.every((spread, k) => spread <= Math.max(before[k] + 2, WIDEST_SPREAD))) return sizes;
  }
  // A variable between narrow bounds is small whatever the formulas suggest.
  return reach.map((size) => (size < -ORDINARY ? Math.round(size) : 0));
}

/** Makes the terms of each sum alike, as Curtis and Reid (1972) do for a matrix, but in a norm that ignores outliers. */
function fit({ comparisons }: Magnitudes, reach: Float64Array, stop: Stoppable): Float64Array {
  const size = reach.length;
  const builder = new SparseBuilder();
  const [targets, trusts]: number[][] = [[], []];
  const observe = (unknown: number, target: number, trust: number): void => {
    builder.add(targets.length, unknown, 1);
    targets.push(target);
    trusts.push(trust);
  };
  reach.forEach((most, j) => {
    observe(j, 0, ONE_TRUST);
    if (most < Infinity) observe(j, most, BOUND_TRUST);
  });
  comparisons.forEach(({ terms, trust }, k) => {
    for (const { log, powers } of terms) {
      for (const [unknown, exponent] of powers) builder.add(targets.length, unknown, -exponent);
      observe(size + k, log, trust);
    }
  });
  const A = builder.build(targets.length, size + comparisons.length);
  const [b, z] = [Float64Array.from(targets), new Float64Array(A.columns)];
  for (let round = 0; round < ROUNDS; round++) {
    stop.poll?.();
    const misses = addScaled(b, -1, multiplyVector(A, z));
    const weights = misses.map((miss, i) => trusts[i] / (round === 0 ? 1 : Math.max(1, Math.abs(miss))));
    addScaled(z, 1, leastSquares(A, misses, { weights, tolerance: 1e-6, mostIterations: ITERATIONS }), z);
    if (maxAbs(z.subarray(0, size)) <= ORDINARY / 2) break;
  }
  return z.subarray(0, size);
}
