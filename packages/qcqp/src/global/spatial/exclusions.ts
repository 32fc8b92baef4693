import { type Box, copyBox, type Form, highest, type Program } from "../program.js";

/** Two variables of which one must be zero. */
export type Exclusion = readonly [number, number];

/** From x·y = 0, and from sums of products that cannot be negative and must not be positive. */
export function exclusionsOf({ constraints, lower }: Program): Exclusion[] {
  const isNonnegative = (j: number): boolean => lower[j] >= 0;
  const excludes = ({ variables, linear, square, weight, constant, ...sides }: Form): boolean => {
    if (linear.some(Boolean) || square.some(Boolean)) return false;
    if (weight.length === 1 && sides.lower === constant && sides.upper === constant) return true;
    const sign = Math.sign(weight[0]);
    const isAlike = weight.every((value) => Math.sign(value) === sign) && variables.every(isNonnegative);
    return isAlike && (sign > 0 ? sides.upper : sides.lower) === constant;
  };
  return constraints
    .filter(excludes)
    .flatMap(({ left, right }) => Array.from(left, (i, k): Exclusion => [i, right[k]]));
}

/**
 * The parts of the box in which one variable is zero, for the exclusion that x breaks most. Splitting ranges would
 * only ever approach them. Undefined if x breaks none.
 */
export function splitOnExclusion(exclusions: readonly Exclusion[], box: Box, x: Float64Array): Box[] | undefined {
  const share = (j: number): number => {
    const width = box.upper[j] - box.lower[j];
    return x[j] === 0 ? 0 : Math.abs(x[j]) / (width < Infinity ? width : 1 + Math.abs(x[j]));
  };
  const broken = highest(exclusions.keys(), (k) => share(exclusions[k][0]) * share(exclusions[k][1]) - 1e-12);
  if (broken < 0) return undefined;
  const zeros = exclusions[broken].filter((j) => box.lower[j] <= 0 && box.upper[j] >= 0);
  return zeros
    .sort((i, j) => share(i) - share(j))
    .map((j) => {
      const part = copyBox(box);
      part.lower[j] = part.upper[j] = 0;
      return part;
    });
}
