import { clamped, expressionProgram, minimizeLocally, type NonlinearFields, nonlinearKind } from "@infimum/convex";
import {
  type Answer,
  defineSolver,
  type Run,
  relay,
  type SettingValues,
  type SolveContext,
  setting,
  settingsOf,
  type Task,
} from "@infimum/core";
import { maxAbs } from "@infimum/linalg";
import { product, variable } from "@infimum/model";
import type { BilevelFields } from "../bilevel/input.js";
import type { Bilevel } from "../bilevel/standard.js";
import { unboundedAnswer } from "../follower/admit.js";
import { equalTo } from "../formulas/program.js";
import { type KktSystem, slackOf } from "../kkt/system.js";
import { compromiseRules, compromises } from "../scalarize/compromise.js";
import { bilevelSolver } from "../units/solver.js";
import { Multistart } from "./multistart.js";
import { localAnswer, type SmoothProblem, stepLimit } from "./smooth.js";
import { type TrustRegionSettings, trustRegionRules, trustRegionSteps } from "./trust-region.js";

export const adaptiveTrustRegion = defineSolver({
  name: "nonlinear/adaptive-trust-region",
  description: "Local: a nonmonotone trust-region method, with a quadratic penalty for any constraints",
  kind: nonlinearKind,
  byNameOnly: true,
  settings: settingsOf(trustRegionRules),
  *run(
    problem: SmoothProblem,
    context: SolveContext<NonlinearFields>,
    settings: TrustRegionSettings,
  ): Run<NonlinearFields> {
    const { program } = problem;
    const states = trustRegionSteps(
      program,
      clamped(
        program,
        problem.start.map((hint) => hint || 0),
      ),
      settings,
      stepLimit(context),
      true,
    );
    let best: Answer<NonlinearFields> = { status: "unknown" };
    let least = Infinity;
    const ends = [program, program.rows, program.constraints].flatMap((part) =>
      part ? [...part.lower, ...part.upper] : [],
    );
    const isConstrained = ends.some(Number.isFinite);
    for (;;) {
      const { done, value } = states.next();
      const { u, objective, misses } = value.point;
      const isFeasible = maxAbs(misses) === 0;
      if (isFeasible && value.hasConverged) return localAnswer(problem, { status: "stationary", x: u, objective });
      if (isFeasible && objective < least)
        [best, least] = [localAnswer(problem, { status: "feasible", x: u, objective }), objective];
      if (done && !isConstrained) return best;
      if (done) {
        // A penalty's minimizer lies just outside the constraints, so SQP moves it onto them.
        const exact = yield* minimizeLocally(program, u, { poll: context.throwIfStopped, iterationLimit: 50 });
        return exact.status === "stationary" ? localAnswer(problem, exact) : best;
      }
      yield { objective: best.objective ?? undefined, best: (): Answer<NonlinearFields> => best };
    }
  },
});

const jointRanges: typeof compromiseRules.ranges = { ...compromiseRules.ranges, fallback: "joint" };

const settings = settingsOf({
  ...trustRegionRules,
  ...compromiseRules,
  starts: setting.whole(3),
  ranges: jointRanges,
  points: setting.whole(1),
});

/** From each start. SQP takes over wherever they end. */
const PENALTY_STEPS = 2000;

export const trustRegion = bilevelSolver({
  name: "bilevel/trust-region",
  description: "Local: a nonmonotone trust-region method on the penalized KKT reformulation",
  byNameOnly: true,
  settings,
  *run(
    problem: Bilevel,
    context: SolveContext<BilevelFields>,
    given: SettingValues<typeof settings>,
  ): Run<BilevelFields> {
    if (problem.objectives.length > 1) {
      const { norm, ranges, weights, points, ...inner } = given;
      return yield* compromises(context, problem, given, { solver: "bilevel/trust-region", settings: inner });
    }
    const search = new Multistart(context, problem, (system, start) => penalize(context, system, start, given));
    yield* search.run(given.starts);
    return search.ray ? unboundedAnswer(problem, search.ray) : search.record.answer();
  },
});

function* penalize(
  { throwIfStopped: poll }: SolveContext<BilevelFields>,
  system: KktSystem,
  start: Float64Array,
  given: TrustRegionSettings,
): Task<Float64Array> {
  const products = system.pairs.map((pair) => equalTo(product(variable(pair.multiplier), slackOf(system, pair)), 0));
  const program = expressionProgram({ ...system, constraints: [...system.constraints, ...products] }, { poll });
  const { point } = yield* relay(trustRegionSteps(program, start, given, PENALTY_STEPS, false), () => undefined);
  return clamped(system, point.u);
}
