import { overUnits } from "@infimum/convex";
import { type Run, relay, type Task } from "@infimum/core";
import { addScaled, dot, maxAbs, norm2 } from "@infimum/linalg";
import type { Context, Setup } from "../methods/setup.js";
import type { NestedVi, NestedViFields } from "../problem/kind.js";
import { read } from "./slopes.js";
import { sizeIn, type View } from "./view.js";

/**
 * A method for a problem whose variables are all of size about 1. If only the selection is unbounded, it gives an
 * equilibrium too, around which that verdict is checked.
 */
export type Method = (problem: NestedVi, context: Context, setup: Setup) => Run<NestedViFields>;

/** A move of fewer units than this leaves x where it was. */
export const STILL = 1e-3;

/** Whether the method, run on from x without the selection, leaves no force but rounding nearby. A weak force would stay. */
export function* isNearExactEquilibrium(view: View, x: Float64Array, context: Context, method: Method): Task<boolean> {
  const { problem, setup, origin, units } = view;
  const start = overUnits(origin ? addScaled(x, -1, origin) : x, units);
  if (hasLoneForce(view, start, context)) return false;
  const gap = Math.min(context.gap, Math.max(1e-12, 100 * setup.noise));
  const quiet = { ...context, gap, report: (): void => {} };
  const run = method({ ...problem, select: undefined, start }, quiet, { ...setup, select: undefined, start });
  const { status, x: end } = yield* relay(run, () => undefined);
  if (status !== "optimal") return false;
  const move = addScaled(end as number[], -1, start);
  if (maxAbs(move) <= STILL * sizeIn(view, x)) return true;
  // A long move is harmless if no force drove it, since it then went along the equilibria.
  const { map, weight } = setup.operator;
  return -weight * dot(map.apply(start, new Float64Array(x.length)), move) <= gap * norm2(move);
}

/** Whether a constant force pushes a variable that nothing holds. No slope gives it a unit, so no residual need show it. */
function hasLoneForce({ problem: { compact }, setup }: View, x: Float64Array, { random }: Context): boolean {
  const { box, rows, curved } = compact;
  if (!box || curved.length > 0) return false;
  const { force, slopes } = read(setup.operator.map, compact, x, x.slice().fill(1), random);
  for (const j of rows.matrix.indices) force[j] = 0;
  const roomOf = (j: number): number => (force[j] > 0 ? x[j] - box.lower[j] : box.upper[j] - x[j]);
  return force.some((entry, j) => entry !== 0 && slopes[j] === 0 && roomOf(j) > STILL * setup.unit(x));
}
