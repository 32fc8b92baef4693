import type { Task } from "@infimum/core";
import { addScaled, asDense, dot, maxAbs, norm2, rowOf, scaled } from "@infimum/linalg";
import { type ConvexSum, sample, slopesOf } from "../functions/sum.js";
import { combine, orthogonalize, unitVectors } from "../lattice/reduce.js";
import type { ConvexProgram } from "../problem.js";

/** The ellipsoid method takes about n⁴ operations per digit. */
export const MOST_LOCATED = 32;

/** Where the continuous optimum lies, and the shape {centre + shape·u : ‖u‖ ≤ 1} of the good points around it. */
export interface Location {
  /** The best point met that satisfies the constraints, if any. */
  readonly best: Float64Array | undefined;
  /** Its value, and about the least that the box could hold. */
  readonly least: number;
  readonly floor: number;
  readonly centre: Float64Array;
  readonly shape: Float64Array[];
}

/** The shape is thickened by this much in all directions that equalities leave free, to tell those from the others. */
const LEAST_WIDTH = 1e-5;

/** Variables without bounds are sought within these distances of the anchor, in turn. */
const REACHES = [1e4, 1e8, 1e12];

/**
 * Shrinks an ellipsoid around the continuous optimum until it has room for about one lattice point. It needs neither
 * smoothness nor good conditioning. It only guides the search, so nothing is proved here.
 */
export function* locate(program: ConvexProgram, anchor: Float64Array): Task<Location> {
  let chosen: Location | undefined;
  for (let k = 0; ; k++) {
    const lower = program.lower.map((bound, j) => (bound > -Infinity ? bound : anchor[j] - REACHES[k]));
    const upper = program.upper.map((bound, j) => (bound < Infinity ? bound : anchor[j] + REACHES[k]));
    const location = yield* shrink({ ...program, lower, upper }, anchor);
    const { best } = location;
    const isHemmed = anchor.some(
      (value, j) =>
        program.upper[j] - program.lower[j] === Infinity && !(best && Math.abs(best[j] - value) <= 0.9 * REACHES[k]),
    );
    if (chosen === undefined || beats(program, location, chosen)) chosen = location;
    if (!isHemmed || k === REACHES.length - 1) return chosen;
  }
}

/** Along a level valley the search drifts to the edge of any reach, where it would only lose digits. */
function beats({ objective: { slopeErrors } }: ConvexProgram, far: Location, near: Location): boolean {
  if (!far.best || !near.best) return !near.best;
  const noise = slopeErrors ? dot(slopeErrors, addScaled(far.best, -1, near.best).map(Math.abs)) : 0;
  return far.least < near.floor - noise;
}

interface Slab {
  readonly normal: Float64Array;
  lower: number;
  upper: number;
}

/** Bounds and rows, with parallel ones merged so that two inequalities can show up as an equality. */
function slabsOf({ lower, upper, rows }: ConvexProgram): Slab[] {
  const slabs = new Map<string, Slab>();
  const add = (row: Float64Array, low: number, high: number): void => {
    const lead = row.find((entry) => entry !== 0);
    if (lead === undefined) return;
    const normal = row.map((entry) => entry / lead + 0);
    const key = normal.map(Math.fround).join();
    const slab = slabs.get(key) ?? { normal, lower: -Infinity, upper: Infinity };
    slab.lower = Math.max(slab.lower, (lead > 0 ? low : high) / lead);
    slab.upper = Math.min(slab.upper, (lead > 0 ? high : low) / lead);
    slabs.set(key, slab);
  };
  for (const [j, unit] of unitVectors(lower.length).entries()) add(unit, lower[j], upper[j]);
  const matrix = asDense(rows.matrix);
  for (let i = 0; i < matrix.rows; i++) add(rowOf(matrix, i), rows.lower[i], rows.upper[i]);
  return [...slabs.values()];
}

