import { drive } from "./drive.js";
import type { ExtensionPoint, Extensions } from "./extension.js";
import { resolveOptions, type SolveOptions } from "./options.js";
import type { FileReader, Plugin } from "./plugin.js";
import type { PrepareContext, Problem, ProblemKind } from "./problem.js";
import { createRandom } from "./random.js";
import { createRegistry, type Registry } from "./registry.js";
import type { Answer, Result } from "./result.js";
import { candidates, type Declined, findRoute, firstStage, type Route, requireSolverName } from "./route.js";
import type { Solver } from "./solver.js";
import { Interruption, Supervisor } from "./supervise.js";
import { type Verification, verify } from "./verify.js";

type KindsOf<Each> = Each extends { readonly kinds?: readonly (infer Kind extends ProblemKind)[] } ? Kind : never;
type Named<Kinds, Name> = [Extract<Kinds, { name: Name }>] extends [never]
  ? ProblemKind
  : Extract<Kinds, { name: Name }>;
type InputOf<Kind> = Kind extends { prepare(input: infer Input, context: PrepareContext): unknown } ? Input : never;
type FieldsOf<Kind> = Kind extends { readonly blank: infer Fields } ? Fields : never;
type SettingsOf<Kind> = Kind extends { readonly settingsType?: infer Settings } ? Settings : never;

export interface Explanation {
  /** The structure found, a line a fact. */
  readonly structure: readonly string[];
  /** The solver that `solve` would run, or null if none takes the problem. */
  readonly solver: string | null;
  /** Solvers that take the problem too, but rank lower. */
  readonly alternatives: readonly string[];
  readonly declined: readonly Declined[];
}

export interface Optimizer<Kinds extends ProblemKind = ProblemKind> extends Extensions {
  readonly solvers: readonly Solver[];
  readonly readers: readonly FileReader[];
  /** Rejects with an `InfimumError` for bad input. Infeasibility, limits and cancellation are statuses. */
  solve<Name extends string>(
    problem: { readonly kind: Name } & InputOf<Named<Kinds, Name>>,
    options?: SolveOptions<SettingsOf<Named<Kinds, Name>>, FieldsOf<Named<Kinds, Name>>>,
  ): Promise<Result<FieldsOf<Named<Kinds, Name>>>>;
  /** Validates the problem and says which solver would run, and why the others would not. */
  explain<Given extends Problem>(problem: Given, options?: Pick<SolveOptions, "solver">): Explanation;
  /** Rechecks an answer against its problem, with no solver involved. */
  verify<Given extends Problem, Claimed extends Answer>(
    problem: Given,
    answer: Claimed,
    options?: Pick<SolveOptions, "feasibilityTolerance">,
  ): Verification;
}

/** Composes plugins. Where two contribute equally to one job, the earlier wins. */
export function createOptimizer<const Plugins extends readonly Plugin[]>(config: {
  readonly plugins: Plugins;
}): Optimizer<KindsOf<Plugins[number]>> {
  const registry = createRegistry(config.plugins);
  const optimizer = {
    solvers: registry.solvers,
    readers: registry.readers,
    extensions: <Value>(point: ExtensionPoint<Value>): readonly Value[] => registry.extensions(point),
    solve: (problem: Problem, options: SolveOptions = {}): Promise<Result> => solve(registry, problem, options),
    explain: (problem: Problem, options: SolveOptions = {}): Explanation => explain(registry, problem, options.solver),
    verify: (problem: Problem, answer: Answer, options: SolveOptions = {}): Verification =>
      verify(firstStage(registry, problem), answer, resolveOptions(options).feasibilityTolerance),
  };
  return optimizer as unknown as Optimizer<KindsOf<Plugins[number]>>;
}

/** Naming and checking the answer takes up to this share of the time that preparing the problem took. */
const CHECK_SHARE = 0.3;

/** A check this short needs no time set aside. */
const SHORT_CHECK_MS = 100;

async function solve(registry: Registry, problem: Problem, given: SolveOptions): Promise<Result> {
  const started = performance.now();
  const options = resolveOptions(given);
  const end = started + 1000 * options.timeLimit;
  const route = routeBefore(end, registry, problem, options.solver);
  const spent = performance.now() - started;
  if (route === undefined) {
    const nothing = { objective: null, bound: null, gap: null, ...registry.kindOf(problem).blank, violation: null };
    const stats = { seconds: spent / 1000, iterations: 0 };
    return { status: "unknown", stoppedBy: "time-limit", ...nothing, solver: "none", stats };
  }
  const deadline = end - Math.max(0, CHECK_SHARE * spent - SHORT_CHECK_MS);
  const session = { registry, random: createRandom(options.seed), deadline };
  return drive(new Supervisor(route, session, options, started).runAndAnnotate(), deadline, options.signal);
}

/** Undefined if the time ran out while a large problem was being prepared. */
function routeBefore(end: number, registry: Registry, problem: Problem, wanted?: string): Route | undefined {
  let isPreparing = true;
  const throwIfStopped = (): void => {
    if (isPreparing && performance.now() >= end) throw new Interruption("The run was stopped.");
  };
  try {
    return findRoute(registry, problem, wanted, end < Infinity ? throwIfStopped : undefined);
  } catch (error) {
    if (error instanceof Interruption) return undefined;
    throw error;
  } finally {
    // A prepared problem may keep the function, and its last check must run to the end.
    isPreparing = false;
  }
}

function explain(registry: Registry, problem: Problem, wanted: string | undefined): Explanation {
  requireSolverName(registry, wanted);
  const first = firstStage(registry, problem);
  const found = [...candidates(registry, [first], wanted)];
  const [chosen, ...others] = found.filter((candidate): candidate is Route => "solver" in candidate);
  const stages = chosen?.stages ?? [first];
  return {
    structure: [...new Set(stages.flatMap(({ kind, prepared }) => kind.describe?.(prepared) ?? []))],
    solver: chosen?.solver.name ?? null,
    alternatives: [...new Set(others.map(({ solver }) => solver.name))].filter((name) => name !== chosen.solver.name),
    declined: found.filter((candidate): candidate is Declined => "reason" in candidate),
  };
}
