import type { ExpressionConstraint, Formulation } from "@infimum/convex";
import { excess } from "@infimum/core";
import type { Vector } from "@infimum/linalg";
import { degreeOf, differentiable, type Expression, type LinearRows, linearRows, sum, termsOf } from "@infimum/model";

export interface Bounds {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export function atMost(expression: Expression, upper: number): ExpressionConstraint {
  return { expression, lower: -Infinity, upper };
}

export function equalTo(expression: Expression, value: number): ExpressionConstraint {
  return { expression, lower: value, upper: value };
}

export function difference(a: Expression, b: Expression): Expression {
  return sum([a, b], [1, -1]);
}

export function expressionsOf(limits: readonly ExpressionConstraint[]): Expression[] {
  return limits.map(({ expression }) => expression);
}

/** Undefined unless every limit is linear. */
export function rowsOf(limits: readonly ExpressionConstraint[], size: number): LinearRows | undefined {
  return linearRows(
    limits.map((limit) => ({ ...limit, reference: 0 })),
    size,
  );
}

export function valuesAt(expressions: readonly Expression[], x: Vector): Float64Array {
  return differentiable(expressions, x.length).values(x);
}

export function valueAt(expression: Expression, x: Vector): number {
  return valuesAt([expression], x)[0];
}

export function violationAt({ lower, upper, constraints }: Omit<Formulation, "objective">, x: Vector): number {
  const values = valuesAt(expressionsOf(constraints), x);
  let worst = 0;
  for (const [i, limit] of constraints.entries()) worst = Math.max(worst, excess(values[i], limit.lower, limit.upper));
  for (let j = 0; j < x.length; j++) worst = Math.max(worst, excess(x[j], lower[j], upper[j]));
  return worst;
}

export function copyOf({ lower, upper }: Bounds): Bounds {
  return { lower: lower.slice(), upper: upper.slice() };
}

/** The same bounds, with the given variables held at their values in x. */
export function holding(bounds: Bounds, variables: Iterable<number>, x: Vector): Bounds {
  const held = copyOf(bounds);
  for (const j of variables) held.lower[j] = held.upper[j] = x[j];
  return held;
}

/** The bounds followed by those of `count` free variables. */
export function withFree({ lower, upper }: Bounds, count: number): Bounds {
  const extend = (ends: Float64Array, end: number): Float64Array =>
    Float64Array.from({ length: ends.length + count }, (_, j) => ends[j] ?? end);
  return { lower: extend(lower, -Infinity), upper: extend(upper, Infinity) };
}

/** Moves a limit on one variable of the level into its bounds. True if the limit is no longer needed. */
export function absorbed(
  { expression, lower, upper }: ExpressionConstraint,
  bounds: Bounds,
  owns: (variable: number) => boolean,
): boolean {
  if (lower === -Infinity && upper === Infinity) return true;
  if (degreeOf(expression) !== 1) return false;
  const { terms, weights, constant } = termsOf(expression);
  const [term] = terms;
  if (terms.length !== 1 || term.op !== "variable" || !owns(term.index)) return false;
  const ends = [(lower - constant) / weights[0], (upper - constant) / weights[0]];
  const least = Math.max(bounds.lower[term.index], ends[weights[0] > 0 ? 0 : 1]);
  const most = Math.min(bounds.upper[term.index], ends[weights[0] > 0 ? 1 : 0]);
  // Bounds that cross by rounding are left to the tolerance of a row.
  if (least > most) return false;
  bounds.lower[term.index] = least;
  bounds.upper[term.index] = most;
  return true;
}
