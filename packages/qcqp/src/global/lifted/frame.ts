import type { LinearFunction, Rows } from "@infimum/convex";
import { ROUNDING } from "../../rounding.js";
import { type Box, clamp, type Form, forEachProduct, isBounded } from "../program.js";
import type { Lifting } from "./lifting.js";

/**
 * A node's own coordinates, x = origin + unit·t, and a writer of rows in them. A bounded variable of a product has
 * t in [0, 1], so the relaxation stays well scaled however small the box gets, and its envelopes never change shape.
 */
export class Frame {
  readonly lifting: Lifting;
  readonly origin: Float64Array;
  readonly unit: Float64Array;
  /** For all columns. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  private readonly entries: Float64Array;
  private readonly isUsed: Uint8Array;
  private used: number[] = [];
  private constant = 0;
  private terms = 0;
  private rows = emptyRows();

  constructor(lifting: Lifting, box: Box) {
    const { size, columns, partners } = lifting;
    this.lifting = lifting;
    this.origin = new Float64Array(size);
    this.unit = new Float64Array(size);
    this.lower = new Float64Array(columns);
    this.upper = new Float64Array(columns);
    this.entries = new Float64Array(columns);
    this.isUsed = new Uint8Array(columns);
    for (let j = 0; j < size; j++) if (partners[j].size > 0) this.placeFactor(j, box);
    const natural = this.naturalUnits();
    for (let j = 0; j < size; j++) {
      if (partners[j].size > 0) continue;
      this.origin[j] = clamp(0, box.lower[j], box.upper[j]);
      this.unit[j] = Math.min(box.upper[j] - box.lower[j], natural[j]);
      this.lower[j] = this.local(j, box.lower[j]);
      this.upper[j] = this.local(j, box.upper[j]);
    }
    for (const { i, j, column } of lifting.terms) {
      this.lower[column] = i === j || (this.lower[i] === 0 && this.lower[j] === 0) ? 0 : -Infinity;
      this.upper[column] = this.upper[i] === 1 && this.upper[j] === 1 ? 1 : Infinity;
    }
  }

  local(j: number, x: number): number {
    return this.unit[j] === 0 ? 0 : (x - this.origin[j]) / this.unit[j];
  }

  global(j: number, t: number): number {
    return this.origin[j] + this.unit[j] * t;
  }

  /** Adds to the row in hand a multiple of a column. */
  add(column: number, value: number): void {
    if (value === 0) return;
    if (!this.isUsed[column]) this.used.push(column);
    this.isUsed[column] = 1;
    this.entries[column] += value;
  }

  addConstant(value: number): void {
    this.constant += value;
    this.terms += Math.abs(value);
  }

  addForm(form: Form): void {
    const { origin, unit, lifting } = this;
    this.addConstant(form.constant);
    form.variables.forEach((j, k) => {
      this.addConstant(form.linear[k] * origin[j]);
      this.add(j, form.linear[k] * unit[j]);
    });
    forEachProduct(form, (i, j, value) => {
      this.addConstant(value * origin[i] * origin[j]);
      this.add(i, value * unit[i] * origin[j]);
      this.add(j, value * origin[i] * unit[j]);
      this.add(lifting.columnOf(i, j), value * unit[i] * unit[j]);
    });
  }

  /** Ends the row in hand, scaled to a largest entry of 1. */
  endRow(lower: number, upper: number): void {
    const { rows, entries, constant } = this;
    const slack = ROUNDING * this.terms;
    let largest = 0;
    for (const column of this.used) largest = Math.max(largest, Math.abs(entries[column]));
    const scale = 1 / (largest || Math.max(1, this.terms));
    for (const column of this.used.sort((a, b) => a - b)) {
      if (entries[column] === 0) continue;
      rows.indices.push(column);
      rows.values.push(scale * entries[column]);
    }
    rows.starts.push(rows.indices.length);
    rows.lower.push(scale * (lower - constant - slack));
    rows.upper.push(scale * (upper - constant + slack));
    this.clear();
  }

  /** Ends the row in hand as a function. */
  endFunction(): LinearFunction {
    const result = { linear: this.entries.slice(), constant: this.constant - ROUNDING * this.terms };
    this.clear();
    return result;
  }

  /** The rows ended since the last call. */
  takeRows(): Rows {
    const { starts, indices, values, lower, upper } = this.rows;
    this.rows = emptyRows();
    return {
      matrix: {
        rows: lower.length,
        columns: this.lifting.columns,
        starts: new Int32Array(starts),
        indices: new Int32Array(indices),
        values: new Float64Array(values),
      },
      lower: new Float64Array(lower),
      upper: new Float64Array(upper),
    };
  }

  private clear(): void {
    for (const column of this.used) this.entries[column] = this.isUsed[column] = 0;
    this.used = [];
    this.constant = this.terms = 0;
  }

  private placeFactor(j: number, box: Box): void {
    const [lower, upper] = [box.lower[j], box.upper[j]];
    const end = lower > -Infinity ? lower : upper;
    this.upper[j] = isBounded(box, j) ? 1 : Infinity;
    this.lower[j] = Number.isFinite(end) ? 0 : -Infinity;
    this.origin[j] = Number.isFinite(end) ? end : 0;
    if (isBounded(box, j)) this.unit[j] = upper - lower;
    else this.unit[j] = (upper < Infinity ? -1 : 1) * Math.max(1, Math.abs(this.origin[j]));
  }

  /** Units for the variables outside products, in which they weigh as much as the products beside them. */
  private naturalUnits(): Float64Array {
    const { origin, unit } = this;
    const natural = new Float64Array(this.lifting.size).fill(1);
    for (const form of this.lifting.program.constraints) {
      let largest = 0;
      for (let k = 0; k < form.variables.length; k++) {
        largest = Math.max(largest, Math.abs(form.linear[k] * unit[form.variables[k]]));
      }
      forEachProduct(form, (i, j, value) => {
        largest = Math.max(largest, Math.abs(value * unit[i] * unit[j]), Math.abs(value * unit[i] * origin[j]));
      });
      form.variables.forEach((j, k) => {
        if (form.linear[k] !== 0) natural[j] = Math.max(natural[j], largest / Math.abs(form.linear[k]));
      });
    }
    return natural;
  }
}

function emptyRows(): Record<"starts" | "indices" | "values" | "lower" | "upper", number[]> {
  return { starts: [0], indices: [], values: [], lower: [], upper: [] };
}
