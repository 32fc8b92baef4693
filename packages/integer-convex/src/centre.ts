import { estimateCentre, type Polyhedron } from "@infimum/convex";
import { addScaled, forEachEntry } from "@infimum/linalg";
import { type Expression, type LinearRows, linearRows, sum, termsOf, topologicalOrder } from "@infimum/model";
import { affineParts } from "./functions/piece.js";

/** A constant beyond this may tell where a variable lies, and not how far it has to move. */
const FAR = 256;

/** A guess at where a problem lives. */
export interface Centre {
  readonly point: Float64Array;
  /** The point with zeros for the variables that are not far from zero. */
  readonly shift: Float64Array;
}

/** Undefined if nothing suggests a place far from zero. */
export function centreOf(region: Polyhedron, formulas: readonly Expression[]): Centre | undefined {
  const curved = formulas.flatMap((formula) => termsOf(formula).terms.filter(({ degree }) => degree > 1));
  const parts = affineParts(sum(curved)).map((expression) => ({ expression, lower: 0, upper: 0, reference: 0 }));
  const inputs = linearRows(parts, region.lower.length) as LinearRows;
  const isNear = ({ lower, upper }: Pick<Polyhedron, "lower" | "upper">): boolean =>
    lower.every((least, i) => least <= FAR && upper[i] >= -FAR);
  if (curved.length === 0 || [inputs, region.rows, region].every(isNear)) return undefined;
  const point = estimateCentre(region, formulas);
  const slopes = new Float64Array(point.length);
  forEachEntry(inputs.matrix, (_, j, value) => {
    slopes[j] = Math.max(slopes[j], Math.abs(value));
  });
  const isFar = (j: number): boolean => Math.abs(point[j]) * Math.max(slopes[j] || 1, region.integer[j]) > FAR;
  return { point, shift: point.map((value, j) => (isFar(j) ? value : 0)) };
}

/** A constant plus the terms that a shift adds to it. Zero if they nearly cancel, since it then only told the place. */
function remainder(constant: number, added: readonly number[]): number {
  const total = added.reduce((a, b) => a + b, constant);
  return added.some((term) => Math.abs(term) > FAR * Math.abs(total)) ? 0 : total;
}

/** The formula in the variables less their shift. It is good only for judging sizes, since some constants are dropped. */
export function shiftedFormula(formula: Expression, shift: Float64Array): Expression {
  const moved = new Map<Expression, Expression>();
  const move = (expression: Expression): Expression => {
    const { terms, weights, constant } = termsOf(expression);
    const added = terms.map((term, k) => (term.op === "variable" ? weights[k] * shift[term.index] : 0));
    return sum([...terms.map((term) => moved.get(term) ?? term), remainder(constant, added)], [...weights, 1]);
  };
  for (const node of topologicalOrder([formula])) {
    if (node.op !== "sum" && node.op !== "variable") moved.set(node, { ...node, args: node.args.map(move) });
  }
  return move(formula);
}

/** The same for bounds and rows. */
export function shiftedRegion(region: Polyhedron, shift: Float64Array): Polyhedron {
  const { matrix, lower, upper } = region.rows;
  const added = Array.from(lower, (): number[] => []);
  forEachEntry(matrix, (i, j, value) => {
    added[i].push(-value * shift[j]);
  });
  const move = (limit: number, i: number): number => remainder(limit, added[i]);
  const rows = { matrix, lower: lower.map(move), upper: upper.map(move) };
  return { ...region, lower: addScaled(region.lower, -1, shift), upper: addScaled(region.upper, -1, shift), rows };
}
