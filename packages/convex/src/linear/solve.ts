import { relativeGap, type Task } from "@infimum/core";
import { linearValue } from "../input/functions.js";
import { checkPolyhedron, relaxed } from "../input/polyhedron.js";
import { attempt, gapsOf, type LinearOptions, type Prepared } from "./attempt.js";
import { isClearlyEmpty } from "./elastic.js";
import { type LinearOutcome, type LinearProgram, type LinearProgress, withoutPoint } from "./engine.js";
import type { LinearContext } from "./load.js";
import { fallingRay } from "./rays.js";
import { rescaledPolyhedron, scaleObjective } from "./scaling.js";

/** A point this close to feasible is not worth another LP. */
const CLEAN = 1e-9;

/** The second search is kept short, by the entries of the matrix and by nodes. */
const [MOST_CONFIRMED, CONFIRMING_NODES] = [10_000, 20];

/** Optima are far more common than contradictions, so theirs follows only with this few variables. */
const MOST_IN_OPTIMUM = 64;

/**
 * Minimizes an LP or MILP from scratch, within the run's limits.
 *
 * Every point, those in `onProgress` too, is exactly whole where it must be and meets the run's tolerance. `unbounded`
 * comes with a feasible point and a ray. Points and bounds found before a stop arrive through `onProgress`.
 */
export function solveLinear(
  context: LinearContext,
  program: LinearProgram,
  options: LinearOptions = {},
): Task<LinearOutcome> {
  return solveChecked(context, program, options);
}

/** Only the first attempt uses `shared`. Those that repair or confirm its answer need other models. */
export function* solveChecked(
  context: LinearContext,
  given: LinearProgram,
  options: LinearOptions,
  shared?: Prepared,
): Task<LinearOutcome> {
  const program = withWholeBounds(given);
  if (crosses(program) || crosses(program.rows)) return withoutPoint("infeasible");
  const onProgress = (news: LinearProgress): void => {
    const x = news.x && snap(program, news.x);
    options.onProgress?.({ ...news, x: x && isFeasible(context, program, x) ? x : undefined });
  };
  const watched = { ...options, onProgress: options.onProgress && onProgress };
  const first = yield* checkedAttempt(context, program, watched, false, shared);
  const start = yield* counterexample(context, program, options, first);
  if (start) return yield* checkedAttempt(context, program, { ...watched, start }, true);
  if (first.status !== "failed") return first;
  if (!first.x && (yield* isClearlyEmpty(context, program))) return withoutPoint("infeasible");
  // The failed attempt's point may be feasible, but its bound is in doubt.
  const second = yield* checkedAttempt(context, program, watched, true);
  return second.status === "failed" && first.objective < second.objective ? { ...first, bound: second.bound } : second;
}

/** Presolve now and then cuts off true points, even of a tiny MILP with whole data. This looks for one without it. */
function* counterexample(
  context: LinearContext,
  program: LinearProgram,
  options: LinearOptions,
  { status, x: start, bound }: LinearOutcome,
): Task<Float64Array | undefined> {
  const isDoubted = status === "infeasible" || (status === "optimal" && program.lower.length <= MOST_IN_OPTIMUM);
  if (!isDoubted || !program.integer.includes(1) || program.rows.matrix.values.length > MOST_CONFIRMED)
    return undefined;
  const { gap, absoluteGap } = options;
  const short = { gap, absoluteGap, start, heuristics: false, iterationLimit: CONFIRMING_NODES };
  const found = (yield* attempt(context, program, short, true)).x;
  const x = found && snap(program, found);
  if (x === undefined || checkPolyhedron(rescaledPolyhedron(program), x).violation > CLEAN) return undefined;
  const value = linearValue(program.objective, x);
  const { relative, absolute } = gapsOf(context, options, scaleObjective(program.objective).factor);
  return bound - value > Math.max(absolute, (relative + CLEAN) * Math.abs(value)) ? x : undefined;
}

function* checkedAttempt(
  context: LinearContext,
  program: LinearProgram,
  options: LinearOptions,
  careful: boolean,
  shared?: Prepared,
): Task<LinearOutcome> {
  const outcome = yield* attempt(context, program, options, careful, shared);
  if (outcome.status === "infeasible" || outcome.status === "unbounded")
    return yield* classify(context, program, outcome);
  if (outcome.x === undefined) return outcome;

  const x = yield* polish(context, program, outcome.x);
  const objective = x ? linearValue(program.objective, x) : Infinity;
  const checked = { ...outcome, x, objective, bound: Math.min(outcome.bound, objective) };
  if (outcome.status !== "optimal" || (x && keepsOptimum(context, program, options, objective, outcome)))
    return checked;
  const leak = careful ? leakingVariable(program, outcome.x) : -1;
  if (leak < 0) return { ...checked, status: "failed" };
  return yield* splitOn(context, program, options, leak, outcome.x[leak]);
}

