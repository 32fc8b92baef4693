import type { Stoppable } from "@infimum/linalg";
import { type Expression, termsOf } from "@infimum/model";
import type { Polyhedron, Rows } from "../input/polyhedron.js";
import type { ExpressionConstraint } from "../nonlinear/expressions.js";
import { MOST_TERMS, ORDINARY, variableSizes } from "./fit.js";
import { constantSize, logOf, type Magnitude, Magnitudes } from "./magnitudes.js";

/** All that is known of a problem's numbers. */
export interface SizedProblem
  extends Pick<Polyhedron, "lower" | "upper">,
    Partial<Pick<Polyhedron, "integer" | "rows">> {
  readonly objectives?: readonly Expression[];
  readonly constraints?: readonly ExpressionConstraint[];
}

export interface Sizes {
  /** A power of two for each variable, near its likely size. An integer's is 1, and all are 1 in an ordinary problem. */
  readonly units: Float64Array;
  readonly objectives: readonly FormulaSize[];
  readonly constraints: readonly FormulaSize[];
}

export interface FormulaSize {
  /** Its largest term, other than the constant, when every variable is one unit. */
  readonly size: number;
  /** The power of two to multiply it by: 1 for an ordinary size, and for a large objective, whose small terms count too. */
  readonly factor: number;
}

/** An objective's terms may differ on purpose, as a penalty's do. */
const OBJECTIVE_TRUST = 0.5;

/**
 * Finds units in which the terms that a problem adds or compares are alike, so that absolute tolerances suit it. They
 * are an estimate: solve in them, but prove nothing from them.
 */
export function estimateSizes(problem: SizedProblem, stop: Stoppable = {}): Sizes {
  const magnitudes = new Magnitudes(problem);
  const ofTerms = (expression: Expression): Magnitude[] => {
    const { terms, weights } = termsOf(expression);
    return terms.map((term, k) => magnitudes.of(term, weights[k]));
  };
  const limited = (terms: Magnitude[], lower: number, upper: number): Magnitude => {
    stop.poll?.();
    const size = magnitudes.compare(terms);
    magnitudes.compare([size, constantSize(Math.max(0, ...[lower, upper].filter(Number.isFinite).map(Math.abs)))]);
    return size;
  };
  const objectives = (problem.objectives ?? []).map((f) => magnitudes.compare(ofTerms(f), OBJECTIVE_TRUST));
  const constraints = (problem.constraints ?? []).map(({ expression, lower, upper }) => {
    const { constant } = termsOf(expression);
    return limited(ofTerms(expression), lower - constant, upper - constant);
  });
  const { rows } = problem;
  const hasTooMany = rows !== undefined && rows.matrix.values.length > MOST_TERMS;
  for (let i = 0; rows && !hasTooMany && i < rows.matrix.rows; i++)
    limited(rowTerms(magnitudes, rows, i), rows.lower[i], rows.upper[i]);

  const sizes = variableSizes(hasTooMany ? new Magnitudes(problem) : magnitudes, problem, stop).map((size, j) =>
    problem.integer?.[j] ? 0 : size,
  );
  const { unknowns } = magnitudes.evaluate(sizes);
  const measure = (magnitude: Magnitude, leastFactor: number): FormulaSize => {
    const log = logOf(magnitude, unknowns);
    const exponent = Math.abs(Math.round(log));
    return {
      size: 2 ** log,
      factor: Math.max(leastFactor, exponent > ORDINARY && exponent < 500 ? 2 ** -Math.round(log) : 1),
    };
  };
  return {
    units: sizes.map((size) => 2 ** size),
    objectives: objectives.map((magnitude) => measure(magnitude, 1)),
    constraints: constraints.map((magnitude) => measure(magnitude, 0)),
  };
}

function rowTerms(magnitudes: Magnitudes, { matrix: { starts, indices, values } }: Rows, i: number): Magnitude[] {
  const terms: Magnitude[] = [];
  for (let k = starts[i]; k < starts[i + 1]; k++) terms.push(magnitudes.ofVariable(indices[k], values[k]));
  return terms;
}
