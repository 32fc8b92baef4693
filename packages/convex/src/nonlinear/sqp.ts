import { relay, type Task } from "@infimum/core";
import { type DenseMatrix, forEachEntry, maxAbs, type Vector } from "@infimum/linalg";
import { type ConvexModel, cleaned, convexify, SecantHessian } from "./hessian.js";
import { type Move, relativeLength, searchLine } from "./line-search.js";
import { optimality } from "./optimality.js";
import { Penalties } from "./penalties.js";
import { Evaluator, objectiveScale, type Point } from "./point.js";
import type { LocalOptions, LocalOutcome, NonlinearProgram } from "./program.js";
import { firstPoint } from "./start.js";
import { findStep, type Step } from "./subproblem.js";

/**
 * Finds a KKT point by sequential quadratic programming, from a start that need not be feasible. The matrices are
 * dense, and an iteration costs O(n³). Pass `poll: context.throwIfStopped`, so that long iterations can be stopped.
 *
 * @example
 * const program = expressionProgram({ ...model, objective: model.objectives[0] });
 * const { status, x, duals } = yield* minimizeLocally(program, start, { poll: context.throwIfStopped });
 */
export function minimizeLocally(
  program: NonlinearProgram,
  start: Vector,
  options: LocalOptions = {},
): Task<LocalOutcome> {
  return relay(sqpIterates(program, start, options), () => undefined);
}

/** The tolerances are multiplied by this once progress has ended. */
const ALLOWANCE = 100;
const HUGE = 1e20;

/** Yields, at each iteration, the outcome to give if the method went no further. */
export function* sqpIterates(
  program: NonlinearProgram,
  start: Vector,
  { tolerance = 1e-8, feasibilityTolerance = 1e-9, iterationLimit = 500, poll }: LocalOptions,
): Generator<LocalOutcome, LocalOutcome> {
  const problem = new Evaluator(program);
  const first = firstPoint(problem, start, { poll });
  if (typeof first === "string") return { ...outcomeAt(problem, undefined), status: first };

  let point = first;
  // An objective that is small throughout needs a tolerance to match.
  const unit = Math.min(1, objectiveScale(point) || 1);
  const farAway = HUGE * Math.max(1, maxAbs(point.x));
  const penalties = new Penalties(problem);
  let secant = program.hessian ? undefined : new SecantHessian(point);
  let duals: Float64Array = new Float64Array(problem.lower.length);
  let step: Step | undefined;
  let best: LocalOutcome | undefined;
  let radius = 2;
  let idle = 0;

  for (let iterations = 0; ; iterations++) {
    const weights = duals.subarray(0, problem.curved).map((dual) => -dual);
    const H = secant?.B ?? cleaned(program.hessian?.(point.x, 1, weights) as DenseMatrix);
    const scale = objectiveScale(point) || unit;
    const model = convexify(H, point, step?.activeSet, { poll });
    penalties.weigh(point);
    const B = damped(model.B, point, duals, scale);
    const price = Math.max(penalties.price, scale);
    step = findStep(problem, point, { B, radius, weights: penalties.weights, price, activeSet: step?.activeSet, poll });

    // Curvature from multipliers that have since fallen would excuse any slope.
    const isCurrent = !secant && weights.every((weight, i) => Math.abs(weight) <= 10 * Math.abs(step?.duals[i] ?? 0));
    const kkt = step && optimality(problem, point, step, maxAbs(first.g), isCurrent ? H : undefined);
    if (step) penalties.cover(step, scale);
    // However small the slope, a step that only the radius holds back may lead a long way.
    const isSettled = step && step.forgone <= 1e-15 * unit;
    const residual = kkt?.residual(1) ?? Infinity;
    const slack =
      step && kkt && isSettled && maxAbs(point.x) < 1e-8 * farAway ? Math.max(kkt.slack, step.gain) : Infinity;
    const isFeasible = point.violation <= ALLOWANCE * feasibilityTolerance;
    const status = !isFeasible ? "failed" : residual <= ALLOWANCE * tolerance ? "stationary" : "feasible";
    const here: LocalOutcome = { ...outcomeAt(problem, point, step), status, residual, slack, iterations };
    best = { ...(best && isBetter(best, here) ? best : here), iterations };
    if (isSettled && kkt && kkt.residual(unit) <= tolerance && point.violation <= feasibilityTolerance) return here;
    if (maxAbs(point.x) > farAway || point.f < -1e100) return isFeasible ? { ...here, status: "diverged" } : best;
    if (iterations >= iterationLimit || idle >= 12) return best;
    yield best;

    const move = step && searchLine(problem, point, step, penalties.values, poll);
    if (!step || !move) {
      // The model misled: start again without its memory, within a smaller box.
      if (best.status === "stationary") return best;
      radius = step ? 0.1 * Math.min(radius, relativeLength(step.d, point)) || radius : 1;
      secant &&= new SecantHessian(point);
      if (!step) duals = duals.map(() => 0);
      idle += 4;
      continue;
    }
    const widened = nextRadius(radius, relativeLength(step.d, point), move);
    const isStuck = step.price ? isInfeasibleStill(problem, point, move.to, penalties.weights) : move.negligible;
    idle = !isStuck ? 0 : widened > radius && widened < 1e12 ? idle : idle + 1;
    radius = widened;
    duals = nextDuals(duals, point, step, model, move.length);
    secant?.update(point, move.to, duals);
    point = move.to;
  }
}

