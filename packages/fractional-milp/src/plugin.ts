import { createOptimizer, type Plugin, type Result, type SolveOptions } from "@infimum/core";
import { type ModelKind, modelKind } from "@infimum/model";
import { charnesCooper } from "./methods/charnes-cooper.js";
import { dinkelbach } from "./methods/dinkelbach.js";
import { linear } from "./methods/linear.js";
import { penaltyTree } from "./methods/penalty-tree.js";
import { singleTree } from "./methods/single-tree.js";
import {
  type FractionalMilpFields,
  type FractionalMilpInput,
  type FractionalMilpKind,
  type FractionalMilpSettings,
  fractionalMilpKind,
} from "./problem.js";
import { linearOrRatio, piecewiseLinear } from "./recognizer.js";

/** LP, MILP, and ratios of linear functions, from typed problems and from models. */
export function fractionalMilp(): Plugin<FractionalMilpKind | ModelKind> {
  return {
    name: "@infimum/fractional-milp",
    kinds: [fractionalMilpKind, modelKind],
    solvers: [linear, dinkelbach, singleTree, charnesCooper, penaltyTree],
    recognizers: [linearOrRatio, piecewiseLinear],
  };
}

/**
 * Globally optimizes a linear function, or a ratio of two, over a polyhedron with integer variables.
 *
 * The denominator must keep one sign and stay away from zero at all feasible points. Otherwise the promise rejects
 * with an `InvalidProblemError` whose witness is a point that shows it.
 */
export function solveFractionalMilp(
  problem: FractionalMilpInput,
  options?: SolveOptions<FractionalMilpSettings, FractionalMilpFields>,
): Promise<Result<FractionalMilpFields>> {
  return createOptimizer({ plugins: [fractionalMilp()] }).solve({ ...problem, kind: "fractional-milp" }, options);
}
