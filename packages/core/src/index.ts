export { type Annotator, annotators } from "./annotator.js";
export { type Chart, type ChartLayer, type ChartMaker, type ChartRequest, chartMakers } from "./chart.js";
export {
  CallbackError,
  type ErrorDetails,
  guardCallback,
  InfimumError,
  InvalidOptionsError,
  InvalidProblemError,
  PluginError,
  type SourceLocation,
  UnsupportedProblemError,
} from "./errors.js";
export { type Extension, type ExtensionPoint, type Extensions, extensionPoint } from "./extension.js";
export { didYouMean, requireKeys } from "./names.js";
export { createOptimizer, type Explanation, type Optimizer } from "./optimizer.js";
export type { ProgressEvent, SolveOptions } from "./options.js";
export { apiVersion, type FileReader, type Plugin, type SourceFile } from "./plugin.js";
export { type Check, type PrepareContext, type Problem, type ProblemKind, toSense } from "./problem.js";
export { createRandom, type Random } from "./random.js";
export {
  type Answer,
  type Claim,
  claimsPoint,
  isConclusion,
  type PointFields,
  type Result,
  relativeGap,
  type Sense,
  type Status,
  type StopReason,
  type Summary,
} from "./result.js";
export type { Declined } from "./route.js";
export { type Progress, type Run, relay, type Task, type Wait, wait } from "./run.js";
export { signOf } from "./sense.js";
export { type Setting, type SettingValues, setting, settingsOf } from "./settings.js";
export {
  closesGap,
  defineSolver,
  type Recognition,
  type Recognizer,
  type SolveContext,
  type Solver,
  type SubproblemOptions,
} from "./solver.js";
export type { Verification } from "./verify.js";
export { checkBounds, excess, type VariableBounds, worstOf } from "./violation.js";
export { type JobRunner, jobRunner, type Loan, type Workers, type WorkSharer, workSharers } from "./work.js";
