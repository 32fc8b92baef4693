import { estimateCentre, estimateSizes, toRows } from "@infimum/convex";
import { InvalidProblemError } from "@infimum/core";
import { addScaled, type Vector } from "@infimum/linalg";
import { type CompiledModel, degreeOf, measuredFrom, sum, termsOf } from "@infimum/model";
import { type ParametricQpProblem, type PreparedProblem, prepareProblem } from "../problem.js";

/** Within this many units of zero, a variable is measured from zero. */
const FAR = 16;
/** What a move cancels to this share only told the place, and says nothing of sizes. */
const NEGLIGIBLE = 1e-13;

/**
 * Quadratic constraints are met to a share of their terms, so they are solved near their centre. This is that centre
 * in the variables where it is far from zero, or undefined.
 */
export function farOrigin(model: CompiledModel, problem: ParametricQpProblem): number[] | undefined {
  if (!problem.constraints?.length && !problem.scalarization) return undefined;
  const prepared = preparedIfValid(problem);
  if (!prepared?.form.hasCurvedRows) return undefined;
  const limits = model.constraints.filter(({ expression }) => degreeOf(expression) > 1);
  const goals = prepared.scalarized.bounded.map((i) => model.objectives[i]);
  const formulas = [...limits.map(({ expression }) => expression), ...goals];
  const [lower, upper] = (["lower", "upper"] as const).map((side) =>
    Float64Array.from([...model[side], ...prepared.base.parameters.map((range) => range[side])]),
  );
  const centre = estimateCentre({ lower, upper, rows: toRows(undefined, lower.length, "rows") }, formulas);
  if (!centre.subarray(0, model.size).some(Boolean)) return undefined;
  const moved = measuredFrom(centre, formulas, { expand: true, negligible: NEGLIGIBLE });
  const { units } = estimateSizes({
    lower: addScaled(lower, -1, centre),
    upper: addScaled(upper, -1, centre),
    constraints: limits.map((limit, i) => ({ ...limit, expression: moved[i] })),
    objectives: moved.slice(limits.length),
  });
  const origin = Array.from(model.lower, (_, j) => (Math.abs(centre[j]) > FAR * units[j] ? centre[j] : 0));
  return origin.some(Boolean) ? origin : undefined;
}

/** An invalid problem is reported later, when the error can be given its place in the model. */
function preparedIfValid(problem: ParametricQpProblem): PreparedProblem | undefined {
  try {
    return prepareProblem(problem);
  } catch (error) {
    if (error instanceof InvalidProblemError) return undefined;
    throw error;
  }
}

/** The model in x − origin, with its `count` parameters as they were. */
export function movedTo(origin: Vector, model: CompiledModel, count: number): CompiledModel {
  const shift = Float64Array.from({ length: model.size + count }, (_, j) => (j < model.size ? origin[j] : 0));
  const bodies = measuredFrom(
    shift,
    model.constraints.map(({ expression }) => expression),
  );
  return {
    ...model,
    lower: model.lower.map((bound, j) => bound - shift[j]),
    upper: model.upper.map((bound, j) => bound - shift[j]),
    objectives: measuredFrom(shift, model.objectives),
    constraints: model.constraints.map((constraint, i) => {
      // Rows are judged against the size of their constants, which must still show how much the move has rounded.
      const { terms, weights } = termsOf(constraint.expression);
      const shifts = terms.map((term, k) => (term.op === "variable" ? Math.abs(weights[k] * shift[term.index]) : 0));
      const size = degreeOf(bodies[i]) === 1 ? shifts.reduce((a, b) => a + b, 0) : 0;
      const { lower, upper } = constraint;
      return { ...constraint, expression: sum([bodies[i], size]), lower: lower + size, upper: upper + size };
    }),
  };
}
