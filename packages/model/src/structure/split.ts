import { sum } from "../expression/build.js";
import { degreeOf, type Expression, type ExpressionNode } from "../expression/node.js";
import { termsOf } from "./linear.js";
import { type QuadraticForm, quadraticForm } from "./quadratic.js";

export interface QuadraticSplit {
  /** Absent if no term of degree 2 was taken. */
  readonly form?: QuadraticForm;
  readonly rest: Expression;
}

/** The terms of degree at most 2 as one form, and the rest. With `monomials`, a term such as (x − 1)² stays in the rest. */
export function splitQuadratic(expression: Expression, size: number, taken: "all" | "monomials"): QuadraticSplit {
  const { terms, weights, constant } = termsOf(expression);
  const marks = terms.map((term) => term.degree <= 2 && (taken === "all" || isMonomial(term)));
  if (!terms.some(({ degree }, k) => marks[k] && degree === 2)) return { rest: expression };
  const part = (wanted: boolean): Expression =>
    sum(
      terms,
      weights.map((weight, k) => (marks[k] === wanted ? weight : 0)),
    );
  return { form: quadraticForm(sum([part(true), constant]), size), rest: part(false) };
}

function isMonomial({ args }: ExpressionNode): boolean {
  return args.every((arg) => {
    const { terms, constant } = termsOf(arg);
    return degreeOf(arg) === 0 || (terms.length === 1 && constant === 0);
  });
}
