import type { Answer } from "@infimum/core";
import {
  type CompiledModel,
  degreeOf,
  linearRows,
  type ModelFields,
  type ModelRecognition,
  modelRecognizer,
  quadraticConstraint,
  quadraticForm,
  valuesOf,
  withoutKinks,
} from "@infimum/model";
import { type QcqpFields, type QcqpProblem, type QuadraticConstraint, qcqpKind } from "./problem.js";

type Recognized = ModelRecognition<QcqpProblem, QcqpFields> | string;

export const quadraticModel = modelRecognizer({
  name: "qcqp",
  to: qcqpKind,
  priority: 70,
  recognize: (model: CompiledModel): Recognized => restate(model, model),
});

/** It ranks below the convex integer methods, which take kinks as they are. */
export const piecewiseQuadratic = modelRecognizer({
  name: "qcqp/kinks",
  to: qcqpKind,
  priority: 40,
  recognize: (model: CompiledModel): Recognized => restate(withoutKinks(model), model),
});

function restate(model: CompiledModel, given: CompiledModel): Recognized {
  const { size, sense, lower, upper, integer } = model;
  const objective = quadraticForm(model.objectives[0] ?? 0, size);
  if (objective === undefined) return "the objective is not quadratic";
  const curved = model.constraints.filter(({ expression }) => degreeOf(expression) > 1);
  const constraints: QuadraticConstraint[] = [];
  for (const constraint of curved) {
    const form = quadraticConstraint(constraint, size);
    if (form === undefined) return `${constraint.label} is not quadratic`;
    constraints.push(form);
  }
  const straight = model.constraints.filter(({ expression }) => degreeOf(expression) <= 1);
  const named = model.constraints
    .slice(0, given.constraints.length)
    .filter(({ expression }) => degreeOf(expression) > 1);
  return {
    problem: { kind: "qcqp", objective, constraints, sense, lower, upper, integer, rows: linearRows(straight, size) },
    evidence: ({ multipliers, escape: curve, nearOptimal }: Answer<QcqpFields>): Partial<ModelFields> => ({
      multipliers: multipliers && Object.fromEntries(named.map(({ label }, i) => [label, multipliers[i]])),
      escape: curve && Object.fromEntries(Object.entries(curve).map(([part, x]) => [part, valuesOf(model, x)])),
      nearOptimal: nearOptimal && valuesOf(model, nearOptimal),
    }),
  };
}
