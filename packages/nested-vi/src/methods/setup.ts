import type { Rows } from "@infimum/convex";
import { CallbackError, type SolveContext, setting, type Task } from "@infimum/core";
import { addScaled, forEachEntry, type Matrix, maxAbs, norm2, scaled } from "@infimum/linalg";
import { pointNear, widened } from "../problem/feasibility.js";
import type { NestedVi, NestedViFields } from "../problem/kind.js";
import type { VectorMap } from "../problem/map.js";
import { checkAffine, checkSamples, matrixSize } from "../problem/monotonicity.js";

export type Context = SolveContext<NestedViFields>;

export const sharedSettings = {
  /** How far below zero an affine map's least curvature may lie, relative to its size. */
  monotonicityTolerance: setting.number(1e-8, "a number, at least 0", (value) => value >= 0),
};

interface ScaledMap {
  /** Its calls are counted. */
  readonly map: VectorMap;
  /** Multiplied by this, the map has a slope of about 1, whatever its own scale. */
  readonly weight: number;
  /** Whether forces normal to the equalities were dropped from it, which changes their prices. */
  readonly isRestated: boolean;
}

/** What every method needs before it starts. */
export interface Setup {
  /** Within the base set, and within the rows where that was cheap. */
  readonly start: Float64Array;
  readonly operator: ScaledMap;
  readonly select: ScaledMap | undefined;
  /** The size of x against which residuals are measured. Entries past the variables are not looked at. */
  unit(z: Float64Array): number;
  /** The error that rounding has left in the data and the maps, if the origin was moved. */
  readonly noise: number;
  readonly stats: { evaluations: number; jacobians: number };
  readonly assumptions: string[] | undefined;
}

/** A map with almost no slope is scaled by its value, so that it pushes at most this far in one step. */
const FURTHEST_PUSH = 1e3;
const SAMPLES = 4;

export function* setUp(
  problem: NestedVi,
  context: Context,
  tolerance: number,
  stats = { evaluations: 0, jacobians: 0 },
  noise = 0,
): Task<Setup | "infeasible"> {
  const { size, compact, flat } = problem;
  if (problem.isCrossed) return "infeasible";
  let start = compact.base.project(problem.start, new Float64Array(size));
  if (flat && compact.rows.matrix.rows > 0) {
    const inside = yield* pointNear(context, flat.box, widened(flat.rows, noise), start);
    if (inside === "empty") return "infeasible";
    start = compact.base.project(inside ?? start, start);
  }
  const reach = Math.max(1, maxAbs(start));
  const points = [start];
  for (let k = 0; k < SAMPLES; k++) {
    const nearby = start.map((entry) => entry + 0.1 * reach * context.random.normal());
    points.push(compact.base.project(nearby, nearby));
  }
  // The start may lie on the edge of a map's domain, as zero does for a logarithm.
  const middle = scaled(
    1 / points.length,
    points.reduce((total, point) => addScaled(total, 1, point)),
  );
  const inward = compact.base.project(
    start.map((entry) => entry + 0.1 * reach),
    new Float64Array(size),
  );
  const maps = problem.select ? [problem.operator, problem.select] : [problem.operator];
  const isDefined = (map: VectorMap, x: Float64Array): boolean =>
    Number.isFinite(maxAbs(map.apply(x, new Float64Array(size))));
  const defined = [start, middle, inward, ...points].find((x) => maps.every((map) => isDefined(map, x)));
  if (defined === undefined) {
    const message = "The map is not finite at the starting point or near it. Give a start where it is.";
    throw new CallbackError({
      code: "not-finite",
      path: isDefined(problem.operator, start) ? "select" : "operator",
      message,
      witness: { x: [...start] },
    });
  }

  stats.evaluations += maps.length;
  const assumptions: string[] = [];
  function* prepare(given: VectorMap, path: string, furthest: number): Task<ScaledMap> {
    const checked = given.affine && (yield* checkAffine(context, given.affine, flat, start, tolerance, path));
    const map = counted(checked?.map ?? given, stats);
    // A point that meets a plain inequality solves it, monotone or not.
    if (!checked?.isProved && problem.select) assumptions.push(`The map "${path}" is monotone.`);
    const [first, ...others] = [defined as Float64Array, ...(checked ? [] : points.slice(1))]
      .map((x) => ({ x, value: map.apply(x, new Float64Array(size)) }))
      .filter(({ value }) => Number.isFinite(maxAbs(value)));
    const isWholeSet = compact.rows.matrix.rows + compact.curved.length === 0;
    if (problem.select && isWholeSet && noise === 0) checkSamples([first, ...others], tolerance, path);
    const slope = map.affine ? matrixSize(map.affine.matrix) : slopeNear(map, first, others);
    const force = maxAbs(first.value) / reach;
    // Rounding makes a constant map look faintly sloped.
    const weight = 1 / ((slope > 1e-12 * force ? Math.max(slope, force / furthest) : force) || 1);
    return { map, weight, isRestated: map.affine !== given.affine };
  }
  const operator = yield* prepare(problem.operator, "operator", FURTHEST_PUSH);
  const select = problem.select && (yield* prepare(problem.select, "select", 1));

  const unit = (point: Float64Array): number => {
    let most = 1;
    for (let j = 0; j < size; j++) most = Math.max(most, Math.abs(point[j]));
    return most;
  };
  return {
    start: defined,
    operator,
    select,
    unit,
    noise,
    stats,
    assumptions: assumptions.length > 0 ? assumptions : undefined,
  };
}

interface Sample {
  readonly x: Float64Array;
  readonly value: Float64Array;
}

/**
 * The steepest secant toward the other samples, cut down where shorter ones are far flatter, as an exponential's are.
 * The limit of short secants would not do, since that of x³ is zero at its root.
 */
function slopeNear(map: VectorMap, { x, value }: Sample, others: readonly Sample[]): number {
  const secant = (to: Sample): number => norm2(addScaled(to.value, -1, value)) / norm2(addScaled(to.x, -1, x)) || 0;
  let [samples, wide] = [others, Math.max(0, ...others.map(secant))];
  for (let round = 0; round < 3; round++) {
    samples = samples.map((sample) => {
      const nearer = addScaled(x, 1 / 30, addScaled(sample.x, -1, x));
      return { x: nearer, value: map.apply(nearer, new Float64Array(x.length)) };
    });
    const narrow = Math.max(0, ...samples.map(secant));
    if (narrow === 0) break;
    if (wide <= 1e7 * narrow) return Math.min(wide, 16 * narrow);
    wide = narrow;
  }
  return wide;
}

export function counted({ apply, jacobian, affine }: VectorMap, stats: Setup["stats"]): VectorMap {
  const countedJacobian = (x: Float64Array): Matrix => {
    stats.jacobians++;
    return (jacobian as NonNullable<typeof jacobian>)(x);
  };
  const countedApply = (x: Float64Array, out: Float64Array): Float64Array => {
    stats.evaluations++;
    return apply(x, out);
  };
  return { apply: countedApply, jacobian: jacobian && countedJacobian, affine };
}

/** Factors that give each row the length 1. */
export function rowFactors({ matrix }: Rows): Float64Array {
  const squares = new Float64Array(matrix.rows);
  forEachEntry(matrix, (i, _, value) => {
    squares[i] += value * value;
  });
  return squares.map((total) => (total > 0 ? 1 / Math.sqrt(total) : 1));
}
