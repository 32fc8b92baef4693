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

/** The selection's residual cannot be brought as low as the operator's. */
const FINE_SELECTION = 1e-9;

/**
 * Whether the method, run on from x to finer gaps, stays there: with the selection, and without it until only rounding is
 * left. A weak force would move it, or stay.
 */
export function* survivesMoreDigits(view: View, x: Float64Array, context: Context, method: Method): Task<boolean> {
  const { problem, setup, origin, units } = view;
  const start = overUnits(origin ? addScaled(x, -1, origin) : x, units);
  if (hasLoneForce(view, start, context)) return false;
  /** Undefined if the gap is not reached. */
  function* moveAt(gap: number, without: { select?: undefined }): Task<Float64Array | undefined> {
    const quiet = { ...context, gap: Math.min(context.gap, gap), report: (): void => {} };
    const run = method({ ...problem, ...without, start }, quiet, { ...setup, ...without, start });
    const { status, x: end } = yield* relay(run, () => undefined);
    return status === "optimal" ? addScaled(end as number[], -1, start) : undefined;
  }
  const isStill = (move: Float64Array | undefined): boolean => !!move && maxAbs(move) <= STILL * sizeIn(view, x);
  const gap = Math.min(context.gap, Math.max(1e-12, 100 * setup.noise));
  if (problem.select && !isStill(yield* moveAt(Math.max(gap, FINE_SELECTION), {}))) return false;
  const move = yield* moveAt(gap, { select: undefined });
  if (move === undefined || isStill(move)) return move !== undefined;
  // A long move is harmless if no force drove it, since it then went along the equilibria.
  const { map, weight } = setup.operator;
  return -weight * dot(map.apply(start, new Float64Array(x.length)), move) <= gap * norm2(move);
}

/**
 * Whether a force pushes a variable that nothing holds: it is constant, or the slopes of the variables that can move
 * are too weak to stop it soon. Steep slopes of variables at their bounds would hide it from the residual.
 */
function hasLoneForce({ problem: { compact }, setup }: View, x: Float64Array, { random }: Context): boolean {
  const { box, rows, curved } = compact;
  if (!box || curved.length > 0) return false;
  const { force, slopes } = read(setup.operator.map, compact, x, x.slice().fill(1), random);
  for (const j of rows.matrix.indices) force[j] = 0;
  const near = STILL * setup.unit(x);
  const isFree = force.map((entry, j) => Number((entry > 0 ? x[j] - box.lower[j] : box.upper[j] - x[j]) > near));
  const own = read(setup.operator.map, compact, x, isFree, random).slopes;
  return force.some((entry, j) => isFree[j] && Math.abs(entry) > near * own[j] && (own[j] > 0 || slopes[j] === 0));
}
