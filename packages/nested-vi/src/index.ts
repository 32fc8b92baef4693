export {
  type BestMinimizerInput,
  bestMinimizer,
  gradientOf,
  matrixGame,
  type NashGameInput,
  type NashPlayer,
  type NestedViObjectiveInput,
  nashGame,
} from "./builders.js";
export { nestedVi, solveComplementarity, solveNestedVi } from "./plugin.js";
export {
  type NestedViCertificate,
  type NestedViFields,
  type NestedViInput,
  type NestedViKind,
  type NestedViProblem,
  type NestedViRegionInput,
  type NestedViResiduals,
  type NestedViSettings,
  nestedViKind,
} from "./problem/kind.js";
export type { NestedViMapInput } from "./problem/map.js";
export type { NestedViConstraintInput, NestedViSetInput } from "./problem/region.js";
