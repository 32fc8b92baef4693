import type { Answer } from "@infimum/core";
import {
  type CompiledModel,
  linearForm,
  linearRows,
  type ModelFields,
  type ModelRecognition,
  modelRecognizer,
  ratioForm,
  valuesOf,
  withoutKinks,
} from "@infimum/model";
import { type FractionalMilpFields, type FractionalMilpProblem, fractionalMilpKind } from "./problem.js";

type Recognized = ModelRecognition<FractionalMilpProblem, FractionalMilpFields> | string;

export const linearOrRatio = modelRecognizer({
  name: "fractional-milp",
  to: fractionalMilpKind,
  priority: 100,
  recognize: (model: CompiledModel): Recognized => restate(model, model),
});

/** It ranks below lattice reduction, which does better on few integers with wide ranges. */
export const piecewiseLinear = modelRecognizer({
  name: "fractional-milp/kinks",
  to: fractionalMilpKind,
  priority: 60,
  recognize: (model: CompiledModel): Recognized => restate(withoutKinks(model), model),
});

function restate(model: CompiledModel, given: CompiledModel): Recognized {
  const { size, sense, lower, upper, integer } = model;
  const [formula = 0] = model.objectives;
  const objective = linearForm(formula, size) ?? ratioForm(formula, size);
  if (objective === undefined) return "the objective is neither linear nor a ratio of linear functions";
  const rows = linearRows(model.constraints, size);
  if (rows === undefined) return "a constraint is not linear";
  return {
    problem: { kind: "fractional-milp", objective, sense, lower, upper, integer, rows },
    evidence: ({ duals, reducedCosts }: Answer<FractionalMilpFields>): Partial<ModelFields> => ({
      duals: duals && Object.fromEntries(given.constraints.map(({ label }, i) => [label, duals[i]])),
      reducedCosts: reducedCosts && valuesOf(given, reducedCosts),
    }),
  };
}
