import { type Box, clamp, copyBox, highest, isBounded } from "./program.js";

/** A value this near to a whole number counts as one. */
const WHOLE = 1e-7;

/** An endless range that starts beyond this is left unexplored, and its bound keeps counting. */
const FARTHEST = 1e9;

export function fractionOf(value: number): number {
  return Math.abs(value - Math.round(value));
}

function isFractional(value: number): boolean {
  return fractionOf(value) > WHOLE;
}

export function isRemote({ lower, upper }: Box, j: number): boolean {
  return (lower[j] > FARTHEST && upper[j] === Infinity) || (upper[j] < -FARTHEST && lower[j] === -Infinity);
}

/** Whether the range is wide enough, and near enough, for a split to mean anything. */
export function canSplit(box: Box, j: number): boolean {
  const { lower, upper } = box;
  return !isRemote(box, j) && upper[j] - lower[j] >= 1e-11 * Math.min(Math.abs(lower[j]), Math.abs(upper[j])) + 1e-15;
}

/** The box in two parts, cut near x. The part that holds x comes first. */
export function splitBox(box: Box, j: number, x: number, isInteger: boolean): [Box, Box] {
  const [lower, upper] = [box.lower[j], box.upper[j]];
  let at = x;
  if (!isBounded(box, j) && !(isInteger && isFractional(x))) {
    // Steps that grow tenfold reach any scale soon.
    if (lower > -Infinity) at = lower < 0 ? -lower + 1 : 10 * lower + 1;
    else at = upper === Infinity ? 0 : upper > 0 ? -upper - 1 : 10 * upper - 1;
  } else if (!(isInteger && isFractional(x))) {
    const width = upper - lower;
    at = clamp(0.75 * x + 0.125 * (lower + upper), lower + 0.15 * width, upper - 0.15 * width);
  }
  const [below, above] = [copyBox(box), copyBox(box)];
  below.upper[j] = isInteger ? clamp(Math.floor(at), lower, upper - 1) : at;
  above.lower[j] = isInteger ? below.upper[j] + 1 : at;
  return x - below.upper[j] <= above.lower[j] - x ? [below, above] : [above, below];
}

/** How a node came from its parent: by moving an integer variable this far from the relaxation's value. */
export interface Rounding {
  readonly variable: number;
  readonly distance: number;
}

export function roundingTo(part: Box, variable: number, x: number): Rounding {
  return { variable, distance: clamp(x, part.lower[variable], part.upper[variable]) - x };
}

/** The average rise of the bound for each unit by which a variable was rounded, down and up (Bénichou et al., 1971). */
export class PseudoCosts {
  private readonly sums: Float64Array;
  private readonly counts: Float64Array;
  private sum = 0;
  private count = 0;

  constructor(size: number) {
    this.sums = new Float64Array(2 * size);
    this.counts = new Float64Array(2 * size);
  }

  record(rounding: Rounding | undefined, rise: number): void {
    if (rounding === undefined || Math.abs(rounding.distance) < 1e-3 || !Number.isFinite(rise)) return;
    const slot = 2 * rounding.variable + Number(rounding.distance > 0);
    const cost = Math.max(0, rise) / Math.abs(rounding.distance);
    this.sums[slot] += cost;
    this.counts[slot]++;
    this.sum += cost;
    this.count++;
  }

  /** The candidate whose two roundings promise most, or −1 if none is fractional. */
  choose(candidates: readonly number[], x: Float64Array): number {
    const usual = this.sum / this.count || 1;
    const cost = (slot: number): number =>
      (this.counts[slot] > 0 ? this.sums[slot] / this.counts[slot] / usual : 1) + 1e-3;
    return highest(candidates, (j) => {
      const down = x[j] - Math.floor(x[j]);
      return isFractional(x[j]) ? down * cost(2 * j) * (1 - down) * cost(2 * j + 1) : 0;
    });
  }
}
