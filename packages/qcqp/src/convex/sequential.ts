import { minimizeLocally, type NonlinearProgram, rowsBetween } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { asDense, type DenseMatrix, rowOf, type Stoppable, zeros } from "@infimum/linalg";
import { type Candidate, objectiveValue, rowValues } from "./certificate.js";
import { addGradient, type ConvexProgram } from "./program.js";

/** Solves by dense SQP, which lands exactly on the active constraints and needs no interior. */
export function* solveSequentially(program: ConvexProgram, start: Float64Array, stop: Stoppable): Task<Candidate> {
  const { products, linear, curves, lower, upper } = program;
  const n = lower.length;
  const top = rowsBetween(program.rows, 0, curves.length);
  const smooth: NonlinearProgram = {
    lower,
    upper,
    rows: rowsBetween(program.rows, curves.length, program.rows.lower.length),
    objective: (x: Float64Array): number => objectiveValue({ ...program, constant: 0 }, x),
    gradient: (x: Float64Array): Float64Array => addGradient(products, 1, x, linear.slice()),
    constraints: {
      lower: top.lower,
      upper: top.upper,
      values: (x: Float64Array): Float64Array => rowValues({ ...program, rows: top }, x),
      jacobian(x: Float64Array): DenseMatrix {
        const J = asDense(top.matrix);
        for (let i = 0; i < curves.length; i++) addGradient(curves[i], 1, x, rowOf(J, i));
        return J;
      },
    },
    hessian(_: Float64Array, objectiveWeight: number, multipliers: Float64Array): DenseMatrix {
      const H = zeros(n, n);
      [products, ...curves].forEach(({ left, right, weights }, i) => {
        const factor = 2 * (i === 0 ? objectiveWeight : multipliers[i - 1]);
        for (let k = 0; k < weights.length; k++) H.data[left[k] * n + right[k]] += factor * weights[k];
      });
      return H;
    },
  };
  const options = { ...stop, tolerance: 1e-13, feasibilityTolerance: 1e-14, iterationLimit: 100 };
  const { x, duals, rowDuals } = yield* minimizeLocally(smooth, start, options);
  return { x, duals: Float64Array.from([...duals, ...rowDuals]) };
}
