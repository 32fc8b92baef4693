import { overUnits, timesUnits } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { addScaled, maxAbs, type Vector } from "@infimum/linalg";
import { type Context, type Setup, setUp } from "../methods/setup.js";
import type { NestedVi, NestedViResiduals } from "../problem/kind.js";
import type { Frame } from "./estimate.js";
import { restated } from "./restate.js";
import { placed, translated } from "./translate.js";

/** A problem in some frame. */
export interface View extends Frame {
  readonly problem: NestedVi;
  readonly setup: Setup;
}

type MapName = "operator" | "select";

/** Scales are estimates, so two that differ by less than this count as the same. */
export const ALIKE = 8;

/** The problem in a frame, with x as its start. */
export function* viewIn(
  frame: Frame,
  stated: NestedVi,
  x: Float64Array,
  context: Context,
  tolerance: number,
  stats: Setup["stats"],
): Task<View | "infeasible"> {
  const { units, origin } = frame;
  const problem = restated(origin ? translated(stated, origin) : stated, units, origin ? addScaled(x, -1, origin) : x);
  const noise = origin ? Number.EPSILON * maxAbs(overUnits(origin, units)) : 0;
  const setup = yield* setUp(problem, context, tolerance, stats, noise);
  return setup === "infeasible" ? setup : { ...frame, problem, setup };
}

/** A point of the frame in the stated variables. */
export function restored({ units, origin }: Frame, stated: NestedVi, point: Vector): Float64Array {
  const x = timesUnits(point, units);
  return origin ? placed(stated, origin, x, x) : x;
}

/** What the residuals at x are relative to. */
export function sizeIn({ units, origin, setup }: View, x: Float64Array): number {
  return setup.unit(overUnits(origin ? addScaled(x, -1, origin) : x, units));
}

/** Whether the second view would show x no more sharply than the first. */
export function areAlike(a: View, b: View, x: Float64Array): boolean {
  const haveLikeUnits = a.units.every((unit, j) => unit <= ALIKE * b.units[j] && b.units[j] <= ALIKE * unit);
  return haveLikeUnits && sizeIn(a, x) <= ALIKE * sizeIn(b, x);
}

/** The most by which a force in one view is multiplied in another. */
export function forceFactor(name: MapName, from: View, to: View): number {
  return ((to.setup[name]?.weight ?? 1) / (from.setup[name]?.weight ?? 1)) * maxAbs(overUnits(to.units, from.units));
}

/** What residuals measured at x in one view may amount to in another. */
export function magnified(
  { lower, upper }: NestedViResiduals,
  x: Float64Array,
  from: View,
  to: View,
): NestedViResiduals {
  const sizes = sizeIn(from, x) / sizeIn(to, x);
  const times = (residual: number, name: MapName): number => {
    // A residual is a distance to a bound or a force, and the two change inversely with the unit.
    const worst = Math.max(maxAbs(overUnits(from.units, to.units)), forceFactor(name, from, to));
    const factor = Math.max(1, (sizes * worst) / ALIKE);
    // What was lost to rounding in the first view is magnified too.
    return residual * factor + 4 * Number.EPSILON * (factor - 1);
  };
  return { lower: times(lower, "operator"), upper: upper === null ? null : times(upper, "select") };
}
