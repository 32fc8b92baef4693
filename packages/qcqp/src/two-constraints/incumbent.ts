import { norm2, type Stoppable } from "@infimum/linalg";
import {
  exactTermsAt,
  halfGradient,
  NEGLIGIBLE,
  type Quadric,
  sphere,
  times,
  valueAt,
} from "../one-constraint/quadric.js";
import type { BallProblem, Side } from "./ball-form.js";
import { type KktPoint, polish, towardFeasible } from "./newton.js";

/** How far q(y) is uncertain, per unit of relative error in the data and in y. */
export function sensitivity(q: Quadric & Pick<Side, "doubt">, y: Float64Array): number {
  return exactTermsAt(q, y) + 2 * norm2(halfGradient(q, y)) * norm2(y) + (q.doubt ?? 0) + 1e-18;
}

export function holds(q: Quadric, y: Float64Array, tolerance = NEGLIGIBLE): boolean {
  const value = valueAt(q, y);
  return value <= 0 || value < tolerance * sensitivity(q, y);
}

/** The best feasible point offered so far. Offering a useless point does no harm. */
export class Incumbent {
  y: Float64Array | undefined;
  value = Infinity;
  readonly problem: BallProblem;
  /** ‖y‖² − 1. */
  readonly ball: Quadric;
  readonly stop: Stoppable;
  private readonly sides: readonly Quadric[];

  constructor(problem: BallProblem, stop: Stoppable) {
    this.problem = problem;
    this.stop = stop;
    this.ball = sphere(problem.f.half.length, 1, -1);
    this.sides = [this.ball, ...(problem.isSphere ? [times(-1, this.ball)] : []), ...problem.sides];
  }

  offer(given: Float64Array, tolerance = NEGLIGIBLE): void {
    this.stop.poll?.();
    const isFeasible = (y: Float64Array): boolean => this.sides.every((side) => holds(side, y, tolerance));
    const isGood = isFeasible(given);
    const y = isGood ? given : towardFeasible(this.sides, given);
    const value = valueAt(this.problem.f, y);
    if (value < this.value && (isGood || isFeasible(y))) [this.y, this.value] = [y, value];
  }

  /** Offers the point that Newton's method reaches with the given quadrics active. */
  offerPolished(active: readonly Quadric[], start: KktPoint): KktPoint {
    const reached = polish(this.problem.f, active, start, this.stop);
    this.offer(reached.y);
    return reached;
  }
}
