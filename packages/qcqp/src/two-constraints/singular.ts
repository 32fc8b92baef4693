import {
  addScaled,
  maxAbs,
  multiplyTransposedVector,
  multiplyVector,
  norm2,
  type Stoppable,
  scaled,
  symmetricEigen,
} from "@infimum/linalg";
import { combine, type Flat, pickRows, pointOn, type Quadric, times, valueAt } from "../one-constraint/quadric.js";
import { bisect } from "../one-constraint/secular.js";
import { ROUNDING } from "../rounding.js";
import { minimizeOnSlice, minimizeOnUnitBall, sliceOf, stationaryOnSphere } from "./ball.js";
import { type Incumbent, sensitivity } from "./incumbent.js";

// The appendices are those of Sakaue, Nakatsukasa, Takeda and Iwata (2015).

/** The least-squares solutions of ∇q = 0, with eigenvalues up to `tiny` counted as zero. */
function stationaryFlat(q: Quadric, tiny: number, stop: Stoppable): Flat {
  const { values, vectors } = symmetricEigen(q.matrix, stop);
  const isNull = (i: number): boolean => Math.abs(values[i]) <= tiny;
  const steps = multiplyVector(vectors, q.half).map((slope, i) => (isNull(i) ? 0 : -slope / values[i]));
  return {
    origin: multiplyTransposedVector(vectors, steps),
    basis: pickRows(vectors, [...values.keys()].filter(isNull)),
  };
}

/**
 * Appendix C: among the stationary points of f + λ·ball + μ·side, offers those where the side is least, greatest and
 * zero. They lie on the sphere unless λ = 0. Returns the first of them.
 */
export function offerCompletions(best: Incumbent, side: Quadric, lambda: number, mu: number): Float64Array {
  const { problem, ball, stop } = best;
  const size = 1 + Math.abs(lambda) + mu;
  const slice = sliceOf(stationaryFlat(combine(combine(problem.f, mu, side), lambda, ball), 1e-7 * size, stop));
  const onRim = problem.isSphere || Math.abs(lambda) > 1e-10 * size;
  const [low, high] = [side, times(-1, side)].map((q) => minimizeOnSlice(q, slice, onRim, stop));
  best.offer(low);
  best.offer(high);
  if (!(valueAt(side, low) < 0 && valueAt(side, high) > 0)) return low;

  const { flat, radius } = slice;
  const [from, to] = [low, high].map((y) => multiplyVector(flat.basis, y));
  // The detour keeps a path between opposite points of the rim away from the centre.
  const detour = from.map((_, i) => radius * Math.cos(i * i + 1));
  const path = (t: number): Float64Array => {
    const v = addScaled(scaled(1 - t, from), t, to);
    if (!onRim) return pointOn(flat, v);
    addScaled(v, t * (1 - t), detour, v);
    return pointOn(flat, scaled(radius / norm2(v), v));
  };
  best.offer(path(bisect(1e-20, 1, (t) => valueAt(side, path(t)) < 0)));
  return low;
}

/** Appendix B: offers the points where the active gradients are dependent, so that multipliers need not exist. */
export function offerIrregular(best: Incumbent, side: Quadric): void {
  const { problem, stop } = best;
  for (const { y } of stationaryOnSphere(side, problem.f.half.length, stop)) best.offer(y);
  const vertices = stationaryFlat(side, 1e-10 * maxAbs(side.matrix.data), stop);
  best.offer(minimizeOnSlice(problem.f, sliceOf(vertices), problem.isSphere, stop));
}

/** A side whose least value in the ball is this close to zero may owe its sign to the change of coordinates. */
const BORDERLINE = 1e-10;

/** Minimizes each side over the ball. If one only just reaches zero, its minimizers are all that can be feasible. */
export function testFeasibility(best: Incumbent): "infeasible" | "solved" | "open" {
  const { problem, ball, stop } = best;
  if (problem.isSphere && problem.f.half.length === 1) {
    // This sphere is two points, so a side may change sign on it without a zero.
    for (const end of [-1, 1]) best.offer(Float64Array.of(end));
    return best.y ? "solved" : "infeasible";
  }
  for (const side of problem.sides) {
    const { y, multiplier } = minimizeOnUnitBall(side, problem.isSphere, stop);
    const [least, terms] = [valueAt(side, y), sensitivity(side, y)];
    if (least > BORDERLINE * terms) return "infeasible";
    if (least < -4 * ROUNDING * terms) {
      best.offer(y);
      continue;
    }
    const flat = stationaryFlat(combine(side, multiplier, ball), 1e-12 * (1 + Math.abs(multiplier)), stop);
    const only = minimizeOnSlice(problem.f, sliceOf(flat), problem.isSphere || multiplier > 1e-12, stop);
    best.offer(only, 2 * BORDERLINE);
    if (best.value <= valueAt(problem.f, only)) return "solved";
  }
  return "open";
}
