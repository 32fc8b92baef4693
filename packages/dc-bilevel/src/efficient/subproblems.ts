import { clamped, type ExpressionConstraint, expressionProgram, type Formulation } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { maxAbs } from "@infimum/linalg";
import {
  degreeOf,
  differentiable,
  type Expression,
  isConvexOn,
  product,
  rangeOf,
  ratioForm,
  sum,
  variable,
} from "@infimum/model";
import type { Bilevel, Follower } from "../bilevel/standard.js";
import { type LocalContext, solveLocally } from "../formulas/local.js";
import { atMost, difference, holding, valueAt, valuesAt, withFree } from "../formulas/program.js";
import { isLinear } from "../formulas/shape.js";
import { type FlowOutcome, flowToRest } from "./flow.js";

/** Finds a KKT point, which for these programs is a global minimum. */
type Minimizer = (program: Formulation, start: Float64Array) => Task<FlowOutcome>;

export function minimizer(context: LocalContext, method: "sqp" | "neurodynamic"): Minimizer {
  const options = { tolerance: 1e-7, steps: 500, poll: context.throwIfStopped };
  return (program: Formulation, start: Float64Array): Task<FlowOutcome> =>
    method === "sqp"
      ? solveLocally(context, program, start, { tolerance: 1e-9, feasibilityTolerance: 1e-13 })
      : flowToRest(expressionProgram(program), clamped(program, start), options);
}

/** The least value of the leader's objective over a part of the outcome space. */
export interface Bounding {
  /** Infinity if the part is empty, and −Infinity if nothing was proved. */
  readonly bound: number;
  readonly z?: Float64Array;
}

/** The point where a ray in outcome space leaves the attainable set. */
interface Hit {
  /** Weakly efficient. */
  readonly z: Float64Array;
  /** Its outcome is at most this. */
  readonly w: Float64Array;
  /** In directions from the origin: not positive if the origin is attainable. */
  readonly distance: number;
}

/** The convex subproblems of optimizing over one follower's weakly efficient set. */
export class Outcomes {
  readonly follower: Follower;
  readonly minimize: Minimizer;
  private readonly problem: Bilevel;
  /** For each objective that is linear or a linear ratio: its numerator and its positive denominator. */
  private readonly ratios: readonly (readonly [Expression, Expression] | undefined)[];

  constructor(problem: Bilevel, minimize: Minimizer) {
    this.problem = problem;
    this.minimize = minimize;
    [this.follower] = problem.followers;
    this.ratios = this.follower.objectives.map((f) => asRatio(f, problem));
  }

  at(z: Float64Array): Float64Array {
    return valuesAt(this.follower.objectives, z);
  }

  /** Minimizes a formula over the follower's set alone. */
  overFollower(objective: Expression, start: Float64Array): Task<FlowOutcome> {
    return this.minimize({ ...this.heldAt(start), objective, constraints: this.follower.constraints }, start);
  }

  /** φ: the leader's best over the points whose outcome is at most `upper`, and at least `lower` where that is convex. */
  *bound(upper: Float64Array, lower: Float64Array | undefined, start: Float64Array): Task<Bounding> {
    const { problem, follower } = this;
    const levels = follower.objectives.flatMap((f, k): ExpressionConstraint[] => {
      const ratio = this.ratios[k];
      const beyond = (level: number): Expression => sum(ratio ?? [f, 1], [1, -level]);
      return [
        ...(upper[k] < Infinity ? [atMost(beyond(upper[k]), 0)] : []),
        ...(ratio && lower && lower[k] > -Infinity ? [atMost(product(-1, beyond(lower[k])), 0)] : []),
      ];
    });
    const constraints = [...problem.constraints, ...follower.constraints, ...levels];
    const program = { ...problem, objective: problem.objectives[0], constraints };
    const first = yield* this.minimize(program, start);
    if (first.status === "infeasible") return { bound: Infinity };
    if (first.status === "stationary" || first.status === "diverged") return boundingOf(first);

    const inside = yield* this.deepestPoint(program, first.x);
    if (inside === "empty") return { bound: Infinity };
    // A set with one point has no multipliers. A slightly larger one has, and its bound holds too.
    for (const room of inside ? [0, 1e-12, 1e-10, 1e-8, 1e-6] : []) {
      const widened = constraints.map((c) =>
        isLinear(c) ? c : { ...c, lower: c.lower - room, upper: c.upper + room },
      );
      const retry = yield* this.minimize({ ...program, constraints: widened }, inside as Float64Array);
      if (retry.status === "stationary") return boundingOf(retry);
    }
    return { bound: -Infinity, z: first.status === "feasible" ? first.x : inside };
  }

