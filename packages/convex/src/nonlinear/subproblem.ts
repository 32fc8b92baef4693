import {
  asSparse,
  type DenseMatrix,
  dot,
  maxAbs,
  multiplyVector,
  SparseBuilder,
  type SparseMatrix,
} from "@infimum/linalg";
import type { ActiveSet, QuadraticOptimum, QuadraticOptions, QuadraticProgram } from "../quadratic/program.js";
import { openQuadratic, type QuadraticSession, solveQuadratic } from "../quadratic/session.js";
import type { Evaluator, Point } from "./point.js";

export interface Step {
  readonly d: Float64Array;
  /** For the constraints, then the rows. */
  readonly duals: Float64Array;
  /** Zero where the limit on the step, not a bound, holds the variable. */
  readonly reducedCosts: Float64Array;
  /** Without the limits on the step. */
  readonly activeSet: ActiveSet;
  /** The fall in the model of the objective, which is negative if the step pays for feasibility. */
  readonly gain: number;
  /** What doubling the radius would add to the gain, to first order. */
  readonly forgone: number;
  /** The constraints' linearizations at the end of the step. */
  readonly predicted: Float64Array;
  /** For an elastic step, the price of a unit of weighted violation. */
  readonly price?: number;
  /** The step that also cancels the error of the linearizations, given the true values at x + d. */
  corrected(values: Float64Array): Float64Array | undefined;
}

interface StepRequest extends QuadraticOptions {
  readonly B: DenseMatrix;
  /** No variable moves by more than this many times its scale. */
  readonly radius: number;
  /** They make the violations of the constraints comparable. */
  readonly weights: Float64Array;
  /** The first price to try for an elastic step. */
  readonly price: number;
}

/** Minimizes g·d + ½dᵀBd under the linearized constraints, or with a penalty on them if they are inconsistent. */
export function findStep(problem: Evaluator, point: Point, request: StepRequest): Step | undefined {
  const { x, g, J, c, scales } = point;
  const { B, radius, poll, activeSet } = request;
  const program: QuadraticProgram = {
    objective: { quadratic: asSparse({ ...B, data: B.data.map((entry) => entry / 2) }), linear: g, constant: 0 },
    lower: problem.program.lower.map((bound, j) => Math.max(bound - x[j], -radius * scales[j])),
    upper: problem.program.upper.map((bound, j) => Math.min(bound - x[j], radius * scales[j])),
    rows: { matrix: J, ...rowBounds(problem, point, c) },
  };
  const options = { poll, activeSet, tolerance: 1e-12 };
  const session = openQuadratic(program, options);
  const outcome = session.solve();
  if (outcome.status === "optimal") return stepOf(problem, point, B, session, outcome);
  return elasticStep(problem, point, request, program, options);
}

/** Raises the price until the step wins a fair share of the feasibility within reach (Byrd, Nocedal and Waltz, 2008). */
function elasticStep(
  problem: Evaluator,
  point: Point,
  { B, weights, price: firstPrice }: StepRequest,
  plain: QuadraticProgram,
  options: QuadraticOptions,
): Step | undefined {
  const n = point.x.length;
  const { matrix, costs } = withSlacks(problem, point.J, weights);
  const size = matrix.columns;
  const extended = (head: Float64Array, rest: number): Float64Array =>
    Float64Array.from({ length: size }, (_, j) => (j < n ? head[j] : rest));
  const Q = asSparse(plain.objective.quadratic);
  const starts = Int32Array.from({ length: size + 1 }, (_, i) => Q.starts[Math.min(i, n)]);
  const region = {
    lower: extended(plain.lower, 0),
    upper: extended(plain.upper, Infinity),
    rows: { ...plain.rows, matrix },
  };
  const violationOnly = { quadratic: new SparseBuilder().build(size, size), linear: costs, constant: 0 };
  const best = solveQuadratic({ ...region, objective: violationOnly }, { ...options, activeSet: undefined });
  if (best.status !== "optimal") return undefined;

  const now = problem.infeasibility(point.c, weights);
  const objective = { ...violationOnly, quadratic: { ...Q, rows: size, columns: size, starts } };
  const session = openQuadratic({ ...region, objective }, { ...options, activeSet: best.activeSet });
  let step: Step | undefined;
  for (let attempt = 0, price = firstPrice; attempt < 16; attempt++, price *= 10) {
    session.setLinear(costs.map((cost, j) => (j < n ? point.g[j] : price * cost)));
    const outcome = session.solve();
    if (outcome.status !== "optimal") break;
    step = { ...stepOf(problem, point, B, session, outcome), price };
    const won = now - problem.infeasibility(step.predicted, weights);
    if (won >= 0.3 * (now - best.objective) - 1e-15 * now && step.gain >= -0.7 * price * Math.max(won, 0)) break;
  }
  return step;
}

