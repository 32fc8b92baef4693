import { type Answer, defineSolver, type Run, type SolveContext, signOf, type Task } from "@infimum/core";
import { multiplyTransposedVector, type Stoppable } from "@infimum/linalg";
import { type Qcqp, type QcqpFields, qcqpKind } from "../problem.js";
import { nearInfimum } from "./attainment.js";
import { mapCurve } from "./curve.js";
import { solveEqualities } from "./equalities.js";
import { escapeCurve } from "./evidence.js";
import { solveByFactoring } from "./factored.js";
import { escapeInFewDirections } from "./few-directions.js";
import { type Flat, type Pair, pointOn, type Quadric, restrict, times, valueAt } from "./quadric.js";
import { factorFor, inUnits, sidesOf, toQuadric, unitChoices } from "./scale.js";
import { findDefiniteShift } from "./shift.js";
import { solvePair } from "./two-sided.js";

/** About a dozen matrices of this order are held at once, in under 1 GB. */
export const MOST_DENSE_VARIABLES = 3000;

/** Below this order, an eigendecomposition costs too little to be worth avoiding. */
const LEAST_FACTORED = 24;

/**
 * One quadratic constraint on free variables: finds a definite A + λB and solves the secular equation, in a Lanczos
 * subspace if a Cholesky factorization then proves the multiplier, and otherwise by diagonalizing the pair once.
 */
export const diagonalize = defineSolver({
  name: "qcqp/diagonalize",
  description: "One quadratic constraint, exactly, by dense factorizations or one eigendecomposition",
  kind: qcqpKind,
  priority: 100,
  supports(problem: Qcqp): true | string {
    const { lower, upper } = problem.rows;
    if (problem.lower.length > MOST_DENSE_VARIABLES) return `it takes at most ${MOST_DENSE_VARIABLES} variables`;
    return lower.every((level, i) => level === upper[i])
      ? hasOneConstraint(problem)
      : "it takes no linear inequalities";
  },
  run: solveDense,
});

/** Linear rows are left for the caller to judge. */
export function hasOneConstraint({ constraints, lower, upper, integer }: Qcqp): true | string {
  if (constraints.length !== 1) return "it takes exactly one quadratic constraint";
  if (lower.some(Number.isFinite) || upper.some(Number.isFinite) || integer.includes(1)) {
    return "it takes no bounds or integer variables";
  }
  return Number.isFinite(sidesOf(constraints[0]).level) || "the constraint has neither a lower nor an upper side";
}

type OneConstraint = Pick<Qcqp, "objective" | "constraints" | "sense"> & Partial<Pick<Qcqp, "rows">>;

/** The problem as a pair on the solutions of its equalities, with what its functions were multiplied by. */
interface Posed extends Record<"forF" | "forG", number> {
  readonly pair: Pair;
  readonly units: Float64Array;
  readonly flat: Flat | undefined;
}

/** Undefined if the equalities have no solution. */
function pose(problem: OneConstraint, units: Float64Array, stop: Stoppable): Posed | undefined {
  const { objective, constraints, rows } = problem;
  const [constraint] = constraints;
  const { sign, level, other } = sidesOf(constraint);
  const [forF, forG] = [signOf(problem) * factorFor(objective, units), sign * factorFor(constraint, units)];
  const flat = rows?.matrix.rows ? (solveEqualities(rows, units, stop) ?? "none") : undefined;
  if (flat === "none") return undefined;
  const reduced = (q: Quadric): Quadric => (flat ? restrict(q, flat, stop) : q);
  const whole = inUnits(toQuadric(constraint, level), units, forG, stop);
  const g = reduced(whole);
  const f = reduced(inUnits(toQuadric(objective), units, forF, stop));
  const opposite = Number.isFinite(other)
    ? reduced(times(-1, { ...whole, constant: forG * (constraint.constant - other) }))
    : undefined;
  return { pair: { f, g, opposite }, units, flat, forF, forG };
}

/** In the first units that show a definite A + λB, which needs no eigenvalue taken for zero; else in the most even. */
function* poseBest(problem: OneConstraint, stop: Stoppable): Task<Posed | undefined> {
  const choices = unitChoices([problem.objective, problem.constraints[0]]);
  for (const units of choices.length > 1 ? choices : []) {
    const posed = pose(problem, units, stop);
    if (posed === undefined) break;
    const { f, g, opposite } = posed.pair;
    for (const side of opposite ? [g, opposite] : [g]) if (yield* findDefiniteShift({ f, g: side }, stop)) return posed;
  }
  return pose(problem, choices[0], stop);
}

export function* solveDense(problem: OneConstraint, context: SolveContext<QcqpFields>): Run<QcqpFields> {
  const { objective, constraints, rows } = problem;
  if (constraints[0].lower > constraints[0].upper) return { status: "infeasible" };
  const stop = { poll: context.throwIfStopped };
  if (objective.linear.length >= LEAST_FACTORED && !rows?.matrix.rows) {
    const found = yield* solveByFactoring(objective, signOf(problem), constraints[0]);
    if (found) return found;
  }
  const posed = yield* poseBest(problem, stop);
  if (posed === undefined) return { status: "infeasible" };
  const { pair, units, flat, forF, forG } = posed;
  const given = (x: Float64Array): number[] => Array.from(x, (entry, j) => entry * units[j] + 0);
  const point = (y: Float64Array): number[] => given(flat ? pointOn(flat, y) : y);
  const vector = (y: Float64Array): number[] => given(flat ? multiplyTransposedVector(flat.basis, y) : y);
  const certificate = (multiplier?: number): Partial<Answer<QcqpFields>> =>
    multiplier === undefined ? {} : { multipliers: [(multiplier * forG) / Math.abs(forF) + 0] };

  const early = pair.f.half.length >= LEAST_FACTORED ? yield* escapeInFewDirections(pair, stop) : undefined;
  if (early) return { status: "unbounded", escape: mapCurve(early, point, vector) };
  const verdict = yield* solvePair(pair, stop);
  if (verdict.status === "infeasible") return verdict;
  if (verdict.status === "unbounded") {
    const curve = yield* escapeCurve(pair, verdict, stop);
    return { status: "unbounded", escape: curve && mapCurve(curve, point, vector) };
  }
  if (verdict.status === "unattained") {
    const { infimum, multiplier } = verdict;
    const slack = 0.5 * Math.abs(forF) * context.allowedGap(infimum / forF, Math.max(context.gap, 1e-12));
    const near = nearInfimum(pair, multiplier, slack, stop);
    return {
      status: "unattained",
      objective: infimum / forF,
      nearOptimal: near && point(near),
      ...certificate(multiplier),
    };
  }
  const { x, multiplier = 0 } = verdict;
  const active = multiplier < 0 && pair.opposite ? pair.opposite : pair.g;
  const bound = (valueAt(pair.f, x) + Math.abs(multiplier) * valueAt(active, x)) / forF;
  return { status: "optimal", x: point(x), bound, ...certificate(verdict.multiplier) };
}
