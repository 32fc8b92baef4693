import type { Random } from "@infimum/core";
import { forEachEntry, maxAbs } from "@infimum/linalg";
import type { VectorMap } from "../problem/map.js";
import type { Region } from "../problem/region.js";

const PROBES = 4;
const [SHORTEST, OVERFLOW] = [1e-12, 1e100];

/** A map at a point, in some units. */
export interface Reading {
  readonly force: Float64Array;
  /** How much each component changes, times its unit, as x moves by its units. */
  readonly slopes: Float64Array;
}

export function read(
  map: VectorMap,
  { base, box }: Region,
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
