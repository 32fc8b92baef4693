import type { Polyhedron } from "@infimum/convex";

/** Summing terms of size s leaves an error of a few ulps of s. */
export const ROUNDING = 8 * Number.EPSILON;

/** The size of a row, from its largest entry and its largest on an integer. A huge entry may only mean a tiny variable. */
export function rowSize(largest: number, whole: number): number {
  return whole > 0 ? Math.max(whole, 1e-3 * largest) : largest || 1;
}

/**
 * Whether the point is within the bounds and rows, whole or not. Unlike a reported violation, the distance is not
 * relative to the limit, which grows as a problem is moved away from zero.
 */
export function isInside({ lower, upper, integer, rows }: Polyhedron, x: Float64Array, tolerance = 1e-7): boolean {
  const isWithin = (value: number, least: number, most: number, room: number): boolean =>
    value >= least - room && value <= most + room;
  if (!x.every((value, j) => isWithin(value, lower[j], upper[j], tolerance + ROUNDING * Math.abs(value)))) return false;
  const { starts, indices, values } = rows.matrix;
  return rows.lower.every((least, i) => {
    let [value, terms, largest, whole] = [0, 0, 0, 0];
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      value += values[k] * x[indices[k]];
      terms += Math.abs(values[k] * x[indices[k]]);
      largest = Math.max(largest, Math.abs(values[k]));
      if (integer[indices[k]]) whole = Math.max(whole, Math.abs(values[k]));
    }
    // The LP leaves each row room for rounding too.
    return isWithin(value, least, rows.upper[i], tolerance * rowSize(largest, whole) + 2 * ROUNDING * terms);
  });
}
