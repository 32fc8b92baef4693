import { type LinearFunction, linearValue } from "@infimum/convex";
import { asDense, dot, type Matrix, symmetricEigen, zeros } from "@infimum/linalg";
import {
  type Box,
  type Expression,
  type ExpressionNode,
  type QuadraticForm,
  quadraticForm,
  substitute,
  sum,
  termsOf,
  variable,
} from "@infimum/model";
import { residualOf, type Square, square } from "./piece.js";

interface Squares extends LinearFunction {
  readonly squares: Square[];
  readonly slopeErrors?: Float64Array;
}

/** The bounds of a problem, and what is known of where it lives within them. */
export interface Site extends Box {
  readonly integer: Uint8Array;
  readonly units: Float64Array;
  /** A guess at the place, if that is far from zero. */
  readonly centre: () => Float64Array | undefined;
}

/** Eigenvalues below this share of the largest, per variable, are rounding errors. */
const NEGLIGIBLE = 2 * Number.EPSILON;

/**
 * A convex quadratic plus an affine function, as squares and an affine rest. Squares that the user wrote are kept.
 * Anything else is expanded about its minimum, since far from there large terms would cancel and lose their digits.
 * The affine function counts toward that minimum if it `pulls`.
 */
export function squaresOf(expression: Expression, affine: LinearFunction, site: Site, pulls: boolean): Squares {
  const size = affine.linear.length;
  const { terms, weights, constant } = termsOf(expression);
  if (terms.every((term, k) => term.op === "power" && term.degree === 2 && weights[k] > 0)) {
    const squares = terms.map((term, k) => writtenSquare(term, weights[k]));
    return { squares, linear: affine.linear, constant: affine.constant + constant };
  }
  const { lower, upper, integer, units } = site;
  // Few binary digits add no rounding error to a formula with whole coefficients.
  const rounded = (x: Float64Array): Float64Array =>
    x.map((value, j) => {
      const grid = integer[j] ? 1 : units[j] * 2 ** -20;
      return grid * Math.round(Math.min(Math.max(value, lower[j], -1e12), upper[j], 1e12) / grid);
    });
  const about = (point: Float64Array): QuadraticForm =>
    quadraticForm(substitute([expression], (j) => sum([variable(j), point[j]]))[0], size) as QuadraticForm;
  // Of the many minima of a singular quadratic, the one near the problem is wanted.
  const guess = site.centre();
  const minimum = guess ? rounded(guess) : new Float64Array(size);
  const plain = guess ? about(minimum) : (quadraticForm(expression, size) as QuadraticForm);
  const { diagonal, axes } = principalAxes(plain.quadratic);
  const slopes = plain.linear.map((slope, j) => slope + (pulls ? affine.linear[j] : 0));
  for (const { support, row, weight } of axes) {
    const along = support.reduce((total, j, k) => total + (row[k] * slopes[j]) / diagonal[j], 0);
    for (const [k, j] of support.entries()) minimum[j] -= (along * row[k]) / (2 * weight * diagonal[j]);
  }
  const centre = rounded(minimum);
  const local = about(centre);
  const linear = local.linear.map((slope, j) => slope + affine.linear[j]);
  return {
    squares: axes.map((axis) =>
      square(axis.weight, new Map(axis.support.map((j, k) => [j, axis.row[k]])), -residualOf(axis, centre)),
    ),
    linear,
    slopeErrors: local.linear.map((slope, j) => 1e-14 * (Math.abs(slope) + Math.abs(affine.linear[j]))),
    constant: local.constant + linearValue(affine, centre) - dot(linear, centre),
  };
}

function writtenSquare({ args }: ExpressionNode, weight: number): Square {
  const [base, row] = [termsOf(args[0]), new Map<number, number>()];
  base.terms.forEach((part, i) => {
    if (part.op === "variable") row.set(part.index, (row.get(part.index) ?? 0) + base.weights[i]);
  });
  return square(weight, row, base.constant);
}

/** Squares that add up to xᵀQx, whose rows are orthonormal once each entry is divided by the root of its diagonal. */
function principalAxes(matrix: Matrix): { diagonal: Float64Array; axes: Square[] } {
  const { rows: size, data } = asDense(matrix);
  const diagonal = new Float64Array(size).map((_, j) => data[j * size + j]);
  const roots = diagonal.map(Math.sqrt);
  const curved = Array.from(diagonal.keys()).filter((j) => diagonal[j] > 0);
  const isCoupled = (j: number): boolean => curved.some((k) => k !== j && data[j * size + k] !== 0);
  const axes = curved.filter((j) => !isCoupled(j)).map((j) => square(1, new Map([[j, roots[j]]]), 0));

  const coupled = curved.filter(isCoupled);
  const n = coupled.length;
  if (n === 0) return { diagonal, axes };
  const block = zeros(n, n);
  coupled.forEach((i, a) => {
    for (const [b, j] of coupled.entries()) block.data[a * n + b] = data[i * size + j] / (roots[i] * roots[j]);
  });
  const { values, vectors } = symmetricEigen(block);
  values.forEach((value, i) => {
    const row = new Map(coupled.map((j, a) => [j, vectors.data[i * n + a] * roots[j]]));
    if (value > NEGLIGIBLE * n * values[n - 1]) axes.push(square(value, row, 0));
  });
  return { diagonal, axes };
}
