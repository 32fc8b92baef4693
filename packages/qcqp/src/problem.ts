import {
  checkPolyhedron,
  type Polyhedron,
  type PolyhedronInput,
  polyhedronKeys,
  type QuadraticFunction,
  type QuadraticFunctionInput,
  quadraticTerms,
  quadraticValue,
  toBounds,
  toPolyhedron,
  toQuadraticFunction,
} from "@infimum/convex";
import {
  type Answer,
  type Check,
  excess,
  InvalidProblemError,
  type PointFields,
  type PrepareContext,
  type ProblemKind,
  requireKeys,
  type Sense,
  toSense,
  worstOf,
} from "@infimum/core";
import type { Stoppable } from "@infimum/linalg";
import { objectiveScale } from "./scale.js";

/** lower ≤ xᵀ·quadratic·x + linear·x + constant ≤ upper. With neither bound given, it reads "≤ 0". */
export interface QuadraticConstraintInput extends QuadraticFunctionInput {
  readonly lower?: number | null;
  readonly upper?: number | null;
}

/** A quadratic objective under quadratic constraints, over a polyhedron. Nothing need be convex. */
export interface QcqpInput extends PolyhedronInput {
  readonly objective: QuadraticFunctionInput;
  readonly constraints?: readonly QuadraticConstraintInput[];
  /** Default: minimize. */
  readonly sense?: Sense;
}

export interface QcqpProblem extends QcqpInput {
  readonly kind: "qcqp";
}

export interface QcqpFields extends PointFields {
  /**
   * One for each of `constraints`, when they certify the answer: x minimizes f + Σ λᵢgᵢ, where f is the objective,
   * negated if it is maximized. λᵢ > 0 only at an upper bound, and λᵢ < 0 only at a lower one.
   */
  readonly multipliers?: number[];
  /** With `unbounded`: origin + t·direction + t²·bend + tail/t is feasible for all t ≥ 1, and improves without limit. */
  readonly escape?: Readonly<Record<"origin" | "direction" | "bend" | "tail", number[]>>;
  /** With `unattained`: a feasible point whose objective is within the gap of the infimum. */
  readonly nearOptimal?: number[];
}

export interface QuadraticConstraint extends QuadraticFunction {
  readonly lower: number;
  readonly upper: number;
}

export interface Qcqp extends Polyhedron {
  readonly sense: Sense;
  readonly objective: QuadraticFunction;
  readonly constraints: readonly QuadraticConstraint[];
}

export type QcqpKind = ProblemKind<QcqpProblem, Qcqp, QcqpFields, Record<string, unknown>>;

export const qcqpKind: QcqpKind = {
  name: "qcqp",
  blank: { x: null },
  prepare,
  check,
  objectiveScale,
  sense: ({ sense }: Qcqp): Sense => sense,
  describe: ({ constraints: { length } }: Qcqp): string[] => [
    `class: quadratic program with ${length} quadratic constraint${length === 1 ? "" : "s"}`,
  ],
};

function prepare(input: QcqpProblem, { throwIfStopped }: PrepareContext): Qcqp {
  const stop = { poll: throwIfStopped };
  requireKeys(input, ["kind", "objective", "constraints", "sense", ...polyhedronKeys], "");
  const objective = toQuadraticFunction(input.objective, "objective", undefined, [], stop);
  const size = objective.linear.length;
  const { constraints = [] } = input;
  if (!Array.isArray(constraints)) throw InvalidProblemError.at("constraints", "not-a-list", "Expected a list.");
  return {
    ...toPolyhedron(input, size),
    sense: toSense(input.sense),
    objective,
    constraints: constraints.map((constraint, i) => toConstraint(constraint, size, `constraints[${i}]`, stop)),
  };
}

function toConstraint(
  input: QuadraticConstraintInput,
  size: number,
  path: string,
  stop: Stoppable,
): QuadraticConstraint {
  const g = toQuadraticFunction(input, path, size, ["lower", "upper"], stop);
  const { lower, upper = lower === undefined ? 0 : null } = input;
  return {
    ...g,
    lower: toBounds(lower, "lower", 1, `${path}.lower`)[0],
    upper: toBounds(upper, "upper", 1, `${path}.upper`)[0],
  };
}

function check(problem: Qcqp, { x }: Answer<QcqpFields>): Check | undefined {
  if (!x) return undefined;
  const linearPart = checkPolyhedron(problem, x);
  if (x.length !== problem.lower.length) return linearPart;
  const quadraticParts = problem.constraints.map((g, i) => {
    const value = quadraticValue(g, x);
    const isInside = g.lower <= value && value <= g.upper;
    return {
      violation: excess(value, g.lower, g.upper, isInside ? 0 : quadraticTerms(g, x)),
      worst: `constraints[${i}]`,
    };
  });
  return { ...worstOf([linearPart, ...quadraticParts]), objective: quadraticValue(problem.objective, x) };
}
