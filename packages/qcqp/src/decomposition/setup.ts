import { openQuadratic, type QuadraticFunction, type QuadraticProgram, timesUnits } from "@infimum/convex";
import {
  addScaled,
  asDense,
  type DenseMatrix,
  dot,
  identity,
  maxAbs,
  multiply,
  multiplyVector,
  norm2,
  qr,
  rowOf,
  SparseBuilder,
  type Stoppable,
  scaled,
  scaledMatrix,
  symmetricPart,
} from "@infimum/linalg";
import type { Qcqp } from "../problem.js";

/** ½xᵀAx + c·x + constant. */
export interface HalfQuadratic {
  readonly A: DenseMatrix;
  readonly c: Float64Array;
  readonly constant: number;
}

export function toFunction({ A, c, constant }: HalfQuadratic): QuadraticFunction {
  return { quadratic: scaledMatrix(0.5, A), linear: c, constant };
}

/** The least and the greatest value of linear forms over a polyhedron. An end that is not found is infinite. */
export function rangeFinder(
  region: Omit<QuadraticProgram, "objective">,
  stop: Stoppable,
): { readonly point: Float64Array | "infeasible" | undefined; rangeOf(form: Float64Array): [number, number] } {
  const n = region.lower.length;
  const objective = { quadratic: new SparseBuilder().build(n, n), linear: new Float64Array(n), constant: 0 };
  const session = openQuadratic({ ...region, objective }, stop);
  const first = session.solve();
  const least = (form: Float64Array): number => {
    session.setLinear(form);
    const outcome = session.solve();
    return outcome.status === "optimal" ? outcome.objective : -Infinity;
  };
  return {
    point: first.status === "optimal" ? first.x : first.status === "infeasible" ? first.status : undefined,
    rangeOf(form: Float64Array): [number, number] {
      const [low, high] = [least(form), -least(scaled(-1, form))];
      return [Math.min(low, high), Math.max(low, high)];
    },
  };
}

/**
 * The objective to minimize, changed off the equalities so that it is convex across them. Only curvature along them is
 * then left to branch on. `point` satisfies the equalities.
 */
export function reducedObjective(
  problem: Qcqp,
  point: Float64Array,
  units: Float64Array,
  stop: Stoppable,
): HalfQuadratic {
  const { objective, lower, upper, rows } = problem;
  const n = lower.length;
  const sign = problem.sense === "minimize" ? 1 : -1;
  const given = asDense(objective.quadratic);
  const A = scaledMatrix(2 * sign, given);
  const plain = { A, c: scaled(sign, objective.linear), constant: sign * objective.constant };

  const dense = asDense(rows.matrix);
  const normals = [
    ...[...lower.keys()].filter((j) => lower[j] === upper[j]).map((j) => new Float64Array(n).with(j, 1)),
    ...[...rows.lower.keys()].filter((i) => rows.lower[i] === rows.upper[i]).map((i) => rowOf(dense, i)),
  ].map((normal) => timesUnits(normal, units));
  if (normals.length === 0) return plain;
  const lengths = normals.map((normal) => norm2(normal) || 1);
  const columns = Array.from(lower, (_, j) => normals.map((normal, k) => normal[j] / lengths[k]));
  const { orthogonal, upper: R } = qr(columns, { ...stop, pivot: true });
  const kept = (k: number): boolean => Math.abs(R.data[k * R.columns + k]) > 1e-7;
  const basis = { ...orthogonal, data: orthogonal.data.map((entry, at) => (kept(at % R.rows) ? entry : 0)) };
  const across = multiply(basis, basis, { ...stop, transposeRight: true });
  const along = { ...across, data: addScaled(identity(n).data, -1, across.data) };

  const balanced = inUnits(A, units);
  const projected = multiply(along, multiply(balanced, along, stop), stop);
  const stiffness = maxAbs(projected.data) || maxAbs(balanced.data);
  const stiffened = symmetricPart({ ...A, data: addScaled(projected.data, stiffness, across.data) });
  const B = inUnits(stiffened, inverses(units));
  const [before, after] = [multiplyVector(A, point), multiplyVector(B, point)];
  const change = addScaled(before, -1, after);
  return { A: B, c: addScaled(plain.c, 1, change), constant: plain.constant - 0.5 * dot(point, change) };
}

function inverses(units: Float64Array): Float64Array {
  return units.map((unit) => 1 / unit);
}

export function inUnits(A: DenseMatrix, units: Float64Array): DenseMatrix {
  return { ...A, data: A.data.map((entry, at) => entry * (units[at % A.rows] * units[Math.floor(at / A.rows)])) };
}
