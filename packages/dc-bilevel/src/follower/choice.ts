import type { ExpressionConstraint, Formulation } from "@infimum/convex";
import { degreeOf, differentiable, type Expression, substitute, sum, variable } from "@infimum/model";
import type { Bilevel, Follower } from "../bilevel/standard.js";
import { atMost, type Bounds, expressionsOf, valuesAt, withFree } from "../formulas/program.js";
import { isConvexLimit, isLinear, isPseudoconvex } from "../formulas/shape.js";

/** A follower's problem once the leader has decided, in the follower's own variables. */
export interface Choice extends Bounds {
  readonly objectives: readonly Expression[];
  readonly constraints: readonly ExpressionConstraint[];
  /** The response under examination, and its objectives. */
  readonly y: Float64Array;
  readonly values: Float64Array;
  /** For each objective, the gain that counts as 1 when it is compared with a tolerance. */
  readonly units: readonly number[];
}

/**
 * With `widen`, constraints that the point misses by rounding are moved out to it. At an optimum the leader often
 * leaves the follower a single point, which rounding could otherwise take away.
 */
export function choiceAt(problem: Bilevel, follower: Follower, z: Float64Array, widen = true): Choice {
  const { variables } = follower;
  const own = new Map(variables.map((j, k) => [j, variable(k)]));
  const fixed = (formulas: readonly Expression[]): Expression[] => substitute(formulas, (j) => own.get(j) ?? z[j]);
  const pick = (vector: Float64Array): Float64Array => Float64Array.from(variables, (j) => vector[j]);
  const y = pick(z);
  const formulas = fixed(expressionsOf(follower.constraints));
  const reached = valuesAt(formulas, y);
  const constraints = follower.constraints.map(({ lower, upper }, i) => ({
    expression: formulas[i],
    lower: widen && reached[i] < lower ? reached[i] : lower,
    upper: widen && reached[i] > upper ? reached[i] : upper,
  }));
  const objectives = fixed(follower.objectives);
  const values = valuesAt(objectives, y);
  const units = follower.objectives.map((objective, k) => unitOf(objective, values[k], variables, z));
  return { objectives, constraints, lower: pick(problem.lower), upper: pick(problem.upper), y, values, units };
}

/**
 * max(1, |f|) would accept any response to an objective that is tiny or has a large constant, so it is capped by how
 * much f varies nearby. A small share of the variation at the point itself allows for rounding in the point.
 */
function unitOf(objective: Expression, value: number, variables: readonly number[], z: Float64Array): number {
  const f = differentiable([objective], z.length);
  const [here, ...nearby] = [0, 0.37, -0.61].map((shift) => {
    const point = z.map((entry, j) => entry + shift * (1 + (j % 3) / 2) * Math.max(1, Math.abs(entry)));
    const gradient = f.gradient(point, [1]);
    const total = variables.reduce((size, j) => size + Math.abs(gradient[j]) * Math.max(1, Math.abs(z[j])), 0);
    return Number.isFinite(total) ? total : 0;
  });
  const size = Number.isFinite(value) ? Math.abs(value) : 1;
  return Math.min(Math.max(1, size), Math.max(here, ...nearby)) + 1e-5 * here + 1e-8 * size || 1;
}

/** Minimizes the loss against y, in units. With several objectives that is the largest loss, in one more variable. */
export function lossProgram({ objectives, constraints, values, units, lower, upper }: Choice): Formulation {
  const losses = objectives.map((f, k) =>
    sum([f, -(Number.isFinite(values[k]) ? values[k] : 0)], [1 / units[k], 1 / units[k]]),
  );
  if (losses.length === 1) return { objective: losses[0], constraints, lower, upper };
  const largest = variable(lower.length);
  const limits = losses.map((loss) => atMost(sum([loss, largest], [1, -1]), 0));
  return { objective: largest, constraints: [...constraints, ...limits], ...withFree({ lower, upper }, 1) };
}

/** The problem linearized at y, over a unit box. It offers no gain exactly when y is a KKT point. */
export function linearized(choice: Choice): Choice {
  const { y, objectives, constraints } = choice;
  const steps = Array.from(y, (entry, k) => sum([variable(k), -entry]));
  const tangent = (formula: Expression): Expression => {
    const f = differentiable([formula], y.length);
    return degreeOf(formula) <= 1 ? formula : sum([sum(steps, f.gradient(y, [1])), f.values(y)[0]]);
  };
  return {
    ...choice,
    objectives: objectives.map(tangent),
    constraints: constraints.map((limit) => ({ ...limit, expression: tangent(limit.expression) })),
    lower: choice.lower.map((least, k) => Math.max(least, y[k] - 1)),
    upper: choice.upper.map((most, k) => Math.min(most, y[k] + 1)),
  };
}

/** Whether the composition rules show that a KKT point is a global optimum. */
export function isConvexChoice(choice: Choice): boolean {
  return (
    choice.objectives.every((objective) => isPseudoconvex(objective, choice)) &&
    choice.constraints.every((limit) => isLinear(limit) || isConvexLimit(limit, choice))
  );
}
