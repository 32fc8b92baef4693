import { overUnits, timesUnits } from "@infimum/convex";
import { addScaled, dot, forEachEntry, maxAbs, scaled } from "@infimum/linalg";
import type { NestedVi } from "../problem/kind.js";
import type { VectorMap } from "../problem/map.js";
import type { Box, FlatRegion } from "../problem/region.js";
import type { Side } from "./levels.js";
import { type Line, reach } from "./tableau.js";

/** The relative errors of a value, of a given slope, and of a slope found by differences. */
export const [ROUNDING, GIVEN, DIFFERENCED] = [4 * Number.EPSILON, 16 * Number.EPSILON, 1e-6];

/** The steps, in units, over which slopes and noise are measured. */
const [SLOPE_STEP, NOISE_STEP] = [2 ** -11, 2 ** -34];
const MOST_SHORTENINGS = 7;

/** Limits that contradict each other by less than this still count as a set. */
const MOST_MISS = 1e-8;

/** A map near a point, in steps of one unit, times the weight that makes its largest slope 1. */
export interface Linear {
  readonly lines: readonly Line[];
  readonly weight: number;
  /** False if differences met a kink or a flat point, where they say little of the map. */
  readonly isSmooth: boolean;
}

/** `index` counts the curved constraints, the rows and then the bounds. `factor` is what theirs was multiplied by. */
export interface RegionSide extends Side {
  readonly index: number;
  readonly factor: number;
}

/** The sides of the set in steps of one unit from the anchor. Curved ones are taken at x, and `inside` meets the rest. */
export function sidesAt(
  { box, rows, curved }: FlatRegion,
  [x, anchor, inside]: readonly Float64Array[],
  units: Float64Array,
): RegionSide[] {
  const straight = [...rows.lower, ...x].map(() => new Float64Array(x.length));
  forEachEntry(rows.matrix, (i, j, value) => {
    straight[i][j] = value;
  });
  for (const j of x.keys()) straight[rows.lower.length + j][j] = 1;
  const tangents = curved.map((g) => g.gradient(x, new Float64Array(x.length)));
  const lower = [...curved.map(() => -Infinity), ...rows.lower, ...box.lower];
  const upper = [...curved.map((g, k) => dot(tangents[k], x) - g.value(x)), ...rows.upper, ...box.upper];
  return [...tangents, ...straight].flatMap((normal, index) => {
    const [isEquality, length] = [lower[index] === upper[index], maxAbs(timesUnits(normal, units))];
    const level = dot(normal, inside);
    const miss =
      index < curved.length ? 0 : Math.min(MOST_MISS, Math.max(0, lower[index] - level, level - upper[index]));
    const side = (limit: number, factor: number): RegionSide => {
      const row = scaled(factor, timesUnits(normal, units));
      const error = ROUNDING + (ROUNDING * (reach(normal, anchor) + Math.abs(limit)) + miss) / length;
      const value = factor * (dot(normal, anchor) - limit);
      return { row, doubts: scaled(GIVEN, row), value, error, isEquality, index, factor };
    };
    const both = [side(lower[index], 1 / length), side(isEquality ? Infinity : upper[index], -1 / length)];
    return both.filter(({ value }) => Number.isFinite(value));
  });
}

