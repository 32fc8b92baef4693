import { type Task, wait } from "@infimum/core";
import { linearValue } from "../input/functions.js";
import type { Polyhedron } from "../input/polyhedron.js";
import { overUnits, rowsInUnits, timesUnits } from "../units/restate.js";
import { columnUnits } from "./columns.js";
import type { EngineRequest, LinearOutcome, LinearProgram, LinearProgress, LoadedEngine } from "./engine.js";
import { type LinearContext, loadEngine } from "./load.js";
import { exposeCosts, scaleObjective, scaleRows, unscale } from "./scaling.js";

export interface LinearOptions {
  /**
   * |objective − bound| / max(1, |objective|) at which a MILP is solved. Tiny costs take the place of the 1. Default:
   * the run's, or 0 beside `absoluteGap`.
   */
  readonly gap?: number;
  /** The plain difference at which a MILP is solved. With `gap` too, either suffices. */
  readonly absoluteGap?: number;
  /** A MILP may end as `stopped` at any point whose objective is this low. */
  readonly target?: number;
  /** A feasible point for a MILP to start from. */
  readonly start?: Float64Array;
  /** False when `start` is probably optimal, so that a MILP's time goes into the proof. Default true. */
  readonly heuristics?: boolean;
  /** Simplex iterations for an LP, nodes for a MILP. */
  readonly iterationLimit?: number;
  /** Called as a MILP's point or bound improves. It must not solve anything. */
  readonly onProgress?: (news: LinearProgress) => void;
}

/** Most subproblems end within this many seconds, and so never pay for a thread. */
const FIRST_SLICE = 0.25;

/** Once an engine has a thread, moving there is cheap. */
const SHORT_SLICE = 0.02;
const withThread = new WeakSet<LoadedEngine>();

/** Without threads an engine restarts after each slice, so slices grow fast to keep the waste small. */
const SLICE_GROWTH = 4;

/** The engine can spend seconds on this many entries without a look at its clock. */
const LARGE = 50_000;

/** Floors for a row's entries: clear of those that the engine drops, and of a careful run's tolerance. */
const [ABOVE_DROPPED, ABOVE_TOLERANCE] = [1e-10, 1e-7];

/**
 * A row whose entries are all larger has a dual so small that presolve takes it for zero. Lowering the row loosens its
 * tolerance, which a careful run makes up for.
 */
const MODERATE = 2 ** 6;

/** Over a range like this, a cost within the engine's tolerance adds up to something. */
const WIDE = 2 ** 6;

/** The two gaps in the caller's units, for an objective that `scaleObjective` multiplies by `factor`. */
export function gapsOf(
  context: LinearContext,
  { gap, absoluteGap }: LinearOptions,
  factor: number,
): { relative: number; absolute: number } {
  const relative = gap ?? (absoluteGap === undefined ? context.gap : 0);
  return { relative, absolute: absoluteGap ?? relative / Math.max(1, factor) };
}

/** Most of an attempt's setup, which a series of programs over one polyhedron shares. */
export interface Prepared extends ReturnType<typeof scaleRows> {
  readonly engine: LoadedEngine;
  readonly solver: Pick<LoadedEngine, "solve" | "solveAside">;
  readonly units: Float64Array | undefined;
}

export function prepare(engine: LoadedEngine, polyhedron: Polyhedron, careful: boolean): Prepared {
  const units = columnUnits(polyhedron, !careful && polyhedron.integer.includes(1));
  const given = units ? rowsInUnits(polyhedron.rows, units) : polyhedron.rows;
  const rows = careful ? scaleRows(given, ABOVE_TOLERANCE) : scaleRows(given, ABOVE_DROPPED, MODERATE);
  return { engine, solver: engine, units, ...rows };
}

/** One scaled run of the engine, whose answer is not yet checked. */
export function* attempt(
  context: LinearContext,
  program: LinearProgram,
  options: LinearOptions,
  careful = false,
  shared?: Prepared,
): Task<LinearOutcome> {
  const prepared = shared ?? prepare(yield* loadEngine(context), program, careful);
  const { solver, rows, factors, units } = prepared;
  const times = (v: Float64Array): Float64Array => (units ? timesUnits(v, units) : v);
  const over = (v: Float64Array): Float64Array => (units ? overUnits(v, units) : v);
  const [lower, upper] = [over(program.lower), over(program.upper)];
  const sized = scaleObjective({ ...program.objective, linear: times(program.objective.linear) });
  const { objective, factor } = exposeCosts(sized, (j) => upper[j] - lower[j] > (careful ? 0 : WIDE));
  const gaps = gapsOf(context, options, sized.factor);
  const request: EngineRequest = {
    seconds: context.remainingTime(),
    iterationLimit: options.iterationLimit ?? Infinity,
    relativeGap: gaps.relative,
    absoluteGap: gaps.absolute * factor,
    target: (options.target ?? -Infinity) * factor,
    start: options.start && over(options.start),
    heuristics: options.heuristics ?? true,
    seed: context.seed,
    careful,
  };
  const relay = ({ x, bound, nodes }: LinearProgress): void =>
    options.onProgress?.({ x: x && times(x), bound: bound / factor, nodes });
  const ready = { objective, rows, lower, upper, integer: program.integer };
  const mayStop = context.cancellable || request.seconds < Infinity;
  const isLarge = rows.matrix.values.length > LARGE;
  let outcome = mayStop && isLarge ? yield* solveAside(context, prepared, ready, request, relay) : undefined;
  outcome ??= context.cancellable
    ? yield* solveResponsively(context, prepared, ready, request, relay)
    : solver.solve(ready, { ...request, seconds: context.remainingTime() }, relay);
  const { x, reducedCosts } = outcome;
  const restated = units && { x: x && times(x), reducedCosts: reducedCosts && over(reducedCosts) };
  return unscale({ ...outcome, ...restated }, factor, factors);
}

/** Keeps the event loop alive. Each run starts afresh, so the final answer does not depend on timing. */
function* solveResponsively(
  context: LinearContext,
  prepared: Prepared,
  program: LinearProgram,
  request: EngineRequest,
  onProgress: (news: LinearProgress) => void,
): Task<LinearOutcome> {
  for (let slice = withThread.has(prepared.engine) ? SHORT_SLICE : FIRST_SLICE; ; slice *= SLICE_GROWTH) {
    const remaining = context.remainingTime();
    const outcome = prepared.solver.solve(program, { ...request, seconds: Math.min(slice, remaining) }, onProgress);
    const onTarget = outcome.x && linearValue(program.objective, outcome.x) <= request.target;
    const outOfIterations = outcome.iterations >= request.iterationLimit;
    if (outcome.status !== "stopped" || remaining <= slice || onTarget || outOfIterations) return outcome;
    yield;
    const finished = yield* solveAside(context, prepared, program, request, onProgress);
    if (finished) return finished;
  }
}

/** Solves on the engine's thread, which a stop ends at once. Undefined if it has none. */
function* solveAside(
  context: LinearContext,
  { engine, solver }: Prepared,
  program: LinearProgram,
  request: EngineRequest,
  onProgress: (news: LinearProgress) => void,
): Task<LinearOutcome | undefined> {
  const job = solver.solveAside?.(program, { ...request, seconds: context.remainingTime() }, onProgress);
  try {
    const finished = job && (yield* wait(job.done));
    if (finished) withThread.add(engine);
    return finished;
  } finally {
    job?.cancel();
  }
}
