export { type CheckedCallbacks, type FunctionCallbacks, toCallbacks } from "./input/callbacks.js";
export {
  type LinearFunction,
  type LinearFunctionInput,
  linearValue,
  type QuadraticFunction,
  type QuadraticFunctionInput,
  quadraticTerms,
  quadraticValue,
  toLinearFunction,
  toQuadraticFunction,
} from "./input/functions.js";
export {
  type BoundsInput,
  checkPolyhedron,
  type Polyhedron,
  type PolyhedronInput,
  polyhedronKeys,
  type Rows,
  type RowsInput,
  relaxed,
  rowsBetween,
  stackRows,
  toBounds,
  toPolyhedron,
  toRows,
} from "./input/polyhedron.js";
export { functionScale } from "./input/scale.js";
export { inferSize } from "./input/size.js";
export { tightenedBounds } from "./input/tighten.js";
export type { LinearOptions } from "./linear/attempt.js";
export { conflicts } from "./linear/conflict-plugin.js";
export {
  type Basis,
  type EngineJob,
  type EngineRequest,
  type EngineSession,
  type LinearEngine,
  type LinearOutcome,
  type LinearProgram,
  type LinearProgress,
  type LoadedEngine,
  linearEngines,
} from "./linear/engine.js";
export { highsEngine } from "./linear/highs/engine.js";
export type { LinearContext } from "./linear/load.js";
export { fallingRay, recessionCone } from "./linear/rays.js";
export { rescaledPolyhedron } from "./linear/scaling.js";
export { type LinearSeries, linearSeries } from "./linear/series.js";
export { type LinearSession, linearSessions, type OpenLinearSession, type SessionOptions } from "./linear/session.js";
export { solveLinear } from "./linear/solve.js";
export type { SmoothConstraintInput, SmoothFunctionInput } from "./nonlinear/callbacks.js";
export { type ExpressionConstraint, expressionProgram, type Formulation } from "./nonlinear/expressions.js";
export { localNonlinear, solveNonlinear } from "./nonlinear/plugin.js";
export {
  type Nonlinear,
  type NonlinearFields,
  type NonlinearInput,
  type NonlinearKind,
  type NonlinearProblem,
  type NonlinearSettings,
  nonlinearKind,
} from "./nonlinear/problem.js";
export type { LocalOptions, LocalOutcome, NonlinearConstraints, NonlinearProgram } from "./nonlinear/program.js";
export { minimizeLocally } from "./nonlinear/sqp.js";
export type {
  ActiveSet,
  QuadraticFailure,
  QuadraticInfeasible,
  QuadraticOptimum,
  QuadraticOptions,
  QuadraticOutcome,
  QuadraticProgram,
  QuadraticUnbounded,
} from "./quadratic/program.js";
export { openQuadratic, type QuadraticSession, solveQuadratic } from "./quadratic/session.js";
export { ballSet } from "./sets/ball.js";
export { boxSet, clamped } from "./sets/box.js";
export { polyhedronSet } from "./sets/polyhedron.js";
export { productSet, type SetFactor } from "./sets/product.js";
export { type AbsoluteTerm, absoluteTerms, type ProximalTerms } from "./sets/proximal.js";
export type { ConvexSet } from "./sets/set.js";
export { simplexSet } from "./sets/simplex.js";
export { estimateCentre } from "./units/centre.js";
export { overUnits, rowsInUnits, timesUnits } from "./units/restate.js";
export { estimateSizes, type FormulaSize, type SizedProblem, type Sizes } from "./units/sizes.js";
