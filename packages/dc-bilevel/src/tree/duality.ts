import type { ExpressionConstraint } from "@infimum/convex";
import { degreeOf, type Expression, product, substitute, sum, variable } from "@infimum/model";
import { equalTo } from "../formulas/program.js";
import { hasLinearConstraints } from "../kkt/structure.js";
import type { Lagrangian } from "../kkt/system.js";

/**
 * Strong duality for a follower with constraints Ey + r(x): stationarity and complementarity give yᵀ∇f = λᵀ(r(x) − end).
 * Bounding each r(x) makes the right side linear (Kleinert, Labbé, Plein and Schmidt, 2021). Where no constraint moves
 * with the leader it is an equation, which makes a revenue such as toll × flow linear.
 *
 * @param greatest - An upper bound on a formula in the leader's variables, or Infinity.
 */
export function strongDuality(
  { follower, gradient, terms }: Lagrangian,
  greatest: (formula: Expression) => number,
): ExpressionConstraint | undefined {
  const slopes = [...gradient];
  if (!hasLinearConstraints(follower) || slopes.some(([, slope]) => degreeOf(slope) > 1)) return undefined;
  const rests = substitute(
    terms.map(({ expression }) => expression),
    (j) => (follower.owns(j) ? 0 : undefined),
  );
  const parts = slopes.map(([j, slope]) => product(variable(j), slope));
  for (const [k, { multiplier, end, sign }] of terms.entries()) {
    const rest = rests[k];
    const extreme = typeof rest === "number" ? rest : sign === 0 ? Infinity : sign * greatest(product(sign, rest));
    if (!Number.isFinite(extreme)) return undefined;
    parts.push(product(end - extreme, multiplier));
  }
  const equation = equalTo(sum(parts), 0);
  return rests.every((rest) => typeof rest === "number") ? equation : { ...equation, lower: -Infinity };
}
