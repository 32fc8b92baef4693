import type { CompiledModel } from "../compile/compile.js";
import { product, sum, variable } from "../expression/build.js";
import { degreeOf, type Expression, type ExpressionNode, topologicalOrder } from "../expression/node.js";
import { rebuild } from "../expression/substitute.js";
import type { Bounded } from "../formula/comparison.js";
import type { Interval } from "./interval-arithmetic.js";
import { termsOf } from "./linear.js";
import { slopesOf } from "./monotony.js";
import { type Box, rangeOf } from "./range.js";

type Limit = Omit<Bounded, "reference">;
type Operation = Exclude<ExpressionNode, { op: "variable" }>;

export interface Epigraph {
  readonly objectives: Expression[];
  /** The given constraints in order, then those that hold each new variable above its pieces. */
  readonly constraints: Limit[];
  /** What each new variable stands for, in the given variables. */
  readonly definitions: Expression[];
  /** The bounds that each new variable must be given. They are infinite without a `box`. */
  readonly ranges: Interval[];
}

/** Whether a lower value of an expression is always at least as good (1), a higher one (−1), or neither (0). */
type Wish = number;

/**
 * Replaces each `abs` and `max` that should be low, and each `min` that should be high, by a new variable that bounds
 * its pieces. The objectives are minimized, and the new variables are numbered from `size` on.
 *
 * It looks through sums, `max` and `min`, and with a `box` through every function that is monotone within it.
 */
export function epigraphOf(
  objectives: readonly Expression[],
  limits: readonly Limit[],
  size: number,
  box?: Box,
): Epigraph {
  const roots = [...objectives, ...limits.map(({ expression }) => expression)];
  const wishes = [...objectives.map(() => 1), ...limits.map(wishOf)];
  const order = kinkedNodes(roots);
  const versions = new Map<Expression, Map<Wish, Expression>>(order.map((node) => [node, new Map()]));
  const ask = (expression: Expression, wish: Wish): void => {
    if (wish !== 0) versions.get(expression)?.set(wish, expression);
  };
  const get = (expression: Expression, wish: Wish): Expression => versions.get(expression)?.get(wish) ?? expression;

  for (const [k, root] of roots.entries()) ask(root, wishes[k]);
  const asked: { node: Operation; made: Map<Wish, Expression>; slopes: number[] }[] = [];
  for (const given of order.toReversed()) {
    const made = versions.get(given);
    if (!made?.size) continue;
    const node = flattened(given);
    const slopes = slopesOf(node, box);
    for (const wish of made.keys()) for (const [k, arg] of node.args.entries()) ask(arg, wish * slopes[k]);
    asked.push({ node, made, slopes });
  }

  const definitions: Expression[] = [];
  const ranges: Interval[] = [];
  const added: Limit[] = [];
  for (const { node, made, slopes } of asked.reverse()) {
    for (const wish of made.keys()) {
      const args = node.args.map((arg, k) => get(arg, wish * slopes[k]));
      if (!isKink(node) || wish !== (node.op === "min" ? -1 : 1)) {
        if (args.some((arg, k) => arg !== node.args[k])) made.set(wish, rebuild(node, args));
        continue;
      }
      const top = variable(size + definitions.push(node) - 1);
      made.set(wish, top);
      // The slopes were found for values in this range, so the new variable must not leave it.
      const [least, most] = box ? rangeOf(node, box) : [-Infinity, Infinity];
      ranges.push(wish > 0 ? [-Infinity, most] : [least, Infinity]);
      for (const piece of node.op === "abs" ? [args[0], product(-1, args[0])] : args)
        added.push({ expression: sum([piece, top], [wish, -wish]), lower: -Infinity, upper: 0 });
    }
  }
  const own = limits.map(({ expression, lower, upper }, i) => ({
    expression: get(expression, wishes[objectives.length + i]),
    lower,
    upper,
  }));
  return { objectives: objectives.map((f) => get(f, 1)), constraints: [...own, ...added], definitions, ranges };
}

function wishOf({ lower, upper }: Limit): Wish {
  return lower === -Infinity ? 1 : upper === Infinity ? -1 : 0;
}

function isKink({ op }: ExpressionNode): boolean {
  return op === "abs" || op === "max" || op === "min";
}

/** The kinks and all that is built on them, each after its arguments. */
function kinkedNodes(roots: readonly Expression[]): Operation[] {
  const kinked = new Set<Expression>();
  const rough = roots.filter((root) => degreeOf(root) === Infinity);
  for (const node of topologicalOrder(rough, ({ degree }) => degree === Infinity))
    if (isKink(node) || node.args.some((arg) => kinked.has(arg))) kinked.add(node);
  return [...kinked] as Operation[];
}

/** A kink that occurs in several nested sums counts by its total weight. */
function flattened(node: Operation): Operation {
  if (node.op !== "sum") return node;
  const { terms, weights, constant } = termsOf(node);
  return { ...node, args: terms, weights, constant };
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
