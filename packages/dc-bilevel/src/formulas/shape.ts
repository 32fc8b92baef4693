import type { ExpressionConstraint } from "@infimum/convex";
import {
  type Box,
  degreeOf,
  type Expression,
  isConvexOn,
  product,
  rangeOf,
  termsOf,
  topologicalOrder,
  variablesOf,
} from "@infimum/model";

export function isLinear({ expression }: ExpressionConstraint): boolean {
  return degreeOf(expression) <= 1;
}

/** Convex, or a ratio whose sublevel sets are convex and whose stationary points are minima. */
export function isPseudoconvex(expression: Expression, box: Box): boolean {
  if (isConvexOn(expression, box)) return true;
  const { terms, weights } = termsOf(expression);
  if (terms.length !== 1 || terms[0].op !== "quotient") return false;
  const [least, most] = rangeOf(terms[0].args[1], box);
  if (!(least > 0 || most < 0)) return false;
  const sign = Math.sign(least);
  const [above, below] = [product(sign * weights[0], terms[0].args[0]), product(sign, terms[0].args[1])];
  if (!isConvexOn(above, box)) return false;
  return degreeOf(below) <= 1 || (rangeOf(above, box)[0] >= 0 && isConvexOn(product(-1, below), box));
}

/** Whether the points of the box that meet the limit are known to form a convex set. */
export function isConvexLimit({ expression, lower, upper }: ExpressionConstraint, box: Box): boolean {
  return (
    (upper === Infinity || isPseudoconvex(expression, box)) &&
    (lower === -Infinity || isPseudoconvex(product(-1, expression), box))
  );
}

export function involves(expressions: readonly Expression[], wanted: (variable: number) => boolean): boolean {
  return variablesOf(expressions).some(wanted);
}

/** Whether the formula has a gradient in the wanted variables wherever in the box it is finite. */
export function isSmooth(expression: Expression, box: Box, wanted: (variable: number) => boolean): boolean {
  return topologicalOrder([expression]).every((node) => {
    if (node.degree < Infinity || !involves([node], wanted)) return true;
    const [base, exponent] = node.args;
    if (["abs", "max", "min", "norm2"].includes(node.op)) return false;
    if (node.op !== "sqrt" && (node.op !== "power" || Number.isInteger(exponent))) return true;
    const [least] = rangeOf(base, box);
    return least > 0 || (typeof exponent === "number" && (exponent < 0 || (exponent > 1 && least === 0)));
  });
}

/** Whether no operation that a wanted variable passes through can leave its domain in the box. */
export function isDefinedOn(formula: Expression, box: Box, wanted: (variable: number) => boolean): boolean {
  return topologicalOrder([formula]).every((node) => {
    if (node.degree < Infinity || !involves([node], wanted)) return true;
    if (!["quotient", "power", "log", "sqrt", "tan"].includes(node.op)) return true;
    const [least, most] = rangeOf(node.args[node.op === "quotient" ? 1 : 0], box);
    return node.op !== "tan" && (least > 0 || (node.op === "quotient" && most < 0));
  });
}
