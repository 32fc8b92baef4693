import type { Vector } from "@infimum/linalg";
import { sum } from "../expression/build.js";
import { type Expression, topologicalOrder } from "../expression/node.js";
import { rebuild } from "../expression/substitute.js";
import { termsOf } from "./linear.js";

/** What is left of constants that cancel to this share of their sizes is rounding. */
const ROUNDING = 4 * Number.EPSILON;

/** The expressions in the variables x − origin. Constants are collected, so that x − 1e6 about 1e6 is a plain variable. */
export function measuredFrom(origin: Vector, expressions: readonly Expression[]): Expression[] {
  const moved = new Map<Expression, Expression>();
  const lookUp = (expression: Expression): Expression => moved.get(expression) ?? expression;
  for (const node of topologicalOrder(expressions)) {
    if (node.op === "variable") moved.set(node, sum([node, origin[node.index]]));
    else if (node.args.every((arg) => lookUp(arg) === arg)) continue;
    else moved.set(node, node.degree === 1 ? movedAffine(origin, node) : rebuild(node, node.args.map(lookUp)));
  }
  return expressions.map(lookUp);
}

function movedAffine(origin: Vector, expression: Expression): Expression {
  const { terms, weights, constant } = termsOf(expression);
  let [level, size] = [constant, Math.abs(constant)];
  terms.forEach((term, k) => {
    const shift = term.op === "variable" ? weights[k] * origin[term.index] : 0;
    [level, size] = [level + shift, size + Math.abs(shift)];
  });
  return sum([...terms, Math.abs(level) <= ROUNDING * size ? 0 : level], [...weights, 1]);
}
