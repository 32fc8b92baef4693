import { overUnits, timesUnits } from "@infimum/convex";
import { type Answer, InvalidProblemError, type Progress, type Run, relay, type Task } from "@infimum/core";
import { addScaled, maxAbs, scaled } from "@infimum/linalg";
import { canConfirm, confirmed, FAR, isTiny, levelWithoutSolution, type Site } from "../exact/confirm.js";
import { answerAt, isSolved, NO_SOLUTION, tolerances } from "../methods/report.js";
import { type Context, counted, type Setup, setUp } from "../methods/setup.js";
import { ontoRows } from "../problem/feasibility.js";
import type { NestedVi, NestedViFields, NestedViResiduals } from "../problem/kind.js";
import { type Frame, UnitFinder } from "./estimate.js";
import { type Method, STILL, survivesMoreDigits } from "./last-digits.js";
import { ALIKE, areAlike, forceFactor, magnified, restored, sizeIn, type View, viewIn } from "./view.js";

const MOST_PASSES = 6;

/**
 * Runs a method in a frame that suits the problem. That is estimated at the start and again at the answer, which stands
 * only if its residuals would be small in the second frame too. Otherwise the method runs again from there.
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
  const finder = new UnitFinder(problem, maps, context);

  function* viewAt(x: Float64Array, frame: Frame, last?: View): Task<View | "infeasible"> {
    const { units, origin } = frame;
    const isSame = !origin && !last?.origin && units.every((unit, j) => unit === (last?.units[j] ?? 1));
    if (isSame && !last) return { units, problem, setup: stated as Setup };
    if (isSame && last && maps.every((map) => map.affine)) return last;
    try {
      return yield* viewIn(frame, problem, x, context, tolerance, stats);
    } catch (error) {
      if (!(error instanceof InvalidProblemError && error.code === "not-monotone")) throw error;
      if (finder.isShared || !error.witness?.d) throw withStatedWitness(error, units);
      // The stated matrix passed, so these units only magnify the noise that the tolerance admits.
      finder.isShared = true;
      return yield* viewAt(x, { units: yield* finder.before(x) }, last);
    }
  }

  const isConfirmable = canConfirm(problem);
  const siteAt = (x: Float64Array, view: View): Site => ({
    problem,
    maps,
    units: scaled(sizeIn(view, x), view.units),
    start: stated.start,
    horizon: finder.horizon,
    poll: context.throwIfStopped,
  });
  const refute = (view: View): Answer<NestedViFields> | undefined => {
    const level = levelWithoutSolution(siteAt(stated.start, view));
    return level === undefined ? undefined : { status: "unbounded", warnings: [NO_SOLUTION[level]], stats };
  };
  function* confirm(
    x: Float64Array,
    view: View,
    close?: Answer<NestedViFields>,
  ): Task<Answer<NestedViFields> | undefined> {
    const found = yield* confirmed(siteAt(x, view), x, tolerances(context).lower, close !== undefined);
    if (typeof found !== "object") return found && close;
    const { x: z, distance, prices } = found;
    const residuals = { lower: distance, upper: problem.select ? distance : null };
    const duals = (): Float64Array => scaled(view.setup.operator.weight, prices.subarray(problem.flat?.curved.length));
    return answerAt(context, problem, view.setup, { z, residuals, duals });
  }

  const first = yield* viewAt(stated.start, { units: yield* finder.before(stated.start) });
  if (first === "infeasible") return { status: first };
  let [view, start] = [first, stated.start];
  let firstMoved: View | undefined;
  let doubted: Answer<NestedViFields> | undefined;
  for (let pass = 1; ; pass++) {
    // A variable with a weak force is small in the operator's units, so it needs more digits.
    const gap = finder.favoursOperator && !view.origin ? context.gap / 100 : context.gap;
    const answer: Answer<NestedViFields> = yield* runIn(view, problem, { ...context, gap }, method);
    if (isConfirmable && answer.status === "unbounded" && !answer.x)
      return refute(first) ?? (yield* confirm(start, view)) ?? doubted ?? { status: "unknown", stats };
    if (!answer.x || !answer.residuals) return answer.status === "unknown" && doubted ? doubted : answer;
    const best: Answer<NestedViFields> = { ...answer, status: "feasible", assumptions: undefined, warnings: undefined };
    doubted = best;
    context.report({ best: (): Answer<NestedViFields> => best });
    const x = Float64Array.from(answer.x);
    const size = sizeIn(view, x);
    const isOptimal = isSolved(context, problem, answer.residuals);
    // A selection's slopes, or a steep component's, can keep a variable in units in which the force on it is lost.
    const separate = problem.select || !problem.operator.affine ? finder.separateResidual(x, view.units) : 0;
    const measured = { ...answer.residuals, lower: Math.max(answer.residuals.lower, separate / size / ALIKE ** 2) };
    finder.favoursOperator ||= isOptimal && !isSolved(context, problem, measured);

    const error = (Math.min(answer.residuals.lower, tolerances(context).lower) + Number.EPSILON) * size;
    const frame: Frame = yield* finder.around(x, view.units, ALIKE * (error + view.setup.noise), pass === 1);
    const next: View | "infeasible" = yield* viewAt(x, frame, view);
    if (next === "infeasible") return best;
    const isCentered = view.origin !== undefined || next.origin === undefined;
    // Units that the problem leaves open may never settle, but then any of them will do.
    const hasSettled = pass > 2 && isCentered && isStill(addScaled(x, -1, start), view, next);
    let residuals = hasSettled ? measured : magnified(measured, x, view, next);
    const growth = finder.growth(x);
    if (growth > FAR) {
      // Around a moved origin the tolerance is a hundred times what rounding explains, which would hide a weak force.
      const margin = next.origin ? Math.min(growth, 100) : 1;
      residuals = { lower: margin * residuals.lower, upper: residuals.upper && margin * residuals.upper };
      residuals = worse(residuals, forcesLeft(measured, (size * growth) / sizeIn(first, x), view, first));
    }
    if (view.origin) firstMoved ??= view;
    if (problem.select && firstMoved && sizeIn(firstMoved, x) > FAR)
      residuals = worse(residuals, forcesLeft(measured, size, view, firstMoved));

    const isSame = isCentered && areAlike(view, next, x);
    const close: Answer<NestedViFields> | undefined =
      isSolved(context, problem, residuals) && !finder.hasFailed
        ? { ...answer, status: "optimal", assumptions: view.setup.assumptions, residuals, stats }
        : undefined;
    // Residuals hide a weak force at a point that is remote, or that was free to run away.
    const isInDoubt = view.origin || next.origin || ((isTiny(problem) || growth > 2) && !finder.isConfined(FAR));
    if (isConfirmable && (!close || isInDoubt)) {
      const exact = (yield* confirm(x, next, close)) ?? refute(first);
      if (exact || close) return exact ?? { ...best, residuals, stats };
    } else if (close) {
      // No residual vouches for a selection at a point that ran away.
      const hasRunOff = problem.select && growth > FAR;
      const isSure = !isInDoubt || (!hasRunOff && (yield* survivesMoreDigits(next, x, context, method)));
      return isSure ? { ...close, stats } : { ...best, residuals, stats };
    } else if (answer.status === "unbounded" && isSame && residuals.lower <= tolerances(context).lower) {
      return { status: answer.status, warnings: answer.warnings, stats };
    }
    if (pass === MOST_PASSES || (isSame && (!isOptimal || growth > FAR))) return { ...best, residuals, stats };
    [view, start] = [next, x];
  }
}

/** Whether residuals at x in the stated frame mean anything: no variable is tiny or unlike the others, nor x remote. */
export function* hasOrdinaryFrame(
  problem: NestedVi,
  context: Context,
  start: Float64Array,
  x: Float64Array,
): Task<boolean> {
  const finder = new UnitFinder(
    problem,
    problem.select ? [problem.operator, problem.select] : [problem.operator],
    context,
  );
  const units = yield* finder.before(start);
  const largest = Math.max(1, maxAbs(units));
  if (units.some((unit) => ALIKE * unit < largest)) return false;
  return (yield* finder.around(x, units, ALIKE * tolerances(context).lower, true)).origin === undefined;
}

