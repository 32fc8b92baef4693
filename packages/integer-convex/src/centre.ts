import { clamped, type Polyhedron, type Rows, stackRows } from "@infimum/convex";
import { addScaled, forEachEntry, leastSquares, multiplyVector } from "@infimum/linalg";
import { type Expression, type LinearRows, linearRows, sum, termsOf, topologicalOrder, variable } from "@infimum/model";
import { affineParts } from "./functions/piece.js";

/** A constant beyond this may tell where a variable lies, and not how far it has to move. */
const FAR = 256;

const [ROUNDS, ITERATIONS] = [5, 100];

/** A guess at where a problem lives. */
export interface Centre {
  readonly point: Float64Array;
  /** The point with zeros for the variables that are not far from zero. */
  readonly shift: Float64Array;
}

/**
 * The point that by least squares brings the arguments of all curved terms near zero, and keeps to the bounds and rows.
 * Undefined if nothing suggests a place far from zero.
 */
export function centreOf(region: Polyhedron, formulas: readonly Expression[]): Centre | undefined {
  const { lower, upper } = region;
  const rowsOf = (expressions: Expression[], least: ArrayLike<number>, most: ArrayLike<number>): Rows =>
    linearRows(
      expressions.map((expression, i) => ({ expression, lower: least[i] ?? 0, upper: most[i] ?? 0, reference: 0 })),
      lower.length,
    ) as LinearRows;
  const curved = formulas.flatMap((formula) => termsOf(formula).terms.filter(({ degree }) => degree > 1));
  const parts = rowsOf(affineParts(sum(curved)), [], []);
  const box = rowsOf(
    Array.from(lower, (_, j) => variable(j)),
    lower,
    upper,
  );
  const all = stackRows(parts, stackRows(region.rows, box));
  if (curved.length === 0 || all.lower.every((least, i) => least <= FAR && all.upper[i] >= -FAR)) return undefined;

  // A row may have any factor, so it is weighed by the slopes that its variables have in the arguments.
  const [slopes, sizes] = [new Float64Array(lower.length), new Float64Array(all.lower.length)];
  forEachEntry(parts.matrix, (_, j, value) => {
    slopes[j] = Math.max(slopes[j], Math.abs(value));
  });
  forEachEntry(all.matrix, (i, j, value) => {
    sizes[i] = i < parts.lower.length ? 1 : Math.max(sizes[i], Math.abs(value) / (slopes[j] || 1));
  });
  const x = clamped(region, []);
  for (let round = 0; round < ROUNDS; round++) {
    const misses = multiplyVector(all.matrix, x).map(
      (value, i) => Math.min(Math.max(value, all.lower[i]), all.upper[i]) - value,
    );
    const counts = (i: number): boolean => sizes[i] > 0 && (misses[i] !== 0 || all.lower[i] === all.upper[i]);
    const weights = sizes.map((size, i) => (counts(i) ? size ** -2 : 0));
    addScaled(x, 1, leastSquares(all.matrix, misses, { weights, mostIterations: ITERATIONS }), x);
  }
  if (!x.every(Number.isFinite)) return undefined;
  const point = clamped(region, x);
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
