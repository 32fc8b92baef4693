import {
  asDense,
  cholesky,
  type DenseMatrix,
  dot,
  type Matrix,
  maxAbs,
  multiply,
  multiplyTransposedVector,
  multiplyVector,
  rowOf,
  type Stoppable,
  symmetricEigen,
  symmetricPart,
  zeros,
} from "@infimum/linalg";
import type { ActiveSet } from "../quadratic/program.js";
import { objectiveScale, type Point } from "./point.js";

/** B = H + Σ stiffnessᵢ·JᵢᵀJᵢ + …, positive semidefinite. */
export interface ConvexModel {
  readonly B: DenseMatrix;
  readonly stiffness?: Float64Array;
}

/** A symmetric copy in which entries that are not finite, as for x^1.5 at 0, are zero. */
export function cleaned(hessian: Matrix): DenseMatrix {
  const { rows, columns, data } = asDense(hessian);
  return symmetricPart({ rows, columns, data: data.map((entry) => (Number.isFinite(entry) ? entry : 0)) });
}

/**
 * Makes H positive semidefinite. Curvature is first added across the active constraints, which leaves Newton's step
 * along them as it is. Negative eigenvalues that remain are reflected.
 */
export function convexify(H: DenseMatrix, point: Point, active: ActiveSet | undefined, stop: Stoppable): ConvexModel {
  const n = H.rows;
  const units = balance(H, point.scales);
  const scaled = rescaled(H, units);
  if (isSemidefinite(scaled, stop)) return { B: H };

  const { J } = point;
  const normals = zeros(n, n);
  const weights = new Float64Array(J.rows);
  for (let j = 0; j < n; j++) if (active?.columns[j]) normals.data[j * n + j] = 1;
  for (let i = 0; i < J.rows; i++) {
    if (!active?.rows[i]) continue;
    stop.poll?.();
    const columns = J.indices.subarray(J.starts[i], J.starts[i + 1]);
    const a = Float64Array.from(columns, (j, k) => J.values[J.starts[i] + k] * units[j]);
    weights[i] = 1 / (dot(a, a) || Infinity);
    for (let p = 0; p < a.length; p++) {
      for (let q = 0; q < a.length; q++) normals.data[columns[p] * n + columns[q]] += weights[i] * a[p] * a[q];
    }
  }
  const stiffened = (sigma: number): DenseMatrix => ({
    ...scaled,
    data: scaled.data.map((entry, k) => entry + sigma * normals.data[k]),
  });
  // Curvature that overflows tells nothing, so the radius alone limits the step.
  if (!stiffened(1).data.every(Number.isFinite)) return { B: zeros(n, n) };
  const enough = [3, 100, 1e4].find((sigma) => active && isSemidefinite(stiffened(sigma), stop));
  const sigma = enough ?? 10;
  const B = enough ? stiffened(sigma) : reflected(stiffened(sigma), stop);
  const inverses = units.map((unit) => 1 / unit);
  return { B: rescaled(B, inverses), stiffness: weights.map((weight) => sigma * weight) };
}

/** Units in which each nonzero row of H has a largest entry near 1. */
function balance(H: DenseMatrix, scales: Float64Array): Float64Array {
  const n = H.rows;
  let units = scales;
  for (let pass = 0; pass < 4; pass++) {
    const current = units;
    const largest = current.map((unit, i) => {
      let most = 0;
      for (let j = 0; j < n; j++) most = Math.max(most, Math.abs(H.data[i * n + j]) * current[j]);
      return most * unit;
    });
    const overall = maxAbs(largest) || 1;
    units = current.map((unit, j) => unit / Math.sqrt(Math.max(largest[j] || overall, 1e-24 * overall)));
  }
  return units;
}

function rescaled(H: DenseMatrix, units: Float64Array): DenseMatrix {
  const n = H.rows;
  const result = zeros(n, n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) result.data[i * n + j] = H.data[i * n + j] * (units[i] * units[j]);
  }
  return result;
}

function isSemidefinite(H: DenseMatrix, stop: Stoppable): boolean {
  const data = H.data.slice();
  for (let k = 0; k < data.length; k += H.rows + 1) data[k] += 1e-11 * Math.abs(data[k]) + 1e-30;
  return cholesky({ ...H, data }, stop).definite;
}

function reflected(H: DenseMatrix, stop: Stoppable): DenseMatrix {
  const { values, vectors } = symmetricEigen(H, stop);
  const roots = values.map((value) => Math.sqrt(Math.abs(value)));
  const factor = { ...vectors, data: vectors.data.map((entry, k) => entry * roots[Math.floor(k / H.rows)]) };
  return multiply(factor, factor, { ...stop, transposeLeft: true });
}

/** The BFGS estimate of the Lagrangian's Hessian, with Powell's damping (1978) to keep it positive definite. */
export class SecantHessian {
  readonly B: DenseMatrix;
  private updates = 0;

  constructor(point: Point) {
    const n = point.x.length;
    const scale = objectiveScale(point) || 1;
    this.B = zeros(n, n);
    for (let j = 0; j < n; j++) this.B.data[j * n + j] = scale / point.scales[j] ** 2;
  }

  update(from: Point, to: Point, duals: Float64Array): void {
    const { B } = this;
    const s = to.x.map((value, j) => value - from.x[j]);
    const [before, after] = [from, to].map(({ J }) => multiplyTransposedVector(J, duals));
    const y = to.g.map((slope, j) => slope - from.g[j] - (after[j] - before[j]));
    if (this.updates++ === 0) {
      const ratio = dot(s, y) / dot(s, multiplyVector(B, s));
      if (ratio > 0 && ratio < 1) for (let k = 0; k < B.data.length; k++) B.data[k] *= Math.max(ratio, 1e-3);
    }
    const Bs = multiplyVector(B, s);
    const modelled = dot(s, Bs);
    const seen = dot(s, y);
    const share = seen >= 0.2 * modelled ? 1 : (0.8 * modelled) / (modelled - seen);
    const r = y.map((entry, j) => share * entry + (1 - share) * Bs[j]);
    const curvature = dot(s, r);
    if (!(modelled > 0 && curvature > 0 && dot(r, r) / curvature < 1e200)) return;
    for (let i = 0; i < s.length; i++) {
      const row = rowOf(B, i);
      for (let j = 0; j < s.length; j++) row[j] += (r[i] * r[j]) / curvature - (Bs[i] * Bs[j]) / modelled;
    }
  }
}
