import { combine, NEGLIGIBLE, valueAt } from "../one-constraint/quadric.js";
import { ROUNDING } from "../rounding.js";
import { type BallPoint, minimizeOnUnitBall } from "./ball.js";
import type { Side } from "./ball-form.js";
import { holds, type Incumbent, sensitivity } from "./incumbent.js";
import { offerCompletions } from "./singular.js";

/** The minimizer of f + μ·side over the ball. The dual function has `value` at μ, and `slope` as a supergradient. */
interface DualPoint extends BallPoint {
  readonly side: Side;
  readonly mu: number;
  readonly value: number;
  readonly slope: number;
  /** The value less its rounding error. */
  readonly bound: number;
}

const MOST_STEPS = 80;

/**
 * Maximizes the Lagrangian dual, a concave function of the multiplier of one side, and offers the points met. Each
 * step is a trust-region subproblem, after which `news` is yielded. Returns the best dual point.
 */
export function* maximizeDual<News>(best: Incumbent, news: (bound: number) => News): Generator<News, DualPoint> {
  const { problem, ball, stop } = best;
  const { f, isSphere } = problem;
  const free = minimizeOnUnitBall(f, isSphere, stop);
  const side = problem.sides.find((each) => !holds(each, free.y)) ?? problem.sides[0];
  const at = (mu: number): DualPoint => {
    const point = mu === 0 ? free : minimizeOnUnitBall(combine(f, mu, side), isSphere, stop);
    const slope = valueAt(side, point.y);
    const value = valueAt(f, point.y) + mu * slope;
    best.offer(point.y);
    return { ...point, side, mu, value, slope, bound: value - ROUNDING * mu * sensitivity(side, point.y) };
  };
  let [left, right]: [DualPoint, DualPoint?] = [at(0)];
  let top = left;
  const closes = (value: number): boolean =>
    value - top.value <= 0.1 * NEGLIGIBLE * (sensitivity(f, top.y) + top.mu * sensitivity(side, top.y));

  for (let step = 0; step < MOST_STEPS && !closes(best.value); step++) {
    yield news(top.bound);
    let mu = Math.max(1, 8 * left.mu);
    if (right) {
      const span = right.mu - left.mu;
      // At a kink, the crossing of the two tangents converges fast; where the dual is smooth, Newton's method does.
      const crossing = (right.value - right.slope * span - left.value) / (left.slope - right.slope);
      if (closes(left.value + left.slope * crossing) || !(crossing > 0 && crossing < span)) break;
      const start = { y: top.y, multipliers: [top.multiplier, top.mu] };
      const onSphere = isSphere || top.multiplier > 0;
      const newton =
        step % 2 === 1 &&
        best.offerPolished(onSphere ? [ball, side] : [side], onSphere ? start : { y: top.y, multipliers: [top.mu] });
      mu = newton ? newton.multipliers[Number(onSphere)] : Number.NaN;
      if (!(left.mu < mu && mu < right.mu)) mu = left.mu + crossing;
    } else if (mu > 1e12) break;
    const point = at(mu);
    if (point.slope > 0) left = point;
    else right = point;
    if (point.bound >= top.bound - ROUNDING * Math.abs(top.value)) top = point;
  }
  if (!closes(best.value)) offerCompletions(best, side, top.multiplier, top.mu);
  return top;
}
