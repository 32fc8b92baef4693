import type { ExpressionConstraint } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { addScaled, maxAbs } from "@infimum/linalg";
import { degreeOf, type Expression, rangeOf, substitute, sum, variable } from "@infimum/model";
import type { Bilevel, Follower } from "../bilevel/standard.js";
import { choiceAt } from "../follower/choice.js";
import { bestResponse } from "../follower/examine.js";
import { partials } from "../formulas/derivative.js";
import type { LocalContext } from "../formulas/local.js";
import { absorbed, type Bounds, copyOf, expressionsOf, withFree } from "../formulas/program.js";
import { involves, isDefinedOn } from "../formulas/shape.js";

/** How far along a ray the follower is solved, to guess how its response moves. */
const PROBE = 1000;

/**
 * Looks for a ray of the leader's variables, from the solution z, along which the objective provably falls without
 * limit: along each axis, and toward a point `far` to which a local method ran off.
 */
export function* fallingRay(
  context: LocalContext,
  problem: Bilevel,
  z: Float64Array,
  far?: Float64Array,
): Task<Float64Array | undefined> {
  const { leaders, lower, upper, integer } = problem;
  const isOpen = (j: number, way: number): boolean => (way > 0 ? upper[j] === Infinity : lower[j] === -Infinity);
  const rays = leaders.flatMap((j) =>
    [1, -1].filter((way) => isOpen(j, way)).map((way) => new Float64Array(z.length).fill(way, j, j + 1)),
  );
  if (far) {
    const toward = z.map((entry, j) =>
      leaders.includes(j) && !integer[j] && isOpen(j, far[j] - entry) ? far[j] - entry : 0,
    );
    rays.push(toward.map((entry) => Number((entry / (maxAbs(toward) || 1)).toFixed(6))));
  }
  for (const ray of rays) {
    if (yield* new Ray(problem, z, ray).falls(context)) return ray;
    yield;
  }
  return undefined;
}

/** Interval arithmetic on z + t·direction for all t ≥ 0, where t is one more variable. */
class Ray {
  private readonly problem: Bilevel;
  private readonly z: Float64Array;
  private readonly direction: Float64Array;
  /** Followers that the move concerns. The others keep their response. */
  private readonly moved: readonly Follower[];
  /** Holds every response of those, and t. */
  private readonly box: Bounds;

  constructor(problem: Bilevel, z: Float64Array, direction: Float64Array) {
    this.problem = problem;
    this.z = z;
    this.direction = direction;
    this.moved = problem.followers.filter(({ objectives, constraints }) =>
      involves([...objectives, ...expressionsOf(constraints)], (j) => direction[j] !== 0),
    );
    this.box = withFree(problem, 1);
    this.box.lower[z.length] = 0;
    for (const { constraints, owns } of this.moved) {
      for (const limit of constraints) absorbed({ ...limit, expression: this.along(limit.expression) }, this.box, owns);
    }
  }

  *falls(context: LocalContext): Task<boolean> {
    const objective = this.along(this.problem.objectives[0]);
    if (!(this.slopeOf(objective)[1] < -1e-9 && this.startOf(objective)[1] < Infinity)) return false;
    if (!this.problem.constraints.every((limit) => this.holds(limit, this.along(limit.expression)))) return false;
    for (const follower of this.moved) {
      if (!this.isCoercive(follower) || !(yield* this.staysFeasible(context, follower))) return false;
    }
    return true;
  }

  /** The formula in t and in the responses that are not known. `pace` makes those known too. */
  private along(formula: Expression, pace?: ReadonlyMap<number, number>): Expression {
    const { z, direction, moved } = this;
    const line = (j: number): Expression => sum([z[j], variable(z.length)], [1, pace?.get(j) ?? direction[j]]);
    return substitute([formula], (j) => (!pace && moved.some(({ owns }) => owns(j)) ? undefined : line(j)))[0];
  }

  private slopeOf(formula: Expression, j = this.z.length, box = this.box): readonly [number, number] {
    // A slope says nothing across a pole or beyond the domain.
    if (!isDefinedOn(formula, box, (index) => index === j)) return [-Infinity, Infinity];
    return rangeOf(partials(formula, (index) => index === j).get(j) ?? 0, box);
  }

  private startOf(formula: Expression): readonly [number, number] {
    return rangeOf(formula, { lower: this.box.lower, upper: this.box.upper.with(this.z.length, 0) });
  }

  private holds({ lower, upper }: Pick<ExpressionConstraint, "lower" | "upper">, formula: Expression): boolean {
    const [[least, most], [fall, rise]] = [this.startOf(formula), this.slopeOf(formula)];
    return (
      (upper === Infinity || (most <= upper + 1e-8 && rise <= 0)) &&
      (lower === -Infinity || (least >= lower - 1e-8 && fall >= 0))
    );
  }

  /** Polynomials that rise toward every open side of the box attain their minimum on a closed set. */
  private isCoercive({ objectives, constraints, variables }: Follower): boolean {
    if ([...objectives, ...expressionsOf(constraints)].some((formula) => degreeOf(formula) === Infinity)) return false;
    const objective = this.along(objectives[0]);
    return variables.every((j) =>
      [1, -1].every((way) => {
        const [open, closed] = way > 0 ? (["upper", "lower"] as const) : (["lower", "upper"] as const);
        if (Number.isFinite(this.box[open][j])) return true;
        const far = copyOf(this.box);
        far[closed][j] = way * (1e6 + 2 * Math.abs(this.z[j]));
        return this.slopeOf(objective, j, far).every((slope) => way * slope > 0);
      }),
    );
  }

  private *staysFeasible(context: LocalContext, follower: Follower): Task<boolean> {
    const { problem, z } = this;
    const { y } = yield* bestResponse(
      context,
      choiceAt(problem, follower, addScaled(z, PROBE, this.direction), false),
      2,
    );
    const bounds = follower.variables.map((j) => ({
      expression: variable(j),
      lower: problem.lower[j],
      upper: problem.upper[j],
    }));
    return [0, 1, 2].some((factor) => {
      const pace = new Map(
        follower.variables.map((j, k) => [j, factor * Number((((y?.[k] ?? z[j]) - z[j]) / PROBE).toFixed(8))]),
      );
      return [...bounds, ...follower.constraints].every((limit) =>
        this.holds(limit, this.along(limit.expression, pace)),
      );
    });
  }
}
