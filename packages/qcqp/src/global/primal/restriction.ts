import type { NonlinearProgram } from "@infimum/convex";
import { type DenseMatrix, rowOf, type Vector, zeros } from "@infimum/linalg";
import {
  addGradient,
  type Form,
  FormBuilder,
  forEachProduct,
  isLinear,
  type Program,
  termsOf,
  toRows,
  valueAt,
} from "../program.js";
import type { Job } from "../search.js";

/** The program in its `free` variables, with the others held at x. */
export function restricted({ program, sizes }: Job, x: Float64Array, free: readonly number[]): Program {
  const position = new Int32Array(x.length).fill(-1);
  for (let k = 0; k < free.length; k++) position[free[k]] = k;
  const restrict = (form: Form, scale: number): Form => {
    const result = new FormBuilder();
    const add = (j: number, value: number): void => {
      if (position[j] < 0) result.constant += value * x[j];
      else result.addLinear(position[j], value);
    };
    result.constant = scale * form.constant;
    for (let k = 0; k < form.variables.length; k++) add(form.variables[k], scale * form.linear[k]);
    forEachProduct(form, (i, j, value) => {
      if (position[i] < 0) add(j, scale * value * x[i]);
      else if (position[j] < 0) add(i, scale * value * x[j]);
      else result.addProduct(position[i], position[j], scale * value);
    });
    return result.build(scale * form.lower, scale * form.upper);
  };
  const objective = restrict(program.objective, 1);
  const typical = sizes.map((size, j) => Math.max(size, Math.abs(x[j])));
  const constraints = program.constraints
    .map((form) => restrict(form, 1 / Math.min(1, termsOf(form, typical) || 1)))
    .filter(({ variables }) => variables.length > 0);
  return {
    lower: Float64Array.from(free, (j) => program.lower[j]),
    upper: Float64Array.from(free, (j) => program.upper[j]),
    integer: Uint8Array.from(free, (j) => program.integer[j]),
    objective,
    constraints,
  };
}

/** The program as the local solver takes it, without its integrality. */
export function toNonlinear({ lower: least, upper: most, objective, constraints: forms }: Program): NonlinearProgram {
  const n = least.length;
  const curved = forms.filter((form) => !isLinear(form));
  return {
    lower: least,
    upper: most,
    rows: toRows(forms.filter(isLinear), n),
    objective: (at: Float64Array): number => valueAt(objective, at),
    gradient: (at: Float64Array): Vector => addGradient(objective, at, new Float64Array(n)),
    constraints: {
      lower: Float64Array.from(curved, ({ lower }) => lower),
      upper: Float64Array.from(curved, ({ upper }) => upper),
      values: (at: Float64Array): Vector => curved.map((form) => valueAt(form, at)),
      jacobian(at: Float64Array): DenseMatrix {
        const jacobian = zeros(curved.length, n);
        for (let i = 0; i < curved.length; i++) addGradient(curved[i], at, rowOf(jacobian, i));
        return jacobian;
      },
    },
    hessian(_: Float64Array, objectiveWeight: number, weights: Float64Array): DenseMatrix {
      const hessian = zeros(n, n);
      [objective, ...curved].forEach((form, k) => {
        const weight = k === 0 ? objectiveWeight : weights[k - 1];
        forEachProduct(form, (i, j, value) => {
          hessian.data[i * n + j] += weight * value;
          hessian.data[j * n + i] += weight * value;
        });
      });
      return hessian;
    },
  };
}
