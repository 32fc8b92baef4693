import {
  type Answer,
  type Claim,
  defineSolver,
  isConclusion,
  type Progress,
  type Random,
  type Run,
  relativeGap,
  relay,
  type SettingValues,
  type SolveContext,
  setting,
  settingsOf,
  signOf,
  type Task,
} from "@infimum/core";
import { convexPart, isOutOfRange, isProvedConvex, tangentsConflict } from "./convexity.js";
import { descentFor, outranks } from "./descent.js";
import { withinDomain } from "./domain.js";
import { isLinear } from "./expressions.js";
import { centreOf, farOrigin, withRoom } from "./origin.js";
import { type Nonlinear, type NonlinearFields, nonlinearKind } from "./problem.js";
import type { LocalOutcome } from "./program.js";
import { inUnits } from "./units.js";

type Context = SolveContext<NonlinearFields>;

/** Beyond this, the dense matrices of one iteration take gigabytes. */
const MOST_VARIABLES = 3000;

/** Up to this many variables a start is cheap, so a model without hints gets several. */
const FEW_VARIABLES = 30;
const STARTS_WITHOUT_HINTS = 8;

const REFINEMENTS = 2;

const rules = {
  tolerance: setting.number(1e-8, "a number above 0 and at most 0.01", (value) => value > 0 && value <= 0.01),
  starts: setting.optional(setting.whole(1)),
  retries: setting.whole(20, 0),
};

type Settings = SettingValues<typeof rules>;

export const sqp = defineSolver({
  name: "nonlinear/sqp",
  description: "A local solve by sequential quadratic programming, which is global for convex problems.",
  kind: nonlinearKind,
  settings: settingsOf(rules),
  supports: ({ start }: Nonlinear): true | string =>
    start.length <= MOST_VARIABLES || `it is a dense method, for at most ${MOST_VARIABLES} variables`,
  run,
});

/** Tolerances grow with the variables, so a search that ends far from zero is finished from a nearby origin. */
function* run(given: Nonlinear, context: Context, settings: Settings): Run<NonlinearFields> {
  const first = yield* searchInUnits(given, context, settings);
  const { formulation } = given;
  const start = first.x && Float64Array.from(first.x);
  const origin = formulation && start && farOrigin(formulation, start, { poll: context.throwIfStopped });
  if (!origin) return withoutMiss(first);
  const once = { ...settings, starts: 1, retries: 1 };
  let second = yield* searchInUnits({ ...given, start }, context, once, origin);
  if (second.status === "infeasible") {
    const roomy = { ...given, start, formulation: withRoom(origin, formulation) };
    second = yield* searchInUnits(roomy, context, once, origin);
  }
  const stats = { starts: Number(first.stats?.starts) + Number(second.stats?.starts ?? 1) };
  return withoutMiss({ ...(isConclusion(second.status) || first.status === "unknown" ? second : first), stats });
}

function withoutMiss(answer: Answer<NonlinearFields>): Answer<NonlinearFields> {
  return answer.status === "unknown" ? { ...answer, x: undefined } : answer;
}

function* searchInUnits(
  given: Nonlinear,
  context: Context,
  settings: Settings,
  origin?: Float64Array,
): Run<NonlinearFields> {
  const restated = inUnits(given, { poll: context.throwIfStopped }, origin);
  if (!restated) return yield* search(given, context, settings);
  const { problem, factor, restore } = restated;
  const translate = ({ metrics, objective, best }: Progress<NonlinearFields>): Progress<NonlinearFields> => ({
    metrics,
    objective: objective && objective / factor,
    best: best && ((): Answer<NonlinearFields> => restore(best())),
  });
  return restore(yield* relay(search(problem, context, settings), translate));
}

/** An `unknown` answer has the point that came nearest to feasible, if there is one. */
function* search(problem: Nonlinear, context: Context, settings: Settings): Run<NonlinearFields> {
  const { formulation } = problem;
  if (formulation && isOutOfRange(formulation)) return { status: "infeasible" };
  const convexity = convexityOf(problem);
  const descend = descentFor(problem, {
    tolerance: settings.tolerance,
    feasibilityTolerance: Math.min(1e-9, context.feasibilityTolerance / 200),
    iterationLimit: 500 + 5 * problem.start.length,
    poll: context.throwIfStopped,
  });

  const isUnguided = problem.start.length <= FEW_VARIABLES && problem.start.every(Number.isNaN);
  const wanted = settings.starts ?? (isUnguided ? STARTS_WITHOUT_HINTS : 1);
  let best: LocalOutcome | undefined;
  let lowest: LocalOutcome | undefined;
  let starts = 0;
  function* follow(start: Float64Array): Generator<Progress<NonlinearFields>, LocalOutcome> {
    const iterates = descend(start);
    let step = iterates.next();
    for (; !step.done; step = iterates.next()) {
      if (hasPoint(step.value) && !(lowest && lowest.objective <= step.value.objective)) lowest = step.value;
      const shown = lowest;
      const metrics = { residual: step.value.residual, violation: step.value.violation, starts };
      yield {
        metrics: Object.fromEntries(Object.entries(metrics).filter(([, figure]) => Number.isFinite(figure))),
        objective: shown && signOf(problem) * shown.objective,
        best: shown && ((): Answer<NonlinearFields> => feasibleAnswer(problem, shown)),
      };
    }
    return step.value;
  }

  for (;;) {
    // Far from where the formulas bend they may overflow, or be too steep to lead anywhere.
    const isLost = formulation && starts === 1 && best && !hasPoint(best);
    const start = isLost ? centreOf(formulation) : startingPoint(problem, starts, context.random);
    starts++;
    const outcome: LocalOutcome = yield* follow(start);
    if (outcome.status === "infeasible") return { status: "infeasible" };
    if (starts === 1 && outcome.status === "failed") {
      const proof = yield* proveInfeasible(problem, outcome.x, context);
      if (proof) return proof;
    }
    if (!best || outranks(outcome, best)) best = outcome;
    const enough = best.status === "stationary" ? (convexity ? 1 : wanted) : wanted + settings.retries;
    if (starts >= enough || best.status === "diverged") break;
  }
  // A run's tolerance follows the slopes at its start, which can dwarf all that is left near a small optimum.
  for (let round = 0; round < REFINEMENTS; round++) {
    if (best.status !== "stationary" || best.slack <= context.gap * Math.abs(best.objective)) break;
    const refined: LocalOutcome = yield* follow(best.x);
    if (refined.status !== "stationary" || !outranks(refined, best)) break;
    best = refined;
  }
  return { ...conclusion(problem, best, convexity, context), stats: { starts } };
}

