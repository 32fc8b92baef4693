import type { Answer } from "@infimum/core";
import {
  type Bounded,
  type CompiledModel,
  type Constraint,
  degreeOf,
  type LinearRows,
  linearRows,
  type ModelFields,
  type ModelRecognition,
  modelRecognizer,
  quadraticConstraint,
  quadraticForm,
  valuesOf,
  withoutKinks,
} from "@infimum/model";
import { moveFormulas } from "./origin/formulas.js";
import { type Qcqp, type QcqpFields, type QcqpProblem, type QuadraticConstraint, qcqpKind } from "./problem.js";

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
  const [goal = 0] = model.objectives;
  const objective = quadraticForm(goal, size);
  if (objective === undefined) return "the objective is not quadratic";
  const curved = model.constraints.filter(isCurved);
  const constraints: QuadraticConstraint[] = [];
  for (const constraint of curved) {
    const form = quadraticConstraint(constraint, size);
    if (form === undefined) return `${constraint.label} is not quadratic`;
    constraints.push(form);
  }
  const straight = model.constraints.filter((constraint) => !isCurved(constraint));
  const rows = linearRows(straight, size) as LinearRows;
  const problem: Qcqp = { objective, constraints, sense, lower, upper, integer, rows };
  const named = model.constraints.slice(0, given.constraints.length).filter(isCurved);

  const move = moveFormulas(problem, [goal, ...curved.map(({ expression }) => expression)]);
  return {
    problem: move?.problem ?? { ...problem, kind: "qcqp" },
    evidence: (answer: Answer<QcqpFields>): Partial<ModelFields> =>
      inModelTerms(model, named, move?.restore(answer) ?? answer),
  };
}

function isCurved({ expression }: Bounded): boolean {
  return degreeOf(expression) > 1;
}

function inModelTerms(model: CompiledModel, curved: Constraint[], answer: Answer<QcqpFields>): Partial<ModelFields> {
  const { x, multipliers, escape: curve, nearOptimal } = answer;
  return {
    values: x ? valuesOf(model, x) : null,
    multipliers: multipliers && Object.fromEntries(curved.map(({ label }, i) => [label, multipliers[i]])),
    escape: curve && Object.fromEntries(Object.entries(curve).map(([part, v]) => [part, valuesOf(model, v)])),
    nearOptimal: nearOptimal && valuesOf(model, nearOptimal),
  };
}
