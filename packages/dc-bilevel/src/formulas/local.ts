import {
  clamped,
  expressionProgram,
  type Formulation,
  type LinearContext,
  type LocalOptions,
  type LocalOutcome,
  minimizeLocally,
} from "@infimum/convex";
import type { Random, Task } from "@infimum/core";
import type { Vector } from "@infimum/linalg";
import { type Expression, power, termsOf } from "@infimum/model";
import type { Bounds } from "./program.js";

export type LocalContext = LinearContext;

/** SQP on a program in formulas. A shorter start is padded with zeros. */
export function solveLocally(
  { throwIfStopped: poll }: Pick<LocalContext, "throwIfStopped">,
  program: Formulation,
  start: Vector,
  options: LocalOptions = {},
): Task<LocalOutcome> {
  const prepared = expressionProgram(program, { poll });
  return minimizeLocally(prepared, clamped(program, start), { iterationLimit: 100, ...options, poll });
}

/** A formula with the same minimizers. A root or a norm has a kink at zero, and its square has none. */
export function withoutRoot(objective: Expression): Expression {
  const { terms, weights } = termsOf(objective);
  if (terms.length !== 1 || weights[0] < 0) return objective;
  return terms[0].op === "sqrt" ? terms[0].args[0] : terms[0].op === "norm2" ? power(terms[0], 2) : objective;
}

/** A point of the box, with the given chance of each coordinate being at an end. Open sides reach out from `near`. */
export function randomPoint(random: Random, box: Bounds, near: Vector, atEnds = 0): Float64Array {
  const reach = 10 ** (2 * random.uniform() - 0.5);
  return clamped(box, near).map((centre, j) => {
    const isBounded = box.upper[j] - box.lower[j] < 1e6 * Math.max(1, Math.abs(centre));
    const radius = isBounded ? Infinity : reach * Math.max(1, Math.abs(centre));
    const [from, to] = [Math.max(box.lower[j], centre - radius), Math.min(box.upper[j], centre + radius)];
    return from + (to - from) * (random.uniform() < atEnds ? random.integer(2) : random.uniform());
  });
}