/** J with a column for each finite bound of a nonlinear constraint, and the weighted violation that each buys. */
function withSlacks(
  problem: Evaluator,
  J: SparseMatrix,
  weights: Float64Array,
): { matrix: SparseMatrix; costs: Float64Array } {
  const builder = new SparseBuilder();
  const costs = new Array<number>(J.columns).fill(0);
  for (let i = 0; i < J.rows; i++) {
    for (let k = J.starts[i]; k < J.starts[i + 1]; k++) builder.add(i, J.indices[k], J.values[k]);
    if (i >= problem.curved) continue;
    const unit = Math.max(maxAbs(J.values.subarray(J.starts[i], J.starts[i + 1])), 1e-9 / weights[i]);
    if (problem.lower[i] > -Infinity) builder.add(i, costs.push(weights[i] * unit) - 1, unit);
    if (problem.upper[i] < Infinity) builder.add(i, costs.push(weights[i] * unit) - 1, -unit);
  }
  return { matrix: builder.build(J.rows, costs.length), costs: Float64Array.from(costs) };
}

/** Bounds on Jd. A value within rounding of its bounds counts as on them, lest dependent rows seem to conflict. */
function rowBounds(problem: Evaluator, { terms }: Point, c: Float64Array): Record<"lower" | "upper", Float64Array> {
  const values = c.map((value, i) =>
    problem.outside(i, value) <= 2 * Number.EPSILON * terms[i]
      ? Math.max(problem.lower[i], Math.min(problem.upper[i], value))
      : value,
  );
  return {
    lower: problem.lower.map((bound, i) => bound - values[i]),
    upper: problem.upper.map((bound, i) => bound - values[i]),
  };
}

function stepOf(
  problem: Evaluator,
  point: Point,
  B: DenseMatrix,
  session: QuadraticSession,
  outcome: QuadraticOptimum,
): Step {
  const { x, g, J, c } = point;
  const { lower, upper } = problem.program;
  const n = x.length;
  const d = outcome.x.subarray(0, n);
  const change = multiplyVector(J, d);
  const reducedCosts = outcome.reducedCosts.subarray(0, n);
  const columns = outcome.activeSet.columns.subarray(0, n);
  let forgone = 0;
  for (let j = 0; j < n; j++) {
    if (columns[j] === 0 || d[j] === (columns[j] < 0 ? lower[j] : upper[j]) - x[j]) continue;
    forgone += Math.abs(reducedCosts[j] * d[j]);
    reducedCosts[j] = columns[j] = 0;
  }
  const corrected = (values: Float64Array): Float64Array | undefined => {
    const shifted = values.map((value, i) => value - change[i]);
    const bounds = rowBounds(problem, point, shifted);
    for (let i = 0; i < problem.curved; i++) session.setRowBounds(i, bounds.lower[i], bounds.upper[i]);
    const second = session.solve();
    return second.status === "optimal" ? second.x.subarray(0, n) : undefined;
  };
  return {
    d,
    duals: outcome.duals,
    reducedCosts,
    activeSet: { columns, rows: outcome.activeSet.rows },
    gain: -dot(g, d) - 0.5 * dot(d, multiplyVector(B, d)),
    forgone,
    predicted: c.map((value, i) => value + change[i]),
    corrected,
  };
}
