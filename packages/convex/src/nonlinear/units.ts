import type { Answer, Check } from "@infimum/core";
import type { Stoppable } from "@infimum/linalg";
import { product, substitute, variable } from "@infimum/model";
import { overUnits, timesUnits } from "../units/restate.js";
import { estimateSizes } from "../units/sizes.js";
import { expressionProgram } from "./expressions.js";
import type { Nonlinear, NonlinearFields } from "./problem.js";

interface Restated {
  readonly problem: Nonlinear;
  /** What the objective was multiplied by. */
  readonly factor: number;
  restore(answer: Answer<NonlinearFields>): Answer<NonlinearFields>;
}

/** A model in units that suit the tolerances and the random starts. Undefined for callbacks, and if its own do. */
export function inUnits(given: Nonlinear, stop: Stoppable): Restated | undefined {
  if (!given.formulation) return undefined;
  const { objective, constraints, lower, upper } = given.formulation;
  const { units, ...sizes } = estimateSizes({ lower, upper, constraints, objectives: [objective] }, stop);
  const [[factor], factors] = [sizes.objectives, sizes.constraints].map((list) => list.map((size) => size.factor));
  if ([factor, ...factors, ...units].every((entry) => entry === 1)) return undefined;

  const variables = Array.from(units, (unit, j) => product(unit, variable(j)));
  const [goal, ...sides] = substitute(
    [objective, ...constraints.map(({ expression }) => expression)],
    (j) => variables[j],
  );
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
  return {
    problem: {
      ...given,
      formulation,
      program: expressionProgram(formulation),
      start: overUnits(given.start, units),
      measure: (x: Float64Array): Check => given.measure(timesUnits(x, units)),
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
      x: x && [...timesUnits(x, units)],
      objective: value && value / factor,
      bound: bound && bound / factor,
      duals: duals?.map((dual, i) => (dual * factors[i]) / factor),
      reducedCosts: reducedCosts?.map((slope, j) => slope / units[j] / factor),
    }),
  };
}
