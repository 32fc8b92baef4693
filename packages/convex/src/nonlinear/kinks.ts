import {
  curvatureOf,
  type Expression,
  type ExpressionNode,
  epigraphOf,
  norm2,
  substitute,
  sum,
  topologicalOrder,
  unary,
  variable,
} from "@infimum/model";
import type { Formulation } from "./expressions.js";

interface Lifted extends Formulation {
  /** What each added variable stands for, in the original variables. */
  readonly meanings: readonly Expression[];
}

/** The problem's epigraph. Each kink becomes a corner of the feasible set, which SQP handles well. */
export function liftKinks(given: Formulation): Lifted {
  const { objectives, constraints, definitions, ranges } = epigraphOf(
    [given.objective],
    given.constraints,
    given.lower.length,
    given,
  );
  const [lower, upper] = [given.lower, given.upper].map((own, side) =>
    Float64Array.from([...own, ...ranges.map((range) => range[side])]),
  );
  return { objective: objectives[0], constraints, lower, upper, meanings: definitions };
}

/**
 * Rounds off every kink over the given width, or returns undefined if there is none. Convex pieces move down and
 * concave ones up, so that a problem which the composition rules show convex is relaxed.
 */
export function roundKinks(given: Formulation, width: number): Formulation | undefined {
  const rounded = new Map<Expression, Expression>();
  const get = (expression: Expression): Expression => rounded.get(expression) ?? expression;
  const length = (args: readonly Expression[]): Expression => sum([norm2([...args, width]), -width]);
  for (const node of topologicalOrder(rootsOf(given))) {
    const args = node.args.map(get);
    if (node.op === "abs" || node.op === "norm2") rounded.set(node, length(args));
    else if (node.op === "max" || node.op === "min") {
      const weights = [0.5, 0.5, node.op === "max" ? 0.5 : -0.5];
      const extreme = args.reduce((a, b) => sum([a, b, length([sum([a, b], [1, -1])])], weights));
      rounded.set(node, extreme);
    } else if (node.op === "sqrt" && curvatureOf(node, given) === "convex") {
      rounded.set(node, sum([unary("sqrt", sum([args[0], width * width])), -width]));
    } else if (node.args.some((arg) => rounded.has(arg))) rounded.set(node, withArguments(node, args));
  }
  if (rounded.size === 0) return undefined;
  const constraints = given.constraints.map((row) => ({ ...row, expression: get(row.expression) }));
  return { ...given, objective: get(given.objective), constraints };
}

export function rootsOf({ objective, constraints }: Formulation): Expression[] {
  return [objective, ...constraints.map(({ expression }) => expression)];
}

function withArguments(node: ExpressionNode, args: readonly Expression[]): Expression {
  const template = { ...node, args: args.map((_, k) => variable(k)) };
  return substitute([template], (k) => args[k])[0];
}
