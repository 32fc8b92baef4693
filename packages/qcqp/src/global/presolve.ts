import type { QuadraticFunction, Rows } from "@infimum/convex";
import { forEachEntry, type Stoppable } from "@infimum/linalg";
import type { Qcqp } from "../problem.js";
import { snapped } from "../rounding.js";
import { type Box, copyBox, type Form, FormBuilder, indicesWhere, isLinear, type Program } from "./program.js";

/** Rows of one variable become bounds, fixed variables become constants, and rows that the bounds imply are dropped. */
export function toProgram(problem: Qcqp, { poll }: Stoppable = {}): Program {
  const { integer, rows } = problem;
  const { lower, upper } = boundsOf(problem);
  let visited = 0;
  const addLinear = (form: FormBuilder, j: number, value: number): void => {
    if (lower[j] === upper[j]) form.constant += value * lower[j];
    else form.addLinear(j, value);
  };
  const fromFunction = ({ quadratic, linear, constant }: QuadraticFunction, sign: number): FormBuilder => {
    const form = new FormBuilder();
    form.constant = sign * constant;
    for (let j = 0; j < linear.length; j++) addLinear(form, j, sign * linear[j]);
    forEachEntry(quadratic, (i, j, entry) => {
      if (++visited % 50_000 === 0) poll?.();
      if (i > j) return;
      const value = (i === j ? sign : 2 * sign) * entry;
      if (lower[i] === upper[i]) addLinear(form, j, value * lower[i]);
      else if (lower[j] === upper[j]) addLinear(form, i, value * lower[j]);
      else form.addProduct(i, j, value);
    });
    return form;
  };
  const straight = indicesWhere(rows.lower.length, (i) => !isSingleton(rows, i)).map((i) => {
    const { starts, indices, values } = rows.matrix;
    const form = new FormBuilder();
    let terms = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const j = indices[k];
      addLinear(form, j, values[k]);
      if (lower[j] === upper[j]) terms += Math.abs(values[k] * lower[j]);
    }
    form.constant = snapped(form.constant, [rows.lower[i], rows.upper[i]], terms);
    return form.build(rows.lower[i], rows.upper[i]);
  });
  const curved = problem.constraints.map((g) => fromFunction(g, 1).build(g.lower, g.upper));
  return {
    lower,
    upper,
    integer,
    objective: fromFunction(problem.objective, problem.sense === "minimize" ? 1 : -1).build(),
    constraints: [...straight, ...curved].filter((form) => !isImplied(form, { lower, upper })),
  };
}

/** Whether some lower bound, of a variable or a constraint, lies above its upper bound. */
export function hasCrossedBounds({ lower, upper, constraints }: Program): boolean {
  return lower.some((bound, j) => bound > upper[j]) || constraints.some((form) => form.lower > form.upper);
}

function isSingleton({ matrix: { starts, values } }: Rows, i: number): boolean {
  return starts[i + 1] - starts[i] === 1 && values[starts[i]] !== 0;
}

/** The bounds, with the rows of one variable taken in. */
export function boundsOf(problem: Qcqp): Box {
  const { integer, rows } = problem;
  const { lower, upper } = copyBox(problem);
  for (const i of indicesWhere(rows.lower.length, (row) => isSingleton(rows, row))) {
    const at = rows.matrix.starts[i];
    const [j, value] = [rows.matrix.indices[at], rows.matrix.values[at]];
    const [low, high] = (value > 0 ? [rows.lower[i], rows.upper[i]] : [rows.upper[i], rows.lower[i]]).map(
      (end) => end / value,
    );
    // The division may carry a bound just past the opposite one.
    const slack = (end: number): number => 1e-14 * Math.abs(end);
    lower[j] = Math.max(lower[j], low - upper[j] <= slack(low) ? Math.min(low, upper[j]) : low);
    upper[j] = Math.min(upper[j], lower[j] - high <= slack(high) ? Math.max(high, lower[j]) : high);
  }
  return {
    lower: lower.map((bound, j) => (integer[j] ? Math.ceil(bound - 1e-9) : bound)),
    upper: upper.map((bound, j) => (integer[j] ? Math.floor(bound + 1e-9) : bound)),
  };
}

function isImplied(form: Form, { lower, upper }: Box): boolean {
  if (!isLinear(form)) return form.lower === -Infinity && form.upper === Infinity;
  let [least, most] = [form.constant, form.constant];
  form.variables.forEach((j, k) => {
    const value = form.linear[k];
    if (value === 0) return;
    least += value * (value > 0 ? lower[j] : upper[j]);
    most += value * (value > 0 ? upper[j] : lower[j]);
  });
  // A sum of fixed variables may miss its bound by rounding alone.
  const slack = form.variables.length === 0 ? 1e-12 * Math.max(1, Math.abs(form.constant)) : 0;
  return form.lower <= least + slack && most - slack <= form.upper;
}