/** What makes a KKT point a global optimum: nothing to assume if it is proved. Undefined if nothing does. */
function convexityOf({ formulation, program, assume }: Nonlinear): Pick<Claim, "assumptions"> | undefined {
  if (formulation && isProvedConvex(withinDomain(formulation))) return {};
  const { lower = [], upper = [] } = program.constraints ?? {};
  const isTwoSided = lower.some((bound, i) => bound > -Infinity && upper[i] < Infinity);
  if (!assume || isTwoSided) return undefined;
  const constraints = assume === "convex" ? "convex" : "quasiconvex";
  return { assumptions: [`The objective is ${assume} and the inequality constraints are ${constraints}.`] };
}

function* proveInfeasible(problem: Nonlinear, near: Float64Array, context: Context): Task<Claim | undefined> {
  const { formulation, program, assume } = problem;
  const stop = { poll: context.throwIfStopped };
  if (formulation && !formulation.constraints.every(isLinear)) {
    if (yield* tangentsConflict(convexPart(withinDomain(formulation)), near, stop)) return { status: "infeasible" };
  }
  const assumed = assume === "convex" && convexityOf(problem);
  return assumed && (yield* tangentsConflict(program, near, stop)) ? { status: "infeasible", ...assumed } : undefined;
}

/** First the hints, with the other entries off centre, since symmetry often makes the centre a saddle. Then anywhere. */
function startingPoint({ start, program }: Nonlinear, attempt: number, random: Random): Float64Array {
  const spread = 10 ** (((attempt + 3) % 4) - (attempt % 7 === 6 ? 3 : 0));
  return start.map((hint, j) => {
    const [lower, upper] = [program.lower[j], program.upper[j]];
    if (attempt === 0 && !Number.isNaN(hint)) return hint;
    const share = attempt === 0 ? 0.52 + 0.1 * random.uniform() : random.uniform();
    const centre = Math.max(lower, Math.min(upper, Number.isNaN(hint) ? 0 : hint));
    const reach = Math.max(1, Math.abs(centre)) * (attempt === 0 ? 2 : spread);
    const whole = attempt % 2 === 1 && upper - lower < Infinity;
    const [from, to] = whole ? [lower, upper] : [Math.max(lower, centre - reach), Math.min(upper, centre + reach)];
    return from + share * (to - from);
  });
}

function hasPoint({ status }: LocalOutcome): boolean {
  return status === "stationary" || status === "feasible" || status === "diverged";
}

function feasibleAnswer(problem: Nonlinear, { x, objective }: LocalOutcome): Answer<NonlinearFields> {
  return { status: "feasible", x: Array.from(x, (value) => value + 0), objective: signOf(problem) * objective };
}

function conclusion(
  problem: Nonlinear,
  outcome: LocalOutcome,
  convexity: Pick<Claim, "assumptions"> | undefined,
  { gap }: Context,
): Answer<NonlinearFields> {
  if (outcome.status === "undefined") {
    return {
      status: "unknown",
      warnings: ["No starting point was found at which the functions and slopes are finite. Give one as `start`."],
    };
  }
  if (!hasPoint(outcome)) {
    const least = outcome.violation.toExponential(1);
    const warning = `No feasible point was found. The least violation reached was ${least}.`;
    return { status: "unknown", x: Array.from(outcome.x), warnings: [warning] };
  }
  const answer = feasibleAnswer(problem, outcome);
  if (outcome.status === "diverged") {
    return { ...answer, warnings: ["The objective kept improving without limit: the problem may be unbounded."] };
  }
  if (outcome.status !== "stationary") return answer;

  const sign = signOf(problem);
  const slopes = (values: Float64Array): number[] => Array.from(values, (value) => sign * value + 0);
  const { duals, rowDuals, reducedCosts, residual, objective, slack } = outcome;
  const evidence = { duals: slopes(duals), rowDuals: slopes(rowDuals), reducedCosts: slopes(reducedCosts), residual };
  if (!convexity || relativeGap(objective, objective - slack) > Math.max(gap, 1e-9)) {
    return { ...answer, ...evidence, status: "stationary" };
  }
  return { ...answer, ...evidence, ...convexity, status: "optimal", bound: sign * (objective - slack) };
}
