import { forEachEntry, multiplyMagnitudes, type Vector } from "@infimum/linalg";
import { product, sum, variable } from "../expression/build.js";
import { type Expression, topologicalOrder } from "../expression/node.js";
import { rebuild } from "../expression/substitute.js";
import { termsOf } from "./linear.js";
import { splitQuadratic } from "./split.js";

/** What is left of constants that cancel to this share of their sizes is rounding. */
const ROUNDING = 4 * Number.EPSILON;
/** Quadratic terms that could multiply out to more monomials than this stay as they are. */
const MOST_MONOMIALS = 100_000;

/**
 * The expressions in the variables x − origin. Constants are collected, so that x − 1e6 about 1e6 is a plain variable.
 *
 * With `expand`, quadratic terms are multiplied out and collected too, so that x² − 2e6·x + 1e12 becomes a plain square.
 * What cancels to the share `negligible` of its terms is dropped, after which the result is good only for judging sizes.
 */
export function measuredFrom(
  origin: Vector,
  expressions: readonly Expression[],
  { expand = false, negligible = 0 }: { readonly expand?: boolean; readonly negligible?: number } = {},
): Expression[] {
  const movedTerms = new Map<Expression, Expression>();
  const known = new Map<Expression, Expression>();
  const moved = (expression: Expression): Expression => {
    if (known.has(expression)) return known.get(expression) as Expression;
    const { terms, weights, constant } = termsOf(expression);
    let [level, size] = [constant, Math.abs(constant)];
    terms.forEach((term, k) => {
      const shift = term.op === "variable" ? weights[k] * origin[term.index] : 0;
      [level, size] = [level + shift, size + Math.abs(shift)];
    });
    const hasCancelled = Math.abs(level) < Math.max(ROUNDING, negligible) * size;
    const result = sum(
      [...terms.map((term) => movedTerms.get(term) ?? term), hasCancelled ? 0 : level],
      [...weights, 1],
    );
    known.set(expression, result);
    return result;
  };
  for (const node of topologicalOrder(expressions))
    if (node.op !== "sum" && node.op !== "variable") movedTerms.set(node, rebuild(node, node.args.map(moved)));
  return expressions.map(moved).map((formula) => (expand ? expanded(formula, origin, negligible) : formula));
}

function expanded(formula: Expression, origin: Vector, negligible: number): Expression {
  if (Math.min(origin.length ** 2, mostMonomials(formula)) > MOST_MONOMIALS) return formula;
  const { form, rest } = splitQuadratic(formula, origin.length, "all");
  if (form === undefined) return formula;
  const sizes = multiplyMagnitudes(form.quadratic, origin);
  const slopes = form.linear.map((slope, j) => (Math.abs(slope) < negligible * sizes[j] ? 0 : slope));
  const variables = Array.from(slopes, (_, j) => variable(j));
  const terms = [rest, form.constant, sum(variables, slopes)];
  forEachEntry(form.quadratic, (i, j, value) => {
    if (i <= j) terms.push(product(i === j ? value : 2 * value, product(variables[i], variables[j])));
  });
  return sum(terms);
}

function mostMonomials(formula: Expression): number {
  const quadratics = termsOf(formula).terms.filter(({ degree }) => degree === 2);
  return quadratics.reduce((total, { args }) => total + termsOf(sum(args)).terms.length ** 2, 0);
}
