export { constraintChecker } from "./check.js";
export { type BlockContext, type ModelBlock, modelBlocks } from "./compile/block.js";
export { type CompiledModel, type CompileOptions, compileModel } from "./compile/compile.js";
export type { Constraint, FormulaReader, Objectives } from "./compile/formulas.js";
export type { Declared, VariableSpace } from "./compile/names.js";
export { type Differentiable, differentiable } from "./derivatives/differentiable.js";
export { modelSchema } from "./document/json-schema.js";
export type { Path } from "./document/locate.js";
export {
  createModel,
  type Formula,
  type Model,
  type ModelDocument,
  type VariableSpec,
} from "./document/model.js";
export { type ParseOptions, parseModel } from "./document/parse.js";
export type { DocumentReader } from "./document/reader.js";
export type { LeftOutColumn, Table } from "./document/tables.js";
export { extreme, norm2, power, product, quadratic, quotient, sum, unary, variable } from "./expression/build.js";
export { degreeOf, type Expression, type ExpressionNode, topologicalOrder, variablesOf } from "./expression/node.js";
export { substitute } from "./expression/substitute.js";
export type { Bounded } from "./formula/comparison.js";
export { quoteName } from "./formula/scanner.js";
export type { Tensor } from "./formula/tensor.js";
export { type ModelKind, modelKind } from "./kind.js";
export { limits } from "./limits.js";
export { type ModelRecognition, type ModelRecognizerConfig, modelRecognizer } from "./recognizer.js";
export { type Curvature, curvatureOf, isConvexOn } from "./structure/curvature.js";
export type { Interval } from "./structure/interval-arithmetic.js";
export { type Epigraph, epigraphOf, withoutKinks } from "./structure/kinks.js";
export { type LinearForm, type LinearRows, linearForm, linearRows, type Terms, termsOf } from "./structure/linear.js";
export { type QuadraticForm, quadraticConstraint, quadraticForm } from "./structure/quadratic.js";
export { type Box, rangeOf } from "./structure/range.js";
export { type RatioForm, ratioForm } from "./structure/ratio.js";
export { type QuadraticSplit, splitQuadratic } from "./structure/split.js";
export { measuredFrom } from "./structure/translate.js";
export { type FrontPoint, type ModelFields, nameOf, pointOf, type Values, valuesOf } from "./values.js";
