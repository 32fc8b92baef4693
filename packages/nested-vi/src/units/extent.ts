import { overUnits, timesUnits } from "@infimum/convex";
import type { Random } from "@infimum/core";
import { forEachEntry, maxAbs, scaled } from "@infimum/linalg";
import type { NestedVi } from "../problem/kind.js";
import type { VectorMap } from "../problem/map.js";
import type { Region } from "../problem/region.js";
import { isSmall, type Lengths } from "./lengths.js";
import { read } from "./slopes.js";

/** Where nothing shows an extent and the last digits may be dear or noisy, it is taken to be this share of x. */
const PRESUMED = 1 / 512;

/** A map steepens if its slope over a unit is this many times its slope over a far shorter step. */
const [STEEPER, SHORTER] = [16, 1024];

/**
 * How many units large the problem is around x, wherever the origin lies: the lesser of how far the forces would push,
 * and of the typical distance to a side of the set.
 */
export function extentAt(
  problem: NestedVi,
  maps: readonly VectorMap[],
  lengths: Lengths,
  x: Float64Array,
  units: Float64Array,
  random: Random,
): number {
  // Narrow bounds must not shorten the probes, or a map that steepens would look as flat as it is at x.
  const slopeOf = (map: VectorMap, reach = units): number =>
    maxAbs(read(map, { base: problem.compact.base }, x, reach, random).slopes);
  const region = problem.flat ?? problem.compact;
  const radii = region.curved.map(({ value, gradient }) => {
    const curvature = slopeOf({ apply: gradient });
    const slope = maxAbs(timesUnits(gradient(x, new Float64Array(x.length)), units));
    return Math.max(slope / curvature, Math.sqrt(Math.abs(value(x)) / curvature));
  });
  const room = median([...distances(lengths, region, units), ...radii]);

  const slopes = lengths.forces.map((_, k) => slopeOf(maps[k]));
  if (maxAbs(slopes) === 0) return room;
  const push = maxAbs(
    lengths.forces.map((force, k) => (slopes[k] > 0 ? maxAbs(timesUnits(force, units)) / slopes[k] : 0)),
  );
  if (push > 0) return Math.min(room, push);

  const [operator] = maps;
  if (operator.affine && isSmall(problem)) return 0;
  if (!operator.affine && slopes[0] > STEEPER * SHORTER ** 2 * slopeOf(operator, scaled(1 / SHORTER, units)))
    return Math.min(room, 1 / STEEPER);
  // A stated unit is the other natural guess. Many variables make digits dear, so they get the milder of the two.
  const guesses = [1 / maxAbs(units), PRESUMED * maxAbs(overUnits(x, units))];
  return Math.min(room, isSmall(problem) ? Math.min(...guesses) : Math.max(...guesses));
}

function distances({ rooms, slacks }: Lengths, { rows: { matrix } }: Region, units: Float64Array): number[] {
  const terms = new Float64Array(matrix.rows);
  forEachEntry(matrix, (i, j, value) => {
    terms[i] = Math.max(terms[i], Math.abs(value) * units[j]);
  });
  return [...overUnits(rooms, units), ...overUnits(slacks, terms)];
}

/** Of the positive and finite values, or Infinity if there is none. */
function median(values: readonly number[]): number {
  const sorted = Float64Array.from(values.filter((value) => value > 0 && value < Infinity)).sort();
  return sorted[(sorted.length - 1) >> 1] ?? Infinity;
}
