import { signOf } from "@infimum/core";
import {
  addScaled,
  cholesky,
  type DenseMatrix,
  finish,
  maxAbs,
  multiplyTransposedVector,
  SparseBuilder,
  type Stoppable,
  scaled,
  solveCholesky,
  solveUpper,
  solveUpperMatrix,
  symmetricPart,
  transpose,
  unitScale,
} from "@infimum/linalg";
import { combine, exactTermsAt, halfGradient, NEGLIGIBLE, type Quadric, valueAt } from "../one-constraint/quadric.js";
import { balance, factorFor, inUnits, toQuadric } from "../one-constraint/scale.js";
import { blendsByDiagonal, diagonalOf, findDefiniteShift } from "../one-constraint/shift.js";
import type { Qcqp, QuadraticConstraint } from "../problem.js";
import { ROUNDING } from "../rounding.js";

/** q ≤ 0, where q is Σ weights[i]·(constraint i − one of its bounds). */
export interface Side extends Quadric {
  readonly weights: Float64Array;
  /** The least size to take its terms for, since its constant has errors of its own. */
  readonly doubt?: number;
}

/**
 * Minimize f over the unit ball, or its surface, with every side at most 0. Where one side is 0 in the ball the other
 * holds, so one side at a time is enough to describe a solution.
 */
export interface BallProblem {
  readonly f: Quadric;
  readonly sides: readonly Side[];
  readonly isSphere: boolean;
}

export interface BallForm extends BallProblem {
  /** What the user's objective was multiplied by. */
  readonly factor: number;
  /** The weights of ‖y‖² − 1, as for a side. */
  readonly weights: Float64Array;
  /** The constraints as given, each side a quadric. */
  given(): readonly Quadric[];
  toGiven(y: Float64Array): Float64Array;
}

/** The two constraints, quadratic ones first. A linear row counts as one, and so do the bounds of a variable. */
export function twoConstraints({ constraints, rows, lower, upper, integer }: Qcqp): QuadraticConstraint[] | string {
  if (integer.includes(1)) return "it takes no integer variables";
  const n = lower.length;
  const isBound = (low: number, high: number): boolean => low > -Infinity || high < Infinity;
  const bounded = [...lower.keys()].filter((j) => isBound(lower[j], upper[j]));
  const count = constraints.length + rows.matrix.rows + bounded.length;
  if (constraints.length === 0 || count !== 2) return "it takes two constraints in all, at least one of them quadratic";
  const plane = (linear: Float64Array, low: number, high: number): QuadraticConstraint => ({
    quadratic: new SparseBuilder().build(n, n),
    linear,
    constant: 0,
    lower: low,
    upper: high,
  });
  const all = [
    ...constraints,
    ...Array.from(rows.lower, (low, i) => plane(multiplyTransposedVector(rows.matrix, [1]), low, rows.upper[i])),
    ...bounded.map((j) => plane(new Float64Array(n).fill(1, j, j + 1), lower[j], upper[j])),
  ];
  return all.every((g) => isBound(g.lower, g.upper)) ? all : "a constraint has neither a lower nor an upper side";
}

function sidesOfConstraint(
  g: QuadraticConstraint,
  index: number,
  units: Float64Array,
  factor: number,
  stop: Stoppable,
): Side[] {
  return [
    [factor, g.upper],
    [-factor, g.lower],
  ]
    .filter(([, level]) => Number.isFinite(level))
    .map(([weight, level]) => ({
      ...inUnits(toQuadric(g, level), units, weight, stop),
      weights: new Float64Array(2).fill(weight, index, index + 1),
    }));
}

/** A convex side that holds on the feasible set, with its matrix as upperᵀ·upper, and what remains to be enforced. */
interface Ellipsoid {
  readonly side: Side;
  readonly upper: DenseMatrix;
  readonly rest: readonly Side[];
  readonly isSphere: boolean;
  readonly units: Float64Array;
}

/** False if the diagonals alone show that `findEllipsoid` will find none. */
export function mayHaveEllipsoid(constraints: readonly QuadraticConstraint[]): boolean {
  const diagonals = constraints.map(({ quadratic, lower, upper }) => {
    const diagonal = diagonalOf(quadratic);
    const signs = lower === upper ? [1, -1] : lower === -Infinity ? [1] : upper === Infinity ? [-1] : [];
    return signs.map((sign) => scaled(sign * unitScale(maxAbs(diagonal)), diagonal));
  });
  if (diagonals.flat().some((diagonal) => diagonal.every((entry) => entry > 0))) return true;
  const [[a], [b]] = diagonals;
  return diagonals.every(({ length }) => length === 1) && blendsByDiagonal(a, b).next() !== undefined;
}