function isStill(move: Float64Array, ...views: View[]): boolean {
  return views.every(({ units }) => maxAbs(overUnits(move, units)) <= STILL);
}

/**
 * Running far away makes relative residuals small, but leaves the forces as they were. These are the forces as an
 * earlier view sees them, with room for the digits that a true answer so far out must lose.
 */
function forcesLeft({ lower, upper }: NestedViResiduals, size: number, view: View, earlier: View): NestedViResiduals {
  return upper === null
    ? { lower: (lower * size * forceFactor("operator", view, earlier)) / ALIKE ** 2, upper }
    : { lower: 0, upper: (upper * size * forceFactor("select", view, earlier)) / 1000 };
}

function worse(a: NestedViResiduals, b: NestedViResiduals): NestedViResiduals {
  return { lower: Math.max(a.lower, b.lower), upper: a.upper === null ? null : Math.max(a.upper, b.upper ?? 0) };
}

function* runIn(view: View, stated: NestedVi, context: Context, method: Method): Run<NestedViFields> {
  const restore = (answer: Answer<NestedViFields>): Answer<NestedViFields> =>
    answer.x ? { ...answer, x: [...restored(view, stated, answer.x)] } : answer;
  const news = ({ best, ...rest }: Progress<NestedViFields>): Progress<NestedViFields> =>
    best ? { ...rest, best: (): Answer<NestedViFields> => restore(best()) } : rest;
  const report = (progress: Progress<NestedViFields>): void => context.report(news(progress));
  const run = method(view.problem, { ...context, report }, view.setup);
  return restore(ontoRows(view.problem, context, yield* relay(run, news)));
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
