import { boxSet, stackRows } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { multiplyVector } from "@infimum/linalg";
import { better, type Inequality, type Iterate } from "../monotone/inequality.js";
import { Lift, type Weighted } from "../monotone/lift.js";
import { dampingFor, LARGEST_FACTORED, SMALL, solveMatrixFree, solveMonotone } from "../monotone/solve.js";
import type { Box } from "../problem/region.js";
import { tolerances } from "./report.js";
import type { Context } from "./setup.js";
import { hasNoSolution, pushedToBounds, type SolutionSet } from "./solution-set.js";

const PATIENCE = 10_000;
const TARGET = 4e-14;

/** Solves the selection's inequality on the set of solutions, of which `start` is one. */
export function* selectAmong(
  context: Context,
  solutions: SolutionSet,
  preference: Weighted[number],
  start: Float64Array,
  unit: Inequality["unit"],
  variables: number,
  noise: number,
): Task<Iterate | "unbounded"> {
  const { outer, levels } = solutions;
  const [weight, map] = preference;
  const allowed = tolerances(context);
  const [target, enough] = [Math.max(TARGET, 2 * noise), Math.max(allowed.lower / 100, 8 * noise)];
  const lift = new Lift({ ...outer, rows: stackRows(outer.rows, levels) });
  const vi = lift.of([preference], unit);
  const affine = map.affine && { ...lift.ofAffine(map.affine, weight), box: vi.box as Box };
  if (affine && pushedToBounds(affine, variables) === undefined) return "unbounded";
  const canFactor = map.jacobian !== undefined && lift.size <= LARGEST_FACTORED;
  let best: Iterate = { z: start, residual: Infinity };
  if (!canFactor || lift.size > SMALL) {
    const accumulating = withAccumulatedForce(solutions, preference, unit);
    const from = new Float64Array(accumulating.set.size);
    from.set(start);
    const goals = { target: Math.max(1e-14, enough / 1000, 2 * noise), enough };
    best = yield* solveMatrixFree(accumulating, from, goals, canFactor ? lift.size / 4 : PATIENCE);
  }
  if (canFactor && best.residual > enough) {
    const options = { damping: dampingFor(noise), newton: true, poll: context.throwIfStopped, target, enough };
    best = better(best, yield* solveMonotone(vi, lift.extend(start), options));
  }
  // Far along a ray every residual is small, so only a very small one is trusted where the proof is cheap.
  const trusted = lift.size <= SMALL ? Math.min(allowed.upper, 10 * target) : allowed.upper;
  if (best.residual <= trusted || affine === undefined) return best;
  return (yield* hasNoSolution(context, affine, noise)) ? "unbounded" : best;
}

/**
 * The rows Sz = level without multipliers of their own. Their force p is a variable, which grows by Sz − level and so
 * stays in the range of S. Steps on this are those on the rows S^½·z = const, whose condition is the root of theirs.
 */
function withAccumulatedForce(
  { outer, levels, level }: SolutionSet,
  preference: Weighted[number],
  unit: Inequality["unit"],
): Inequality {
  const inner = new Lift(outer).of([preference], unit);
  const [n, size] = [level.length, inner.set.size];
  const widened = (bounds: Float64Array, rest: number): Float64Array =>
    Float64Array.from({ length: size + n }, (_, j) => bounds[j] ?? rest);
  const box = {
    lower: widened((inner.box as Box).lower, -Infinity),
    upper: widened((inner.box as Box).upper, Infinity),
  };
  const [z, pull] = [new Float64Array(n), new Float64Array(n)];
  const apply = (point: Float64Array, out: Float64Array): Float64Array => {
    inner.apply(point, out);
    for (let j = 0; j < n; j++) z[j] = point[j];
    multiplyVector(levels.matrix, z, pull);
    for (let j = 0; j < n; j++) {
      // The last term is that of an augmented Lagrangian, and damps rotation.
      out[j] += point[size + j] + (pull[j] - level[j]);
      out[size + j] = level[j] - pull[j];
    }
    return out;
  };
  return { set: boxSet(box.lower, box.upper), box, apply, unit, isAffine: inner.isAffine };
}
