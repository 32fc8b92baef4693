import {
  type ConeOptions,
  type DenseMatrix,
  greatestEigenvalue,
  multiply,
  norm2,
  projectSemidefinite,
  type Stoppable,
  zeros,
} from "@infimum/linalg";
import { clamp } from "../program.js";
import { CornerProducts } from "./corner.js";
import type { MatrixModel } from "./model.js";
import { Triangles } from "./triangles.js";

const OVERRELAXATION = 1.8;
const SWEEPS = 3;

/** The least factor on ρ while the multipliers lag. */
const HASTE = 1.6;

/** On the model's feasible set the objective is at least value + yᵀ·slack·y. */
export interface DualPoint {
  /** value + what the slack's least eigenvalue allows. */
  readonly bound: number;
  readonly value: number;
  /** An upper triangle. */
  readonly slack: Float64Array;
}

/**
 * The semidefinite relaxation of a model with its cuts, solved by Douglas–Rachford splitting between the cone and
 * the polyhedron of all linear constraints. The projection onto the polyhedron is a few warm passes of Hildreth's
 * method. The iterates may be as inexact as they like, since `dual` proves its bound from the multipliers alone.
 */
export class Splitting {
  readonly model: MatrixModel;
  readonly cuts: Triangles | CornerProducts;
  /** The semidefinite iterate's upper triangle, and its factor. */
  readonly X: Float64Array;
  factor: DenseMatrix;
  /** The iterate in the polyhedron. */
  readonly Y: Float64Array;
  /** X − slack/ρ. */
  readonly W: DenseMatrix;
  /** Multipliers are kept divided by ρ. */
  readonly rowMultipliers: Float64Array;
  rho: number;
  /** The root mean square of X − Y. */
  residual = 1;
  private readonly cone: ConeOptions;
  private readonly diagonalMultipliers: Float64Array;

  constructor(model: MatrixModel, { poll }: Stoppable) {
    const { order, cost } = model;
    this.model = model;
    this.cone = { normals: model.normals, poll };
    this.cuts = model.corner ? new CornerProducts(order, model.corner) : new Triangles(order);
    this.X = new Float64Array(order * order);
    this.Y = new Float64Array(order * order);
    this.W = zeros(order, order);
    this.factor = zeros(order, 0);
    this.rowMultipliers = new Float64Array(model.rows.length);
    this.diagonalMultipliers = new Float64Array(order);
    this.rho = Math.sqrt(inner(cost, cost, order)) / model.trace || 1;
    for (let i = 0; i < order; i++) this.W.data[i * order + i] = i === 0 ? 1 : (model.trace - 1) / (order - 1);
  }

  iterate(): void {
    const { X, Y, W, model } = this;
    const { order } = model;
    const tolerance = clamp(1e-3 * this.residual, 1e-12, 1e-5);
    this.factor = projectSemidefinite(W, X, { ...this.cone, tolerance });
    reflect(order, X, W.data, model.cost, 1 / this.rho, Y);
    this.push(Y, 1);
    for (let pass = 0; pass < SWEEPS; pass++) this.sweep();
    this.residual = advance(order, X, Y, W.data);
  }

  /** The objective at the semidefinite iterate, which estimates the relaxation's value. */
  estimate(): number {
    return this.model.constant + inner(this.model.cost, this.X, this.model.order);
  }

  dual(): DualPoint {
    const { order, trace, cost, constant } = this.model;
    const negated = cost.map((entry) => -entry);
    const { total, terms } = this.push(negated, this.rho);
    const value = constant + this.rho * (total - 1e-14 * terms);
    const bound = value - trace * greatestEigenvalue({ rows: order, columns: order, data: negated }, this.cone);
    for (let k = 0; k < negated.length; k++) negated[k] = -negated[k];
    return { bound, value, slack: negated };
  }

  /**
   * Moves ρ toward a share of the ratio of the sizes of the dual and primal points, keeping both. An iterate whose
   * value lies below the `bound` owes that to its violations, so ρ then rises, and the multipliers grow faster.
   */
  balance(dualWeight: number, bound: number): void {
    const { X, W, model } = this;
    const primal = inner(X, X, model.order);
    const both = squaresOnFace(W.data, model);
    const least = this.estimate() < bound ? HASTE : 0;
    const ratio = Math.max(least, dualWeight * Math.sqrt(Math.max(0, both - primal) / primal));
    if (!(ratio > 1.5 || ratio < 1 / 1.5)) return;
    const rho = this.rho * clamp(ratio, 0.25, 4);
    const factor = this.rho / rho;
    projectSemidefinite(W, X, this.cone);
    for (let k = 0; k < X.length; k++) W.data[k] = X[k] + factor * (W.data[k] - X[k]);
    this.cuts.rescale(factor);
    for (const multipliers of [this.rowMultipliers, this.diagonalMultipliers]) {
      for (let k = 0; k < multipliers.length; k++) multipliers[k] *= factor;
    }
    this.rho = rho;
  }

