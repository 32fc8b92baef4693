import type { Task } from "@infimum/core";
import { extragradient } from "./extragradient.js";
import { anchored, type BoxInequality, better, type Inequality, type Iterate, isBeyondReach } from "./inequality.js";
import { interiorPoint } from "./interior.js";
import { newtonKrylov } from "./newton-krylov.js";
import { type NewtonOptions, type SmoothInequality, semismoothNewton } from "./semismooth.js";

interface MonotoneOptions extends NewtonOptions {
  /** A residual that will do if `target` is out of reach. */
  readonly enough: number;
  /** Whether Newton's method may be used. */
  readonly newton: boolean;
  /** The iterate is only lent. */
  readonly onImprove?: (best: Iterate) => void;
}

/** Up to this size a dense factorization costs less than first-order steps are likely to. */
export const SMALL = 400;
export const LARGEST_FACTORED = 3000;
const MOST_GROWTH = 64;
const [FIRST_PATIENCE, PATIENCE] = [100, 20_000];

/** Below this, rounding hides which bounds are active. */
const NEARLY_EXACT = 3e-14;

/** Newton's damping, which must keep a force that is only noise from causing a long step. */
export function dampingFor(noise: number): number {
  return Math.max(1e-11, 100 * noise);
}

/** Solves by whichever method suits the size, and returns the best point even if it is no solution. */
export function* solveMonotone(given: Inequality, start: Float64Array, options: MonotoneOptions): Task<Iterate> {
  const vi = anchored(given, start);
  const { target, enough, onImprove } = options;
  const size = start.length;
  if (!(options.newton && vi.box && vi.jacobian && size <= LARGEST_FACTORED)) {
    return yield* solveMatrixFree(vi, start, options, PATIENCE);
  }
  const smooth = vi as SmoothInequality;
  // A singular system sends z far along a ray of solutions, where its digits are lost. So near ones are sought first.
  const near = { ...options, mostGrowth: MOST_GROWTH };
  let best =
    size <= SMALL
      ? yield* semismoothNewton(smooth, start, near)
      : yield* extragradient(vi, start, target, size / 4, onImprove);
  if (best.residual <= Math.min(enough, 100 * target)) return best;
  onImprove?.(best);
  best = better(best, yield* interiorPoint(smooth, start, near));
  if (best.residual > enough) best = better(best, yield* semismoothNewton(smooth, best.z, options));
  if (best.residual <= enough || isBeyondReach(vi, best)) return best;
  onImprove?.(best);
  const patient = yield* extragradient(vi, best.z, target, PATIENCE / 10, onImprove);
  return better(best, yield* semismoothNewton(smooth, patient.z, options));
}

/** Extragradient steps, which always converge, take turns with Newton's, which are faster once the bounds are known. */
export function* solveMatrixFree(
  given: Inequality,
  start: Float64Array,
  { target, enough, onImprove }: Pick<MonotoneOptions, "target" | "enough" | "onImprove">,
  mostPatience: number,
): Task<Iterate> {
  const vi = anchored(given, start);
  const goal = Math.max(target, Math.min(enough, NEARLY_EXACT));
  let best: Iterate = { z: start, residual: Infinity };
  for (let patience = FIRST_PATIENCE; ; patience = Math.min(6 * patience, mostPatience)) {
    best = better(best, yield* extragradient(vi, best.z, target, patience, onImprove));
    if (vi.box && best.residual > goal && best.residual < Infinity) {
      const newton = yield* newtonKrylov(vi as BoxInequality, best.z, target, 400 + patience);
      best = better(best, newton.best);
      // Newton's steps remove the errors that decay slowly, and leave those that decay fast.
      if (best.residual > goal) best = better(best, yield* extragradient(vi, newton.last, target, FIRST_PATIENCE));
      onImprove?.(best);
    }
    // The last digits are worth having only while they come cheaply.
    const isDone = best.residual <= (patience === FIRST_PATIENCE ? goal : enough);
    if (isDone || isBeyondReach(vi, best) || patience >= mostPatience) return best;
  }
}
