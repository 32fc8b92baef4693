import { type Polyhedron, type QuadraticFunction, type Rows, stackRows } from "@infimum/convex";
import {
  multiplyMagnitudes,
  multiplyTransposedVector,
  multiplyVector,
  norm2,
  SparseBuilder,
  type Stoppable,
  scaled,
} from "@infimum/linalg";
import { solveEqualities } from "../one-constraint/equalities.js";
import { pointOn, restrict, termsAt } from "../one-constraint/quadric.js";
import { balance, factorFor, inUnits, toQuadric } from "../one-constraint/scale.js";
import type { QuadraticConstraint } from "../problem.js";
import { sparseIdentity } from "../projection/problem.js";
import { snapped } from "../rounding.js";

/** The rows and the bounds, as equalities and as inequalities. Those with no side are dropped. */
export function splitLinear({ rows, lower, upper }: Polyhedron): Record<"equalities" | "inequalities", Rows> {
  const all = stackRows(rows, { matrix: sparseIdentity(lower.length), lower, upper });
  return {
    equalities: rowsWhere(all, (low, high) => low === high),
    inequalities: rowsWhere(all, (low, high) => low !== high && (low > -Infinity || high < Infinity)),
  };
}

function rowsWhere({ matrix, lower, upper }: Rows, isKept: (lower: number, upper: number) => boolean): Rows {
  const { starts, indices, values } = matrix;
  const kept = [...lower.keys()].filter((i) => isKept(lower[i], upper[i]));
  const builder = new SparseBuilder();
  for (const [row, i] of kept.entries())
    for (let k = starts[i]; k < starts[i + 1]; k++) builder.add(row, indices[k], values[k]);
  return {
    matrix: builder.build(kept.length, matrix.columns),
    lower: Float64Array.from(kept, (i) => lower[i]),
    upper: Float64Array.from(kept, (i) => upper[i]),
  };
}

/** The row that x is furthest from meeting, beyond rounding, as a constraint. */
export function mostViolated({ matrix, lower, upper }: Rows, x: readonly number[]): QuadraticConstraint | undefined {
  const { rows, columns, starts, values } = matrix;
  const [levels, terms] = [multiplyVector(matrix, x), multiplyMagnitudes(matrix, x)];
  let [worst, furthest] = [-1, 0];
  for (let i = 0; i < rows; i++) {
    const miss = Math.max(lower[i] - levels[i], levels[i] - upper[i]) - 1e-11 * terms[i];
    const distance = miss / norm2(values.subarray(starts[i], starts[i + 1]));
    if (distance > furthest) [worst, furthest] = [i, distance];
  }
  if (worst < 0) return undefined;
  return {
    quadratic: new SparseBuilder().build(columns, columns),
    linear: multiplyTransposedVector(matrix, new Float64Array(rows).fill(1, worst, worst + 1)),
    constant: 0,
    lower: lower[worst],
    upper: upper[worst],
  };
}

type Limited = QuadraticFunction & Partial<QuadraticConstraint>;

/** Coordinates on the solutions of some equalities. Functions keep their values, and so multipliers keep theirs. */
interface Coordinates {
  readonly size: number;
  express<Given extends Limited>(q: Given): Given;
  point(y: readonly number[]): number[];
  vector(y: readonly number[]): number[];
}

/** Undefined if there are no solutions. The functions set the units of the variables. */
export function coordinatesOn(
  equalities: Rows,
  functions: readonly QuadraticFunction[],
  stop: Stoppable,
): Coordinates | undefined {
  const { rows, columns } = equalities.matrix;
  if (rows === 0) return { size: columns, express: (q) => q, point: (y) => [...y], vector: (y) => [...y] };
  const units = balance(functions);
  const flat = solveEqualities(equalities, units, stop);
  const given = (x: Float64Array): number[] => Array.from(x, (entry, j) => entry * units[j] + 0);
  return (
    flat && {
      size: flat.basis.rows,
      express<Given extends Limited>(q: Given): Given {
        const factor = factorFor(q, units);
        const whole = inUnits(toQuadric(q), units, factor, stop);
        const { matrix, half, constant } = restrict(whole, flat, stop);
        scaled(1 / factor, matrix.data, matrix.data);
        const sides = [q.lower ?? -Infinity, q.upper ?? Infinity];
        const level = snapped(constant / factor, sides, termsAt(whole, flat.origin) / factor);
        return { ...q, quadratic: matrix, linear: scaled(2 / factor, half), constant: level };
      },
      point: (y: readonly number[]): number[] => given(pointOn(flat, Float64Array.from(y))),
      vector: (y: readonly number[]): number[] => given(multiplyTransposedVector(flat.basis, y)),
    }
  );
}
