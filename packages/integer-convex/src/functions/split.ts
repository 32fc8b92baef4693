import {
  degreeOf,
  type Expression,
  type ExpressionNode,
  isConvexOn,
  linearForm,
  power,
  sum,
  termsOf,
  variablesOf,
} from "@infimum/model";
import { affineParts, formulaPiece, type Piece, type Square } from "./piece.js";
import { type Site, squaresOf } from "./squares.js";
import type { ConvexSum } from "./sum.js";

/** Splits a formula into as many convex pieces as can be proved.  */
export function splitFormula(expression: Expression, site: Site, path: string): ConvexSum {
  const size = site.lower.length;
  const { terms, weights, constant } = termsOf(expression);
  const part = (isWanted: (term: ExpressionNode) => boolean): Expression =>
    sum(
      terms,
      terms.map((term, k) => (isWanted(term) ? weights[k] : 0)),
    );
  const affine = affineOf(sum([part((term) => term.degree <= 1), constant]), size);
  const curved = part((term) => term.degree > 1);
  const inputs = (): Float64Array[] => affineInputs(curved, size);
  const whole = { ...affine, path, inputs };
  if (!isConvexOn(expression, site))
    return { ...whole, pieces: separableParts(curved).map(formulaPiece), isProved: false };

  const others = terms.flatMap((term, k) => (term.degree > 2 ? [sum([term], [weights[k]])] : []));
  if (!others.every((term) => isConvexOn(term, site)))
    return { ...whole, pieces: separableParts(curved).map(formulaPiece), isProved: true };
  const { squares, ...rest } = squaresOf(
    part((term) => term.degree === 2),
    affine,
    site,
    others.length === 0,
  );
  const pieces: Piece[] = [...squares, ...others.map(formulaPiece)];
  return {
    path,
    pieces,
    ...rest,
    isProved: true,
    inputs: (): Float64Array[] => [
      ...squares.map((piece) => denseRow(piece, size)),
      ...affineInputs(sum(others), size),
    ],
    norm: normOf(expression, site),
  };
}

/** Sums of terms that share no variable with each other. If the whole is convex, so is each of them. */
function separableParts(expression: Expression): Expression[] {
  const { terms, weights } = termsOf(expression);
  const parents = new Map<number, number>();
  const rootOf = (start: number): number => {
    let root = start;
    while (parents.has(root)) root = parents.get(root) as number;
    if (root !== start) parents.set(start, root);
    return root;
  };
  const supports = terms.map((term) => variablesOf([term]));
  for (const [first, ...others] of supports) {
    for (const other of others) if (rootOf(other) !== rootOf(first)) parents.set(rootOf(other), rootOf(first));
  }
  const parts = new Map<number, Expression[]>();
  terms.forEach((term, k) => {
    const root = rootOf(supports[k][0]);
    const part = parts.get(root) ?? [];
    part.push(sum([term], [weights[k]]));
    parts.set(root, part);
  });
  return Array.from(parts.values(), (part) => sum(part));
}

function denseRow({ support, row }: Square, size: number): Float64Array {
  const dense = new Float64Array(size);
  support.forEach((j, k) => {
    dense[j] = row[k];
  });
  return dense;
}

function affineOf(expression: Expression, size: number): { linear: Float64Array; constant: number } {
  return linearForm(expression, size) ?? { linear: new Float64Array(size), constant: 0 };
}

function affineInputs(expression: Expression, size: number): Float64Array[] {
  return affineParts(expression).map((node) => affineOf(node, size).linear);
}

/** The square of the one term of an expression, if that is a Euclidean norm with a positive weight. */
export function squaredNorm(expression: Expression): Expression | undefined {
  const { terms, weights } = termsOf(expression);
  if (terms.length !== 1 || weights[0] < 0) return undefined;
  const [{ op, args }] = terms;
  const isNorm = op === "norm2" && args.every((arg) => degreeOf(arg) <= 1);
  if (!isNorm && !(op === "sqrt" && degreeOf(args[0]) === 2)) return undefined;
  return sum([isNorm ? sum(args.map((arg) => power(arg, 2))) : args[0]], [weights[0] ** 2]);
}

function normOf(expression: Expression, site: Site): ConvexSum["norm"] {
  const inner = squaredNorm(expression);
  if (inner === undefined) return undefined;
  const { squares, linear, constant } = squaresOf(inner, affineOf(0, site.lower.length), site, false);
  return linear.every((cost) => cost === 0) ? { squares, floor: constant } : undefined;
}
