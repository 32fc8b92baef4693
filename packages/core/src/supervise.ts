import { annotators } from "./annotator.js";
import { conclude } from "./audit.js";
import { UnsupportedProblemError } from "./errors.js";
import { type ProgressEvent, type ResolvedOptions, resolveOptions, resolveSettings } from "./options.js";
import type { Problem } from "./problem.js";
import type { Random } from "./random.js";
import type { Registry } from "./registry.js";
import { type Answer, finiteOrNull, isConclusion, type Result, relativeGap, type StopReason } from "./result.js";
import { findRoute, type Route, restoreError } from "./route.js";
import { isWait, type Progress, type Run, type Task } from "./run.js";
import type { SolveContext, SubproblemOptions } from "./solver.js";

/** What a run shares with its subproblems. */
interface Session {
  readonly registry: Registry;
  readonly random: Random;
  /** On the clock of `performance.now`. */
  readonly deadline: number;
}

/** Thrown through code that cannot yield, and caught by the supervisor of the run that must stop. */
export class Interruption extends Error {}

/** Steps one solver, applies its limits, and remembers its best answer. */
export class Supervisor {
  private readonly route: Route;
  private readonly session: Session;
  private readonly options: ResolvedOptions;
  private readonly started: number;
  private readonly relay: ((progress: Progress) => void) | undefined;
  private iterations = 0;
  private objective = Number.NaN;
  private bound = Number.NaN;
  private best: Progress["best"];
  private metrics: Progress["metrics"];
  private nextEvent = 0;
  private scale: number | undefined;
  /** Building the best answer may use stoppable code, which must then run to its end. */
  private isAnswering = false;

  constructor(
    route: Route,
    session: Session,
    options: ResolvedOptions,
    started: number,
    relay?: (progress: Progress) => void,
  ) {
    this.route = route;
    this.session = session;
    this.options = options;
    this.started = started;
    this.relay = relay;
  }

  *run(): Task<Result> {
    const { solver, stages } = this.route;
    const settings = resolveSettings(solver, this.options.settings);
    let run: Run | undefined;
    try {
      run = solver.run(stages[stages.length - 1].prepared, this.context(), settings);
      return this.finish(yield* this.step(run));
    } catch (error) {
      if (error instanceof Interruption) return this.finish(this.stopped(this.stopReason() ?? "cancelled"));
      throw restoreError(stages, error);
    } finally {
      run?.return({ status: "unknown" });
    }
  }

  *runAndAnnotate(): Task<Result> {
    let result = yield* this.run();
    const [{ kind, prepared }] = this.route.stages;
    for (const annotator of this.session.registry.extensions(annotators)) {
      if (annotator.kind.name !== kind.name) continue;
      const fields = yield* this.withinLimits(annotator.annotate(prepared, result, this.context()));
      result = { ...result, ...fields, ...result };
    }
    return result;
  }

  private *withinLimits<Value>(task: Task<Value | undefined>): Task<Value | undefined> {
    try {
      while (this.stopReason() === undefined) {
        const { done, value } = task.next();
        if (done) return value;
        yield value;
      }
      return undefined;
    } catch (error) {
      if (error instanceof Interruption) return undefined;
      throw error;
    } finally {
      task.return(undefined);
    }
  }

  private *step(run: Run): Task<Answer> {
    for (;;) {
      const reason = this.stopReason();
      if (reason) return this.stopped(reason);
      const { done, value } = run.next();
      if (done) return this.completed(value);
      if (value === undefined || isWait(value)) {
        yield value;
        continue;
      }
      this.iterations++;
      this.record(value);
      if (this.best && this.isClosed()) {
        const answer = this.stopped("converged");
        if (answer.status !== "unknown") return { ...answer, status: "optimal" };
      }
      yield;
    }
  }

  private isClosed(): boolean {
    const distance = Math.abs(this.objective - this.bound);
    return distance < Infinity && distance <= this.allowedGap(this.objective);
  }

  private allowedGap(objective: number, gap = this.options.gap): number {
    const size = Math.abs(objective);
    if (size >= 1) return gap * size;
    const { kind, prepared } = this.route.stages[this.route.stages.length - 1];
    this.scale ??= Math.min(1, kind.objectiveScale?.(prepared) || 1);
    return gap * Math.max(this.scale, size);
  }

