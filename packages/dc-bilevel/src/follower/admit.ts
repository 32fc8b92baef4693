import type { Incumbent } from "@infimum/branch";
import type { Answer, Task } from "@infimum/core";
import { maxAbs } from "@infimum/linalg";
import { differentiable } from "@infimum/model";
import { feasibilityChecker } from "../bilevel/feasibility.js";
import type { BilevelFields, FollowerReport } from "../bilevel/input.js";
import { type Bilevel, completed, type Follower, toStated } from "../bilevel/standard.js";
import type { LocalContext } from "../formulas/local.js";
import type { Admit } from "../tree/incumbents.js";
import { examine } from "./examine.js";

/** A point that meets every constraint, and at which every follower was solved again and would stay. */
export interface Checked {
  readonly x: number[];
  readonly followers: FollowerReport[];
  readonly isAssumed: boolean;
}

/** Told of a point z that a follower would leave for y. */
type OnRefusal = (follower: Follower, z: Float64Array, y: Float64Array) => void;

/** The one way in which a point becomes an answer. Its value is the leader's objective, balanced and minimized. */
export function admission(context: LocalContext, problem: Bilevel, onRefusal?: OnRefusal): Admit<Checked> {
  const { statement, sign, factors } = problem;
  const objective = differentiable(statement.objectives, statement.lower.length);
  const feasibility = feasibilityChecker(problem);
  return function* (given: Float64Array, best: number): Task<Incumbent<Checked> | undefined> {
    const x = toStated(problem, given);
    const value = sign * factors[0] * objective.values(x)[0];
    if (!(value < best && Number.isFinite(value))) return undefined;
    if (!(feasibility(x).violation <= context.feasibilityTolerance / 2)) return undefined;
    const z = completed(problem, given);
    const followers: FollowerReport[] = [];
    let isAssumed = false;
    for (const follower of problem.followers) {
      const found = yield* examine(context, problem, follower, z);
      if (!found.stays && found.better) onRefusal?.(follower, z, found.better);
      if (!found.stays) return undefined;
      followers.push(found.report);
      isAssumed ||= found.isAssumed;
      yield;
    }
    return { value, point: { x: [...x], followers, isAssumed } };
  };
}

export const ASSUMED = "The objectives and constraints have the convexity that the model assumes.";

export function fieldsOf({ x, followers, isAssumed }: Checked): Partial<Answer<BilevelFields>> {
  const doubted = followers.some(({ check, optimal }) => optimal && check === "local");
  const warnings = [
    ...(doubted ? ["A follower's response was checked only by local solves. A better one may exist."] : []),
    ...(followers.some(({ optimal }) => !optimal) ? ["A follower is at a KKT point that is not its optimum."] : []),
  ];
  return {
    x: [...x],
    followers: structuredClone(followers),
    ...(isAssumed && { assumptions: [ASSUMED] }),
    ...(warnings.length > 0 && { warnings }),
  };
}

/** Whether the point is known to be one of the problem's, and not only believed to be. */
export function isProved({ followers }: Bilevel, point: Checked): boolean {
  return point.followers.every(({ check }, k) => check === "global" || followers[k].response === "kkt");
}

export function unboundedAnswer(problem: Bilevel, direction: Float64Array): Answer<BilevelFields> {
  const ray = problem.units.map((unit, j) => unit * direction[j]);
  const size = maxAbs(ray) || 1;
  return { status: "unbounded", ray: Array.from(ray, (entry) => entry / size + 0) };
}
