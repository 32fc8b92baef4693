import type { Polyhedron, QuadraticFunction, Rows } from "@infimum/convex";
import { forEachEntry, SparseBuilder, type Vector } from "@infimum/linalg";
import type { QcqpProblem } from "../problem.js";

/** lower ≤ constant + Σ (linearₖ·x + squareₖ·x²) over `variables` + Σ weightₖ·x[leftₖ]·x[rightₖ] ≤ upper. */
export interface Form {
  /** Every variable that occurs, ascending. */
  readonly variables: Int32Array;
  readonly linear: Float64Array;
  readonly square: Float64Array;
  /** left < right. */
  readonly left: Int32Array;
  readonly right: Int32Array;
  readonly weight: Float64Array;
  readonly constant: number;
  readonly lower: number;
  readonly upper: number;
}

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** A minimization written term by term. Linear rows are constraints like any other. */
export interface Program extends Box {
  readonly integer: Uint8Array;
  readonly objective: Form;
  readonly constraints: readonly Form[];
}

/** Collects terms in any order. Repeats are summed. */
export class FormBuilder {
  constant = 0;
  private readonly singles = new Map<number, [linear: number, square: number]>();
  private left: number[] = [];
  private right: number[] = [];
  private weight: number[] = [];
  /** Products that come in order, as those of a matrix do, need no merging. */
  private isAscending = true;

  addLinear(j: number, value: number): this {
    if (value !== 0) this.single(j)[0] += value;
    return this;
  }

  addProduct(i: number, j: number, value: number): this {
    if (value === 0) return this;
    if (i > j) return this.addProduct(j, i, value);
    if (i === j) {
      this.single(i)[1] += value;
      return this;
    }
    this.single(i);
    this.single(j);
    const last = this.weight.length - 1;
    this.isAscending &&= last < 0 || (i - this.left[last] || j - this.right[last]) > 0;
    this.left.push(i);
    this.right.push(j);
    this.weight.push(value);
    return this;
  }

  build(lower = -Infinity, upper = Infinity): Form {
    const variables = Int32Array.from(this.singles.keys()).sort();
    if (!this.isAscending) this.merge(variables[variables.length - 1] + 1);
    const { left, right, weight } = this;
    return {
      variables,
      linear: Float64Array.from(variables, (j) => this.single(j)[0]),
      square: Float64Array.from(variables, (j) => this.single(j)[1]),
      left: new Int32Array(left),
      right: new Int32Array(right),
      weight: new Float64Array(weight),
      constant: this.constant,
      lower,
      upper,
    };
  }

  private merge(size: number): void {
    const matrix = new SparseBuilder();
    for (let k = 0; k < this.weight.length; k++) matrix.add(this.left[k], this.right[k], this.weight[k]);
    [this.left, this.right, this.weight, this.isAscending] = [[], [], [], true];
    forEachEntry(matrix.build(size, size), (i, j, value) => this.addProduct(i, j, value));
  }

  private single(j: number): [number, number] {
    let entry = this.singles.get(j);
    if (entry === undefined) {
      entry = [0, 0];
      this.singles.set(j, entry);
    }
    return entry;
  }
}

export function isLinear({ weight, square }: Form): boolean {
  return weight.length === 0 && square.every((value) => value === 0);
}

/** Whether the constraints have products but no squares, as where flows carry concentrations. */
export function isBlending({ constraints, integer }: Program): boolean {
  const hasSquares = constraints.some(({ square }) => square.some((value) => value !== 0));
  return !hasSquares && constraints.some(({ left }) => left.some((j) => !integer[j]));
}

/** Visits the squares and the products. */
export function forEachProduct(form: Form, visit: (i: number, j: number, value: number) => void): void {
  const { variables, square, left, right, weight } = form;
  for (let k = 0; k < variables.length; k++) if (square[k] !== 0) visit(variables[k], variables[k], square[k]);
  for (let k = 0; k < weight.length; k++) visit(left[k], right[k], weight[k]);
}

export function valueAt({ variables, linear, square, left, right, weight, constant }: Form, x: Vector): number {
  let total = constant;
  for (let k = 0; k < variables.length; k++) total += (linear[k] + square[k] * x[variables[k]]) * x[variables[k]];
  for (let k = 0; k < weight.length; k++) total += weight[k] * x[left[k]] * x[right[k]];
  return total;
}

