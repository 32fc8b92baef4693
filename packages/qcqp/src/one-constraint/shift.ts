import type { Task } from "@infimum/core";
import {
  addScaledMatrix,
  cholesky,
  type DenseMatrix,
  dot,
  isSparse,
  type Matrix,
  multiplyVector,
  norm2,
  rowOf,
  type Stoppable,
  scaled,
  solveCholesky,
  symmetricEigen,
} from "@infimum/linalg";
import { ROUNDING } from "../rounding.js";
import { NEGLIGIBLE, type Pair } from "./quadric.js";

// Shifts λ ≥ 0 are searched as blends θ = λ / (1 + λ), over which (1 − θ)A + θB is bounded.

/** A + shift·B = upperᵀ·upper. */
export interface DefiniteShift {
  readonly shift: number;
  readonly upper: DenseMatrix;
}

export function shiftOf(blend: number): number {
  return blend / (1 - blend);
}

/** A pivot below this share of its diagonal entry may be a zero in disguise. */
export const SAFE_PIVOT = 1e-11;

/**
 * A singular matrix passes every pivot if its null vector is small in the last coordinate. One step of inverse
 * iteration finds that vector, and a curvature below this share of the diagonal's gives it away.
 */
export const SAFE_CURVATURE = 1e-13;

/** A vector that is unlikely to be orthogonal to any eigenvector. */
export function scattered(n: number): Float64Array {
  const v = new Float64Array(n);
  for (let j = 0; j < n; j++) v[j] = Math.cos(j * j + 1);
  return v;
}

export function factorAt({ f, g }: Pair, shift: number, stop: Stoppable): DefiniteShift | { direction: Float64Array } {
  stop.poll?.();
  const K = addScaledMatrix(f.matrix, shift, g.matrix);
  const factor = cholesky(K, { ...stop, tolerance: SAFE_PIVOT });
  if (!factor.definite) return factor;
  // A diagonal entry can itself be what is left of a cancellation.
  const [a, b] = [diagonalOf(f.matrix), diagonalOf(g.matrix)];
  const terms = a.map((entry, j) => Math.abs(entry) + shift * Math.abs(b[j]));
  const lost = diagonalOf(factor.upper).findIndex((root, j) => !(root * root > SAFE_PIVOT * terms[j]));
  if (lost >= 0) return { direction: new Float64Array(K.rows).fill(1, lost, lost + 1) };
  const push = scattered(K.rows).map((entry, j) => entry * Math.sqrt(terms[j]));
  const v = solveCholesky(factor, push);
  const size = terms.reduce((sum, term, j) => sum + term * v[j] * v[j], 0);
  return dot(v, push) >= SAFE_CURVATURE * size
    ? { shift, upper: factor.upper }
    : { direction: scaled(1 / norm2(v), v) };
}

const NARROWEST = 1e-6;

/** The blends that may still be definite. */
export class Blends {
  private low = 0;
  private high = 1;

  /** Keeps those with at + slope·θ > 0. */
  exclude(at: number, slope: number): void {
    if (slope > 0) this.low = Math.max(this.low, -at / slope);
    else if (slope < 0) this.high = Math.min(this.high, -at / slope);
    else if (!(at > 0)) this.high = this.low;
  }

  /** The blend at this share of the way through those that remain. */
  next(share = 0.5): number | undefined {
    return this.high - this.low > NARROWEST ? this.low + share * (this.high - this.low) : undefined;
  }
}

/** The blends whose diagonal is positive. */
export function blendsByDiagonal(a: Float64Array, b: Float64Array): Blends {
  const blends = new Blends();
  for (let j = 0; j < a.length; j++) blends.exclude(a[j], b[j] - a[j]);
  return blends;
}

export function diagonalOf(matrix: Matrix): Float64Array {
  const diagonal = new Float64Array(matrix.rows);
  for (let i = 0; i < diagonal.length; i++) {
    if (!isSparse(matrix)) diagonal[i] = matrix.data[i * (matrix.rows + 1)];
    else {
      const { starts, indices, values } = matrix;
      for (let k = starts[i]; k < starts[i + 1]; k++) if (indices[k] === i) diagonal[i] = values[k];
    }
  }
  return diagonal;
}