  /** Minimizes the largest (fₖ − originₖ)/directionₖ over the follower's set. */
  *shoot(origin: Float64Array, direction: Float64Array, start: Float64Array): Task<Hit | undefined> {
    const { follower } = this;
    const t = variable(start.length);
    const limits = follower.objectives.map((f, k) =>
      atMost(difference(product(1 / direction[k], difference(f, origin[k])), t), 0),
    );
    const program = {
      ...withFree(this.heldAt(start), 1),
      objective: t,
      constraints: [...follower.constraints, ...limits],
    };
    const distanceTo = (z: Float64Array): number =>
      Math.max(...this.at(z).map((value, k) => (value - origin[k]) / direction[k]));
    const { status, x } = yield* this.minimize(program, Float64Array.of(...start, distanceTo(start)));
    if (status !== "stationary" && status !== "feasible") return undefined;
    const z = x.slice(0, start.length);
    const distance = distanceTo(z);
    return { z, distance, w: origin.map((entry, k) => entry + distance * direction[k]) };
  }

  /** The point with the leader's own variables at their best for the follower's. */
  *withBestLeader(z: Float64Array): Task<Float64Array> {
    const { problem, follower } = this;
    if (problem.leaders.length === 0) return z;
    const { objectives, constraints } = problem;
    return (yield* this.minimize(
      { ...holding(problem, follower.variables, z), objective: objectives[0], constraints },
      z,
    )).x;
  }

  private heldAt(z: Float64Array): ReturnType<typeof holding> {
    return holding(this.problem, this.problem.leaders, z);
  }

  /** Minimizes the largest violation of the inequalities. A positive minimum proves that they cannot all hold. */
  private *deepestPoint(program: Formulation, start: Float64Array): Task<Float64Array | "empty" | undefined> {
    const size = start.length;
    const sides = program.constraints.flatMap(({ expression, lower, upper }) => [
      ...(upper < Infinity ? [difference(expression, upper)] : []),
      ...(lower > -Infinity ? [difference(lower, expression)] : []),
    ]);
    const box = withFree(program, 1);
    box.lower[size] = -1;
    const constraints = sides.map((side) => atMost(difference(side, variable(size)), 0));
    const worst = Math.max(0, ...valuesAt(sides, start));
    const found = yield* this.minimize(
      { ...box, objective: variable(size), constraints },
      Float64Array.of(...start, worst),
    );
    if (found.status !== "stationary") return undefined;
    const z = found.x.slice(0, size);
    if (found.objective - found.slack <= 1e-8) return z;
    // A quasiconvex function may be flat far from its sublevel set, and then proves nothing.
    const isTelling = (side: Expression): boolean =>
      valueAt(side, z) < found.objective / 2 ||
      isConvexOn(side, program) ||
      maxAbs(differentiable([side], size).gradient(z, [1])) > 1e-6;
    return sides.every(isTelling) ? "empty" : undefined;
  }
}

function boundingOf({ status, x, objective, slack }: FlowOutcome): Bounding {
  return { bound: status === "stationary" ? objective - slack : -Infinity, z: x };
}

function asRatio(f: Expression, problem: Bilevel): readonly [Expression, Expression] | undefined {
  if (degreeOf(f) <= 1) return [f, 1];
  const form = ratioForm(f, problem.lower.length);
  if (form === undefined) return undefined;
  const variables = Array.from(problem.lower, (_, j) => variable(j));
  const [above, below] = [form.numerator, form.denominator].map(({ linear, constant }) =>
    sum([sum(variables, linear), constant]),
  );
  const [least, most] = rangeOf(below, problem);
  return least > 0 ? [above, below] : most < 0 ? [product(-1, above), product(-1, below)] : undefined;
}
