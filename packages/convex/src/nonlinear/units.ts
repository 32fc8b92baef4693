import { type Answer, type Check, worstOf } from "@infimum/core";
import { addScaled, type Stoppable, type Vector } from "@infimum/linalg";
import { constraintChecker, product, substitute, variable } from "@infimum/model";
import { clamped } from "../sets/box.js";
import { overUnits, timesUnits } from "../units/restate.js";
import { expressionProgram } from "./expressions.js";
import { rootsOf } from "./kinks.js";
import { movedTo, sizesOf } from "./origin.js";
import type { Nonlinear, NonlinearFields } from "./problem.js";

interface Restated {
  readonly problem: Nonlinear;
  /** What the objective was multiplied by. */
  readonly factor: number;
  restore(answer: Answer<NonlinearFields>): Answer<NonlinearFields>;
}

/**
 * A model in units that suit the tolerances and the random starts, and measured from `origin` if there is one. Undefined
 * for callbacks, and if nothing would change.
 */
export function inUnits(given: Nonlinear, stop: Stoppable, origin?: Float64Array): Restated | undefined {
  if (!given.formulation) return undefined;
  const { units, ...sizes } = sizesOf(given.formulation, stop, origin);
  const [[factor], factors] = [sizes.objectives, sizes.constraints].map((list) => list.map((size) => size.factor));
  if (!origin && [factor, ...factors, ...units].every((entry) => entry === 1)) return undefined;

  const moved = origin ? movedTo(origin, given.formulation) : given.formulation;
  const { constraints, lower, upper } = moved;
  const variables = Array.from(units, (unit, j) => product(unit, variable(j)));
  const [goal, ...sides] = substitute(rootsOf(moved), (j) => variables[j]);
  const formulation = {
    objective: product(factor, goal),
    constraints: factors.map((weight, i) => ({
      expression: product(weight, sides[i]),
      lower: weight * constraints[i].lower,
      upper: weight * constraints[i].upper,
    })),
    lower: overUnits(lower, units),
    upper: overUnits(upper, units),
  };
  // As written, a tiny constraint would pass anywhere nearby.
  const checkMagnified = constraintChecker(
    formulation.constraints.flatMap((limit, i) =>
      factors[i] > 1 ? { ...limit, reference: 0, label: "", path: [] } : [],
    ),
  );
  const bounds = given.formulation;
  const pointOf = (x: Vector): Float64Array =>
    origin ? clamped(bounds, addScaled(origin, 1, timesUnits(x, units))) : timesUnits(x, units);
  return {
    problem: {
      ...given,
      formulation,
      program: expressionProgram(formulation),
      start: overUnits(origin ? addScaled(given.start, -1, origin) : given.start, units),
      measure: (x: Float64Array): Check => worstOf([given.measure(pointOf(x)), checkMagnified(x)]),
    },
    factor,
    restore: ({
      x,
      objective: value,
      bound,
      duals,
      reducedCosts,
      ...rest
    }: Answer<NonlinearFields>): Answer<NonlinearFields> => ({
      ...rest,
      x: x && [...pointOf(x)],
      objective: value && value / factor,
      bound: bound && bound / factor,
      duals: duals?.map((dual, i) => (dual * factors[i]) / factor),
      reducedCosts: reducedCosts?.map((slope, j) => slope / units[j] / factor),
    }),
  };
}