function* shrink(program: ConvexProgram, anchor: Float64Array): Task<Location> {
  const { lower, upper, integer } = program;
  const n = lower.length;
  const centre = lower.map((low, j) => (low + upper[j]) / 2);
  const shape = unitVectors(n).map((unit, j) => scaled((Math.sqrt(n) * (upper[j] - lower[j])) / 2, unit));
  const [normal, image] = [new Float64Array(n), new Float64Array(n)];
  /** Puts the unit vector of shapeᵀ·normal in `image`, and returns the half-width along the normal. */
  const aim = (): number => {
    image.fill(0);
    for (let j = 0; j < n; j++) if (normal[j] !== 0) addScaled(image, normal[j], shape[j], image);
    const width = norm2(image);
    scaled(1 / width, image, image);
    return width;
  };
  const squeeze = (step: number, along: number, across: number): void => {
    for (let j = 0; j < n; j++) {
      const row = shape[j];
      const reach = dot(row, image);
      centre[j] -= step * reach;
      for (let i = 0; i < n; i++) row[i] = across * row[i] + (along - across) * reach * image[i];
    }
  };

  const slabs = slabsOf(program);
  const isFlat = (slab: Slab): boolean =>
    slab.upper - slab.lower <= 1e-12 * Math.abs(slab.lower) && slab.lower > -Infinity;
  let dimension = lower.filter((low, j) => low < upper[j]).length;
  const flats = slabs.filter(isFlat);
  for (const slab of flats) {
    normal.set(slab.normal);
    const width = aim();
    if (!(width > 1e-12 * maxAbs(normal.map((entry, j) => entry * (upper[j] - lower[j]))))) continue;
    squeeze((dot(normal, centre) - slab.lower) / width, 0, 1);
    dimension--;
  }

  const longest = Math.max(...shape.map(maxAbs));
  const thickness = shape.map((row) => scaled(longest > 0 ? LEAST_WIDTH / longest : 0, row));
  const probe = new Probe(
    program,
    slabs.filter((slab) => !isFlat(slab)),
    anchor,
  );
  const d = Math.max(2, dimension);
  // Flat directions are found now, before rounding errors give them a width.
  const [whole, continuous] = [1, 0].map((flag) => axesOf(shape.filter((_, j) => integer[j] === flag)).rows);
  let floor = -Infinity;
  for (let step = 1; dimension > 0 && step < 80 * d * (d + 1); step++) {
    const [excess, width] = [probe.separate(centre, normal), aim()];
    if (probe.wasFeasible) floor = Math.max(floor, probe.least + excess - width);
    const depth = excess / width;
    if (!(depth < 1)) break;
    const across = d * Math.sqrt((1 - depth ** 2) / (d * d - 1));
    squeeze((1 + d * depth) / (d + 1), (d * (1 - depth)) / (d + 1), across);
    if (step % d > 0) continue;
    for (const slab of flats) flatten(slab, centre, shape);
    if (meanRadius(whole) < (probe.best ? 0.25 : 1e-3) && meanRadius(continuous) < 4) break;
    yield;
  }
  return {
    best: probe.best,
    least: probe.least,
    floor,
    centre,
    shape: shape.map((row, j) => Float64Array.of(...row, ...thickness[j])),
  };
}

/** Puts an ellipsoid back on an equality. Every cut widens it across the others, and its rounding errors with it. */
function flatten({ normal, lower }: Slab, centre: Float64Array, shape: readonly Float64Array[]): void {
  const square = dot(normal, normal);
  const across = combine(new Float64Array(centre.length), shape, normal);
  addScaled(centre, (lower - dot(normal, centre)) / square, normal, centre);
  shape.forEach((row, j) => {
    addScaled(row, -normal[j] / square, across, row);
  });
}

/** The rows of a shape that are independent, and their squared distances from the span of those before. */
function axesOf(given: readonly Float64Array[]): { rows: Float64Array[]; squares: number[] } {
  const [orthogonal, squares]: [Float64Array[], number[]] = [[], []];
  const rows = given.filter((row) => {
    const rest = row.slice();
    const square = orthogonalize(rest, orthogonal, squares);
    if (!(square > 1e-20 * dot(row, row))) return false;
    orthogonal.push(rest);
    squares.push(square);
    return true;
  });
  return { rows, squares };
}

/** The geometric mean of the half-axes of an ellipsoid, leaving out those that equalities flatten. */
function meanRadius(rows: readonly Float64Array[]): number {
  const { squares } = axesOf(rows);
  return squares.length > 0
    ? Math.exp(squares.reduce((total, square) => total + Math.log(square), 0) / (2 * squares.length))
    : 0;
}

class Probe {
  best: Float64Array | undefined;
  least = Infinity;
  /** Whether the last cut came from the objective. */
  wasFeasible = false;
  private readonly program: ConvexProgram;
  private readonly slabs: readonly Slab[];
  private readonly anchor: Float64Array;

  constructor(program: ConvexProgram, slabs: readonly Slab[], anchor: Float64Array) {
    [this.program, this.slabs, this.anchor] = [program, slabs, anchor];
  }

  /** Finds a normal such that every better point y has normal·(y − x) ≤ −depth, and returns the depth. */
  separate(x: Float64Array, normal: Float64Array): number {
    this.wasFeasible = false;
    for (const slab of this.slabs) {
      const value = dot(slab.normal, x);
      if (value >= slab.lower && value <= slab.upper) continue;
      scaled(value > slab.upper ? 1 : -1, slab.normal, normal);
      return Math.max(value - slab.upper, slab.lower - value);
    }
    const { objective, constraints } = this.program;
    for (const f of [...constraints, objective]) {
      const { value } = sample(f, x, normal);
      if (value === Infinity) return this.separateFromDomain(f, x, normal);
      if (f !== objective && value > 0) return value;
      if (f !== objective) continue;
      if (value < this.least) [this.best, this.least] = [x.slice(), value];
      this.wasFeasible = true;
      return value - this.least;
    }
    return 0;
  }

  /** Where a function overflows or is undefined, its tangent at the edge of that region stands in. */
  private separateFromDomain(whole: ConvexSum, x: Float64Array, normal: Float64Array): number {
    // The slopes of the other pieces could hide the one that is to blame.
    const pieces =
      whole.pieces.length > 1
        ? whole.pieces.filter((piece) => !Number.isFinite(piece.evaluate(x, slopesOf(piece))))
        : [];
    const f = pieces.length > 0 ? { ...whole, pieces, linear: x.map(() => 0) } : whole;
    let [inside, outside] = [this.anchor, x];
    for (let step = 0; step < 50; step++) {
      const middle = inside.map((value, j) => (value + outside[j]) / 2);
      if (sample(f, middle, normal).value < 1e100) inside = middle;
      else outside = middle;
    }
    sample(f, inside, normal);
    return 0;
  }
}
