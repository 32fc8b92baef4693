import type { Vector } from "@infimum/linalg";
import type { Rows } from "../input/polyhedron.js";

/** Entry by entry, for as many as `out` holds. It takes a point out of units, and costs or slopes into them. */
export function timesUnits(v: Vector, units: Vector, out: Float64Array = new Float64Array(v.length)): Float64Array {
  for (let j = 0; j < out.length; j++) out[j] = v[j] * units[j];
  return out;
}

/** The way back: it takes a point or bounds into units, and slopes out of them. */
export function overUnits(v: Vector, units: Vector, out: Float64Array = new Float64Array(v.length)): Float64Array {
  for (let j = 0; j < out.length; j++) out[j] = v[j] / units[j];
  return out;
}

/** The same rows, with the same values, in the variables x / units. */
export function rowsInUnits(rows: Rows, units: Vector): Rows {
  const { matrix } = rows;
  return { ...rows, matrix: { ...matrix, values: matrix.values.map((value, k) => value * units[matrix.indices[k]]) } };
}
