import { type Rows, tightenedBounds } from "@infimum/convex";
import type { Answer } from "@infimum/core";
import { addScaled, forEachEntry, type Matrix, multiplyVector, scaled } from "@infimum/linalg";
import {
  type Box,
  type CompiledModel,
  type Constraint,
  curvatureOf,
  degreeOf,
  differentiable,
  type Expression,
  linearRows,
  type ModelFields,
  type ModelRecognition,
  modelRecognizer,
  power,
  quadraticConstraint,
  quadraticForm,
  sum,
  termsOf,
} from "@infimum/model";
import { gradientOf } from "../builders.js";
import { type NestedViFields, type NestedViProblem, nestedViKind } from "../problem/kind.js";
import type { NestedViMapInput } from "../problem/map.js";
import type { NestedViConstraintInput, NestedViSetInput } from "../problem/region.js";
import { equilibriumBlock } from "./block.js";

export const equilibriumModel = modelRecognizer({
  name: "nested-vi",
  to: nestedViKind,
  blocks: [equilibriumBlock.key],
  recognize(model: CompiledModel): ModelRecognition<NestedViProblem, NestedViFields> | string {
    const { size, lower, upper, objectives, assume } = model;
    const content = model.contentOf(equilibriumBlock);
    if (content === undefined) return "the model has no equilibrium block";
    if (model.integer.includes(1)) return "an equilibrium cannot have integer variables";
    if (content.select && objectives.length > 0) {
      throw model.reader.error(
        [model.sense],
        "two-selections",
        "Give equilibrium.select or an objective, not both.",
        "key",
      );
    }
    const straight = model.constraints.filter(({ expression }) => degreeOf(expression) <= 1);
    const curved = model.constraints.filter(({ expression }) => degreeOf(expression) > 1);
    const rows = linearRows(straight, size) as Rows;
    const box = tightenedBounds({ lower, upper, integer: model.integer, rows });
    const unproved = curved.filter((constraint) => !isConvex(constraint, box));
    const odd = unproved.find((side) => assume !== "convex" || Number.isFinite(side.upper - side.lower));
    if (odd) return `${odd.label} is not known to be convex`;

    const goal = objectives.length > 0 ? sum(objectives, [model.sense === "minimize" ? 1 : -1]) : undefined;
    const isUnbounded = [...lower, ...upper].every((bound) => !Number.isFinite(bound));
    const ball = isUnbounded && curved.length === 1 ? ballOf(curved[0], size) : undefined;
    const problem: NestedViProblem = {
      kind: "nested-vi",
      operator: mapOf(content.operator, size),
      select: content.select ? mapOf(content.select, size) : goal === undefined ? undefined : slopeOf(goal, size),
      ...(ball
        ? { set: ball }
        : { size, lower, upper, constraints: curved.map((constraint) => convexSide(constraint, size)) }),
      rows,
      start: model.start.map((entry) => entry || 0),
    };
    const isGoalConvex = goal !== undefined && ["convex", "affine"].includes(curvatureOf(goal, box));
    const evidence = ({ status, duals, assumptions = [] }: Answer<NestedViFields>): Partial<Answer<ModelFields>> => {
      const remaining = [
        ...assumptions.filter((text) => !(isGoalConvex && text.includes('"select"'))),
        ...(unproved.length > 0 && status !== "unknown" ? ["The constraints are convex."] : []),
      ];
      return {
        duals: duals && Object.fromEntries(straight.map(({ label }, i) => [label, duals[i]])),
        assumptions: remaining.length > 0 ? remaining : undefined,
      };
    };
    return { problem, evidence };
  },
});

function isConvex({ expression, lower, upper }: Constraint, box: Box): boolean {
  const curvature = curvatureOf(expression, box);
  return (upper === Infinity || curvature === "convex") && (lower === -Infinity || curvature === "concave");
}

function mapOf(components: readonly Expression[], size: number): NestedViMapInput {
  const rows = linearRows(
    components.map((expression) => ({ expression, lower: 0, upper: 0, reference: 0 })),
    size,
  );
  if (rows) return { matrix: rows.matrix, offset: scaled(-1, rows.lower) };
  const F = differentiable(components, size);
  const out = new Float64Array(size);
  return { apply: (x): Float64Array => F.values(x, out), jacobian: (x): Matrix => F.jacobian(x) };
}

function slopeOf(goal: Expression, size: number): NestedViMapInput {
  return gradientOf(quadraticForm(goal, size) ?? derivatives(goal, size));
}

function derivatives(expression: Expression, size: number): NestedViConstraintInput {
  const f = differentiable([expression], size);
  const [one, out] = [[1], new Float64Array(size)];
  return {
    value: (x): number => f.values(x)[0],
    gradient: (x): Float64Array => f.gradient(x, one, out),
    hessian: (x): Matrix => f.hessian(x, one),
  };
}

/** The constraint as g(x) ≤ 0. A bound on a norm is squared, which makes it smooth. */
function convexSide(constraint: Constraint, size: number): NestedViConstraintInput {
  const form = quadraticConstraint(constraint, size);
  const { lower, upper } = form ?? constraint;
  const [sign, limit] = upper < Infinity ? [1, upper] : [-1, lower];
  if (form === undefined) return derivatives(sum([constraint.expression, limit], [sign, -sign]), size);
  const { quadratic, linear } = form;
  const entries: number[][] = [];
  forEachEntry(quadratic, (i, j, value) => entries.push([i, j, 2 * sign * value]));
  const value = quadraticValueOf(constraint, size);
  return {
    value: (x): number => sign * (value(x) - limit),
    gradient: (x): Float64Array => scaled(sign, addScaled(linear, 2, multiplyVector(quadratic, x))),
    hessian: () => ({ rows: size, columns: size, entries }),
  };
}

/** The value of a constraint's quadratic form, from the formula as written. Multiplied out, it cancels far from zero. */
function quadraticValueOf({ expression }: Constraint, size: number): (x: Float64Array) => number {
  const isNorm = degreeOf(expression) > 2;
  const f = differentiable([isNorm ? power(termsOf(expression).terms[0], 2) : expression], size);
  return (x: Float64Array): number => f.values(x)[0];
}

/** The constraint as a ball in all the variables, if it is one. */
function ballOf(constraint: Constraint, size: number): NestedViSetInput | undefined {
  const form = quadraticConstraint(constraint, size);
  if (form === undefined) return undefined;
  const weights: number[] = [];
  forEachEntry(form.quadratic, (i, j, value) => weights.push(i === j ? value : Number.NaN));
  const [weight] = weights;
  if (weights.length !== size || weights.some((entry) => entry !== weight)) return undefined;
  const center = scaled(-0.5 / weight, form.linear);
  const squared = ((weight > 0 ? form.upper : form.lower) - quadraticValueOf(constraint, size)(center)) / weight;
  return squared >= 0 && squared < Infinity ? { type: "ball", center, radius: Math.sqrt(squared) } : undefined;
}
