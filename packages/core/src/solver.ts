import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { InfimumError } from "./errors.js";
import type { Extensions } from "./extension.js";
import type { SolveOptions } from "./options.js";
import type { Problem, ProblemKind } from "./problem.js";
import type { Random } from "./random.js";
import type { Answer, PointFields, Result, StopReason } from "./result.js";
import type { Progress, Run, Task } from "./run.js";

export interface SubproblemOptions<Fields>
  extends Pick<SolveOptions, "solver" | "settings" | "gap" | "timeLimit" | "iterationLimit"> {
  /** Receives each piece of the inner solver's progress. Pass it on with `context.report` to survive a stop. */
  readonly onProgress?: (progress: Progress<Fields>) => void;
}

/** What the driver gives a running solver. Its functions may be passed around unbound. */
export interface SolveContext<Fields = object> extends Extensions {
  /** The relative gap that the caller asked for. */
  readonly gap: number;
  /**
   * How far the bound may lie from this objective for `optimal`: gap · max(|objective|, min(1, the kind's scale)).
   * `gap` defaults to the caller's.
   */
  allowedGap(objective: number, gap?: number): number;
  /** The relative violation above which the driver rejects a point. Aim well below it. */
  readonly feasibilityTolerance: number;
  /** For solvers whose iterations happen inside one blocking call. The driver applies it to all others. */
  readonly iterationLimit: number;
  /** Whether a signal may arrive, so that blocking the thread for long would hide it. */
  readonly cancellable: boolean;
  readonly seed: number;
  readonly random: Random;
  /** Seconds until the time limit. */
  remainingTime(): number;
  /** Why the run must stop, if it must. For code that cannot yield. */
  stopReason(): StopReason | undefined;
  /** Unwinds to the driver if the run must stop. For code that cannot yield. Do not catch what it throws. */
  throwIfStopped(): void;
  /** Records progress without yielding, and without counting an iteration. */
  report(progress: Progress<Fields>): void;
  /** Solves a subproblem with any registered solver, within this run's limits. */
  solve<Inner extends object = PointFields>(
    problem: Problem & Record<string, unknown>,
    options?: SubproblemOptions<Inner>,
  ): Task<Result<Inner>>;
  /** Whether `solve` would find a solver. */
  canSolve(problem: Problem & Record<string, unknown>): boolean;
}

/** One method for one kind of problem. */
export interface Solver<Prepared = unknown, Fields extends object = object, Settings = unknown> {
  /** `family/method`. */
  readonly name: string;
  /** One line for `infimum solvers`. */
  readonly description: string;
  readonly kind: ProblemKind<Problem, Prepared, Fields>;
  /** Among the solvers of a kind that support a problem the highest wins, then the first registered. Default 0. */
  readonly priority?: number;
  /** Runs only when asked for by name. */
  readonly byNameOnly?: boolean;
  /** Validates `settings` and fills in defaults: `settingsOf`, or any Standard Schema. Without it, none is taken. */
  readonly settings?: StandardSchemaV1<unknown, Settings>;
  /** True, or the reason why not. It should cost far less than solving. Without it, every problem is supported. */
  supports?(problem: Prepared): true | string;
  run(problem: Prepared, context: SolveContext<Fields>, settings: Settings): Run<Fields>;
}

/** A problem restated as another kind, with the same objective values and sense. */
export interface Recognition<Fields = object, Inner = object> {
  readonly problem: Problem;
  /** Translates the checked answer to the restated problem. */
  restore(answer: Answer<Inner>): Answer<Fields>;
  /** Rewords an error about the restated problem in the original's terms. */
  restoreError?(error: InfimumError): InfimumError;
}

/**
 * Finds one kind's structure in a problem of another kind, most often in a model. One from a kind to itself is a
 * presolve: the kind's solvers get the problem that it returns. A named solver that declines that is offered the original.
 */
export interface Recognizer<Prepared = unknown, Fields extends object = object, Inner extends object = object> {
  readonly name: string;
  readonly from: ProblemKind<Problem, Prepared, Fields>;
  readonly to: ProblemKind<Problem, unknown, Inner>;
  /** The highest is tried first, so narrower structure should rank higher. Default 0. */
  readonly priority?: number;
  /** The restated problem, or the reason why the structure is absent. */
  recognize(problem: Prepared): Recognition<Fields, Inner> | string;
}

/** Infers a solver's types from its `kind` and `settings`. */
export function defineSolver<Prepared, Fields extends object, Settings = undefined>(
  solver: Solver<Prepared, Fields, Settings>,
): Solver<Prepared, Fields, Settings> {
  return solver;
}

/** With a gap of zero, a bound and its own point still differ by this much. */
const ROUNDING = 1e-10;

/** Whether a lower bound proves a minimized objective `optimal`. */
export function closesGap(context: Pick<SolveContext, "allowedGap">, objective: number, bound: number): boolean {
  return objective - bound <= context.allowedGap(objective) + context.allowedGap(objective, ROUNDING);
}
