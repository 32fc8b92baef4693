import {
  checkPolyhedron,
  functionScale,
  type LinearFunction,
  type LinearFunctionInput,
  linearValue,
  type Polyhedron,
  type PolyhedronInput,
  polyhedronKeys,
  tightenedBounds,
  toLinearFunction,
  toPolyhedron,
} from "@infimum/convex";
import {
  type Answer,
  type Check,
  type PointFields,
  type ProblemKind,
  requireKeys,
  type Sense,
  toSense,
} from "@infimum/core";
import { maxAbs, scaled } from "@infimum/linalg";

export interface RatioInput {
  readonly numerator: LinearFunctionInput;
  /** It must keep one sign, and stay away from zero, at all feasible points. */
  readonly denominator: LinearFunctionInput;
}

/** A linear function, or a ratio of two, over a polyhedron in which some variables may be integer. */
export interface FractionalMilpInput extends PolyhedronInput {
  readonly objective: LinearFunctionInput | RatioInput;
  /** Default: minimize. */
  readonly sense?: Sense;
}

export interface FractionalMilpProblem extends FractionalMilpInput {
  readonly kind: "fractional-milp";
}

export interface FractionalMilpFields extends PointFields {
  /** When `unbounded` or `unattained`: from any feasible point, the objective nears its limit along this direction. */
  readonly ray?: number[];
  /** For an optimal LP: how fast the optimum changes with each row's active bound. */
  readonly duals?: number[];
  /** For an optimal LP: the same for each variable's active bound. */
  readonly reducedCosts?: number[];
}

export interface FractionalProgram extends Polyhedron {
  readonly sense: Sense;
  readonly numerator: LinearFunction;
  /** Undefined for a linear objective. */
  readonly denominator: LinearFunction | undefined;
}

/** The settings of `fractional-milp/penalty-tree`. The other solvers take none. */
export interface FractionalMilpSettings {
  /** The strongest penalties to use. Default `gomory`. */
  readonly penalties?: "none" | "beale-small" | "tomlin" | "gomory";
  /** Default `penalty`. */
  readonly branching?: "penalty" | "most-fractional";
  /** Default `depth-first`. */
  readonly order?: "depth-first" | "best-bound";
  /** What finishes a node after a singular dual step. Default `primal`. */
  readonly fallback?: "primal" | "charnes-cooper";
}

export type FractionalMilpKind = ProblemKind<
  FractionalMilpProblem,
  FractionalProgram,
  FractionalMilpFields,
  FractionalMilpSettings
>;

export const fractionalMilpKind: FractionalMilpKind = {
  name: "fractional-milp",
  blank: { x: null },
  prepare,
  check: (program: FractionalProgram, { x }: Answer<FractionalMilpFields>): Check | undefined =>
    x ? { ...checkPolyhedron(program, x), objective: objectiveAt(program, x) } : undefined,
  sense: ({ sense }: FractionalProgram): Sense => sense,
  objectiveScale,
  describe: ({ denominator, integer }: FractionalProgram): string[] => [
    `class: ${integer.includes(1) ? "mixed-integer " : ""}linear ${denominator ? "fractional " : ""}program`,
  ],
};

function prepare(input: FractionalMilpProblem): FractionalProgram {
  requireKeys(input, ["kind", "objective", "sense", ...polyhedronKeys], "");
  const objective = toObjective(input.objective);
  return { ...toPolyhedron(input, objective.numerator.linear.length), ...objective, sense: toSense(input.sense) };
}

function toObjective(given: FractionalMilpInput["objective"]): Pick<FractionalProgram, "numerator" | "denominator"> {
  requireKeys(given, ["linear", "constant", "numerator", "denominator"], "objective");
  if (!("numerator" in given)) return { numerator: toLinearFunction(given, "objective"), denominator: undefined };
  requireKeys(given, ["numerator", "denominator"], "objective");
  const numerator = toLinearFunction(given.numerator, "objective.numerator");
  const denominator = toLinearFunction(given.denominator, "objective.denominator", numerator.linear.length);
  return { numerator, denominator };
}

function objectiveAt({ numerator, denominator }: FractionalProgram, x: readonly number[]): number {
  return linearValue(numerator, x) / (denominator ? linearValue(denominator, x) : 1);
}

/** Judged by the coefficients too, since one loose bound would make a small objective look large. */
export function objectiveScale(given: FractionalProgram): number {
  const isBoxed = (j: number): boolean => given.upper[j] - given.lower[j] < Infinity;
  const isOrdinary = (cost: number, j: number): boolean =>
    isBoxed(j) && Math.abs(cost) * Math.min(1, given.upper[j] - given.lower[j]) >= 1;
  // No scale above 1 changes the gap, which spares most programs the passes over their rows.
  if (!given.denominator && given.numerator.linear.some(isOrdinary)) return 1;
  const program = given.lower.every((_, j) => isBoxed(j)) ? given : tightenedBounds(given);
  const { numerator, denominator, lower, upper } = program;
  const costOf = ({ linear }: LinearFunction): number => maxAbs(linear.filter((_, j) => lower[j] < upper[j]));
  if (denominator === undefined) return Math.min(costOf(numerator), functionScale(numerator, program));
  const quotient = (sizeOf: (f: LinearFunction) => number): number =>
    Math.max(sizeOf(numerator), Math.abs(numerator.constant)) /
    Math.max(sizeOf(denominator), Math.abs(denominator.constant), Number.MIN_VALUE);
  return Math.min(
    quotient(costOf),
    quotient((f) => functionScale(f, program)),
  );
}

export function times(factor: number, { linear, constant }: LinearFunction): LinearFunction {
  return { linear: scaled(factor, linear), constant: factor * constant };
}

/** Without any −0, which would not survive JSON. */
export function toList(vector: Float64Array, factor = 1): number[] {
  return Array.from(vector, (entry) => factor * entry + 0);
}
