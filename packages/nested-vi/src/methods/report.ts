import type { Answer, Progress } from "@infimum/core";
import { scaled } from "@infimum/linalg";
import type { NestedVi, NestedViFields, NestedViResiduals } from "../problem/kind.js";
import type { Context, Setup } from "./setup.js";

/** The lower level is held to a tenth of the gap, since the upper one rests on it. */
export function tolerances({ gap }: Context): { lower: number; upper: number } {
  const upper = Math.max(gap, 1e-12);
  return { lower: upper / 10, upper };
}

/** Why the status is `unbounded`, for each level. */
export const NO_SOLUTION = [
  "There is no equilibrium: the operator pushes on without end.",
  "The selection improves without end along the equilibria.",
];

export interface Candidate {
  /** Its first entries are x. */
  readonly z: Float64Array;
  readonly residuals: NestedViResiduals;
  /** For the operator as scaled. */
  readonly duals?: () => Float64Array;
}

export function isSolved(context: Context, problem: NestedVi, { lower, upper }: NestedViResiduals): boolean {
  const allowed = tolerances(context);
  return lower <= allowed.lower && (problem.select === undefined || (upper !== null && upper <= allowed.upper));
}

export function answerAt(
  context: Context,
  problem: NestedVi,
  setup: Setup,
  { z, residuals, duals }: Candidate,
): Answer<NestedViFields> {
  const stats = { ...setup.stats };
  if (!Number.isFinite(residuals.lower)) return { status: "unknown", stats };
  const list = (vector: Float64Array, count: number): number[] =>
    Array.from(vector.subarray(0, count), (entry) => entry + 0);
  const hasPrices = duals && problem.ownRows > 0 && !setup.operator.isRestated;
  const status = isSolved(context, problem, residuals) ? "optimal" : "feasible";
  return {
    status,
    x: list(z, problem.size),
    residuals: { lower: residuals.lower, upper: Number.isFinite(residuals.upper) ? residuals.upper : null },
    duals: hasPrices ? list(scaled(1 / setup.operator.weight, duals()), problem.ownRows) : undefined,
    assumptions: status === "optimal" ? setup.assumptions : undefined,
    stats,
  };
}

/** `candidate` is called only if the answer is wanted. */
export function progressOf(
  context: Context,
  problem: NestedVi,
  setup: Setup,
  residual: number,
  candidate: () => Candidate,
): Progress<NestedViFields> {
  const best = (): Answer<NestedViFields> => {
    const answer = answerAt(context, problem, setup, candidate());
    return answer.status === "optimal" ? { ...answer, status: "feasible" } : answer;
  };
  return { best, metrics: Number.isFinite(residual) ? { residual } : {} };
}
