import { type Check, checkBounds, worstOf } from "@infimum/core";
import type { Vector } from "@infimum/linalg";
import { constraintChecker } from "@infimum/model";
import { toBalanced } from "../units/balance.js";
import type { Bilevel } from "./standard.js";

/** Measures a point against all levels' bounds and constraints: as stated, and balanced, so that tiny ones count too. */
export function feasibilityChecker(problem: Bilevel): (x: Vector) => Check {
  const [asStated, asBalanced] = [problem.statement, problem.balanced].map((form) => {
    const checkConstraints = constraintChecker([form, ...form.followers].flatMap((level) => level.constraints));
    return (x: Vector): Check => worstOf([checkBounds(x, form), checkConstraints(x)]);
  });
  return (x: Vector): Check => worstOf([asStated(x), asBalanced(toBalanced(problem, x))]);
}
