export type {
  BilevelConstraintInput,
  BilevelFields,
  BilevelFunctionInput,
  BilevelInput,
  BilevelPoint,
  BilevelProblem,
  FollowerInput,
  FollowerReport,
} from "./bilevel/input.js";
export { type BilevelKind, bilevelKind } from "./bilevel/kind.js";
export type { BilevelSettings } from "./bilevel/settings.js";
export {
  type DcCallbacks,
  type DcInput,
  type DcKind,
  type DcProblem,
  type DcSettings,
  dcKind,
} from "./dc/problem.js";
export { dcBilevel, solveBilevel, solveDc } from "./plugin.js";
