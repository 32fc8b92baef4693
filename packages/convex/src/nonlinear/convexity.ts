import { excess, type Task } from "@infimum/core";
import { addScaled, SparseBuilder, type Stoppable } from "@infimum/linalg";
import { type Box, curvatureOf, rangeOf } from "@infimum/model";
import { type Rows, stackRows, toRows } from "../input/polyhedron.js";
import { tightenedBounds } from "../input/tighten.js";
import { openQuadratic } from "../quadratic/session.js";
import { type ExpressionConstraint, expressionProgram, type Formulation, isLinear, rowsOf } from "./expressions.js";
import { Evaluator, type Point } from "./point.js";
import type { NonlinearProgram } from "./program.js";
import { projection } from "./start.js";

/** Whether the composition rules show a convex objective over a convex set, within the bounds that the rows imply. */
export function isProvedConvex(given: Formulation): boolean {
  const box = tightenedBounds({ ...given, integer: new Uint8Array(given.lower.length), rows: rowsOf(given) });
  const curvature = curvatureOf(given.objective, box);
  if (curvature !== "affine" && curvature !== "convex") return false;
  return given.constraints.every((constraint) => {
    const { lower, upper } = convexSides(constraint, box);
    return lower === constraint.lower && upper === constraint.upper;
  });
}

/** The constraint without any bound that might make its set nonconvex. */
function convexSides(constraint: ExpressionConstraint, box: Box): ExpressionConstraint {
  const curvature = isLinear(constraint) ? "affine" : curvatureOf(constraint.expression, box);
  if (curvature === "affine") return constraint;
  const [least, most] = rangeOf(constraint.expression, box);
  return {
    expression: constraint.expression,
    lower: curvature === "concave" || constraint.lower <= least ? constraint.lower : -Infinity,
    upper: curvature === "convex" || constraint.upper >= most ? constraint.upper : Infinity,
  };
}

/** Whether interval arithmetic shows that some constraint holds nowhere within the bounds. */
export function isOutOfRange(given: Formulation): boolean {
  return given.constraints.some(({ expression, lower, upper }) => {
    const [least, most] = rangeOf(expression, given);
    return least - upper > CLEAR * Math.max(1, Math.abs(least)) || lower - most > CLEAR * Math.max(1, Math.abs(most));
  });
}

/** The constraints that are proved convex, with no objective. */
export function convexPart(given: Formulation): NonlinearProgram {
  const constraints = given.constraints.flatMap((constraint) => {
    const curvature = curvatureOf(constraint.expression, given);
    if (curvature === "unknown") return [];
    const lower = curvature === "convex" ? -Infinity : constraint.lower;
    return { ...constraint, lower, upper: curvature === "concave" ? Infinity : constraint.upper };
  });
  return expressionProgram({ ...given, objective: 0, constraints });
}

/** A violation that rounding cannot explain. */
const CLEAR = 1e-9;
const ROUNDS = 200;

/** Tries to prove convex constraints contradictory, by collecting tangent planes until no point satisfies them all. */
export function* tangentsConflict(program: NonlinearProgram, near: Float64Array, { poll }: Stoppable): Task<boolean> {
  const zero = new Float64Array(near.length);
  const problem = new Evaluator({ ...program, objective: (): number => 0, gradient: (): Float64Array => zero });
  const session = openQuadratic(projection({ ...program, rows: problem.rows }, near), { poll });
  const none = toRows(undefined, near.length, "rows");
  for (let round = 0; round < ROUNDS; round++) {
    const outcome = session.solve();
    if (outcome.status !== "optimal") return outcome.status === "infeasible";
    const away = outcome.x.map((value, j) => value - near[j]);
    const distance = away.reduce((most, entry, j) => Math.max(most, Math.abs(entry) / (1 + Math.abs(near[j]))), 0);
    const pointAt = (t: number): Point | undefined =>
      problem.derivatives(problem.values(t === 1 ? outcome.x : addScaled(near, t, away)));
    // Far away the functions may overflow or be steep, and a tangent on the way there cuts off more.
    const points = [pointAt(1) ?? pointAt(0.999) ?? pointAt(0.5), distance > 1 ? pointAt(1 / distance) : undefined];
    const cuts = points.flatMap((point) => (point ? tangents(problem, point) : [])).reduce(stackRows, none);
    if (cuts.lower.length === 0) return false;
    session.addRows(cuts);
    yield;
  }
  return false;
}

/** The linearizations of the constraints that the point violates. */
function tangents(problem: Evaluator, { x, c, J, terms }: Point): Rows {
  const builder = new SparseBuilder();
  const [lower, upper]: number[][] = [[], []];
  for (let i = 0; i < problem.curved; i++) {
    if (excess(c[i], problem.lower[i], problem.upper[i], terms[i]) <= CLEAR || terms[i] > 1e100) continue;
    let offset = c[i];
    for (let k = J.starts[i]; k < J.starts[i + 1]; k++) {
      builder.add(lower.length, J.indices[k], J.values[k]);
      offset -= J.values[k] * x[J.indices[k]];
    }
    const rounding = 1e-13 * terms[i];
    lower.push(c[i] < problem.lower[i] ? problem.lower[i] - offset - rounding : -Infinity);
    upper.push(c[i] > problem.upper[i] ? problem.upper[i] - offset + rounding : Infinity);
  }
  return {
    matrix: builder.build(lower.length, x.length),
    lower: Float64Array.from(lower),
    upper: Float64Array.from(upper),
  };
}