/** Each failed factorization gives a direction, which rules out every blend that does not curve upward along it. */
export function* findDefiniteShift(pair: Pair, stop: Stoppable): Task<DefiniteShift | undefined> {
  const found = yield* searchBlends(pair, blendsByDiagonal(diagonalOf(pair.f.matrix), diagonalOf(pair.g.matrix)), stop);
  return Array.isArray(found) ? undefined : found;
}

/** The directions that ruled out the blends, unless one is definite. */
export function* obstaclesToDefinite(pair: Pair, stop: Stoppable): Task<Float64Array[] | undefined> {
  const found = yield* searchBlends(pair, new Blends(), stop);
  return Array.isArray(found) ? found : undefined;
}

function* searchBlends(pair: Pair, blends: Blends, stop: Stoppable): Task<DefiniteShift | Float64Array[]> {
  const directions: Float64Array[] = [];
  for (let blend = blends.next(); blend !== undefined; blend = blends.next()) {
    const outcome = factorAt(pair, shiftOf(blend), stop);
    if ("upper" in outcome) return outcome;
    const { at, slope } = lineOf(pair, outcome.direction);
    blends.exclude(Math.min(at, -slope * blend), slope);
    directions.push(outcome.direction);
    yield;
  }
  return directions;
}

/** vᵀ((1 − θ)A + θB)v = at + slope·θ. */
function lineOf({ f, g }: Pair, v: Float64Array): { at: number; slope: number; v: Float64Array } {
  const at = dot(v, multiplyVector(f.matrix, v));
  return { at, slope: dot(v, multiplyVector(g.matrix, v)) - at, v };
}

type Eigenpairs = ReturnType<typeof symmetricEigen>;

/** Where the least eigenvalue only touches zero, rounding blurs the place by this much. */
const BLUR = 1e-7;

/** The blend with the largest least eigenvalue, or directions that show that eigenvalue negative for every blend. */
export function* bestBlend(pair: Pair, stop: Stoppable): Task<{ blend: number; isDefinite: boolean } | Float64Array[]> {
  const difference = addScaledMatrix(pair.g.matrix, -1, pair.f.matrix);
  yield;
  const eigenAt = (blend: number): Eigenpairs =>
    symmetricEigen(addScaledMatrix(pair.f.matrix, blend, difference), stop);
  const tangent = (blend: number): ReturnType<typeof lineOf> => lineOf(pair, rowOf(eigenAt(blend).vectors, 0));
  let [low, high, left, right] = [0, 1, tangent(0), tangent(1)];
  const [atZero, atOne] = [left.at, right.at + right.slope];
  if (left.slope <= NEGLIGIBLE) return atZero < -NEGLIGIBLE ? [left.v] : { blend: 0, isDefinite: atZero > NEGLIGIBLE };
  if (right.slope >= -NEGLIGIBLE) return atOne < -NEGLIGIBLE ? [right.v] : { blend: 1, isDefinite: false };
  while (high - low > Number.EPSILON) {
    // The least eigenvalue is concave, so it stays below the point where the two tangents cross.
    const crossing = (right.at - left.at) / (left.slope - right.slope);
    if (left.at + left.slope * crossing < -NEGLIGIBLE) return [left.v, right.v];
    const blend = (low + high) / 2;
    const line = tangent(blend);
    if (line.slope > 0) [low, left] = [blend, line];
    else [high, right] = [blend, line];
    yield;
  }
  if (high < 1 && right.at + right.slope * high > NEGLIGIBLE) return { blend: high, isDefinite: true };
  if (high < BLUR && atZero >= -NEGLIGIBLE) return { blend: 0, isDefinite: false };
  if (high > 1 - BLUR && atOne >= -NEGLIGIBLE) return { blend: 1, isDefinite: false };
  return { blend: sharpened(pair, high, eigenAt(high)), isDefinite: false };
}

/** How far an eigenvalue that crosses zero there can mislead the search, by mixing with the one that touches it. */
const MIXING = 1e-8;

/** The zero of the steepest eigenvalue that crosses so near the blend. It marks the place to full precision. */
function sharpened(pair: Pair, blend: number, { values, vectors }: Eigenpairs): number {
  let [steepest, step] = [0, 0];
  for (let k = 0; k < values.length && values[k] < BLUR; k++) {
    const { slope } = lineOf(pair, rowOf(vectors, k));
    if (Math.abs(slope) > Math.max(steepest, (Math.abs(values[k]) + ROUNDING) / MIXING)) {
      [steepest, step] = [Math.abs(slope), values[k] / slope];
    }
  }
  return blend - step;
}
