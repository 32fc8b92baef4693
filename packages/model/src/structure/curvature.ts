import { sum } from "../expression/build.js";
import { degreeOf, type Expression, type ExpressionNode, topologicalOrder } from "../expression/node.js";
import type { Interval } from "./interval-arithmetic.js";
import { termsOf } from "./linear.js";
import { isNeverNegative, quadraticCurvature } from "./quadratic-curvature.js";
import { type Box, rangesOf } from "./range.js";

/** `unknown` means only that the rules proved nothing. */
export type Curvature = "affine" | "convex" | "concave" | "unknown";

interface Shape {
  readonly convex: boolean;
  readonly concave: boolean;
}

/** What is known about the nodes met so far. */
interface Facts {
  shape(expression: Expression): Shape;
  range(expression: Expression): Interval;
}

const AFFINE = { convex: true, concave: true };
const CONVEX = { convex: true, concave: false };
const CONCAVE = { convex: false, concave: true };
const UNKNOWN = { convex: false, concave: false };

/**
 * Curvature over the part of the box where the expression is defined, by composition rules that take signs from
 * interval bounds. Quadratic parts are judged by their matrix.
 */
export function curvatureOf(expression: Expression, box: Box): Curvature {
  const order = topologicalOrder([expression]);
  const shapes = new Map<Expression, Shape>();
  const facts = { shape: (e: Expression): Shape => shapes.get(e) ?? AFFINE, range: rangesOf(order, box) };
  for (const node of order) if (node.degree > 1) shapes.set(node, shapeOf(node, facts));
  const { convex, concave } = facts.shape(expression);
  return convex ? (concave ? "affine" : "convex") : concave ? "concave" : "unknown";
}

function shapeOf(node: ExpressionNode, facts: Facts): Shape {
  const [a, b] = node.args;
  switch (node.op) {
    case "sum":
      return sumShape(node, node.args, node.weights, facts);
    case "quadratic":
      return node.degree === 2 ? quadraticCurvature(node) : UNKNOWN;
    case "product":
      if (node.degree === 2) return quadraticCurvature(node);
      return isEntropy(a, b) || isEntropy(b, a) ? CONVEX : UNKNOWN;
    case "quotient":
      if (typeof a === "number") return signed(a, powerShape(b, -1, facts));
      return isSumOfSquares(a) && facts.shape(b).concave && facts.range(b)[0] >= 0 ? CONVEX : UNKNOWN;
    case "power":
      return typeof b === "number" ? powerShape(a, b, facts) : UNKNOWN;
    case "sqrt":
      return isSumOfSquares(a) ? CONVEX : powerShape(a, 0.5, facts);
    case "exp":
      return compose(CONVEX, 1, facts.shape(a));
    case "log":
      return isSumOfExponentials(a, facts) ? CONVEX : compose(CONCAVE, 1, facts.shape(a));
    case "max":
      return all(node.args.map((arg) => compose(CONVEX, 1, facts.shape(arg))));
    case "min":
      return all(node.args.map((arg) => compose(CONCAVE, 1, facts.shape(arg))));
    case "abs":
    case "norm2":
      return all(node.args.map((arg) => compose(CONVEX, signOf(facts.range(arg)), facts.shape(arg))));
    default:
      return UNKNOWN;
  }
}

/** outer(inner), where outer rises (1), falls (−1) or does both (0) over the range of inner. */
function compose(outer: Shape, slope: number, inner: Shape): Shape {
  if (inner.convex && inner.concave) return outer;
  const seen = slope === 0 ? UNKNOWN : signed(slope, inner);
  return { convex: outer.convex && seen.convex, concave: outer.concave && seen.concave };
}

function signed(factor: number, shape: Shape): Shape {
  return factor >= 0 ? shape : { convex: shape.concave, concave: shape.convex };
}

function all(shapes: readonly Shape[]): Shape {
  return { convex: shapes.every((shape) => shape.convex), concave: shapes.every((shape) => shape.concave) };
}

function signOf([lower, upper]: Interval): number {
  return lower >= 0 ? 1 : upper <= 0 ? -1 : 0;
}

function sumShape(
  node: ExpressionNode,
  args: readonly ExpressionNode[],
  weights: readonly number[],
  facts: Facts,
): Shape {
  const separately = all(args.map((arg, k) => signed(weights[k], facts.shape(arg))));
  if (separately.convex || separately.concave) return separately;
  // x² − xy + y² is convex although its terms are not, so the quadratic terms are judged together.
  const flat = termsOf(node);
  const quadratic = sum(
    flat.terms,
    flat.terms.map((term, k) => (term.degree === 2 ? flat.weights[k] : 0)),
  );
  const others = flat.terms.map((term, k) => (term.degree === 2 ? AFFINE : signed(flat.weights[k], facts.shape(term))));
  return all([...others, quadraticCurvature(quadratic)]);
}

function powerShape(base: Expression, exponent: number, facts: Facts): Shape {
  const inner = facts.shape(base);
  // A fractional power is defined only where its base is not negative.
  const sign = Number.isInteger(exponent) ? signOf(facts.range(base)) : 1;
  if (sign === 1) {
    // Cutting a convex base off below zero could split the domain, as in (x² − 1)^1.5.
    if (facts.range(base)[0] < 0 && !inner.concave) return UNKNOWN;
    return compose(exponent > 0 && exponent < 1 ? CONCAVE : CONVEX, Math.sign(exponent), inner);
  }
  const even = exponent % 2 === 0;
  if (sign === -1) return compose(even ? CONVEX : CONCAVE, (even ? -1 : 1) * Math.sign(exponent), inner);
  return even && exponent > 0 ? compose(CONVEX, 0, inner) : UNKNOWN;
}

/** a·log(a) for affine a. */
function isEntropy(a: Expression, b: Expression): boolean {
  return degreeOf(a) === 1 && typeof b !== "number" && b.op === "log" && b.args[0] === a;
}

function isPositiveSum(expression: Expression, accepts: (term: ExpressionNode) => boolean): boolean {
  const { terms, weights, constant } = termsOf(expression);
  return constant >= 0 && terms.every((term, k) => weights[k] > 0 && accepts(term));
}

/** The square of a norm of affine functions, however it is written. */
function isSumOfSquares(expression: Expression): boolean {
  if (degreeOf(expression) !== 2) return false;
  return isPositiveSum(expression, (term) => term.op === "power") || isNeverNegative(expression);
}

function isSumOfExponentials(expression: Expression, facts: Facts): boolean {
  return isPositiveSum(expression, (term) => term.op === "exp" && facts.shape(term.args[0]).convex);
}

/** Whether the composition rules prove the expression convex, or affine, within the box. */
export function isConvexOn(expression: Expression, box: Box): boolean {
  return degreeOf(expression) <= 1 || ["affine", "convex"].includes(curvatureOf(expression, box));
}
