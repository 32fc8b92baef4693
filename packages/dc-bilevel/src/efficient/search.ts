import { branchAndBound, type Child, type Expansion, type OpenNode, type Search } from "@infimum/branch";
import type { ExpressionConstraint } from "@infimum/convex";
import type { Answer, Run, SolveContext, Task } from "@infimum/core";
import { maxAbs } from "@infimum/linalg";
import type { BilevelFields } from "../bilevel/input.js";
import { type Bilevel, completed, firstPoint } from "../bilevel/standard.js";
import { ASSUMED, admission, type Checked, fieldsOf, unboundedAnswer } from "../follower/admit.js";
import { expressionsOf, holding } from "../formulas/program.js";
import { isConvexLimit, isLinear, isPseudoconvex, isSmooth } from "../formulas/shape.js";
import { hasOneObjective, ignoresLeader } from "../kkt/structure.js";
import { fallingRay } from "../nonlinear/unbounded.js";
import type { Outcomes } from "./subproblems.js";

/** The outcomes up to a vertex. Those below `lower` are another node's. */
interface Vertex {
  readonly upper: Float64Array;
  readonly lower: Float64Array;
  readonly start: Float64Array;
}

/** How a search aims its rays. */
interface Aim {
  readonly direction: Float64Array;
  /** Each objective's minimum, or −Infinity. */
  readonly ideal: Float64Array;
  /** Where the ray of a vertex starts, given the outcome of the vertex's best point. It must not lie below that. */
  origin(upper: Float64Array, outcome: Float64Array): Float64Array;
  /** Cut below the ray where that is known to help, and bound with a node's lower corner too. */
  readonly isTight: boolean;
  /** Points to try before the search. */
  readonly seeds: readonly Float64Array[];
  /** Called once if the search drags on. It may offer points, and returns a bound on the whole problem. */
  secondOpinion?(search: Search<Checked>): Task<number>;
}

/** A ray this short, in units of its direction, starts on the front. */
const ON_FRONT = 1e-11;

/** The nodes after which a search counts as dragging on. */
const PATIENCE = 100;

function isProvedConvex(problem: Bilevel): boolean {
  const levels = [problem, ...problem.followers];
  return (
    levels.flatMap(({ objectives }) => objectives).every((f) => isPseudoconvex(f, problem)) &&
    levels.flatMap(({ constraints }) => constraints).every((limit) => isConvexLimit(limit, problem))
  );
}

/** True, or why the problem is not one of optimizing a pseudoconvex function over a fixed weakly efficient set. */
export function isEfficientSetProblem(problem: Bilevel): true | string {
  const [follower, ...others] = problem.followers;
  if (others.length > 0 || follower.objectives.length < 2) return "it takes one follower with several objectives";
  if (!ignoresLeader(follower)) return "the follower depends on the leader's variables";
  if (problem.integer.includes(1)) return "a variable is integer";
  const limits = [...problem.constraints, ...follower.constraints];
  const isTwoSided = ({ lower, upper }: ExpressionConstraint): boolean => lower > -Infinity && upper < Infinity;
  if (limits.some((limit) => isTwoSided(limit) && !isLinear(limit))) return "a nonlinear constraint has two sides";
  if (
    ![...follower.objectives, ...expressionsOf(follower.constraints)].every((f) => isSmooth(f, problem, follower.owns))
  ) {
    return "the follower is not smooth";
  }
  if (!problem.statement.assume && !isProvedConvex(problem)) return "it is not known to be pseudoconvex: see assume";
  return hasOneObjective(problem);
}

/** Each objective's minimizer over the follower's set, where one was found. */
export function* minimizers(problem: Bilevel, outcomes: Outcomes): Task<(Float64Array | undefined)[]> {
  const found: (Float64Array | undefined)[] = [];
  for (const objective of outcomes.follower.objectives) {
    const { status, x } = yield* outcomes.overFollower(objective, firstPoint(problem, problem));
    found.push(status === "stationary" ? x : undefined);
  }
  return found;
}

