import type { Expression, ExpressionNode } from "../expression/node.js";
import { curvatureOf } from "./curvature.js";
import { type Box, rangeOf } from "./range.js";

/**
 * For each argument, whether the node rises with it (1), falls (−1), or may do either (0) within the box. Without a box,
 * only sums, `max` and `min` are judged.
 */
export function slopesOf(node: ExpressionNode, box: Box | undefined): number[] {
  if (node.op === "sum") return node.weights.map(Math.sign);
  if (node.op === "max" || node.op === "min") return node.args.map(() => 1);
  if (box === undefined) return node.args.map(() => 0);
  const sign = (arg: Expression): number => {
    const [low, high] = rangeOf(arg, box);
    return low >= 0 ? 1 : high <= 0 ? -1 : 0;
  };
  const [a, b] = node.args;
  switch (node.op) {
    case "exp":
      return node.args.map(() => 1);
    case "log":
    case "sqrt":
      // Raising a `max` could carry it into the domain from outside, but lowering a `min` cannot.
      return [sign(a) > 0 || curvatureOf(a, box) === "concave" ? 1 : 0];
    case "abs":
    case "norm2":
      return node.args.map(sign);
    case "product":
      return [sign(b), sign(a)];
    case "quotient":
      return [sign(b), sign(b) === 0 ? 0 : -sign(a)];
    case "power":
      return [typeof b === "number" && sign(a) > 0 ? Math.sign(b) : 0, 0];
    default:
      return node.args.map(() => 0);
  }
}
