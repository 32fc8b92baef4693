import type { Task } from "@infimum/core";
import { maxAbs, scaled } from "@infimum/linalg";
import { holds } from "../functions/scale.js";
import { sample } from "../functions/sum.js";
import type { Relaxation } from "../outer/relaxation.js";
import { hasTangents, type IntegerConvexSettings } from "../problem.js";
import type { ConvexRecord } from "../record.js";
import type { HalfSpace } from "./polytope.js";

/** What one lattice point showed. */
export interface Finding {
  /** Holds every point that is feasible and better. With a zero normal there is none. Undefined if nothing was learned. */
  readonly cut?: HalfSpace;
  /** A lower bound on the objective at this point, and at those that the cut removes. */
  readonly floor: number;
}

/** Takes a point whose integer variables are set. */
export type Oracle = (x: Float64Array) => Task<Finding>;

/** Steps 2 and 3 of both algorithms: the gradient of a violated constraint, or else that of the objective. */
export function firstOrderOracle(record: ConvexRecord, settings: Required<IntegerConvexSettings>): Oracle {
  const { program } = record;
  const { objective, constraints, lower, upper, assumed } = program;
  const { valueError, gradientError } = settings;
  const isExact = hasTangents(program) === true && gradientError === 0;
  const slack = gradientError * lower.reduce((total, low, j) => total + upper[j] - low, 0);
  return function* (x: Float64Array): Task<Finding> {
    yield;
    const gradient = new Float64Array(x.length);
    for (const [i, f] of [...constraints, objective].entries()) {
      const known = sample(f, x, gradient);
      const { value, terms } = known;
      if (value === Infinity) {
        if (!f.isProved) record.count("undefinedPoints");
        // A point may have a value but no tangent, as the root of zero does.
        return { floor: record.offer(x) - valueError };
      }
      if (
        f !== objective &&
        holds(constraints[i], program, x, record.tolerance, { ...known, value: value - valueError })
      )
        continue;
      if (f === objective) record.accept(x, value);
      if (f === objective && isExact) {
        const drop = gradient.reduce((total, slope, j) => total + slope * ((slope > 0 ? lower : upper)[j] - x[j]), 0);
        record.raise(value - valueError + drop);
      }
      const floor = f === objective ? record.value - valueError : Infinity;
      const size = maxAbs(gradient);
      const isFlatSpot =
        size === 0 && !f.isProved && (assumed === "quasiconvex" || (assumed === "pseudoconvex" && f !== objective));
      if (isFlatSpot) return { floor };
      const excess =
        f === objective
          ? value - record.value
          : value - valueError - record.tolerance * Math.max(1, Math.abs(constraints[i].limit));
      const depth = settings.deepCuts && isExact && size > 0 ? Math.max(0, excess - 1e-12 * terms) / size : 0;
      return { floor, cut: { normal: scaled(size > 0 ? 1 / size : 0, gradient), point: x, slack: slack - depth } };
    }
    return { floor: -Infinity };
  };
}

/** The mixed-integer extension: the continuous variables are optimized by tangents, whose LP gives the cut. */
export function projectedOracle(record: ConvexRecord, relaxation: Relaxation): Oracle {
  const { integer } = record.program;
  const { origin, lower, upper } = relaxation.frame;
  const cutoff = (): number => record.cutoff;
  return function* (x: Float64Array): Task<Finding> {
    const fix = (bounds: Float64Array): Float64Array =>
      bounds.map((bound, j) => (integer[j] ? x[j] - origin[j] : bound));
    const { bound, vertex } = yield* relaxation.bound({ lower: fix(lower), upper: fix(upper) }, 0, cutoff);
    const slopes = bound === Infinity ? relaxation.master.separatingNormal() : vertex?.slopes;
    if (slopes === undefined) return { floor: bound };
    const normal = x.map((_, j) => (integer[j] ? slopes[j] : 0));
    return { floor: vertex?.bound ?? bound, cut: { normal, point: x, slack: 0 } };
  };
}
