import type { Incumbent } from "@infimum/branch";
import { type Formulation, solveLinear } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { linearForm } from "@infimum/model";
import type { FollowerReport } from "../bilevel/input.js";
import type { Bilevel, Follower } from "../bilevel/standard.js";
import type { LocalContext } from "../formulas/local.js";
import { rowsOf, valuesAt } from "../formulas/program.js";
import { withoutPairs } from "../kkt/system.js";
import { explore } from "../tree/explore.js";
import { canLift } from "../tree/lift.js";
import { type Choice, choiceAt, linearized, lossProgram } from "./choice.js";
import { descentOn, type Improvement, improve, startsFor, trustedValue } from "./improve.js";

interface Examination {
  readonly report: FollowerReport;
  /** Whether the follower would stay at the point. */
  readonly stays: boolean;
  /** A response that it prefers. */
  readonly better: Float64Array | undefined;
  /** Whether the check is global only by the model's `assume`. */
  readonly isAssumed: boolean;
}

/** An LP with more variables than this goes to the sparse engine. */
const LARGEST_DENSE = 150;

/** The nodes that a proof for a nonconvex follower may take. */
const PROOF_NODES = 200;

const NONCONVEX_SHARE = 1 / 250;

/** Solves a follower's problem again at the leader's decision in z, and compares. */
export function* examine(
  context: LocalContext,
  problem: Bilevel,
  follower: Follower,
  z: Float64Array,
): Task<Examination> {
  const tolerance = context.feasibilityTolerance / 2;
  const choice = choiceAt(problem, follower, z);
  let found = yield* bestResponse(context, choice);
  const isConvexProblem = found.isGlobal || problem.statement.assume !== undefined;
  const isOpen = !found.isGlobal && found.loss >= -tolerance;
  const isAssumed = isOpen && problem.statement.assume !== undefined && found.loss < Infinity;
  if (isOpen && !isAssumed) found = yield* searchGlobally(context, choice, found, tolerance);

  // A nonconvex follower's better point may be far away however little it gains, so almost no gain is tolerated.
  const allowed = isConvexProblem ? tolerance : NONCONVEX_SHARE * tolerance;
  const optimal = found.loss >= -allowed && choice.values.every(Number.isFinite);
  const stays =
    follower.response === "kkt" && !optimal
      ? (yield* bestResponse(context, linearized(choice))).loss >= -tolerance
      : optimal;
  const y = found.loss < 0 ? found.y?.subarray(0, choice.y.length) : choice.y;
  const { factors } = follower;
  const gains =
    y && valuesAt(choice.objectives, y).map((value, k) => (choice.values[k] - value) / Math.abs(factors[k]));
  const report: FollowerReport = {
    objectives: Array.from(choice.values, (value, k) => value / factors[k] + 0),
    gap: gains ? Math.max(0, Math.min(...gains)) : null,
    check: found.isGlobal || isAssumed ? "global" : "local",
    optimal,
  };
  return { report, stays, better: optimal ? undefined : y, isAssumed };
}

export function* bestResponse(context: LocalContext, choice: Choice, starts = startsFor(choice)): Task<Improvement> {
  const program = choice.y.length > LARGEST_DENSE ? lossProgram(choice) : undefined;
  const exact = program && (yield* solveIfLinear(context, program));
  return exact ?? (yield* improve(choice, starts, context.throwIfStopped));
}

function* solveIfLinear(context: LocalContext, program: Formulation): Task<Improvement | undefined> {
  const { lower, upper } = program;
  const objective = linearForm(program.objective, lower.length);
  const rows = objective && rowsOf(program.constraints, lower.length);
  if (!objective || !rows) return undefined;
  const outcome = yield* solveLinear(context, { objective, rows, lower, upper, integer: new Uint8Array(lower.length) });
  if (outcome.status === "unbounded") return { y: undefined, loss: -Infinity, isGlobal: true };
  return outcome.status === "optimal" ? { y: outcome.x, loss: outcome.objective, isGlobal: true } : undefined;
}

/** Spatial branch and bound on the follower's own problem, which proves the response or finds a better one. */
function* searchGlobally(
  context: LocalContext,
  choice: Choice,
  local: Improvement,
  tolerance: number,
): Task<Improvement> {
  const program = lossProgram(choice);
  if (!canLift(program)) return local;
  const descend = descentOn(program, context.throwIfStopped);
  let least = Math.min(0, local.loss);
  const { incumbent, bound } = yield* explore<Float64Array>(context, withoutPairs(program), {
    allowedGap: (loss: number, gap = 2 * tolerance): number => gap * Math.max(1, Math.abs(loss)),
    incumbent: { value: least, point: local.y ?? choice.y },
    isEnough: (nodes: number): boolean => nodes >= PROOF_NODES || least < -tolerance,
    *admit(start: Float64Array, best: number): Task<Incumbent<Float64Array> | undefined> {
      if (!(valuesAt([program.objective], start)[0] < best - tolerance / 4)) return undefined;
      const outcome = yield* descend(start);
      least = Math.min(least, trustedValue(outcome));
      return { value: trustedValue(outcome), point: outcome.x };
    },
  });
  const loss = incumbent?.value ?? 0;
  return { y: incumbent?.point, loss, isGlobal: bound >= loss - 2 * tolerance * Math.max(1, -loss) };
}
