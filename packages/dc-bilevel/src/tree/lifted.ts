import type { QuadraticFunction, Rows } from "@infimum/convex";
import { SparseBuilder } from "@infimum/linalg";
import type { Bounds } from "../formulas/program.js";

/** z[result] = z[left]·z[right]. */
export interface ProductTerm {
  readonly result: number;
  readonly left: number;
  readonly right: number;
}

/** z[result] = curve(z[argument]), where the curve is convex or concave on the argument's bounds. */
export interface CurveTerm {
  readonly result: number;
  readonly argument: number;
  /** A number is an exponent. */
  readonly curve: "exp" | "log" | number;
}

export type Term = ProductTerm | CurveTerm;

/** z[multiplier] = 0 or z[column] = end. The slack is sign·(z[column] − end). */
export interface LiftedPair {
  readonly multiplier: number;
  readonly column: number;
  readonly end: number;
  readonly sign: number;
}

/** A system in which every nonlinear part has a column of its own, so that all else is linear or a convex quadratic. */
export interface Lifted extends Bounds {
  readonly objective: QuadraticFunction;
  readonly rows: Rows;
  readonly terms: readonly Term[];
  readonly pairs: readonly LiftedPair[];
}

/** Collects linear rows one at a time. */
export class RowList {
  private readonly entries = new SparseBuilder();
  private readonly lower: number[] = [];
  private readonly upper: number[] = [];

  get count(): number {
    return this.lower.length;
  }

  add(coefficients: Iterable<readonly [column: number, value: number]>, lower: number, upper: number): void {
    for (const [column, value] of coefficients) this.entries.add(this.count, column, value);
    this.lower.push(lower);
    this.upper.push(upper);
  }

  build(columns: number): Rows {
    const matrix = this.entries.build(this.count, columns);
    return { matrix, lower: Float64Array.from(this.lower), upper: Float64Array.from(this.upper) };
  }
}

export function slackAt({ column, end, sign }: LiftedPair, z: Float64Array): number {
  return Math.max(0, sign * (z[column] - end));
}

export function argumentsOf(term: Term): number[] {
  return "curve" in term ? [term.argument] : [term.left, term.right];
}

/** What is decided about a pair. */
export const FREE = 0;
export const TIGHT = 1;
export const ZERO = 2;

/** Writes the decisions into the bounds. False if they contradict them. */
export function impose(pairs: readonly LiftedPair[], choices: Int8Array, { lower, upper }: Bounds): boolean {
  for (let k = 0; k < pairs.length; k++) {
    const { multiplier, column, end } = pairs[k];
    if (choices[k] === FREE) continue;
    const j = choices[k] === ZERO ? multiplier : column;
    const value = choices[k] === ZERO ? 0 : end;
    const tolerance = 1e-9 * Math.max(1, Math.abs(value));
    if (lower[j] > value + tolerance || upper[j] < value - tolerance) return false;
    lower[j] = upper[j] = value;
  }
  return true;
}