/** The smaller of the constraints that are ellipsoids, else a combination of the two that is one. */
export function findEllipsoid(constraints: readonly QuadraticConstraint[], stop: Stoppable): Ellipsoid | undefined {
  const units = balance(constraints);
  const sides = constraints.map((g, i) => sidesOfConstraint(g, i, units, factorFor(g, units), stop));
  const found = constraints.flatMap(({ lower, upper }, i): Ellipsoid[] => {
    if (sides[i].length === 2 && lower !== upper) return [];
    return sides[i].flatMap((side) => {
      const factor = cholesky(side.matrix, { ...stop, tolerance: 1e-11 });
      return factor.definite
        ? [{ side, upper: factor.upper, rest: sides[1 - i], isSphere: lower === upper, units }]
        : [];
    });
  });
  if (found.length > 0) return found.reduce((a, b) => (logVolume(b) < logVolume(a) ? b : a));
  if (sides.flat().length > 2) return undefined;
  const [[f], [g]] = sides;
  const definite = finish(findDefiniteShift({ f, g }, stop), stop);
  if (definite === undefined) return undefined;
  const side = { ...combine(f, definite.shift, g), weights: addScaled(f.weights, definite.shift, g.weights) };
  return { side, upper: definite.upper, rest: [f, g], isSphere: false, units };
}

function centreOf({ side, upper }: Ellipsoid): Float64Array {
  return scaled(-1, solveCholesky({ definite: true, upper }, side.half));
}

function logVolume(ellipsoid: Ellipsoid): number {
  const { rows: n, data } = ellipsoid.upper;
  const logRadius = 0.5 * Math.log(Math.max(0, -valueAt(ellipsoid.side, centreOf(ellipsoid))));
  let total = 0;
  for (let j = 0; j < n; j++) total += logRadius - Math.log(data[j * n + j]);
  return total;
}

/** The problem in coordinates that make the ellipsoid the unit ball, unless it is empty or a single point. */
export function toBallForm(
  problem: Qcqp,
  constraints: readonly QuadraticConstraint[],
  ellipsoid: Ellipsoid,
  stop: Stoppable,
): BallForm | { onlyPoint: Float64Array } | "empty" {
  const { side, upper, rest, isSphere, units } = ellipsoid;
  const centre = centreOf(ellipsoid);
  const inGivenUnits = (x: Float64Array): Float64Array => x.map((entry, j) => entry * units[j] + 0);
  const [depth, terms] = [-valueAt(side, centre), exactTermsAt(side, centre)];
  if (depth < -NEGLIGIBLE * terms) return "empty";
  if (depth <= ROUNDING * terms) return { onlyPoint: inGivenUnits(centre) };

  const radius = Math.sqrt(depth);
  const transposed = { ...stop, transpose: true };
  const mapped = (q: Quadric): [Quadric, number] => {
    const matrix = symmetricPart(
      solveUpperMatrix(upper, transpose(solveUpperMatrix(upper, q.matrix, transposed), stop), transposed),
    );
    stop.poll?.();
    const half = scaled(radius, solveUpper(upper, halfGradient(q, centre), transposed));
    const factor = unitScale(Math.max(depth * maxAbs(matrix.data), maxAbs(half)));
    scaled(factor * depth, matrix.data, matrix.data);
    return [{ matrix, half: scaled(factor, half), constant: factor * valueAt(q, centre) }, factor];
  };
  const sign = signOf(problem);
  const [f, factor] = mapped(inUnits(toQuadric(problem.objective), units, sign, stop));
  const ones = units.map(() => 1);
  return {
    f,
    factor: sign * factor,
    sides: rest.map((other) => {
      const [q, weight] = mapped(other);
      // The constant is what a cancellation left, and its error must not cut points off. The tolerances cover some.
      const noise = 4 * Number.EPSILON * weight * exactTermsAt(other, centre);
      const [constant, doubt] = [q.constant - Math.max(0, noise - NEGLIGIBLE), Math.min(1, noise / NEGLIGIBLE)];
      return { ...q, constant, doubt, weights: scaled(weight, other.weights) };
    }),
    isSphere,
    weights: scaled(1 / depth, side.weights),
    given: (): Side[] => constraints.flatMap((g, i) => sidesOfConstraint(g, i, ones, 1, {})),
    toGiven: (y: Float64Array): Float64Array => inGivenUnits(addScaled(centre, radius, solveUpper(upper, y))),
  };
}
