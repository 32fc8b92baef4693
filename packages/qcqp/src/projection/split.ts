import { checkPolyhedron, openQuadratic } from "@infimum/convex";
import type { Run, SolveContext } from "@infimum/core";
import { addScaled, norm2, scaled } from "@infimum/linalg";
import { type Qcqp, type QcqpFields, qcqpKind } from "../problem.js";
import { sparseIdentity } from "./problem.js";
import type { QuadricProduct } from "./product.js";

/**
 * One iteration from x: y is a step toward the polyhedron, z a point of the quadrics, and `next` the following x.
 * `toRegion` is the projection of x onto the polyhedron.
 */
export type SplitStep = (
  x: Float64Array,
  toRegion: Float64Array,
  quadrics: QuadricProduct,
) => { z: Float64Array; next: Float64Array } | undefined;

/** Algorithm 5, with the exact projection or a quasi-projection. */
export function alternating(way: "exact" | "centre" | "gradient"): SplitStep {
  return (_, y, quadrics) => {
    const z =
      way === "exact" ? quadrics.nearest(y) : quadrics.map(y, (surface, part) => surface.quasiProject(part, way));
    return z && { z, next: z };
  };
}

/** Algorithm 7; or with an infinite γ, Algorithm 6. */
export function douglasRachford(gamma: number): SplitStep {
  return (x, toRegion, quadrics) => {
    const y = addScaled(toRegion, 1 / (1 + gamma), addScaled(x, -1, toRegion));
    const z = quadrics.nearest(addScaled(scaled(2, y), -1, x));
    return z && { z, next: addScaled(addScaled(x, 1, z), -1, y) };
  };
}

export interface SplitLimits {
  readonly starts: number;
  readonly stepLimit: number;
}

/** Iterations without movement after which a start is given up. */
const PATIENCE = 10;

/** Looks for a feasible point near `start`. Returns it, or undefined, which proves nothing. */
export function* split(
  problem: Qcqp,
  quadrics: QuadricProduct,
  start: Float64Array,
  step: SplitStep,
  { starts, stepLimit }: SplitLimits,
  context: SolveContext<QcqpFields>,
): Run<QcqpFields, Float64Array | undefined> {
  const project = regionProjector(problem, context);
  const tolerance = 0.01 * context.feasibilityTolerance;
  const violationAt = (x: Float64Array): number =>
    qcqpKind.check(problem, { status: "feasible", x: Array.from(x) })?.violation ?? Infinity;
  let x: Float64Array | undefined = start;
  for (let restart = 0; restart < starts; restart++) {
    let [last, beforeLast] = [start, start];
    for (let k = 0, still = 0; k < stepLimit && still < PATIENCE; k++) {
      const toRegion: Float64Array | undefined = x && project(x);
      const outcome: ReturnType<SplitStep> = x && toRegion && step(x, toRegion, quadrics);
      if (!outcome) return undefined;
      const { z } = outcome;
      const { violation } = checkPolyhedron(problem, z);
      if (violation <= tolerance) {
        // Iterates reach the polyhedron only in the limit, so the point inside it is preferred if it is as good.
        const found = [project(z) ?? z, z].find((candidate) => violationAt(candidate) <= tolerance);
        if (found) return found;
      }
      const movement = Math.min(norm2(addScaled(z, -1, last)), norm2(addScaled(z, -1, beforeLast)));
      still = movement <= 1e-6 * violation ? still + 1 : 0;
      [x, last, beforeLast] = [outcome.next, z, last];
      yield { metrics: { restarts: restart } };
    }
    // A second reflection would lead back, so every other restart is from a random point.
    x = restart % 2 === 0 ? reflected(quadrics, last) : scattered(problem, last, start, context);
  }
  return undefined;
}

/** The opposite point of each quadric, which is on the other sheet if it has two. */
function reflected(quadrics: QuadricProduct, z: Float64Array): Float64Array | undefined {
  return quadrics.map(z, (surface, part) => addScaled(scaled(2, surface.centre() ?? part), -1, part));
}

function scattered(
  { lower, upper }: Qcqp,
  z: Float64Array,
  start: Float64Array,
  { random }: SolveContext,
): Float64Array {
  const spread = 1 + norm2(addScaled(z, -1, start));
  return start.map((entry, j) =>
    upper[j] - lower[j] < Infinity
      ? lower[j] + random.uniform() * (upper[j] - lower[j])
      : entry + spread * random.normal(),
  );
}

/** Clipping for a box (Algorithm 4), and a warm convex QP for a polyhedron. */
function regionProjector(
  { lower, upper, rows }: Qcqp,
  context: SolveContext,
): (x: Float64Array) => Float64Array | undefined {
  if (rows.matrix.rows === 0) return (x) => x.map((entry, j) => Math.min(upper[j], Math.max(lower[j], entry)));
  const objective = { quadratic: sparseIdentity(lower.length), linear: new Float64Array(lower.length), constant: 0 };
  const session = openQuadratic({ objective, lower, upper, rows }, { poll: context.throwIfStopped });
  return (x) => {
    session.setLinear(scaled(-2, x));
    const outcome = session.solve();
    return outcome.status === "optimal" ? outcome.x : undefined;
  };
}
