import type { Vector } from "@infimum/linalg";

/** Each is given the first and the last of a step's one or two arguments. */
const operations = {
  product: (a: number, b: number): number => a * b,
  quotient: (a: number, b: number): number => a / b,
  power: (a: number, b: number): number => a ** b,
  sqrt: Math.sqrt,
  abs: Math.abs,
  max: Math.max,
  min: Math.min,
};

export const operationNames = Object.keys(operations) as [string, ...string[]];

/** `of` counts through the variables, the parameters, and then the earlier steps. */
export type SavedStep =
  | { readonly op: "sum"; readonly of: number[]; readonly weights: number[]; readonly constant: number }
  | { readonly op: "product" | "quotient" | "power" | "sqrt" | "abs" | "max" | "min"; readonly of: number[] };

/** A model's objectives as they were written. */
export interface SavedObjectives {
  readonly steps: SavedStep[];
  /** Where the problem's `objective` is found, and then each of its `objectives`. */
  readonly results: number[];
}

export function isWellFormed(step: SavedStep, place: number): boolean {
  if (step.of.some((k) => k >= place)) return false;
  if (step.op !== "sum") return step.of.length === (step.op === "sqrt" || step.op === "abs" ? 1 : 2);
  const { of, weights, constant } = step;
  return Array.isArray(weights) && weights.length === of.length && [constant, ...weights].every(Number.isFinite);
}

export function runSteps({ steps, results }: SavedObjectives, at: Vector, x: Vector): number[] {
  const values = new Float64Array(x.length + at.length + steps.length);
  values.set(x);
  values.set(at, x.length);
  let next = x.length + at.length;
  for (const step of steps) {
    const { of } = step;
    if (step.op === "sum") {
      values[next] = step.constant;
      for (let k = 0; k < of.length; k++) values[next] += step.weights[k] * values[of[k]];
    } else values[next] = operations[step.op](values[of[0]], values[of[of.length - 1]]);
    next++;
  }
  return results.map((k) => values[k]);
}
