import { createOptimizer, type Plugin, type Result, type SolveOptions } from "@infimum/core";
import { type ModelKind, modelKind } from "@infimum/model";
import { convex } from "./convex/solver.js";
import { decompositionSolvers } from "./decomposition/solvers.js";
import { exactMethods } from "./exact/methods.js";
import { globalSolvers } from "./global/solver.js";
import { magnified } from "./magnify.js";
import { fromNearbyOrigin } from "./origin/move.js";
import { type QcqpFields, type QcqpInput, type QcqpKind, qcqpKind } from "./problem.js";
import { piecewiseQuadratic, quadraticModel } from "./recognizer.js";
import { factored } from "./unary/factored.js";
import { asUnary } from "./unary/lift.js";
import { type UnaryFields, type UnaryInput, type UnaryKind, unaryKind } from "./unary/problem.js";
import { outerSolvers } from "./unary/solvers.js";

type ExactKinds = (typeof exactMethods)["kinds"][number];

/** Quadratically constrained quadratic programs, from typed problems and from models. */
export function qcqp(): Plugin<QcqpKind | ModelKind | ExactKinds | UnaryKind> {
  return {
    name: "@infimum/qcqp",
    kinds: [qcqpKind, modelKind, ...exactMethods.kinds, unaryKind],
    solvers: [...globalSolvers, ...exactMethods.solvers, convex, ...decompositionSolvers, factored, ...outerSolvers],
    recognizers: [
      fromNearbyOrigin,
      magnified,
      quadraticModel,
      piecewiseQuadratic,
      ...exactMethods.recognizers,
      asUnary,
    ],
  };
}

/** Globally optimizes a quadratic function under quadratic constraints, convex or not. */
export function solveQcqp(
  problem: QcqpInput,
  options?: SolveOptions<Record<string, unknown>, QcqpFields>,
): Promise<Result<QcqpFields>> {
  return createOptimizer({ plugins: [qcqp()] }).solve({ ...problem, kind: "qcqp" }, options);
}

/** Globally optimizes a linear function over a polyhedron, where an affine matrix function must equal some vvᵀ. */
export function solveUnary(
  problem: UnaryInput,
  options?: SolveOptions<Record<string, unknown>, UnaryFields>,
): Promise<Result<UnaryFields>> {
  return createOptimizer({ plugins: [qcqp()] }).solve({ ...problem, kind: "unary" }, options);
}
