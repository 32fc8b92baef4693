import { quadraticTerms } from "@infimum/convex";
import { dot } from "@infimum/linalg";
import { differentiable, type Expression, measuredFrom, quadraticConstraint, termsOf } from "@infimum/model";
import type { Qcqp, QuadraticConstraint } from "../problem.js";
import { farOrigin } from "./find.js";
import type { MovedFunction } from "./function.js";
import { type Move, move } from "./move.js";

/** A formula in differences places a range nearly as well as its numbers do. */
const RESOLUTION = 1e-10;

/** A formula whose terms are below this share of its expansion's is written in differences. */
const SMALLER = 0.5;

/**
 * Moves the formulas of the objective and the constraints before they are multiplied out, which keeps the digits of
 * (x − 1e6)². Undefined if there are none to keep.
 */
export function moveFormulas(problem: Qcqp, formulas: readonly Expression[]): Move | undefined {
  const origin = farOrigin(problem, RESOLUTION);
  if (origin === undefined) return undefined;
  const terms = formulas.map((formula) => termsAt(formula, origin));
  const expansions = [problem.objective, ...problem.constraints];
  if (!expansions.some((f, k) => terms[k] < SMALLER * quadraticTerms(f, origin))) return undefined;
  const shifted = measuredFrom(origin, formulas);
  const functions = shifted.map((expression, k): MovedFunction => {
    const form = quadraticConstraint({ expression, lower: 0, upper: 0, reference: 0 }, origin.length);
    return { ...(form as QuadraticConstraint), terms: terms[k] };
  });
  return move(problem, origin, functions);
}

function termsAt(formula: Expression, x: Float64Array): number {
  const { terms, weights } = termsOf(formula);
  return dot(differentiable(terms, x.length).values(x).map(Math.abs), weights.map(Math.abs));
}
