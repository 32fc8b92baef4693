import type { QuadraticFunction } from "@infimum/convex";
import { timesUnits } from "@infimum/convex";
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
  type Stoppable,
  scaled,
  symmetricEigenvalues,
  zeros,
} from "@infimum/linalg";
import { balancedUnits, matrixOn, type SignedSquare, signedSquares } from "../curvature.js";
import { isBounded, isLinear, type Program, toFunction } from "../program.js";

/** On the program's linear equalities, its objective is convex(x) − Σ (direction·x)². */
export interface ConcaveSplit {
  readonly convex: QuadraticFunction;
  readonly directions: readonly Float64Array[];
  /** How many of them are more than what rounding the data of a convex function would leave. */
  readonly significant: number;
}

const SAMPLE = 60;

/** A quick lower estimate of `significant`, from a leading block, whose eigenvalues interlace those of the whole. */
export function leastConcaveDirections({ objective, constraints, lower }: Program): number {
  if (lower.length <= SAMPLE) return 0;
  const values = symmetricEigenvalues(matrixOn(objective, [...Array(SAMPLE).keys()]));
  const concave = values.filter((value) => value < -1e-4 * maxAbs(values)).length;
  return concave - constraints.filter((form) => form.lower === form.upper).length;
}

/** Splits the objective by its eigenvectors, with as few concave directions as the equalities allow. */
export function splitObjective(program: Program, options: Stoppable): ConcaveSplit {
  const n = program.lower.length;
  const f = toFunction(program.objective, n);
  const Q = asDense(f.quadratic);
  const balanced = balancedUnits(Q);
  const squares = signedSquares(Q, balanced, options);
  if (squares.every(({ sign }) => sign > 0)) return { convex: f, directions: [], significant: 0 };

  // In units of the box, the directions that are most concave are also those whose secants err most.
  const widths = program.lower.map((lower, j) => program.upper[j] - lower);
  const spread = widths.map((width, j) => width / balanced[j]).filter((ratio) => ratio > 0);
  const isEven = widths.every((_, j) => isBounded(program, j)) && Math.max(...spread) < 100 * Math.min(...spread);
  const units = isEven ? widths.map((width) => width || 1) : balanced;
  const { normals, nearest } = equalities(program, units);
  if (normals.length === 0) return assemble(isEven ? signedSquares(Q, units, options) : squares, f, units);

  // There x = nearest + Px, for the projector P onto the null space in those units.
  const P = identity(n);
  for (const normal of normals) {
    for (let i = 0; i < n; i++)
      for (let j = 0; j < n; j++) P.data[i * n + j] -= (units[i] * normal[i] * normal[j]) / units[j];
  }
  const pull = multiplyVector(Q, nearest);
  const Pt = { transposeLeft: true, ...options };
  const linear = addScaled(f.linear, 2, multiply(P, { rows: n, columns: 1, data: pull }, Pt).data);
  const projected = signedSquares(multiply(P, multiply(Q, P, options), Pt), units, options);
  // Beside the curvature that the equalities removed, what is left may be rounding error alone.
  const noise =
    1e-13 *
    Q.data.reduce((most, entry, k) => Math.max(most, Math.abs(entry) * units[k % n] * units[Math.floor(k / n)]), 0);
  const kept = projected.filter((square) => curvatureOf(square, units) > noise);
  return assemble(kept, { ...f, linear, constant: f.constant + dot(nearest, pull) }, units);
}

function curvatureOf({ direction }: SignedSquare, units: Float64Array): number {
  return norm2(timesUnits(direction, units)) ** 2;
}

function assemble(squares: readonly SignedSquare[], f: QuadraticFunction, units: Float64Array): ConcaveSplit {
  const n = f.linear.length;
  const sizes = squares.map((square) => curvatureOf(square, units));
  const rising = squares.filter(({ sign }) => sign > 0);
  const roots: DenseMatrix = zeros(rising.length + 1, n);
  for (let k = 0; k < rising.length; k++) roots.data.set(rising[k].direction, k * n);
  return {
    convex: { ...f, quadratic: multiply(roots, roots, { transposeLeft: true }) },
    directions: squares.filter(({ sign }) => sign < 0).map(({ direction }) => direction),
    significant: squares.filter(({ sign }, k) => sign < 0 && sizes[k] > 1e-6 * Math.max(...sizes)).length,
  };
}

/** Orthonormal normals, in the given units, of the equalities, and their point nearest to 0. */
function equalities(program: Program, units: Float64Array): { normals: Float64Array[]; nearest: Float64Array } {
  const n = units.length;
  const normals: Float64Array[] = [];
  const nearest = new Float64Array(n);
  for (const { variables, linear, constant, lower, upper } of program.constraints.filter(isLinear)) {
    if (lower !== upper) continue;
    const row = new Float64Array(n);
    for (let k = 0; k < variables.length; k++) row[variables[k]] = linear[k] * units[variables[k]];
    const normal = row.slice();
    for (let pass = 0; pass < 2; pass++)
      for (const other of normals) addScaled(normal, -dot(other, normal), other, normal);
    const length = norm2(normal);
    if (!(length > 1e-4 * norm2(row))) continue;
    normals.push(scaled(1 / length, normal, normal));
    addScaled(nearest, (lower - constant - dot(row, nearest)) / length, normal, nearest);
  }
  return { normals, nearest: timesUnits(nearest, units) };
}