function keepsOptimum(
  context: LinearContext,
  program: LinearProgram,
  options: LinearOptions,
  objective: number,
  claimed: LinearOutcome,
): boolean {
  const { factor } = scaleObjective(program.objective);
  const size = Math.abs(objective);
  if (objective - claimed.objective <= CLEAN * Math.max(size, 1 / Math.max(1, factor))) return true;
  const { relative, absolute } = gapsOf(context, options, factor);
  return objective - claimed.bound <= Math.max(absolute, relative * size);
}

/** Presolve can confuse infeasible with unbounded whenever the objective can fall for ever, so settle it without one. */
function* classify(context: LinearContext, program: LinearProgram, outcome: LinearOutcome): Task<LinearOutcome> {
  const ray = yield* fallingRay(context, program);
  context.throwIfStopped();
  if (ray === undefined && outcome.status === "infeasible") return outcome;
  if (program.objective.linear.every((cost) => cost === 0)) return withoutPoint("infeasible", outcome.iterations);
  const objective = { linear: new Float64Array(program.lower.length), constant: 0 };
  const { status, x, iterations } = yield* solveLinear(context, { ...program, objective });
  if (x === undefined) return withoutPoint(status, iterations);
  const found = { x, objective: linearValue(program.objective, x), bound: -Infinity, iterations };
  return ray ? { ...found, status: "unbounded", ray } : { ...found, status: "failed" };
}

/** Rounds the integers, and if that matters solves for the other variables again. */
function* polish(context: LinearContext, program: LinearProgram, raw: Float64Array): Task<Float64Array | undefined> {
  const { integer } = program;
  const x = snap(program, raw);
  if (checkPolyhedron(program, x).violation <= CLEAN) return x;
  if (integer.includes(1) && integer.includes(0)) {
    const fix = (bounds: Float64Array): Float64Array => bounds.map((bound, j) => (integer[j] ? x[j] : bound));
    const fixed = { ...relaxed(program), lower: fix(program.lower), upper: fix(program.upper) };
    const solved = yield* attempt(context, fixed, {});
    const better = solved.x && snap(program, solved.x);
    if (better && isFeasible(context, program, better)) return better;
  }
  return isFeasible(context, program, x) ? x : undefined;
}

/** The integer variable whose distance from a whole number moves the rows most, or −1. */
function leakingVariable({ integer, lower, upper, rows }: LinearProgram, x: Float64Array): number {
  let [worst, most] = [-1, 0];
  rows.matrix.indices.forEach((j, k) => {
    if (!integer[j] || !(lower[j] < x[j] && x[j] < upper[j])) return;
    const effect = Math.abs((x[j] - Math.round(x[j])) * rows.matrix.values[k]);
    if (effect > most) [worst, most] = [j, effect];
  });
  return worst;
}

/** A huge coefficient lets a nearly whole variable buy a better objective. Branching on it removes the leak. */
function* splitOn(
  context: LinearContext,
  program: LinearProgram,
  options: LinearOptions,
  variable: number,
  value: number,
): Task<LinearOutcome> {
  const onProgress = (news: LinearProgress): void => options.onProgress?.({ ...news, bound: -Infinity });
  const partial = { ...options, start: undefined, onProgress };
  const [upper, lower] = [
    program.upper.with(variable, Math.floor(value)),
    program.lower.with(variable, Math.ceil(value)),
  ];
  const down = yield* solveLinear(context, { ...program, upper }, partial);
  const up = yield* solveLinear(context, { ...program, lower }, partial);
  const best = down.objective <= up.objective ? down : up;
  const open = [down, up].find(({ status }) => status !== "optimal" && status !== "infeasible");
  const status = open?.status ?? best.status;
  return { ...best, status, bound: Math.min(down.bound, up.bound), iterations: down.iterations + up.iterations };
}

function withWholeBounds(program: LinearProgram): LinearProgram {
  const { integer, lower, upper } = program;
  return {
    ...program,
    lower: lower.map((bound, j) => (integer[j] ? Math.ceil(bound - CLEAN) : bound)),
    upper: upper.map((bound, j) => (integer[j] ? Math.floor(bound + CLEAN) : bound)),
  };
}

function crosses({ lower, upper }: Pick<LinearProgram, "lower" | "upper">): boolean {
  return lower.some((bound, k) => bound > upper[k] && relativeGap(bound, upper[k]) > CLEAN);
}

function snap({ integer, lower, upper }: LinearProgram, x: Float64Array): Float64Array {
  return x.map((value, j) => Math.min(Math.max(integer[j] ? Math.round(value) : value, lower[j]), upper[j]) + 0);
}

function isFeasible({ feasibilityTolerance }: LinearContext, program: LinearProgram, x: Float64Array): boolean {
  return checkPolyhedron(program, x).violation <= feasibilityTolerance;
}