/**
 * Branch and bound in outcome space. If w is attainable, no outcome strictly above w is weakly efficient, so a vertex
 * gives way to its copies with one coordinate lowered to w.
 */
export function* searchOutcomes(
  context: SolveContext<BilevelFields>,
  problem: Bilevel,
  outcomes: Outcomes,
  { direction, ideal, origin, isTight, seeds, secondOpinion }: Aim,
): Run<BilevelFields> {
  const admit = admission(context, problem);
  const assumptions = isProvedConvex(problem) ? {} : { assumptions: [ASSUMED] };
  let ray: Float64Array | undefined;
  let floor: number | undefined;

  function* offer(z: Float64Array, search: Search<Checked>): Task<void> {
    let point = yield* outcomes.withBestLeader(z);
    const far = maxAbs(point) > 1e12 ? point : undefined;
    if (far) {
      const fixed = {
        ...holding(problem, outcomes.follower.variables, z),
        objective: 0,
        constraints: problem.constraints,
      };
      point = (yield* outcomes.minimize(fixed, firstPoint(problem, problem))).x;
    }
    const found = yield* admit(point, far ? Infinity : (search.incumbent?.value ?? Infinity));
    if (found) search.offer(found.value, found.point);
    if (found && far) ray ??= yield* fallingRay(context, problem, completed(problem, point), far);
  }

  function* expand({ state, depth }: OpenNode<Vertex>, search: Search<Checked>): Task<Expansion<Vertex>> {
    for (const seed of depth === 0 ? seeds : []) yield* offer(seed, search);
    if (ray) return { bound: -Infinity };
    if (secondOpinion && search.nodes >= PATIENCE) floor ??= yield* secondOpinion(search);
    if (floor !== undefined && floor >= search.cutoff) return { bound: floor };
    const { bound, z } = yield* outcomes.bound(state.upper, isTight ? state.lower : undefined, state.start);
    if (z === undefined || bound >= search.cutoff) return { bound };
    const start = maxAbs(z) > 1e12 ? state.start : z;
    const outcome = outcomes.at(start);
    const hit = yield* outcomes.shoot(origin(state.upper, outcome), direction, start);
    if (hit === undefined) return { bound };
    // If the ray ends level with the node's best point in some objective, that point is weakly efficient.
    const isOnFront = outcome.some((value, k) => Math.min(value, state.upper[k]) - hit.w[k] <= ON_FRONT * direction[k]);
    yield* offer(hit.z, search);
    if (isOnFront) yield* offer(start, search);
    if (hit.w.some((level, k) => state.upper[k] - level <= ON_FRONT * direction[k])) return { bound };
    // A ray that one objective's minimum has stopped says little about the others, so the outcome itself cuts deeper.
    const reached = outcomes.at(hit.z);
    const isStopped = reached.length === 2 && reached.some((value, k) => value - ideal[k] <= ON_FRONT * direction[k]);
    const corner = isTight && isStopped ? reached : hit.w;
    const children = Array.from(corner).flatMap((level, k): Child<Vertex>[] => {
      const upper = state.upper.with(k, Math.max(level, ideal[k]));
      const lower = state.lower.map((least, i) => (i < k ? Math.max(least, corner[i]) : least));
      return upper[k] <= lower[k] ? [] : [{ state: { upper, lower, start: hit.z } }];
    });
    return children.length > 0 ? { bound, children } : { bound: Infinity };
  }

  const everything = direction.map(() => Infinity);
  const answer = yield* branchAndBound(context, {
    sense: problem.statement.sense,
    root: { upper: everything, lower: everything.map((end) => -end), start: firstPoint(problem, problem) },
    order: "best-bound",
    expand,
    fields: (point: Checked): Partial<Answer<BilevelFields>> => ({ ...fieldsOf(point), ...assumptions }),
  });
  return ray ? unboundedAnswer(problem, ray) : { ...answer, ...assumptions };
}
