import type { CompiledModel } from "../compile/compile.js";
import { product, sum, variable } from "../expression/build.js";
import type { Expression, ExpressionNode } from "../expression/node.js";
import type { Bounded } from "../formula/comparison.js";
import { termsOf } from "./linear.js";

type Limit = Omit<Bounded, "reference">;

export interface Epigraph {
  readonly objectives: Expression[];
  /** The given constraints in order, then those that hold each new variable above its pieces. */
  readonly constraints: Limit[];
  /** What each new variable stands for, in the given variables. */
  readonly definitions: Expression[];
}

/**
 * Replaces each `abs` and `max` that a sum should keep low, and each `min` that it should keep high, by a new variable
 * that bounds its pieces. The objectives are minimized, and the new variables are numbered from `size` on.
 */
export function epigraphOf(objectives: readonly Expression[], constraints: readonly Limit[], size: number): Epigraph {
  const definitions: Expression[] = [];
  const added: Limit[] = [];
  const lifted = new Map<ExpressionNode, Expression>();

  /** An expression that equals the given one at best, and is otherwise above it (sign 1) or below it (−1). */
  const bounding = (expression: Expression, sign: number): Expression => {
    if (typeof expression === "number" || expression.degree < Infinity) return expression;
    const { terms, weights, constant } = termsOf(expression);
    const replaced = terms.map((term, k) => lift(term, sign * Math.sign(weights[k])));
    return replaced.every((term, k) => term === terms[k]) ? expression : sum([...replaced, constant], [...weights, 1]);
  };
  const lift = (term: ExpressionNode, sign: number): Expression => {
    const { op, args } = term;
    if (sign > 0 ? op !== "abs" && op !== "max" : op !== "min") return term;
    const known = lifted.get(term);
    if (known !== undefined) return known;
    const top = variable(size + definitions.push(term) - 1);
    lifted.set(term, top);
    for (const piece of op === "abs" ? [args[0], product(-1, args[0])] : args)
      added.push({ expression: sum([bounding(piece, sign), top], [sign, -sign]), lower: -Infinity, upper: 0 });
    return top;
  };

  const smooth = objectives.map((objective) => bounding(objective, 1));
  const own = constraints.map(({ expression, lower, upper }) => {
    const isOneSided = lower === -Infinity || upper === Infinity;
    return { expression: isOneSided ? bounding(expression, lower === -Infinity ? 1 : -1) : expression, lower, upper };
  });
  return { objectives: smooth, constraints: [...own, ...added], definitions };
}

/** The model restated by `epigraphOf`, for a recognizer. The new variables have no names. Blocks are not restated. */
export function withoutKinks(model: CompiledModel): CompiledModel {
  const sign = model.sense === "minimize" ? 1 : -1;
  const signed = (expressions: readonly Expression[]): Expression[] => expressions.map((e) => product(sign, e));
  const { objectives, constraints, definitions } = epigraphOf(signed(model.objectives), model.constraints, model.size);
  if (definitions.length === 0) return model;
  const size = model.size + definitions.length;
  const padded = (given: ArrayLike<number>, absent: number): Float64Array =>
    Float64Array.from({ length: size }, (_, j) => given[j] ?? absent);
  const piece = { label: "an argument of abs, max or min", path: [] };
  return {
    ...model,
    size,
    lower: padded(model.lower, -Infinity),
    upper: padded(model.upper, Infinity),
    integer: Uint8Array.from(padded(model.integer, 0)),
    start: padded(model.start, Number.NaN),
    objectives: signed(objectives),
    constraints: constraints.map((limit, i) => ({ ...(model.constraints[i] ?? piece), ...limit, reference: 0 })),
  };
}
