import { type DenseMatrix, rowOf, type SparseMatrix, type Stoppable, zeros } from "@infimum/linalg";
import {
  type Bounded,
  degreeOf,
  differentiable,
  type Expression,
  linearRows,
  termsOf,
  variablesOf,
} from "@infimum/model";
import type { Rows } from "../input/polyhedron.js";
import type { NonlinearProgram } from "./program.js";

/** lower ≤ expression ≤ upper. A model's constraints have this shape. */
export type ExpressionConstraint = Omit<Bounded, "reference">;

/** Minimize an expression. The bounds give the number of variables. */
export interface Formulation {
  readonly objective: Expression;
  readonly constraints: readonly ExpressionConstraint[];
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export function isLinear({ expression }: ExpressionConstraint): boolean {
  return degreeOf(expression) <= 1;
}

/** The constraints of degree at most 1. */
export function rowsOf({ constraints, lower }: Formulation): Rows {
  const linear = constraints.filter(isLinear).map((constraint) => ({ ...constraint, reference: 0 }));
  return linearRows(linear, lower.length) as Rows;
}

/**
 * The program with exact first and second derivatives. Constraints of degree at most 1 become its `rows` and the
 * others its `constraints`, each in the order given. For another set of bounds, spread the result and replace them.
 */
export function expressionProgram(formulation: Formulation, { poll }: Stoppable = {}): NonlinearProgram {
  const { objective, lower, upper } = formulation;
  const n = lower.length;
  const curved = formulation.constraints.filter((constraint) => !isLinear(constraint));
  const expressions = curved.map(({ expression }) => expression);
  const f = differentiable([objective], n);
  const c = differentiable(expressions, n);
  const all = curved.length > 0 ? differentiable([objective, ...expressions], n) : f;
  const bent = variablesOf([objective, ...expressions].flatMap((e) => termsOf(e).terms.filter((t) => t.degree > 1)));
  return {
    lower,
    upper,
    rows: rowsOf(formulation),
    constraints: {
      lower: Float64Array.from(curved, (constraint) => constraint.lower),
      upper: Float64Array.from(curved, (constraint) => constraint.upper),
      values: (x: Float64Array): Float64Array => c.values(x),
      jacobian: (x: Float64Array): SparseMatrix => c.jacobian(x),
    },
    objective: (x: Float64Array): number => f.values(x)[0],
    gradient: (x: Float64Array): Float64Array => f.gradient(x, [1]),
    hessian(x: Float64Array, objectiveWeight: number, weights: Float64Array): DenseMatrix {
      const together = Float64Array.from([objectiveWeight, ...weights]);
      const result = zeros(n, n);
      const direction = new Float64Array(n);
      for (const j of bent) {
        poll?.();
        direction[j] = 1;
        all.hessianProduct(x, together, direction, rowOf(result, j));
        direction[j] = 0;
      }
      return result;
    },
  };
}
