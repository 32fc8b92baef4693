import { createOptimizer, type Plugin, type Result, type SolveOptions } from "@infimum/core";
import { type ModelKind, modelKind } from "@infimum/model";
import { centroid } from "./cutting/centroid.js";
import { deepPoint } from "./cutting/deep-point.js";
import { type IntegerConvexKind, integerConvexKind } from "./kind.js";
import { outerApproximation } from "./outer/solver.js";
import type { IntegerConvexFields, IntegerConvexInput, IntegerConvexSettings } from "./problem.js";
import { enumeration } from "./quadratic/solver.js";
import { convexOverIntegers, wideOverLattice } from "./recognizer.js";

/** Convex minimization over integer and mixed-integer points, from typed problems and from models. */
export function integerConvex(): Plugin<IntegerConvexKind | ModelKind> {
  return {
    name: "@infimum/integer-convex",
    kinds: [integerConvexKind, modelKind],
    solvers: [enumeration, outerApproximation, deepPoint, centroid],
    recognizers: [wideOverLattice, convexOverIntegers],
  };
}

/**
 * Globally minimizes a convex function over the integer points of a convex set. Some variables may be continuous.
 *
 * Formulas are proved convex. Callbacks are taken to be, and the promise rejects with an `InvalidProblemError` if one
 * of their values falls below one of their tangents.
 */
export function solveIntegerConvex(
  problem: IntegerConvexInput,
  options?: SolveOptions<IntegerConvexSettings, IntegerConvexFields>,
): Promise<Result<IntegerConvexFields>> {
  return createOptimizer({ plugins: [integerConvex()] }).solve({ ...problem, kind: "integer-convex" }, options);
}
