import type { CheckedCallbacks } from "@infimum/convex";
import { InvalidProblemError } from "@infimum/core";
import { dot, scaled, type Vector } from "@infimum/linalg";
import {
  differentiable,
  type Expression,
  linearForm,
  substitute,
  topologicalOrder,
  variable,
  variablesOf,
} from "@infimum/model";

/** A convex function of some of the variables. */
export interface Piece {
  readonly support: readonly number[];
  /** Present if the piece depends on row·x alone. It has an entry for each variable of the support. */
  readonly row?: Float64Array;
  /** The value, which is not finite outside the domain. Fills `slopes`, one for each variable of the support. */
  evaluate(x: Vector, slopes: Float64Array): number;
}

/** weight·(row·x + offset)², with an entry of the row for each variable of the support. */
export interface Square extends Piece {
  readonly weight: number;
  readonly row: Float64Array;
  readonly offset: number;
}

export function isSquare(piece: Piece): piece is Square {
  return "weight" in piece;
}

export function square(weight: number, slopesByVariable: ReadonlyMap<number, number>, offset: number): Square {
  const [support, row] = [[...slopesByVariable.keys()], Float64Array.from(slopesByVariable.values())];
  const evaluate = (x: Vector, slopes: Float64Array): number => {
    const residual = residualOf(self, x);
    for (let k = 0; k < row.length; k++) slopes[k] = 2 * weight * residual * row[k];
    return weight * residual * residual;
  };
  const self: Square = { support, weight, row, offset, evaluate };
  return self;
}

export function residualOf({ support, row, offset }: Square, x: Vector): number {
  let total = 0;
  for (let k = 0; k < row.length; k++) total += row[k] * x[support[k]];
  return total + offset;
}

/** The largest affine parts, through which alone the expression sees the variables. */
export function affineParts(expression: Expression): Expression[] {
  return topologicalOrder([expression], (node) => node.degree > 1).filter((node) => node.degree === 1);
}

const ONE = [1];

export function formulaPiece(expression: Expression): Piece {
  const support = variablesOf([expression]);
  const places = new Map(support.map((j, k) => [j, variable(k)]));
  const renamed = substitute([expression], (j) => places.get(j));
  const local = differentiable(renamed, support.length);
  const inputs = affineParts(renamed[0]);
  const row = inputs.length === 1 ? linearForm(inputs[0], support.length)?.linear : undefined;
  const [point, value] = [new Float64Array(support.length), new Float64Array(1)];
  const evaluate = (x: Vector, slopes: Float64Array): number => {
    for (let k = 0; k < point.length; k++) point[k] = x[support[k]];
    local.gradient(point, ONE, slopes);
    return local.values(point, value)[0];
  };
  return { support, row, evaluate };
}

/** The gradient is asked for right after the value, at the same point, unless that lies outside the domain. */
export function callbackPiece(f: CheckedCallbacks, sign: number, size: number): Piece {
  const point = new Float64Array(size);
  const evaluate = (x: Vector, slopes: Float64Array): number => {
    point.set(x);
    const value = sign * f.value(point);
    if (!Number.isFinite(value)) return Infinity;
    scaled(sign, f.gradient(point, slopes), slopes);
    return value;
  };
  return { support: Array.from(point.keys()), evaluate };
}

const REMEMBERED = 64;

/** The share of the terms compared by which a value may lie below a tangent through rounding. */
const ROUNDING = 1e-7;

interface Tangent {
  readonly x: number[];
  readonly point: Float64Array;
  readonly value: number;
  readonly slopes: Float64Array;
}

/** The same piece, which throws once one of its values lies more than `slack` below a recent tangent. */
export function watched(piece: Piece, path: string, slack: number): Piece {
  const { support } = piece;
  const tangents: Tangent[] = [];
  let count = 0;
  const compare = (tangent: Tangent, other: Tangent): void => {
    let [height, terms] = [tangent.value, Math.abs(tangent.value) + Math.abs(other.value)];
    for (let k = 0; k < support.length; k++) {
      const change = tangent.slopes[k] * (other.point[k] - tangent.point[k]);
      height += change;
      terms += Math.abs(change);
    }
    // A function written with large terms that cancel is noisy in proportion to the size of its argument.
    const noise = 1e-13 * dot(other.point, other.point) + 1e-9;
    if (height - other.value <= slack + ROUNDING * terms + noise) return;
    throw new InvalidProblemError({
      code: "not-convex",
      path,
      message: `The function does not have the assumed curvature: at x it is ${height - other.value} beyond its tangent from another point.`,
      witness: { x: other.x, tangentAt: tangent.x },
    });
  };
  const evaluate = (x: Vector, slopes: Float64Array): number => {
    const value = piece.evaluate(x, slopes);
    if (!Number.isFinite(value + dot(slopes, slopes))) return value;
    const fresh = { x: Array.from(x), point: Float64Array.from(support, (j) => x[j]), value, slopes: slopes.slice() };
    for (const old of tangents) {
      compare(old, fresh);
      compare(fresh, old);
    }
    // The earliest tangents stay, since they are spread the widest.
    tangents[count < REMEMBERED ? count : REMEMBERED / 2 + (count % (REMEMBERED / 2))] = fresh;
    count++;
    return value;
  };
  return { ...piece, evaluate };
}
