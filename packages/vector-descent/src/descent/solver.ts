import {
  defineSolver,
  type Run,
  type Setting,
  type SettingValues,
  type SolveContext,
  type Solver,
  setting,
  settingsOf,
} from "@infimum/core";
import type { Meter } from "../functions/evaluator.js";
import { type FrontFields, type Multiobjective, multiobjectiveKind } from "../problem.js";
import { startBoxSettings } from "../settings.js";
import type { DescentMethod } from "./loop.js";
import { type MethodTraits, Multistart, type MultistartSettings } from "./multistart.js";

export type FrontSolver = Solver<Multiobjective, FrontFields>;

type Rules = Record<string, Setting<unknown>>;

interface MethodDefinition<Shape extends Rules> extends MethodTraits {
  readonly name: string;
  readonly description: string;
  readonly stepLimit: number;
  readonly settings: Shape;
  readonly takesScenarios?: boolean;
  /** Whether the goals are smooth, so that the answer can give the length of the steepest descent direction. */
  readonly isSmooth?: boolean;
  supports?(problem: Multiobjective): true | string;
  method(settings: SettingValues<Shape>, problem: Multiobjective, meter: Meter): DescentMethod;
}

const isPoint = (point: unknown): boolean => Array.isArray(point) && point.every(Number.isFinite);

const starts = setting.either(
  setting.optional(setting.whole(1)),
  setting.custom<readonly (readonly number[])[] | undefined>(
    undefined,
    "a list of points",
    (list) => Array.isArray(list) && list.length > 0 && list.every(isPoint),
  ),
);

export function declineReason(
  { constraints, region, isRobust }: Multiobjective,
  { projects, takesScenarios }: Pick<MethodDefinition<Rules>, "projects" | "takesScenarios">,
): string | undefined {
  if (constraints.length > 0) return "it takes no nonlinear constraints";
  if (!projects && region.rows.matrix.rows > 0) return "it takes no constraints";
  return isRobust && !takesScenarios ? "it takes no scenarios" : undefined;
}

/** A solver that runs a method from many starts. */
export function methodSolver<Shape extends Rules>(definition: MethodDefinition<Shape>): FrontSolver {
  const shared = {
    points: setting.optional(setting.whole(1)),
    starts,
    stepLimit: setting.whole(definition.stepLimit),
    ...startBoxSettings,
  };
  type Settings = SettingValues<Shape> & MultistartSettings;
  return defineSolver({
    name: definition.name,
    description: definition.description,
    kind: multiobjectiveKind,
    byNameOnly: true,
    settings: settingsOf({ ...shared, ...definition.settings }),
    supports: (problem: Multiobjective): true | string =>
      declineReason(problem, definition) ?? definition.supports?.(problem) ?? true,
    *run(problem: Multiobjective, context: SolveContext<FrontFields>, given: unknown): Run<FrontFields> {
      const settings = given as Settings;
      const runs = new Multistart(problem, context, settings, definition);
      const answer = yield* runs.run(definition.method(settings, problem, runs.meter));
      if (!definition.isSmooth || !answer.points) return answer;
      const residual = runs.residual(answer.points);
      return Number.isFinite(residual) ? { ...answer, stats: { ...answer.stats, residual } } : answer;
    },
  });
}

export interface DescentSolverConfig {
  /** `family/method`. */
  readonly name: string;
  readonly description?: string;
  readonly method: DescentMethod;
  /** Whether the method keeps to bounds and rows, as those built on `steepest` or `rescaled` do. */
  readonly projects?: boolean;
}

/** Makes a method into a solver for a plugin, with the starts, limits and dominance filter of the built-in ones. */
export function descentSolver({ name, description = name, method, projects }: DescentSolverConfig): Solver {
  return methodSolver({
    name,
    description,
    projects,
    stepLimit: 10_000,
    settings: { scale: setting.flag(false) },
    method: () => method,
  });
}