/** A trace of curvature picks the shortest among equally good steps. It is too little to resist any real slope. */
function damped(B: DenseMatrix, { scales, g, J }: Point, duals: Float64Array, scale: number): DenseMatrix {
  const slopes = g.map(Math.abs);
  forEachEntry(J, (i, j, entry) => {
    slopes[j] += Math.abs(duals[i] * entry);
  });
  const data = B.data.slice();
  for (let j = 0; j < B.rows; j++) {
    data[j * B.rows + j] += Math.min(1e-10 * scale, 1e-4 * slopes[j] * scales[j] || Infinity) / scales[j] ** 2;
  }
  return { ...B, data };
}

function nextRadius(radius: number, stride: number, { length, agreement }: Move): number {
  if (length < 0.9) return Math.max(2 * length * stride, 0.25 * radius);
  if (agreement < 0.25) return Math.max(0.5 * stride, 0.25 * radius);
  return Math.min(1e12, Math.max(radius, (agreement > 0.75 ? 4 : 1.5) * stride));
}

function isInfeasibleStill(problem: Evaluator, from: Point, to: Point, weights: Float64Array): boolean {
  return problem.infeasibility(to.c, weights) >= (1 - 1e-4) * problem.infeasibility(from.c, weights);
}

/** The step's multipliers, without the part that only answers the curvature added across the constraints. */
function nextDuals(duals: Float64Array, { c }: Point, step: Step, { stiffness }: ConvexModel, t: number): Float64Array {
  const share = Math.max(t, 0.5);
  return step.duals.map((dual, i) => {
    const own = dual - (stiffness?.[i] ?? 0) * (step.predicted[i] - c[i]);
    const estimate = Math.abs(own) < Math.abs(dual) ? own : dual;
    return duals[i] === 0 ? estimate : duals[i] + share * (estimate - duals[i]);
  });
}

/** Whether an earlier outcome should be kept over the latest. */
function isBetter(earlier: LocalOutcome, latest: LocalOutcome): boolean {
  if (earlier.status === "failed") return latest.status === "failed" && earlier.violation < latest.violation;
  if (latest.status === "failed") return true;
  const isLower = latest.objective < earlier.objective - 1e-7 * Math.abs(earlier.objective) - 1e-12;
  if (earlier.status === "stationary") return !isLower && earlier.residual < latest.residual;
  return latest.status === "feasible" && earlier.objective < latest.objective;
}

function outcomeAt(problem: Evaluator, point: Point | undefined, step?: Step): LocalOutcome {
  const n = problem.program.lower.length;
  const duals = step?.duals ?? new Float64Array(problem.lower.length);
  return {
    status: "failed",
    x: point?.x ?? new Float64Array(n),
    objective: point?.f ?? Number.NaN,
    violation: point?.violation ?? Infinity,
    residual: Infinity,
    slack: Infinity,
    duals: duals.subarray(0, problem.curved),
    rowDuals: duals.subarray(problem.curved),
    reducedCosts: step?.reducedCosts ?? new Float64Array(n),
    iterations: 0,
  };
}
