import { InfimumError, InvalidOptionsError, UnsupportedProblemError } from "./errors.js";
import { didYouMean } from "./names.js";
import type { PrepareContext, Problem, ProblemKind } from "./problem.js";
import type { Registry } from "./registry.js";
import type { Recognition, Recognizer, Solver } from "./solver.js";

/** The problem in one of its statements. All but the first come from a recognizer. */
export interface Stage {
  readonly kind: ProblemKind;
  readonly prepared: unknown;
  readonly recognition?: Recognition;
}

/** The way from the caller's problem, the first stage, to a solver of the last. */
export interface Route {
  readonly stages: readonly Stage[];
  readonly solver: Solver;
}

/** A solver or recognizer that was passed over. */
export interface Declined {
  readonly name: string;
  readonly reason: string;
}

type Preparing = Registry & PrepareContext;

export function firstStage(registry: Preparing, problem: Problem): Stage {
  const kind = registry.kindOf(problem);
  return { kind, prepared: prepare(registry, kind, problem) };
}

/** Every route, best first, with the refusals met on the way. Lazy, so that solving stops at the first. */
export function* candidates(registry: Preparing, given: Stage[], wanted?: string): Generator<Route | Declined> {
  const stages = presolved(registry, given);
  yield* routesFrom(registry, stages, wanted);
  // A presolve must not keep a problem from the solver that its caller named.
  if (wanted !== undefined && stages.length > given.length) yield* routesFrom(registry, given, wanted);
}

function* routesFrom(registry: Preparing, stages: Stage[], wanted?: string): Generator<Route | Declined> {
  const { kind, prepared } = stages[stages.length - 1];
  for (const solver of registry.solvers) {
    if (solver.kind.name !== kind.name || (wanted !== undefined && !isNamed(solver, wanted))) continue;
    const verdict = solver.supports?.(prepared) ?? true;
    if (verdict !== true) yield { name: solver.name, reason: verdict };
    else if (solver.byNameOnly && wanted === undefined) yield { name: solver.name, reason: "runs only when named" };
    else yield { stages, solver };
  }
  for (const recognizer of registry.recognizers) {
    const { from, to, name } = recognizer;
    if (from.name !== kind.name || stages.some((stage) => stage.kind.name === to.name)) continue;
    if (wanted !== undefined && !reaches(registry, to.name, wanted, [kind.name])) continue;
    const next = nextStage(registry, stages, recognizer);
    if (typeof next === "string") yield { name, reason: next };
    else yield* candidates(registry, [...stages, next], wanted);
  }
}

export function findRoute(registry: Registry, problem: Problem, wanted?: string, throwIfStopped?: () => void): Route {
  requireSolverName(registry, wanted);
  const declined: Declined[] = [];
  const preparing = { ...registry, throwIfStopped };
  for (const candidate of candidates(preparing, [firstStage(preparing, problem)], wanted)) {
    if ("solver" in candidate) return candidate;
    declined.push(candidate);
  }
  const headline = wanted === undefined ? "No solver takes this problem." : `${wanted} does not take this problem.`;
  const names = new Map<string, string[]>();
  for (const { name, reason } of declined) names.set(reason, [...(names.get(reason) ?? []), name]);
  const reasons = [...names].map(([reason, alike]) => `\n  ${alike.join(", ")}: ${reason}`).join("");
  throw new UnsupportedProblemError({ code: "no-solver", message: headline + reasons });
}

export function requireSolverName({ solvers }: Registry, wanted: string | undefined): void {
  if (wanted === undefined || solvers.some((solver) => isNamed(solver, wanted))) return;
  const names = solvers.map(({ name }) => name);
  const advice = didYouMean(wanted, [...names, ...names.map(shortName)]) || ` Known solvers: ${names.join(", ")}.`;
  const message = `No solver is named "${wanted}".${advice}`;
  throw new InvalidOptionsError({ code: "unknown-solver", path: "solver", message });
}

/** Carries an error about the last stage back to the first. */
export function restoreError(stages: readonly Pick<Stage, "recognition">[], error: unknown): unknown {
  if (!(error instanceof InfimumError)) return error;
  return stages.reduceRight((inner, { recognition }) => recognition?.restoreError?.(inner) ?? inner, error);
}

/** The recognizers from the last stage's kind to itself come before its solvers, each once. */
function presolved(registry: Preparing, given: Stage[]): Stage[] {
  const { name } = given[given.length - 1].kind;
  const stages = [...given];
  for (const recognizer of registry.recognizers) {
    if (recognizer.from.name !== name || recognizer.to.name !== name) continue;
    const next = nextStage(registry, stages, recognizer);
    if (typeof next !== "string") stages.push(next);
  }
  return stages;
}

function nextStage(registry: Preparing, stages: readonly Stage[], recognizer: Recognizer): Stage | string {
  try {
    return restate(registry, recognizer.recognize(stages[stages.length - 1].prepared), recognizer.to);
  } catch (error) {
    throw restoreError(stages, error);
  }
}

function restate(registry: Preparing, recognition: Recognition | string, kind: ProblemKind): Stage | string {
  if (typeof recognition === "string") return recognition;
  try {
    return { kind, prepared: prepare(registry, kind, recognition.problem), recognition };
  } catch (error) {
    throw restoreError([{ recognition }], error);
  }
}

function prepare({ extensions, throwIfStopped }: Preparing, kind: ProblemKind, problem: Problem): unknown {
  return kind.prepare(problem, { extensions, throwIfStopped });
}

function reaches(registry: Registry, kind: string, wanted: string, seen: string[]): boolean {
  if (seen.includes(kind)) return false;
  return (
    registry.solvers.some((solver) => solver.kind.name === kind && isNamed(solver, wanted)) ||
    registry.recognizers.some(
      ({ from, to }) => from.name === kind && reaches(registry, to.name, wanted, [...seen, kind]),
    )
  );
}

function shortName(name: string): string {
  return name.slice(name.lastIndexOf("/") + 1);
}

function isNamed({ name }: Solver, wanted: string): boolean {
  return name === wanted || shortName(name) === wanted;
}
