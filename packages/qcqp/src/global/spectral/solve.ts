import { branchAndBound } from "@infimum/branch";
import { solveLinear, solveQuadratic } from "@infimum/convex";
import type { Answer, Run, Task } from "@infimum/core";
import type { QcqpFields } from "../../problem.js";
import type { EarlyBest } from "../early.js";
import { polyhedronOf } from "../program.js";
import type { Job } from "../search.js";
import type { ConcaveSplit } from "./concave.js";
import { spectralTree } from "./tree.js";

/** Secants converge slowly on a flat face of optima. On a small problem, stronger relaxations then take over. */
const LARGEST_TRIAL = 50;
const TRIAL_NODES = 600;

/** Undefined if another method must take over. With `best`, a small problem gets only a trial, and leaves its point there. */
export function* solveSpectrally(
  job: Job,
  split: ConcaveSplit,
  best?: EarlyBest,
): Run<QcqpFields, Answer<QcqpFields> | undefined> {
  const { program, context } = job;
  const tree = yield* spectralTree(job, split);
  if (tree === undefined) return split.directions.length === 0 ? yield* settleUnbounded(job, split) : undefined;
  const isTrial = best && split.significant > 0 && program.lower.length <= LARGEST_TRIAL;
  const answer = yield* isTrial ? best.attempt(tree, TRIAL_NODES) : branchAndBound(context, tree);
  return tree.hasEscaped() ? { status: "unbounded" } : answer;
}

/** With rational data, a convex problem whose relaxation is unbounded is unbounded as soon as it has a whole point. */
function* settleUnbounded({ program, context }: Job, { convex }: ConcaveSplit): Task<Answer<QcqpFields> | undefined> {
  const region = polyhedronOf(program);
  if (solveQuadratic({ ...region, objective: convex }, { poll: context.throwIfStopped }).status !== "unbounded")
    return undefined;
  const objective = { linear: new Float64Array(program.lower.length), constant: 0 };
  const { status } = yield* solveLinear(context, { ...region, objective });
  if (status === "infeasible") return { status };
  return status === "optimal" ? { status: "unbounded" } : undefined;
}
