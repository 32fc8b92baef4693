import { extreme, norm2, power, product, quadratic, quotient, sum, unary } from "./build.js";
import { type Expression, type ExpressionNode, topologicalOrder } from "./node.js";

/** Replaces variables by numbers or expressions, and folds what becomes constant. Undefined keeps a variable. */
export function substitute(
  expressions: readonly Expression[],
  replacement: (index: number) => Expression | undefined,
): Expression[] {
  const rebuilt = new Map<Expression, Expression>();
  const lookUp = (expression: Expression): Expression => rebuilt.get(expression) ?? expression;
  for (const node of topologicalOrder(expressions)) {
    if (node.op === "variable") rebuilt.set(node, replacement(node.index) ?? node);
    else if (node.args.some((arg) => lookUp(arg) !== arg)) rebuilt.set(node, rebuild(node, node.args.map(lookUp)));
  }
  return expressions.map(lookUp);
}

export function rebuild(node: Exclude<ExpressionNode, { op: "variable" }>, args: Expression[]): Expression {
  switch (node.op) {
    case "sum":
      return sum([...args, node.constant], [...node.weights, 1]);
    case "quadratic":
      return quadratic(node.matrix, args);
    case "product":
      return product(args[0], args[1]);
    case "quotient":
      return quotient(args[0], args[1]);
    case "power":
      return power(args[0], args[1]);
    case "max":
    case "min":
      return extreme(node.op, args);
    case "norm2":
      return norm2(args);
    default:
      return unary(node.op, args[0]);
  }
}
