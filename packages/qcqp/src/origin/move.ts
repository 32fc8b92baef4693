// Tolerances grow with the terms of a function. Far from the origin those cancel, and dwarf what the function does.
import { clamped, type QuadraticFunction } from "@infimum/convex";
import type { Answer, Recognition, Recognizer } from "@infimum/core";
import { addScaled, multiplyMagnitudes, multiplyVector } from "@infimum/linalg";
import { type Qcqp, type QcqpFields, type QcqpProblem, type QuadraticConstraint, qcqpKind } from "../problem.js";
import { separateQuadrics } from "../projection/product.js";
import { farOrigin } from "./find.js";
import { type MovedFunction, movedFunction } from "./function.js";

/** Moved sides give way by this share of the terms that cancelled, or rounding could make them contradict each other. */
const ROUNDING = 2 * Number.EPSILON;

/** Coefficients place a quadric no better than the square root of their rounding. */
const RESOLUTION = 1e-6;

export interface Move extends Recognition<QcqpFields, QcqpFields> {
  readonly problem: QcqpProblem;
}

export const fromNearbyOrigin: Recognizer<Qcqp, QcqpFields, QcqpFields> = {
  name: "qcqp/origin",
  from: qcqpKind,
  to: qcqpKind,
  recognize(problem: Qcqp): Move | string {
    const origin = farOrigin(problem, RESOLUTION);
    if (origin === undefined) return "no variable is far from zero";
    const functions = [problem.objective, ...problem.constraints].map((f) => movedFunction(f, origin));
    return move(problem, origin, functions);
  },
};

/** The problem in x − origin, given its objective and then its constraints in those variables. */
export function move(problem: Qcqp, origin: Float64Array, functions: MovedFunction[]): Move {
  return {
    problem: { ...moved(problem, origin, functions), kind: "qcqp" },
    restore: (answer: Answer<QcqpFields>): Answer<QcqpFields> => movedBack(problem, origin, answer),
  };
}

function moved(problem: Qcqp, origin: Float64Array, [objective, ...functions]: MovedFunction[]): Qcqp {
  const { matrix, lower, upper } = problem.rows;
  // Equalities on separate variables cannot contradict each other, and their own methods take no ranges.
  const areQuadrics = typeof separateQuadrics(problem) !== "string";
  const [levels, sizes] = [multiplyVector(matrix, origin), multiplyMagnitudes(matrix, origin)];
  return {
    ...problem,
    lower: addScaled(problem.lower, -1, origin),
    upper: addScaled(problem.upper, -1, origin),
    rows: {
      matrix,
      lower: lower.map((side, i) => side - levels[i] - ROUNDING * sizes[i]),
      upper: upper.map((side, i) => side - levels[i] + ROUNDING * sizes[i]),
    },
    objective: { quadratic: objective.quadratic, linear: objective.linear, constant: objective.constant },
    constraints: functions.map((g, i) => between(g, problem.constraints[i], areQuadrics ? 0 : ROUNDING * g.terms)),
  };
}

function movedBack(problem: Qcqp, origin: Float64Array, answer: Answer<QcqpFields>): Answer<QcqpFields> {
  const point = (y: number[]): number[] => Array.from(clamped(problem, addScaled(origin, 1, y)));
  const { x, nearOptimal, escape: curve } = answer;
  return {
    ...answer,
    x: x && point(x),
    nearOptimal: nearOptimal && point(nearOptimal),
    escape: curve && { ...curve, origin: Array.from(addScaled(origin, 1, curve.origin)) },
  };
}

/** Violations are relative to the sides, so those take in the constant only where that makes them smaller. */
function between(
  { quadratic, linear, constant }: QuadraticFunction,
  sides: QuadraticConstraint,
  room: number,
): QuadraticConstraint {
  const side = sides.upper < Infinity ? sides.upper : sides.lower;
  const taken = Math.abs(side - constant) < Math.abs(side) ? constant : 0;
  const [lower, upper] = [sides.lower - taken - room, sides.upper - taken + room];
  return { quadratic, linear, constant: constant - taken, lower, upper };
}
