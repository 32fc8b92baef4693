import { ROUNDING } from "../rounding.js";
import { fractionOf } from "./branching.js";
import { type Box, clamp, copyBox, type Form, FormBuilder, highest, isLinear, type Program } from "./program.js";

/** A factor of a product, which vanishes where a coordinate has this value. */
interface Zero {
  readonly j: number;
  readonly at: number;
}

/** Two factors of which one must vanish. */
export type Exclusion = readonly [Zero, Zero];

export interface Exclusions {
  readonly pairs: readonly Exclusion[];
  /** The sums that occur as factors. Their coordinates follow those of the variables. */
  readonly sums: readonly Form[];
  /** Whether the pairs say all that the nonlinear constraints do. */
  readonly isComplete: boolean;
}

/** Zeros and bounds come from divisions, so those that differ by this share of their size are the same. */
const SAME = 1e-12;

/** From (x − c)·(a·y + b) = 0, and from sums of products that cannot be negative and must not be positive. */
export function exclusionsOf({ constraints, lower, integer }: Program): Exclusions {
  const [pairs, sums]: [Exclusion[], Form[]] = [[], []];
  const zeroOf = ({ variables, linear, constant }: Form): Zero => {
    const [j, at] = [variables[0], -constant / linear[0] + 0];
    return { j, at: integer[j] && fractionOf(at) <= SAME * Math.abs(at) ? Math.round(at) : at };
  };
  /** An integer variable is only ever fixed at a whole value. */
  const isPlain = (factor: Form): boolean =>
    factor.variables.length === 1 && (!integer[factor.variables[0]] || fractionOf(zeroOf(factor).at) === 0);
  const place = (factor: Form): Zero =>
    isPlain(factor)
      ? zeroOf(factor)
      : { j: lower.length + sums.push({ ...factor, constant: 0 }) - 1, at: -factor.constant + 0 };
  let isComplete = true;
  for (const form of constraints.filter((each) => !isLinear(each))) {
    const { left, right } = form;
    if (hasTermsOfOneSign(form, lower)) {
      for (const [k, j] of left.entries())
        pairs.push([
          { j, at: 0 },
          { j: right[k], at: 0 },
        ]);
      continue;
    }
    const isLevel = form.lower === form.upper && left.length > 0;
    const factors = isLevel && (factorOut(form, left[0]) ?? factorOut(form, right[0]));
    if (factors) pairs.push([place(factors[0]), place(factors[1])]);
    else isComplete = false;
  }
  return { pairs, sums, isComplete };
}

/** Whether the form is a sum of products, each of which must be zero for it to reach its side. */
function hasTermsOfOneSign(
  { variables, linear, square, weight, constant, ...sides }: Form,
  lower: Float64Array,
): boolean {
  if (linear.some(Boolean) || square.some(Boolean)) return false;
  const sign = Math.sign(weight[0]);
  const isAlike = weight.every((value) => Math.sign(value) === sign) && variables.every((j) => lower[j] >= 0);
  return isAlike && (sign > 0 ? sides.upper : sides.lower) === constant;
}

/** The equality as (x[j] − at)·sum = 0, if it has that shape. */
function factorOut(form: Form, j: number): [Form, Form] | undefined {
  const { variables, linear, square, left, right, weight } = form;
  if (left.some((i, k) => i !== j && right[k] !== j)) return undefined;
  const slopes = new Map(Array.from(weight, (value, k) => [left[k] + right[k] - j, value]));
  const own = variables.indexOf(j);
  const partner = own === 0 ? 1 : 0;
  const at = -linear[partner] / (slopes.get(variables[partner]) ?? 0);
  const agree = (a: number, b: number, terms = Math.abs(a)): boolean => Math.abs(a - b) <= ROUNDING * terms;
  const isMultiple = (i: number, k: number): boolean =>
    k === own || (square[k] === 0 && agree(linear[k], -at * (slopes.get(i) ?? 0)));
  const sum = new FormBuilder().addLinear(j, square[own]);
  for (const [i, slope] of slopes) sum.addLinear(i, slope);
  sum.constant = linear[own] + square[own] * at;
  const terms = Math.abs(at) * (Math.abs(linear[own]) + Math.abs(square[own] * at));
  const isProduct = variables.every(isMultiple) && agree(form.constant - form.lower, -at * sum.constant, terms);
  const difference = { ...new FormBuilder().addLinear(j, 1).build(), constant: -at };
  return Number.isFinite(at) && isProduct ? [difference, sum.build()] : undefined;
}

/** How far a factor is from vanishing at x, as a share of its coordinate's range. */
export function distanceAt(x: Float64Array, box: Box): (zero: Zero) => number {
  return ({ j, at }: Zero): number => {
    const [distance, width] = [Math.abs(at - x[j]), box.upper[j] - box.lower[j]];
    return distance / (0 < width && width < Infinity ? width : 1 + distance);
  };
}

/**
 * Splits on the undecided exclusion whose factors have the largest product of distances, the nearer factor first.
 * Splitting ranges would only ever approach these parts. Undefined if no product is above `least`.
 */
export function splitOnExclusion(
  pairs: readonly Exclusion[],
  box: Box,
  distance: (zero: Zero) => number,
  least: number,
): Box[] | undefined {
  const nearest = ({ j, at }: Zero): number => clamp(at, box.lower[j], box.upper[j]);
  const canVanish = (zero: Zero): boolean => Math.abs(nearest(zero) - zero.at) <= SAME * Math.abs(zero.at);
  const open = (zero: Zero): number =>
    box.lower[zero.j] === box.upper[zero.j] && canVanish(zero) ? 0 : distance(zero);
  const broken = highest(pairs.keys(), (k) => open(pairs[k][0]) * open(pairs[k][1]) - least);
  if (broken < 0) return undefined;
  return pairs[broken]
    .filter(canVanish)
    .sort((a, b) => distance(a) - distance(b))
    .map((zero) => {
      const part = copyBox(box);
      part.lower[zero.j] = part.upper[zero.j] = nearest(zero);
      return part;
    });
}
