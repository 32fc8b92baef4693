import { timesUnits } from "@infimum/convex";
import { type Answer, InvalidProblemError, type Progress, type Run, relay, type Task } from "@infimum/core";
import { maxAbs } from "@infimum/linalg";
import { isSolved } from "../methods/report.js";
import { type Context, counted, type Setup, setUp } from "../methods/setup.js";
import { ontoRows } from "../problem/feasibility.js";
import type { NestedVi, NestedViFields, NestedViResiduals } from "../problem/kind.js";
import { UnitFinder } from "./estimate.js";
import { restated } from "./restate.js";

/** A method for a problem whose variables are all of size about 1. */
type Method = (problem: NestedVi, context: Context, setup: Setup) => Run<NestedViFields>;

/** A problem in some units. */
interface View {
  readonly units: Float64Array;
  readonly problem: NestedVi;
  readonly setup: Setup;
}

const MOST_PASSES = 4;

/** Scales are estimates, so two that differ by less than this count as the same. */
const ALIKE = 8;

/**
 * Runs a method in units that suit the problem. Those are estimated at the start and again at the answer, which stands
 * only if its residuals would be small in the second units too. Otherwise the method runs again from there.
 */
export function* inBalancedUnits(
  problem: NestedVi,
  context: Context,
  tolerance: number,
  method: Method,
): Run<NestedViFields> {
  const stated = yield* setUp(problem, context, tolerance);
  if (stated === "infeasible") return { status: stated };
  const { stats } = stated;
  const maps = [problem.operator, problem.select].flatMap((map) => (map ? counted(map, stats) : []));
  const finder = new UnitFinder(problem, maps, context.random);

  function* viewAt(x: Float64Array, units: Float64Array, last?: View): Task<View | "infeasible"> {
    const isSame = units.every((unit, j) => unit === (last?.units[j] ?? 1));
    if (isSame && !last) return { units, problem, setup: stated as Setup };
    if (isSame && last && maps.every((map) => map.affine)) return last;
    const scaled = restated(problem, units, x);
    try {
      const setup = yield* setUp(scaled, context, tolerance, stats);
      return setup === "infeasible" ? setup : { units, problem: scaled, setup };
    } catch (error) {
      if (!(error instanceof InvalidProblemError && error.code === "not-monotone")) throw error;
      if (finder.isShared || !error.witness?.d) throw withStatedWitness(error, units);
      // The stated matrix passed, so these units only magnify the noise that the tolerance admits.
      finder.isShared = true;
      return yield* viewAt(x, yield* finder.before(x), last);
    }
  }

  let view = yield* viewAt(stated.start, yield* finder.before(stated.start));
  if (view === "infeasible") return { status: view };
  for (let pass = 1; ; pass++) {
    // A variable with a weak force is small in the operator's units, so it needs more digits.
    const gap = finder.favoursOperator ? context.gap / 100 : context.gap;
    const answer: Answer<NestedViFields> = yield* runIn(view, { ...context, gap }, method);
    if (!answer.x || !answer.residuals) return answer;
    const doubted: Answer<NestedViFields> = { ...answer, status: "feasible", assumptions: undefined };
    context.report({ best: (): Answer<NestedViFields> => doubted });
    const x = Float64Array.from(answer.x);
    const isOptimal = isSolved(context, problem, answer.residuals);
    // A selection's slopes, or a steep component's, can keep a variable in units in which the force on it is lost.
    const separate =
      problem.select || !problem.operator.affine ? finder.separateResidual(x, view.units) / ALIKE ** 2 : 0;
    const measured = { ...answer.residuals, lower: Math.max(answer.residuals.lower, separate) };
    finder.favoursOperator ||= isOptimal && !isSolved(context, problem, measured);
    const units: Float64Array = yield* pass === 1 ? finder.afresh(x, view.units) : finder.after(x, view.units);
    const next: View | "infeasible" = yield* viewAt(x, units, view);
    if (next === "infeasible") return doubted;
    const residuals = magnified(measured, view, next);
    if (isSolved(context, problem, residuals) && !finder.hasFailed) {
      return { ...answer, status: "optimal", assumptions: view.setup.assumptions, residuals, stats };
    }
    if (pass === MOST_PASSES || (!isOptimal && areAlike(view, next))) return { ...doubted, residuals, stats };
    view = next;
  }
}

/** Whether no variable is so small, or so unlike the others, that residuals in the stated units would miss it. */
export function* hasOrdinaryUnits(problem: NestedVi, context: Context, start: Float64Array): Task<boolean> {
  const maps = problem.select ? [problem.operator, problem.select] : [problem.operator];
  const units = yield* new UnitFinder(problem, maps, context.random).before(start);
  const largest = Math.max(1, maxAbs(units));
  return units.every((unit) => ALIKE * unit >= largest);
}

function areAlike(a: View, b: View): boolean {
  return a.units.every((unit, j) => unit <= ALIKE * b.units[j] && b.units[j] <= ALIKE * unit);
}

/** What residuals measured in one view may amount to in another. */
function magnified({ lower, upper }: NestedViResiduals, from: View, to: View): NestedViResiduals {
  const point = to.setup.start.map((entry, j) => (entry * to.units[j]) / from.units[j]);
  const sizes = from.setup.unit(point) / to.setup.unit(to.setup.start);
  const factorOf = (name: "operator" | "select"): number => {
    const weights = (to.setup[name]?.weight ?? 1) / (from.setup[name]?.weight ?? 1);
    // A residual is a distance to a bound or a force, and the two change inversely with the unit.
    const worst = maxAbs(to.units.map((unit, j) => Math.max(from.units[j] / unit, (weights * unit) / from.units[j])));
    return Math.max(1, (sizes * worst) / ALIKE);
  };
  return { lower: lower * factorOf("operator"), upper: upper && upper * factorOf("select") };
}

function* runIn({ units, problem, setup }: View, context: Context, method: Method): Run<NestedViFields> {
  const restore = (answer: Answer<NestedViFields>): Answer<NestedViFields> =>
    answer.x ? { ...answer, x: [...timesUnits(answer.x, units)] } : answer;
  const news = ({ best, ...rest }: Progress<NestedViFields>): Progress<NestedViFields> =>
    best ? { ...rest, best: (): Answer<NestedViFields> => restore(best()) } : rest;
  const report = (progress: Progress<NestedViFields>): void => context.report(news(progress));
  const run = method(problem, { ...context, report }, setup);
  return restore(ontoRows(problem, context, yield* relay(run, news)));
}

function withStatedWitness(
  { code, path, reason, witness = {} }: InvalidProblemError,
  units: Float64Array,
): InvalidProblemError {
  const points = Object.entries(witness).flatMap(([name, value]) =>
    Array.isArray(value) ? [[name, [...timesUnits(value, units)]]] : [],
  );
  return new InvalidProblemError({ code, path, message: reason, witness: Object.fromEntries(points) });
}
