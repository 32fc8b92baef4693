import {
  type Box,
  curvatureOf,
  type Expression,
  type ExpressionNode,
  norm2,
  rangeOf,
  substitute,
  sum,
  topologicalOrder,
  unary,
  variable,
} from "@infimum/model";
import type { ExpressionConstraint, Formulation } from "./expressions.js";

/** Whether a lower value of an expression is always at least as good (1), a higher one (−1), or neither (0). */
type Wish = number;

interface Lifted extends Formulation {
  /** What each added variable stands for, in the original variables. */
  readonly meanings: readonly Expression[];
}

/**
 * Replaces each `abs` and `max` that should be low, and each `min` that should be high, by a new variable that bounds
 * its pieces. The optimum stays the same, and the kink becomes a corner of the feasible set, which SQP handles well.
 * Unlike `epigraphOf`, which stops at sums, it reaches through any monotone function, and so must bound the new variables.
 */
export function liftKinks(given: Formulation): Lifted {
  const order = topologicalOrder(rootsOf(given));
  const kinked = new Set<Expression>();
  for (const node of order) if (isPiecewise(node) || node.args.some((arg) => kinked.has(arg))) kinked.add(node);
  const slopes = new Map(order.filter((node) => kinked.has(node)).map((node) => [node, slopesOf(node, given)]));

  const versions = new Map<Expression, Map<Wish, Expression>>([...kinked].map((node) => [node, new Map()]));
  const ask = (expression: Expression, wish: Wish): unknown => versions.get(expression)?.set(wish, expression);
  const get = (expression: Expression, wish: Wish): Expression => versions.get(expression)?.get(wish) ?? expression;
  ask(given.objective, 1);
  for (const constraint of given.constraints) ask(constraint.expression, wishOf(constraint));
  for (const [node, signs] of [...slopes].reverse()) {
    for (const wish of versions.get(node)?.keys() ?? []) node.args.forEach((arg, k) => void ask(arg, wish * signs[k]));
  }

  const [lower, upper] = [[...given.lower], [...given.upper]];
  const added: ExpressionConstraint[] = [];
  const meanings: Expression[] = [];
  for (const [node, signs] of slopes) {
    for (const wish of versions.get(node)?.keys() ?? []) {
      const args = node.args.map((arg, k) => get(arg, wish * signs[k]));
      if (!isPiecewise(node) || wish !== (node.op === "min" ? -1 : 1)) {
        versions.get(node)?.set(wish, withArguments(node, args));
        continue;
      }
      const t = variable(lower.length);
      // The signs were found for values in this range, so the new variable must not leave it.
      const range = rangeOf(node, given);
      lower.push(wish > 0 ? -Infinity : range[0]);
      upper.push(wish > 0 ? range[1] : Infinity);
      meanings.push(node);
      for (const piece of node.op === "abs" ? [args[0], sum(args, [-1])] : args) {
        added.push({ expression: sum([piece, t], [wish, -wish]), lower: -Infinity, upper: 0 });
      }
      versions.get(node)?.set(wish, t);
    }
  }
  const constraints = given.constraints.map((row) => ({ ...row, expression: get(row.expression, wishOf(row)) }));
  return {
    objective: get(given.objective, 1),
    constraints: [...constraints, ...added],
    lower: Float64Array.from(lower),
    upper: Float64Array.from(upper),
    meanings,
  };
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
    else if (isPiecewise(node)) {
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

function isPiecewise({ op }: ExpressionNode): boolean {
  return op === "abs" || op === "max" || op === "min";
}

function wishOf({ lower, upper }: ExpressionConstraint): Wish {
  return lower === -Infinity ? 1 : upper === Infinity ? -1 : 0;
}

function withArguments(node: ExpressionNode, args: readonly Expression[]): Expression {
  const template = { ...node, args: args.map((_, k) => variable(k)) };
  return substitute([template], (k) => args[k])[0];
}

/** For each argument, whether the node rises with it (1), falls (−1), or may do either (0) within the box. */
function slopesOf(node: ExpressionNode, box: Box): number[] {
  const sign = (arg: Expression): number => {
    const [low, high] = rangeOf(arg, box);
    return low >= 0 ? 1 : high <= 0 ? -1 : 0;
  };
  const [a, b] = node.args;
  switch (node.op) {
    case "sum":
      return node.weights.map(Math.sign);
    case "max":
    case "min":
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
