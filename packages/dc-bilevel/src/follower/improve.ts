import {
  clamped,
  expressionProgram,
  type Formulation,
  type LocalOutcome,
  minimizeLocally,
  solveQuadratic,
} from "@infimum/convex";
import { createRandom, type Task } from "@infimum/core";
import type { Vector } from "@infimum/linalg";
import { degreeOf, isConvexOn, quadraticForm } from "@infimum/model";
import { randomPoint } from "../formulas/local.js";
import { rowsOf } from "../formulas/program.js";
import { isLinear } from "../formulas/shape.js";
import { type Choice, isConvexChoice, lossProgram } from "./choice.js";

/** The best response found. */
export interface Improvement {
  /** Undefined if none is feasible, or if the gain has no limit. */
  readonly y: Float64Array | undefined;
  /** Against the response under examination, in units: negative is a gain, and Infinity is no feasible point. */
  readonly loss: number;
  readonly isGlobal: boolean;
}

/** A local solve's value, less what it may have gained by missing its constraints. */
export function trustedValue({ status, objective, violation, duals, rowDuals }: LocalOutcome): number {
  if (!["stationary", "feasible", "diverged"].includes(status) || violation > 1e-8) return Infinity;
  const price = [...duals, ...rowDuals].reduce((total, dual) => total + Math.abs(dual), 0);
  return objective + (violation > 0 ? 3 * price * violation : 0);
}

/** A local solver for one program, from any start. */
export function descentOn(program: Formulation, poll: () => void): (start: Vector) => Task<LocalOutcome> {
  const prepared = expressionProgram(program, { poll });
  const options = { poll, iterationLimit: 100, tolerance: 1e-9, feasibilityTolerance: 1e-11 };
  return (start: Vector): Task<LocalOutcome> => minimizeLocally(prepared, clamped(program, start), options);
}

/** Solves a convex follower once, and any other from y and from further starts, which are always the same ones. */
export function* improve(choice: Choice, starts: number, poll: () => void): Task<Improvement> {
  const program = lossProgram(choice);
  const exact = solveIfQuadratic(program, choice.y, poll);
  if (exact) return exact;
  const isConvexProblem = isConvexChoice(choice);
  const descend = descentOn(program, poll);
  const random = createRandom(0);
  let best: Improvement = { y: undefined, loss: Infinity, isGlobal: false };
  for (let k = 0; k <= starts && !best.isGlobal; k++) {
    const outcome = yield* descend(k === 0 ? choice.y : randomPoint(random, choice, choice.y, k % 2));
    const loss = trustedValue(outcome);
    if (loss < best.loss) best = { y: outcome.x, loss, isGlobal: false };
    if (isConvexProblem && outcome.status === "stationary") best = { ...best, isGlobal: true };
    if (outcome.status === "infeasible") break;
  }
  return best;
}

function solveIfQuadratic(program: Formulation, y: Float64Array, poll: () => void): Improvement | undefined {
  const { lower, upper, constraints, objective: formula } = program;
  if (degreeOf(formula) > 2 || !constraints.every(isLinear) || !isConvexOn(formula, program)) return undefined;
  const objective = quadraticForm(formula, lower.length);
  const rows = rowsOf(constraints, lower.length);
  if (!objective || !rows || !objective.linear.every(Number.isFinite)) return undefined;
  const outcome = solveQuadratic(
    { objective, rows, lower, upper },
    { poll, start: clamped(program, y), tolerance: 1e-11 },
  );
  if (outcome.status === "optimal") return { y: outcome.x, loss: outcome.objective, isGlobal: true };
  return outcome.status === "unbounded" ? { y: undefined, loss: -Infinity, isGlobal: true } : undefined;
}

/** How many further starts a follower gets before anything is accepted. */
export function startsFor({ y }: Choice): number {
  return y.length > 30 ? 2 : Math.min(16, 4 + 2 * y.length);
}
