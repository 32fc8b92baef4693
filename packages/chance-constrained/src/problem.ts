import {
  checkPolyhedron,
  type LinearFunctionInput,
  linearValue,
  type PolyhedronInput,
  polyhedronKeys,
  toLinearFunction,
  toPolyhedron,
} from "@infimum/convex";
import {
  type Answer,
  type Check,
  InvalidProblemError,
  type PrepareContext,
  type ProblemKind,
  requireKeys,
  type Sense,
  signOf,
  toSense,
  worstOf,
} from "@infimum/core";
import { scaled } from "@infimum/linalg";
import { type ChanceInput, toBlock } from "./input.js";
import { checkBlock } from "./measure.js";
import { type ChanceProgram, hasFixedMatrix, randomRowCount } from "./program.js";
import type { ChanceConstrainedFields } from "./report.js";
import { sizesOf } from "./units.js";

/** An LP or MILP with rows that need only hold with some probability. */
export interface ChanceConstrainedInput extends PolyhedronInput {
  readonly objective: LinearFunctionInput;
  /** Default: minimize. */
  readonly sense?: Sense;
  /** Each block of a list has its own probability. */
  readonly chance: ChanceInput | readonly ChanceInput[];
}

export interface ChanceConstrainedProblem extends ChanceConstrainedInput {
  readonly kind: "chance-constrained";
}

export interface ChanceConstrainedSettings {
  /** For `level-search`: whether a search that drags on is finished by the extended MILP. Default true. */
  readonly handOver?: boolean;
  /** For `branch-reduce-cut`: whether every solved LP gives a cut against the incumbent. Default false. */
  readonly strongCuts?: boolean;
  /** For `branch-reduce-cut` and `branch-reduce`: boxes with no longer edge are not split. Default 0. */
  readonly leastEdge?: number;
  /** For `big-m`: whether a scenario that is met implies those below it. Default false. */
  readonly dominance?: boolean;
}

export type ChanceConstrainedKind = ProblemKind<
  ChanceConstrainedProblem,
  ChanceProgram,
  ChanceConstrainedFields,
  ChanceConstrainedSettings
>;

export const chanceConstrainedKind: ChanceConstrainedKind = {
  name: "chance-constrained",
  blank: { x: null },
  prepare,
  check,
  sense: ({ sense }: ChanceProgram): Sense => sense,
  objectiveScale: ({ objectiveScale }: ChanceProgram): number => objectiveScale,
  describe: ({ blocks, integer }: ChanceProgram): string[] => [
    `class: chance-constrained ${integer.includes(1) ? "mixed-integer " : ""}linear program`,
    `random rows: ${blocks.map(randomRowCount).join(" + ")}, with ${blocks.every(hasFixedMatrix) ? "fixed" : "uncertain"} coefficients`,
  ],
};

function prepare(input: ChanceConstrainedProblem, { throwIfStopped }: PrepareContext): ChanceProgram {
  requireKeys(input, ["kind", "objective", "sense", "chance", ...polyhedronKeys], "");
  const { linear, constant } = toLinearFunction(input.objective, "objective");
  const sense = toSense(input.sense);
  const sign = signOf({ sense });
  const listed = Array.isArray(input.chance);
  const given = (listed ? input.chance : [input.chance]) as ChanceInput[];
  if (given.length === 0) {
    throw InvalidProblemError.at("chance", "invalid-chance", "Expected at least one block.");
  }
  const program = {
    ...toPolyhedron(input, linear.length),
    objective: { linear: scaled(sign, linear), constant: sign * constant },
    sense,
    blocks: Array.from(given, (block, k) => toBlock(block, linear.length, listed ? `chance[${k}]` : "chance")),
    listed,
  };
  return { ...program, ...sizesOf(program, { poll: throwIfStopped }) };
}

function check(program: ChanceProgram, { x }: Answer<ChanceConstrainedFields>): Check | undefined {
  if (!x) return undefined;
  const { blocks, listed, objective, sense } = program;
  const chances = blocks.map((block, k) => checkBlock(block, x, listed ? `chance[${k}]` : "the chance constraint"));
  return {
    ...worstOf([checkPolyhedron(program, x), ...chances]),
    objective: signOf({ sense }) * linearValue(objective, x),
  };
}