  private stopReason(): StopReason | undefined {
    if (this.options.signal?.aborted) return "cancelled";
    if (this.iterations >= this.options.iterationLimit) return "iteration-limit";
    return this.session.deadline < Infinity && performance.now() >= this.session.deadline ? "time-limit" : undefined;
  }

  private record(progress: Progress): void {
    this.objective = progress.objective ?? this.objective;
    this.bound = progress.bound ?? this.bound;
    this.best = progress.best ?? this.best;
    this.metrics = progress.metrics ?? this.metrics;
    this.relay?.(progress);
    const { onProgress, progressInterval } = this.options;
    if (onProgress === undefined) return;
    const now = performance.now();
    if (now < this.nextEvent) return;
    this.nextEvent = now + 1000 * progressInterval;
    onProgress(this.event());
  }

  private event(): ProgressEvent {
    return {
      solver: this.route.solver.name,
      ...this.stats(),
      objective: finiteOrNull(this.objective),
      bound: finiteOrNull(this.bound),
      gap: finiteOrNull(relativeGap(this.objective, this.bound)),
      metrics: { ...this.metrics },
      best: (): Result => this.finish(this.stopped("cancelled")),
    };
  }

  private stopped(stoppedBy: StopReason): Answer {
    this.isAnswering = true;
    const best = this.best?.() ?? { status: "unknown" };
    this.isAnswering = false;
    const bound = Number.isNaN(this.bound) ? best.bound : this.bound;
    return { ...best, stoppedBy, bound, stats: { ...this.metrics, ...best.stats } };
  }

  /** A solver that gives up still owes the best point and bound that it reported. */
  private completed(answer: Answer): Answer {
    if (isConclusion(answer.status)) return answer;
    const stoppedBy = answer.stoppedBy ?? this.stopReason() ?? "numerical";
    const bound = answer.bound ?? finiteOrNull(this.bound);
    if (answer.status === "feasible" || this.best === undefined) return { ...answer, stoppedBy, bound };
    const best = this.stopped(stoppedBy);
    return { ...answer, ...best, bound, stats: { ...best.stats, ...answer.stats } };
  }

  private stats(): { seconds: number; iterations: number } {
    return { seconds: (performance.now() - this.started) / 1000, iterations: this.iterations };
  }

  private finish(answer: Answer): Result {
    return conclude(this.route, answer, this.options, this.stats());
  }

  private context(): SolveContext {
    const { registry, random, deadline } = this.session;
    const { gap, feasibilityTolerance, iterationLimit, seed, signal } = this.options;
    return {
      gap,
      feasibilityTolerance,
      iterationLimit,
      seed,
      random,
      allowedGap: (objective: number, other?: number): number => this.allowedGap(objective, other),
      cancellable: signal !== undefined,
      extensions: registry.extensions,
      remainingTime: (): number => Math.max(0, (deadline - performance.now()) / 1000),
      stopReason: (): StopReason | undefined => this.stopReason(),
      throwIfStopped: (): void => {
        if (!this.isAnswering && this.stopReason()) throw new Interruption("The run was stopped.");
      },
      report: (progress: Progress): void => this.record(progress),
      solve: <Inner extends object>(problem: Problem, options: SubproblemOptions<Inner> = {}): Task<Result<Inner>> =>
        this.solveInner(problem, options as SubproblemOptions<object>) as Task<Result<Inner>>,
      canSolve: (problem: Problem): boolean => hasRoute(registry, problem),
    };
  }

  private *solveInner(problem: Problem, { onProgress, ...given }: SubproblemOptions<object>): Task<Result> {
    const started = performance.now();
    const { gap, feasibilityTolerance, seed, signal } = this.options;
    const options = resolveOptions({ ...given, gap: given.gap ?? gap, feasibilityTolerance, seed, signal });
    const deadline = Math.min(this.session.deadline, started + 1000 * options.timeLimit);
    const route = findRoute(this.session.registry, problem, options.solver);
    const result = yield* new Supervisor(route, { ...this.session, deadline }, options, started, onProgress).run();
    // If our own limit stopped the subproblem, the outer solver ends here and never sees the partial answer.
    yield;
    return result;
  }
}

function hasRoute(registry: Registry, problem: Problem): boolean {
  try {
    findRoute(registry, problem);
    return true;
  } catch (error) {
    if (error instanceof UnsupportedProblemError) return false;
    throw error;
  }
}
