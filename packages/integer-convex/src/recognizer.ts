import { tightenedBounds } from "@infimum/convex";
import {
  type CompiledModel,
  degreeOf,
  isConvexOn,
  type LinearRows,
  linearRows,
  type ModelRecognition,
  modelRecognizer,
  sum,
} from "@infimum/model";
import { integerConvexKind } from "./kind.js";
import { MOST_LOCATED } from "./outer/locate.js";
import { type IntegerConvexFields, type IntegerConvexProblem, isPlainlyEmpty } from "./problem.js";

type Recognized = ModelRecognition<IntegerConvexProblem, IntegerConvexFields> | string;

export const convexOverIntegers = modelRecognizer({
  name: "integer-convex",
  to: integerConvexKind,
  priority: 50,
  recognize: (model: CompiledModel): Recognized => restate(model, model.assume),
});

/** From this many values of an integer variable on, branching on single variables can take very long. */
const WIDE = 1000;

/** The convex models in which lattice reduction beats a tree on the variables. */
export const wideOverLattice = modelRecognizer({
  name: "integer-convex/lattice",
  to: integerConvexKind,
  priority: 75,
  recognize(model: CompiledModel): Recognized {
    const { size, integer, lower, upper, constraints, objectives } = model;
    const ranges = Array.from(upper, (bound, j) => bound - lower[j]).filter((_, j) => integer[j]);
    const isClosestPoint =
      degreeOf(objectives[0] ?? 0) <= 2 &&
      constraints.length === 0 &&
      ranges.length === size &&
      ranges.every((range) => range > 1);
    const isWide = size <= MOST_LOCATED && ranges.some((range) => range >= WIDE);
    return isClosestPoint || isWide
      ? restate(model, undefined)
      : "it is neither integer least squares nor in a wide box";
  },
});

const ADVICE = " (if you know that it is, add `assume: convex`)";

function restate(model: CompiledModel, assume: CompiledModel["assume"]): Recognized {
  const { size, sense, lower, upper, integer } = model;
  if (!integer.includes(1)) return "no variable is integer";
  const rows = linearRows(
    model.constraints.filter(({ expression }) => degreeOf(expression) <= 1),
    size,
  ) as LinearRows;
  const curved = model.constraints.filter(({ expression }) => degreeOf(expression) > 1);
  const box = tightenedBounds({ lower, upper, integer, rows });
  const [objective = 0] = model.objectives;

  // Every function is convex on an empty set.
  const isEmpty = isPlainlyEmpty(box);
  if (!isEmpty && !assume && !isConvexOn(sum([objective], [sense === "minimize" ? 1 : -1]), box)) {
    return `the objective is not proved ${sense === "minimize" ? "convex" : "concave"}${ADVICE}`;
  }
  for (const { expression, lower: least, upper: most, label } of isEmpty ? [] : curved) {
    if (least > -Infinity && most < Infinity && assume !== "pseudoconvex")
      return `${label} bounds a nonlinear formula on both sides`;
    if (!assume && !isConvexOn(sum([expression], [most < Infinity ? 1 : -1]), box))
      return `${label} is not proved convex${ADVICE}`;
  }
  const constraints = curved.map((given) => ({ formula: given.expression, lower: given.lower, upper: given.upper }));
  const start = model.start.some(Number.isNaN) ? undefined : model.start;
  return {
    problem: {
      kind: "integer-convex",
      objective: { formula: objective },
      constraints,
      sense,
      lower,
      upper,
      integer,
      rows,
      start,
      assume,
    },
  };
}
