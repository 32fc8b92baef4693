import {
  type Answer,
  type Check,
  type PrepareContext,
  type ProblemKind,
  relativeGap,
  type Sense,
  worstOf,
} from "@infimum/core";
import { recheckFollowers } from "../follower/recheck.js";
import { valuesAt } from "../formulas/program.js";
import { feasibilityChecker } from "./feasibility.js";
import type { BilevelFields, BilevelProblem } from "./input.js";
import type { BilevelSettings } from "./settings.js";
import { type Bilevel, standardize } from "./standard.js";
import { toStatement } from "./statement.js";

export type BilevelKind = ProblemKind<BilevelProblem, Bilevel, BilevelFields, BilevelSettings>;

export const bilevelKind: BilevelKind = {
  name: "bilevel",
  blank: { x: null },
  prepare: (input: BilevelProblem, { throwIfStopped }: PrepareContext): Bilevel =>
    standardize(toStatement(input), { poll: throwIfStopped }),
  check,
  sense: ({ statement: { sense, objectives } }: Bilevel): Sense | undefined =>
    objectives.length === 1 ? sense : undefined,
  objectiveScale: ({ objectiveScale }: Bilevel): number => objectiveScale,
  describe: ({ followers: { length } }: Bilevel): string[] => [
    `class: optimistic bilevel program with ${length === 1 ? "one follower" : `${length} independent followers`}`,
  ],
};

function check(problem: Bilevel, { x, points }: Answer<BilevelFields>): Check | undefined {
  const { objectives, lower } = problem.statement;
  const feasibility = feasibilityChecker(problem);
  const checkPoint = (point: readonly number[]): Check =>
    point.length === lower.length
      ? worstOf([feasibility(point), recheckFollowers(problem, point)])
      : { violation: Infinity, worst: "the number of variables" };
  if (objectives.length === 1) return x ? { ...checkPoint(x), objective: valuesAt(objectives, x)[0] } : undefined;
  if (!points?.length) return undefined;
  return worstOf(
    points.flatMap((point, k) => [
      checkPoint(point.x),
      ...Array.from(valuesAt(objectives, point.x), (value, i) => ({
        violation: relativeGap(value, point.objectives[i]),
        worst: `the reported objective ${i} of point ${k}`,
      })),
    ]),
  );
}