/** The total size of the terms at x. */
export function termsOf(form: Form, x: Vector): number {
  const { variables, linear, square, left, right, weight } = form;
  let total = Math.abs(form.constant);
  for (let k = 0; k < variables.length; k++) {
    const size = Math.abs(x[variables[k]]);
    total += (Math.abs(linear[k]) + Math.abs(square[k]) * size) * size;
  }
  for (let k = 0; k < weight.length; k++) {
    total += Math.abs(weight[k] * x[left[k]] * x[right[k]]);
  }
  return total;
}

/** Adds the gradient at x to `out`. */
export function addGradient(form: Form, x: Vector, out: Float64Array): Float64Array {
  const { variables, linear, square, left, right, weight } = form;
  for (let k = 0; k < variables.length; k++) out[variables[k]] += linear[k] + 2 * square[k] * x[variables[k]];
  for (let k = 0; k < weight.length; k++) {
    out[left[k]] += weight[k] * x[right[k]];
    out[right[k]] += weight[k] * x[left[k]];
  }
  return out;
}

export function toFunction(form: Form, size: number): QuadraticFunction {
  const quadratic = new SparseBuilder();
  forEachProduct(form, (i, j, value) => {
    quadratic.add(i, j, value / 2);
    quadratic.add(j, i, value / 2);
  });
  const linear = new Float64Array(size);
  for (let k = 0; k < form.variables.length; k++) linear[form.variables[k]] = form.linear[k];
  return { quadratic: quadratic.build(size, size), linear, constant: form.constant };
}

/** The linear parts of the forms. */
export function toRows(forms: readonly Form[], size: number): Rows {
  const matrix = new SparseBuilder();
  forms.forEach(({ variables, linear }, i) => {
    for (let k = 0; k < variables.length; k++) matrix.add(i, variables[k], linear[k]);
  });
  return {
    matrix: matrix.build(forms.length, size),
    lower: Float64Array.from(forms, ({ lower, constant }) => lower - constant),
    upper: Float64Array.from(forms, ({ upper, constant }) => upper - constant),
  };
}

export function polyhedronOf({ lower, upper, integer, constraints }: Program): Polyhedron {
  return { lower, upper, integer, rows: toRows(constraints.filter(isLinear), lower.length) };
}

export function copyBox({ lower, upper }: Box): Box {
  return { lower: lower.slice(), upper: upper.slice() };
}

export function isBounded({ lower, upper }: Box, j: number): boolean {
  return upper[j] - lower[j] < Infinity;
}

export function clamp(value: number, lower: number, upper: number): number {
  return Math.min(Math.max(value, lower), upper);
}

/** The program as a problem that `context.solve` takes. */
export function toProblem(program: Program): QcqpProblem & Record<string, unknown> {
  const size = program.lower.length;
  const curved = program.constraints.filter((form) => !isLinear(form));
  return {
    kind: "qcqp",
    ...polyhedronOf(program),
    objective: toFunction(program.objective, size),
    constraints: curved.map((form) => ({ ...toFunction(form, size), lower: form.lower, upper: form.upper })),
  };
}

/** 1 for each variable that occurs in a square or a product. */
export function curvedVariables({ lower, objective, constraints }: Program): Uint8Array {
  const isCurved = new Uint8Array(lower.length);
  for (const form of [objective, ...constraints]) {
    forEachProduct(form, (i, j) => {
      isCurved[i] = isCurved[j] = 1;
    });
  }
  return isCurved;
}

/** The indices at which the test holds. */
export function indicesWhere(count: number, test: (index: number) => unknown): number[] {
  const found: number[] = [];
  for (let index = 0; index < count; index++) if (test(index)) found.push(index);
  return found;
}

/** The candidate with the highest positive score, or −1. */
export function highest(candidates: Iterable<number>, score: (index: number) => number): number {
  let [best, most] = [-1, 0];
  for (const index of candidates) {
    const value = score(index);
    if (value > most) [best, most] = [index, value];
  }
  return best;
}
