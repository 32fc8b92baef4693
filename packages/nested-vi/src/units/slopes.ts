import type { Random } from "@infimum/core";
import { forEachEntry, type Matrix, maxAbs, SparseBuilder } from "@infimum/linalg";
import type { VectorMap } from "../problem/map.js";
import type { Box, Region } from "../problem/region.js";

const PROBES = 4;
const [SHORTEST, OVERFLOW] = [1e-12, 1e100];

/** A map at a point, in some units. */
export interface Reading {
  readonly force: Float64Array;
  /** How much each component changes, times its unit, as x moves by its units. */
  readonly slopes: Float64Array;
}

/** A matrix that shows how steep each component is, and no more. */
export function diagonalOf({ slopes }: Reading, units: Float64Array): Matrix {
  const builder = new SparseBuilder();
  for (const [j, slope] of slopes.entries()) builder.add(j, j, slope / units[j] ** 2);
  return builder.build(units.length, units.length);
}

/** The map's derivatives at x, or else its secants over a small share of each unit. */
export function matrixAt(map: VectorMap, { lower, upper }: Box, x: Float64Array, units: Float64Array): Matrix {
  if (map.jacobian) return map.jacobian(x);
  const n = x.length;
  const [secants, point, force, value] = [new SparseBuilder(), x.slice(), map.apply(x, new Float64Array(n)), x.slice()];
  for (let j = 0; j < n; j++) {
    const step = Math.max(1e-7 * units[j], 1e-9 * Math.abs(x[j]));
    point[j] = upper[j] - x[j] >= x[j] - lower[j] ? Math.min(x[j] + step, upper[j]) : Math.max(x[j] - step, lower[j]);
    map.apply(point, value);
    for (let i = 0; i < n; i++) {
      const change = value[i] - force[i];
      if (Math.abs(change) > 1e-13 * Math.abs(force[i])) secants.add(i, j, change / (point[j] - x[j]));
    }
    point[j] = x[j];
  }
  return secants.build(n, n);
}

export function read(
  map: VectorMap,
  { base, box }: Pick<Region, "base" | "box">,
  x: Float64Array,
  units: Float64Array,
  random: Random,
): Reading {
  const [force, slopes, point, value] = [0, 1, 2, 3].map(() => new Float64Array(x.length));
  map.apply(x, force);
  if (map.affine) {
    forEachEntry(map.affine.matrix, (i, j, entry) => {
      slopes[i] = Math.max(slopes[i], Math.abs(entry) * units[i] * units[j]);
    });
    return { force, slopes };
  }
  // A probe that a narrow box cut short would make its variable look weak.
  const room = units.map((unit, j) => (box && box.upper[j] > box.lower[j] ? (box.upper[j] - box.lower[j]) / unit : 1));
  let reach = Math.max(1e-7, 0.1 * room.reduce((a, b) => Math.min(a, b), 1));
  for (let probe = 0; probe < PROBES; probe++) {
    for (let j = 0; j < x.length; j++) {
      const step = reach * units[j] * (0.25 + random.uniform()) * (2 * random.integer(2) - 1);
      point[j] = box && (x[j] + step < box.lower[j] || x[j] + step > box.upper[j]) ? x[j] - step : x[j] + step;
    }
    map.apply(base.project(point, point), value);
    // An overflow must not pass for a map without slope.
    if (!(maxAbs(value) < OVERFLOW) && reach > SHORTEST) {
      [reach, probe] = [reach / 8, probe - 1];
      continue;
    }
    for (let j = 0; j < x.length; j++) {
      const change = Math.abs(value[j] - force[j]);
      if (change > 1e-13 * Math.abs(force[j]) && change < OVERFLOW)
        slopes[j] = Math.max(slopes[j], (change * units[j]) / reach);
    }
  }
  return { force, slopes };
}
