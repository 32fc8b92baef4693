import { type ExpressionConstraint, solveQuadratic } from "@infimum/convex";
import { asDense, asSparse, identity, zeros } from "@infimum/linalg";
import {
  differentiable,
  type Expression,
  extreme,
  product,
  rangeOf,
  substitute,
  sum,
  variable,
  variablesOf,
} from "@infimum/model";
import type { Bilevel, Follower } from "../bilevel/standard.js";
import { choiceAt } from "../follower/choice.js";
import { atMost, difference, expressionsOf } from "../formulas/program.js";
import { isDefinedOn } from "../formulas/shape.js";

/** The follower does no worse than a rival response: f(x, y) ≤ f(x, rival(x)). */
export interface ValueCut extends ExpressionConstraint {
  /** Whether the rival is feasible for every decision of the leader, so that no solution is cut off anywhere. */
  readonly isGlobal: boolean;
}

/** The point z with the follower's response replaced. */
export function withResponse({ variables }: Follower, z: Float64Array, y: Float64Array): Float64Array {
  const moved = z.slice();
  for (const [k, j] of variables.entries()) moved[j] = y[k];
  return moved;
}

/**
 * A value-function cut (Mitsos, Lemonidis and Barton, 2008) from a response y that the follower prefers at z. The rival
 * moves with the leader just enough to keep its active constraints, to first order.
 */
export function valueCut(problem: Bilevel, follower: Follower, z: Float64Array, y: Float64Array): ValueCut {
  const rival = rivalOf(problem, follower, withResponse(follower, z, y));
  const replaced = (formulas: readonly Expression[]): Expression[] => substitute(formulas, (j) => rival.get(j));
  const isWithin = (formula: Expression, lower: number, upper: number): boolean => {
    const [least, most] = rangeOf(formula, problem);
    return least >= lower - 1e-10 && most <= upper + 1e-10;
  };
  const { objectives, constraints } = follower;
  const isFeasible =
    replaced([...objectives, ...expressionsOf(constraints)]).every((formula) =>
      isDefinedOn(formula, problem, () => true),
    ) &&
    [...rival].every(([j, formula]) => isWithin(formula, problem.lower[j], problem.upper[j])) &&
    replaced(expressionsOf(constraints)).every((g, i) => isWithin(g, constraints[i].lower, constraints[i].upper));
  const { units } = choiceAt(problem, follower, z);
  const regrets = replaced(objectives).map((other, k) => product(1 / units[k], difference(objectives[k], other)));
  return { ...atMost(extreme("min", regrets), 0), isGlobal: isFeasible && regrets.length === 1 };
}

function rivalOf(
  problem: Bilevel,
  { variables, constraints, owns }: Follower,
  z: Float64Array,
): Map<number, Expression> {
  const g = differentiable(expressionsOf(constraints), z.length);
  const isAt = (value: number, ...ends: number[]): boolean => ends.some((end) => Math.abs(value - end) <= 1e-7);
  const active = [...g.values(z)].flatMap((value, i) =>
    isAt(value, constraints[i].lower, constraints[i].upper) ? i : [],
  );
  const J = asDense(g.jacobian(z)).data;
  const n = variables.length;
  const matrix = zeros(active.length, n);
  for (const [r, i] of active.entries())
    for (const [k, j] of variables.entries()) matrix.data[r * n + k] = J[i * z.length + j];
  const freedom = Float64Array.from(variables, (j) => (isAt(z[j], problem.lower[j], problem.upper[j]) ? 0 : Infinity));
  const parts = variables.map((j): Expression[] => [z[j]]);
  for (const j of variablesOf(active.map((i) => constraints[i].expression)).filter((index) => !owns(index))) {
    const target = Float64Array.from(active, (i) => -J[i * z.length + j]);
    const shortest = solveQuadratic({
      objective: { quadratic: identity(n), linear: new Float64Array(n), constant: 0 },
      rows: { matrix: asSparse(matrix), lower: target, upper: target },
      lower: freedom.map((reach) => -reach),
      upper: freedom,
    });
    if (shortest.status !== "optimal") continue;
    for (const [k, slope] of shortest.x.entries()) parts[k].push(sum([variable(j), -z[j]], [slope, slope]));
  }
  return new Map(variables.map((j, k) => [j, sum(parts[k])]));
}