  /** Adds `factor` times Σ multiplier·constraint to a matrix. Returns the same sum of the constraints' sides. */
  private push(matrix: Float64Array, factor: number): { total: number; terms: number } {
    const { order, rows } = this.model;
    let total = -2 * this.cuts.push(matrix, factor);
    let terms = -total;
    for (let i = 0; i < order; i++) {
      matrix[i * order + i] -= factor * this.diagonalMultipliers[i];
      total -= this.diagonalMultipliers[i];
      terms += Math.abs(this.diagonalMultipliers[i]);
    }
    for (let r = 0; r < rows.length; r++) {
      const { places, values, lower, upper } = rows[r];
      const multiplier = this.rowMultipliers[r];
      if (multiplier === 0) continue;
      for (let k = 0; k < places.length; k++) matrix[places[k]] += factor * multiplier * values[k];
      total += multiplier * (multiplier > 0 ? lower : upper);
      terms += Math.abs(multiplier) * order;
    }
    return { total, terms };
  }

  private sweep(): void {
    const { Y, rowMultipliers, diagonalMultipliers } = this;
    const { order, rows, isTwoValued } = this.model;
    this.cuts.sweep(Y);
    for (let r = 0; r < rows.length; r++) {
      const { places, values, weights, lower, upper } = rows[r];
      let free = -rowMultipliers[r];
      for (let k = 0; k < places.length; k++) free += weights[k] * Y[places[k]];
      const next = free < lower ? lower - free : free > upper ? upper - free : 0;
      const step = next - rowMultipliers[r];
      rowMultipliers[r] = next;
      if (step !== 0) for (let k = 0; k < places.length; k++) Y[places[k]] += step * values[k];
    }
    for (let i = 0; i < order; i++) {
      const free = Y[i * order + i] + diagonalMultipliers[i];
      const entry = isTwoValued[i] ? 1 : Math.min(1, free);
      Y[i * order + i] = entry;
      diagonalMultipliers[i] = free - entry;
    }
  }
}

/** ⟨A, B⟩ from upper triangles. */
function inner(A: Float64Array, B: Float64Array, order: number): number {
  let total = 0;
  for (let i = 0; i < order; i++) {
    const start = i * order + i;
    total += A[start] * B[start];
    for (let k = start + 1; k < (i + 1) * order; k++) total += 2 * A[k] * B[k];
  }
  return total;
}

/** ‖PAP‖² from an upper triangle, for the projector P onto the face. What lies across the face has no effect. */
function squaresOnFace(A: Float64Array, { order, normals }: MatrixModel): number {
  const whole = inner(A, A, order);
  if (normals.rows === 0) return whole;
  const full = zeros(order, order);
  for (let i = 0; i < order; i++) {
    for (let j = i; j < order; j++) full.data[i * order + j] = full.data[j * order + i] = A[i * order + j];
  }
  const across = multiply(normals, full);
  const twice = multiply(across, normals, { transposeRight: true });
  return whole - 2 * norm2(across.data) ** 2 + norm2(twice.data) ** 2;
}

/** Y ← 2X − W − step·C. */
function reflect(
  order: number,
  X: Float64Array,
  W: Float64Array,
  C: Float64Array,
  step: number,
  Y: Float64Array,
): void {
  for (let i = 0; i < order; i++) {
    for (let k = i * order + i, end = (i + 1) * order; k < end; k++) Y[k] = 2 * X[k] - W[k] - step * C[k];
  }
}

/** Moves W along Y − X, and returns the root mean square of that difference. */
function advance(order: number, X: Float64Array, Y: Float64Array, W: Float64Array): number {
  let squares = 0;
  for (let i = 0; i < order; i++) {
    for (let k = i * order + i, end = (i + 1) * order; k < end; k++) {
      const difference = Y[k] - X[k];
      W[k] += OVERRELAXATION * difference;
      squares += difference * difference;
    }
  }
  return Math.sqrt(2 * squares) / order;
}
