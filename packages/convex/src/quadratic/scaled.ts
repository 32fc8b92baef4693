import { asSparse, type SparseMatrix, unitScale } from "@infimum/linalg";
import type { QuadraticProgram } from "./program.js";

/**
 * min ½xᵀHx + cᵀx in balanced units. Constraint k < n bounds variable k, and constraint n + i is row i of A, whose
 * length is about 1.
 */
export interface ScaledProgram {
  readonly n: number;
  readonly H: SparseMatrix;
  readonly A: SparseMatrix;
  readonly c: Float64Array;
  /** The square roots of the diagonal of H. */
  readonly roots: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Powers of two: a constraint's value in the caller's units is its scaled value times this. */
  readonly units: Float64Array;
  /** The violation allowed to each constraint. */
  readonly tolerances: Float64Array;
}

const PASSES = 4;
const WIDEST = 2 ** 24;

/** Units for the variables that balance the Hessian and the rows together (Ruiz, 2001). */
function variableUnits(Q: SparseMatrix, A: SparseMatrix): Float64Array {
  const n = A.columns;
  const roots = diagonalRoots(Q);
  let [logs, curved] = [0, 0];
  for (const root of roots) if (root > 0) [logs, curved] = [logs + Math.log(root), curved + 1];
  const typical = curved > 0 ? Math.exp(logs / curved) : 1;
  const units = new Float64Array(n).fill(1);
  const largest = new Float64Array(n);
  for (let pass = 0; pass < PASSES; pass++) {
    for (let j = 0; j < n; j++) largest[j] = (roots[j] * units[j]) / typical;
    for (let i = 0; i < A.rows; i++) {
      const [from, to] = [A.starts[i], A.starts[i + 1]];
      if (to - from < 2) continue;
      let sum = 0;
      for (let k = from; k < to; k++) sum += Math.sqrt(Math.abs(A.values[k]) * units[A.indices[k]]);
      const size = (sum / (to - from)) ** 2;
      for (let k = from; k < to; k++) {
        const j = A.indices[k];
        const entry = (Math.abs(A.values[k]) * units[j]) / size;
        if (entry > largest[j]) largest[j] = entry;
      }
    }
    for (let j = 0; j < n; j++) {
      if (largest[j] > 0) units[j] = Math.min(WIDEST, Math.max(1 / WIDEST, units[j] / largest[j]));
    }
  }
  return units.map((unit) => 1 / unitScale(unit));
}

export function scaleProgram(program: QuadraticProgram, tolerance: number, columnUnits?: Float64Array): ScaledProgram {
  const Q = asSparse(program.objective.quadratic);
  const { matrix } = program.rows;
  const { rows: m, starts, indices } = matrix;
  const n = program.lower.length;
  const units = new Float64Array(n + m);
  units.set(columnUnits ?? variableUnits(Q, { ...matrix, columns: n }));
  const H = { ...Q, values: new Float64Array(Q.values.length) };
  for (let i = 0; i < n; i++) {
    for (let k = Q.starts[i]; k < Q.starts[i + 1]; k++) H.values[k] = 2 * Q.values[k] * units[i] * units[Q.indices[k]];
  }

  const values = new Float64Array(matrix.values.length);
  const tolerances = units.map((unit) => tolerance / Math.max(1, unit));
  for (let i = 0; i < m; i++) {
    let squares = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) squares += (matrix.values[k] * units[indices[k]]) ** 2;
    const scale = unitScale(Math.sqrt(squares));
    units[n + i] = 1 / scale;
    tolerances[n + i] = tolerance * Math.min(1, scale);
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const j = indices[k];
      values[k] = matrix.values[k] * units[j] * scale;
      // Moving a variable back inside its bounds must not break a row.
      tolerances[j] = Math.min(tolerances[j], tolerances[n + i] / Math.abs(values[k]));
    }
  }
  const side = (ofVariables: Float64Array, ofRows: Float64Array): Float64Array =>
    units.map((unit, k) => (k < n ? ofVariables[k] : ofRows[k - n]) / unit);
  return {
    n,
    H,
    A: { rows: m, columns: n, starts, indices, values },
    c: program.objective.linear.map((cost, j) => cost * units[j]),
    roots: diagonalRoots(H),
    lower: side(program.lower, program.rows.lower),
    upper: side(program.upper, program.rows.upper),
    units,
    tolerances,
  };
}

function diagonalRoots({ rows, starts, indices, values }: SparseMatrix): Float64Array {
  const roots = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) if (indices[k] === i) roots[i] = Math.sqrt(Math.abs(values[k]));
  }
  return roots;
}

/** Hv, skipping the zeros of v. */
export function applyHessian({ n, H }: ScaledProgram, v: Float64Array, out: Float64Array): void {
  const { starts, indices, values } = H;
  out.fill(0);
  for (let j = 0; j < n; j++) {
    const weight = v[j];
    if (weight === 0) continue;
    for (let k = starts[j], end = starts[j + 1]; k < end; k++) out[indices[k]] += weight * values[k];
  }
}

export function rowValue({ starts, indices, values }: SparseMatrix, i: number, v: Float64Array): number {
  let sum = 0;
  for (let k = starts[i], end = starts[i + 1]; k < end; k++) sum += values[k] * v[indices[k]];
  return sum;
}

/** Fills in the rows' entries of a vector over all constraints, from its variables' entries. */
export function completeRows({ n, A }: ScaledProgram, v: Float64Array): void {
  for (let i = 0; i < A.rows; i++) v[n + i] = rowValue(A, i, v);
}

/** The normal of constraint k. */
export function normalOf({ n, A }: ScaledProgram, k: number, out: Float64Array): void {
  out.fill(0);
  if (k < n) out[k] = 1;
  else for (let e = A.starts[k - n]; e < A.starts[k - n + 1]; e++) out[A.indices[e]] = A.values[e];
}
