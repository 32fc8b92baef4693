import { clamped } from "@infimum/convex";
import { addScaled, dot, norm2, unitScale } from "@infimum/linalg";
import { combine, reduceBasis } from "../lattice/reduce.js";
import type { ConvexProgram } from "../problem.js";
import type { Location } from "./locate.js";

/**
 * Coordinates z with x = origin + basis·z. The basis mixes only integer variables and is unimodular, so z is whole
 * exactly where x is.
 */
export interface Frame {
  readonly origin: Float64Array;
  /** For each variable, its slopes in the coordinates. */
  readonly slopes: readonly (readonly (readonly [coordinate: number, slope: number])[])[];
  /** How far the search has come along each coordinate, and so how much farther a faint slope may lead. */
  readonly travels: Float64Array;
  /** Bounds on z. Those of mixed variables are only implied, and the LP needs rows for the true ones. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly mixed: readonly number[];
  /** How far the good points reach along each coordinate, where that is known. */
  readonly widths: Float64Array;
}

/** Keeps the widths of a flat ellipsoid apart from zero, so that equalities become the shortest directions. */
const THICKNESS = 1e-9;

/** The share of its distance from zero by which a continuous variable is expected to move. */
const LEAST_SHARE = 1e-3;

/** How far away a callback's optimum may be if nothing has looked for it. */
const FARTHEST = 1e8;

/** A frame at the lattice point near `centre`. With the shape of the good points, its coordinates are thin across them. */
export function frameAt(
  program: ConvexProgram,
  centre: Float64Array,
  location: Location | undefined,
  mayReduce: boolean,
  throwIfStopped: () => void,
): Frame {
  const { integer, lower, upper } = program;
  const origin = centre.map((value, j) => (integer[j] ? Math.round(value) : value));
  // A callback shows no units, and the LP would overlook the slopes of a huge variable.
  const isBlind = [program.objective, ...program.constraints].some(({ inputs }) => inputs === undefined);
  const lengths = origin.map((value, j) =>
    isBlind && !integer[j]
      ? 1 / unitScale(Math.max(1, LEAST_SHARE * Math.min(Math.abs(value), upper[j] - lower[j])))
      : 1,
  );
  const slopes: [number, number][][] = Array.from(lengths, (length, j) => [[j, length]]);
  const home = clamped(program, program.centre() ?? []);
  const unexplored = isBlind && location === undefined ? FARTHEST : 0;
  const travels = origin.map(
    (value, j) => (Math.abs(value - home[j]) + 1e-6 * Math.abs(value) + unexplored) / lengths[j],
  );
  const box = (): Pick<Frame, "lower" | "upper"> => ({
    lower: lower.map((bound, j) => (bound - origin[j]) / lengths[j]),
    upper: upper.map((bound, j) => (bound - origin[j]) / lengths[j]),
  });
  const plain = { origin, slopes, travels, ...box(), mixed: [], widths: origin.map(() => 1) };
  const mixed = Array.from(origin.keys()).filter((j) => integer[j] && upper[j] - lower[j] > 3);
  if (location === undefined || !mayReduce || mixed.length < 2) return plain;
  const { shape } = location;

  const vectors = mixed.map((j) => Float64Array.of(...shape[j], ...mixed.map((k) => (k === j ? THICKNESS : 0))));
  const { mix, dual } = reduceBasis(vectors, throwIfStopped);
  const logCount = (list: Float64Array[]): number =>
    list.reduce((total, vector) => total + Math.log(1 + 4 * norm2(vector)), 0);
  const zero = new Float64Array(vectors[0].length);
  // A dense basis slows every LP, so it must promise clearly fewer nodes.
  if (!(logCount(mix.map((row) => combine(zero, vectors, row))) < logCount(vectors) - 1 - 0.1 * mixed.length))
    return plain;

  const offsets = mixed.map((j) => centre[j] - origin[j]);
  const shift = combine(
    new Float64Array(mixed.length),
    dual,
    mix.map((row) => Math.round(dot(row, offsets))),
  );
  mixed.forEach((j, a) => {
    origin[j] += shift[a];
    slopes[j] = mixed.flatMap((k, b): [number, number][] => (dual[b][a] === 0 ? [] : [[k, dual[b][a]]]));
  });
  const [given, implied] = [box(), box()];
  mixed.forEach((k, b) => {
    const extreme = (side: number): number =>
      mixed.reduce(
        (total, j, a) =>
          mix[b][a] === 0 ? total : total + mix[b][a] * (side * mix[b][a] > 0 ? given.upper : given.lower)[j],
        0,
      );
    [implied.lower[k], implied.upper[k]] = [extreme(-1), extreme(1)];
  });
  const widths = origin.map((_, j) => norm2(shape[j]) + THICKNESS);
  for (const [b, k] of mixed.entries()) widths[k] = norm2(combine(zero, vectors, mix[b]));
  return { origin, slopes, travels, ...implied, mixed, widths };
}

/** The same frame with its origin moved by `offset` to near a point, except along the coordinates that it mixes. */
export function movedTo(frame: Frame, { integer }: ConvexProgram, x: Float64Array): Frame & { offset: Float64Array } {
  const offset = frame.origin.map((start, j) => {
    const distance = frame.mixed.includes(j) ? 0 : (x[j] - start) / frame.slopes[j][0][1];
    return integer[j] ? Math.round(distance) : distance;
  });
  return {
    ...frame,
    origin: pointAt(frame, offset),
    lower: addScaled(frame.lower, -1, offset),
    upper: addScaled(frame.upper, -1, offset),
    travels: frame.travels.map((travel, k) => travel + Math.abs(offset[k])),
    offset,
  };
}

export function pointAt({ origin, slopes }: Frame, z: Float64Array): Float64Array {
  return origin.map((start, j) => slopes[j].reduce((total, [k, slope]) => total + slope * z[k], start));
}