export function linearized(map: VectorMap, problem: NestedVi, x: Float64Array, units: Float64Array): Linear {
  const force = map.apply(x, new Float64Array(x.length));
  const slopes = Array.from(x, () => new Float64Array(x.length));
  const steps = x.map(() => Infinity);
  let isSmooth = true;
  if (map.jacobian) {
    forEachEntry(map.jacobian(x), (i, j, value) => {
      slopes[i][j] = value;
    });
  } else {
    for (const j of x.keys()) {
      const { column, step, isStraight } = differences(map, (problem.flat as FlatRegion).box, x, force, units, j);
      for (const i of x.keys()) slopes[i][j] = column[i];
      steps[j] = step;
      isSmooth &&= isStraight;
    }
  }
  const noise = map.affine ? new Float64Array(x.length) : noiseAt(map, problem, x, force, units);
  const doubt = map.jacobian ? GIVEN : DIFFERENCED;
  const rows = slopes.map((row, i) => scaled(units[i], timesUnits(row, units)));
  const weight = 1 / (maxAbs(rows.map(maxAbs)) || maxAbs(timesUnits(force, units)) || 1);
  const sizes = overUnits(x, units).map((entry) => 1 + Math.abs(entry));
  const lines = rows.map((full, i) => {
    // No difference shows the slope in a fixed variable, whose term is rounded too. Its mirror image stands in.
    const terms = full.map((entry, j) => (map.jacobian || steps[j] < Infinity ? entry : rows[j][i]));
    const error = ROUNDING * reach(terms, sizes) + units[i] * (ROUNDING * Math.abs(force[i]) + noise[i]);
    const isLost = (entry: number, j: number): boolean =>
      Math.abs(entry) <= Math.max(error / steps[j], doubt * Math.sqrt(Math.abs(full[i] * rows[j][j])));
    const row = full.map((entry, j) => (isLost(entry, j) ? 0 : weight * entry));
    return { row, doubts: scaled(doubt * weight, full), value: weight * units[i] * force[i], error: weight * error };
  });
  return { lines, weight, isSmooth };
}

/** A step in variable j, of at most this length, that the box allows eight times over. */
function inward({ lower, upper }: Box, x: Float64Array, j: number, length: number): number {
  const [below, above] = [x[j] - lower[j], upper[j] - x[j]];
  return above >= Math.min(below, 8 * length) ? Math.min(length, above / 8) : -Math.min(length, below / 8);
}

/** The slopes in variable j, over a step that is shortened until the map is straight along it. The step is in units. */
function differences(
  map: VectorMap,
  box: Box,
  x: Float64Array,
  force: Float64Array,
  units: Float64Array,
  j: number,
): { column: Float64Array; step: number; isStraight: boolean } {
  for (let [length, round] = [SLOPE_STEP * units[j], 1]; ; [length, round] = [length / 16, round + 1]) {
    const step = x[j] + inward(box, x, j, length) - x[j];
    if (step === 0) return { column: new Float64Array(x.length), step: Infinity, isStraight: true };
    const [near, far] = [1, 2].map((k) =>
      addScaled(map.apply(x.slice().fill(x[j] + k * step, j, j + 1), new Float64Array(x.length)), -1, force),
    );
    const bend = addScaled(scaled(0.5, far), -1, near);
    const isStraight = maxAbs(timesUnits(bend, units)) <= Math.sqrt(DIFFERENCED) * maxAbs(timesUnits(near, units));
    // At a kink or a flat point the parabola through three values misleads, and the secant is taken.
    if (isStraight || round === MOST_SHORTENINGS || length < 1e-9 * Math.abs(x[j]))
      return {
        column: scaled(1 / step, isStraight ? addScaled(near, -1, bend) : near),
        step: Math.abs(step) / units[j],
        isStraight,
      };
  }
}

/** The largest third differences of values at even, tiny steps, in which only noise is left (Moré and Wild, 2011). */
function noiseAt(
  map: VectorMap,
  { flat, compact }: NestedVi,
  x: Float64Array,
  force: Float64Array,
  units: Float64Array,
): Float64Array {
  const lengths = x.map((entry, j) => Math.max(NOISE_STEP * units[j], 1e-14 * Math.abs(entry)) * (2 + Math.cos(j)));
  const shake = lengths.map((length, j) => inward((flat as FlatRegion).box, x, j, length));
  const points = [1, 2, 3, 4, 5, 6].map((k) => addScaled(x, k, shake));
  const values = [force, ...points.map((point) => map.apply(compact.base.project(point, point), x.slice()))];
  const thirds = values
    .slice(3)
    .map((last, k) => addScaled(addScaled(last, -1, values[k]), 3, addScaled(values[k + 1], -1, values[k + 2])));
  return force.map((_, i) => maxAbs(thirds.map((third) => third[i])));
}
