import { timesUnits } from "@infimum/convex";
import type { Run } from "@infimum/core";
import { maxAbs, type Stoppable } from "@infimum/linalg";
import { balance } from "./balance.js";
import { type Candidate, dualBound, objectiveValue } from "./certificate.js";
import { interiorPoints } from "./interior.js";
import type { ConvexProgram } from "./program.js";
import { solveSequentially } from "./sequential.js";

/** What is known about a program, in its own units. */
export interface Findings {
  /** The best feasible point. */
  x?: Float64Array;
  objective: number;
  bound: number;
  /** The duals that prove the bound. */
  duals?: Float64Array;
}

export interface Goal extends Stoppable {
  /** How far the bound may lie below this objective. */
  allowedGap(objective: number): number;
  /** The violation that can be accepted. A thousandth of it is the aim. */
  readonly tolerance: number;
  violation(x: Float64Array): number;
  /** Any feasible point with an objective below this ends the search. */
  readonly target?: number;
  /** Called whenever the findings have improved. */
  onNews?(findings: Findings): void;
}

/** Dense SQP polishes the answer up to the first size, and is a last resort up to the second. */
const [POLISHED, LARGEST_DENSE] = [60, 1000];
/** Accuracy beyond the gap is cheap, and makes x accurate too. */
const FINE = 1e-10;
/** Beyond this, a point may pass for feasible only because its rounding errors are so large. */
const FAR = 1e6;

/** The allowed gap of a subproblem whose objective is of a size near 1. */
export function withGap(gap: number): Goal["allowedGap"] {
  return (objective: number): number => gap * Math.max(1, Math.abs(objective));
}

export function isClosed({ objective, bound }: Findings, allowedGap: Goal["allowedGap"]): boolean {
  return bound >= objective || (objective < Infinity && objective - bound <= allowedGap(objective));
}

/** Looks for a feasible point and a dual bound that meet. An iteration is one factorization. */
export function* optimize(given: ConvexProgram, goal: Goal): Run<never, Findings> {
  const { program, units, rowFactors, factor } = balance(given);
  const found: Findings = { objective: Infinity, bound: -Infinity };
  let violation = Infinity;
  const consider = (candidate: Candidate): void => {
    const bound = dualBound(program, candidate) / factor;
    if (bound > found.bound) {
      found.bound = bound;
      found.duals = candidate.duals.map((dual, i) => (dual * rowFactors[i]) / factor);
    }
    if (bound === -Infinity && maxAbs(candidate.x) > FAR) return;
    const x = timesUnits(candidate.x, units);
    const objective = objectiveValue(given, x);
    const own = Math.max(goal.violation(x), 1e-3 * goal.tolerance);
    // A point that gains by its violation gives way to a cleaner one.
    const isCleaner = own < violation && isClosed({ ...found, objective }, goal.allowedGap);
    if (
      own <= goal.tolerance &&
      (objective < found.objective || isCleaner || (own <= violation && isFine(objective)))
    ) {
      Object.assign(found, { x, objective });
      violation = own;
    }
    goal.onNews?.(found);
  };
  const isFine = (objective: number): boolean =>
    Math.abs(objective - found.bound) <= FINE * Math.max(Math.abs(objective), Math.min(1, 1 / factor));

  let last: Float64Array = program.lower.map(() => 0);
  let spare = 4;
  const isOnTarget = (): boolean => found.objective < (goal.target ?? -Infinity);
  const isEnough = (candidate: Candidate): boolean => {
    consider(candidate);
    last = candidate.x;
    const isSharp = isFine(found.objective) && violation <= 1e-3 * goal.tolerance;
    return isOnTarget() || (isClosed(found, goal.allowedGap) && (isSharp || spare-- === 0));
  };
  for (const boost of [1, 1e3]) {
    if (!isClosed(found, goal.allowedGap)) yield* interiorPoints(program, boost, goal, isEnough);
    if (isOnTarget()) return found;
  }
  const isSolved = isClosed(found, goal.allowedGap);
  if (last.length > (isSolved ? POLISHED : LARGEST_DENSE)) return found;
  const start = isSolved ? last : (found.x?.map((value, j) => value / units[j]) ?? last.map(() => 0));
  consider(yield* solveSequentially(program, start, goal));
  return found;
}
