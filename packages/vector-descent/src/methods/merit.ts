// Tanabe, Fukuda and Yamashita: the merit function u₀(x) = sup_z min_i Fᵢ(x) − Fᵢ(z), in which their rates are stated.
import { checkPolyhedron } from "@infimum/convex";
import {
  defineSolver,
  InvalidProblemError,
  type Run,
  type SettingValues,
  type SolveContext,
  setting,
  settingsOf,
} from "@infimum/core";
import { type Found, frontAnswer } from "../answer.js";
import { runJob, workshopOf } from "../front/job.js";
import { allFinite, createMeter, largest, rowsOf } from "../functions/evaluator.js";
import { type FrontFields, type Multiobjective, multiobjectiveKind } from "../problem.js";

const settings = settingsOf({ tolerance: setting.positive(1e-6) });

/** Each pass measures in units that fit the last one's result. */
const MOST_PASSES = 4;
/** A pass resolves a merit down to this fraction of its unit. */
const RESOLVED = 1e-3;

/** The goals and the limits at the problem's start, which must be a feasible point. */
function valuesAtStart(problem: Multiobjective, tolerance: number, poll: () => void): Float64Array {
  const { start, region, goals } = problem;
  const refuse = (message: string): InvalidProblemError => InvalidProblemError.at("start", "invalid-value", message);
  if (!allFinite(start)) throw refuse("The merit is that of the start, so every variable needs one.");
  const values = workshopOf(problem, poll).solver.evaluator.values(start);
  if (!allFinite(values)) throw refuse("An objective or a constraint is not finite at the start.");
  const violation = Math.max(checkPolyhedron(region, start).violation, largest(values.subarray(goals.length)));
  if (violation > tolerance) throw refuse(`The start violates a constraint by ${violation.toExponential(1)}.`);
  return values;
}

export const merit = defineSolver({
  name: "vector-descent/merit",
  description: "The most by which all objectives can improve together on the start",
  kind: multiobjectiveKind,
  byNameOnly: true,
  settings,
  supports: ({ isRobust }: Multiobjective): true | string => !isRobust || "it takes no scenarios",
  *run(
    problem: Multiobjective,
    context: SolveContext<FrontFields>,
    { tolerance }: SettingValues<typeof settings>,
  ): Run<FrontFields> {
    const { start, region, cone, size, log } = problem;
    const { interior } = cone;
    const meter = createMeter(context.throwIfStopped);
    const levels = valuesAtStart(problem, context.feasibilityTolerance, meter.poll).slice(0, interior.length);
    let best: Found = { x: start, goals: levels, isCritical: false, readings: log.readingsAt(start) };
    let [gain, isUnbounded] = [0, false];
    const answer = (): ReturnType<typeof frontAnswer> => ({ ...frontAnswer(problem, [best], meter), merit: gain });

    const units = start.map((x, j) => Math.min(region.upper[j] - region.lower[j], Math.max(1, Math.abs(x))) || 1);
    const { evaluator } = workshopOf(problem).solver;
    const rows = evaluator.jacobian(start, rowsOf(evaluator.count, size));
    const changes = interior.map((e, c) => largest(units.map((unit, j) => unit * Math.abs(rows[c][j]))) / e);
    // The flattest goal limits the gain. One that is critical alone says nothing of the units.
    let unit = Math.min(...changes.filter((change) => change > 0 && change < Infinity), Number.MAX_VALUE);
    unit = unit === Number.MAX_VALUE ? 1 : Math.max(unit, 1e-6 * largest(changes.filter(Number.isFinite)));
    for (let pass = 0; pass < MOST_PASSES && !isUnbounded; pass++) {
      const weights = Array.from(interior, (e, c) => Array.from(interior, (_, i) => Number(i === c) / (e * unit)));
      const aim = { weights, reference: Array.from(levels, (level, c) => level / (interior[c] * unit)) };
      const outcome = yield* runJob(problem, { starts: [best.x], aims: [aim], units, tolerance }, meter.poll);
      meter.evaluations += outcome.evaluations;
      meter.jacobians += outcome.jacobians;
      if (outcome.answer === undefined) break;
      const { x, goals, end } = outcome.answer;
      const reached = -largest(goals.map((value, c) => (value - levels[c]) / interior[c]));
      const isCritical = end === "critical";
      if (reached > gain) [best, gain] = [{ x, goals, isCritical, readings: outcome.readings }, reached];
      else if (isCritical) best = { ...best, isCritical };
      isUnbounded = outcome.diverged;
      yield { best: answer, metrics: { merit: gain } };
      if (isCritical && gain >= RESOLVED * unit) break;
      if (gain === 0 && isCritical) break;
      unit = Math.max(gain, RESOLVED * unit);
    }
    return isUnbounded
      ? { ...answer(), warnings: ["The objectives appear to improve together without limit."] }
      : answer();
  },
});
