import { isInside, ROUNDING } from "../feasibility.js";
import type { ConvexProgram } from "../problem.js";
import { type ConvexConstraint, type ConvexSum, sample } from "./sum.js";

/** A continuous variable's unit is an estimate, and a callback shows none at all, so its step is this short. */
const SHORT_STEP = 1e-6;

/** Slopes a step away overrate a steep function, and several steps are taken at once, so only this share counts. */
const WHOLE_SHARE = 0.01;

/** Sizes below this share of what was summed would ask for more digits than there are. */
const NOISE = 1e-8;

const LEAST = 1e-15;

/**
 * The size of a function around x, up to `most`: a share of what a step of one variable changes. It is measured on the
 * spot, since a function that is small near its optimum may be of any size elsewhere. Too small a size only costs time,
 * but too large a one passes poor points as optimal. The program must be in its units.
 */
export function sizeAround(f: ConvexSum, program: ConvexProgram, x: Float64Array, most = 1): number {
  const { lower, upper, integer } = program;
  const steps = x.map((_, j) => Math.min(integer[j] ? 1 : SHORT_STEP, upper[j] - lower[j]));
  const gradient = new Float64Array(x.length);
  let [size, isSloped] = [0, false];
  const measure = (point: Float64Array): void => {
    const { value, terms } = sample(f, point, gradient);
    if (value === Infinity) return;
    size = Math.max(size, NOISE * terms);
    gradient.forEach((slope, j) => {
      if (steps[j] === 0) return;
      isSloped ||= integer[j] === 1 && slope !== 0;
      size = Math.max(size, Math.abs(slope) * ((integer[j] ? WHOLE_SHARE : steps[j]) + NOISE * Math.abs(point[j])));
    });
  };
  const probe = (moves: (j: number) => boolean): void => {
    const points = [1, -1].map((side) =>
      x.map((value, j) => {
        const options = [value + side * steps[j], value - side * steps[j]];
        return (moves(j) ? options.find((moved) => moved >= lower[j] && moved <= upper[j]) : value) ?? value;
      }),
    );
    const point = points.find((y) => y.some((value, j) => value !== x[j]) && (f.isProved || isInside(program, y)));
    if (point) measure(point);
  };

  measure(x);
  // Moving all at once could follow a valley's floor.
  for (const parity of [0, 1]) if (size < most) probe((j) => integer[j] === 1 && j % 2 === parity);
  if (!isSloped && size < most) probe((j) => !integer[j]);
  return size > 0 ? Math.min(most, Math.max(LEAST, size)) : 1;
}

/**
 * Whether a constraint holds at x. A small one is held to its own size, and a large limit buys no room, since it may
 * only echo a constant on the other side.
 */
export function holds(
  g: ConvexConstraint,
  program: ConvexProgram,
  x: Float64Array,
  tolerance: number,
  known = sample(g, x),
): boolean {
  const over = known.value - ROUNDING * (known.terms + Math.abs(g.limit));
  if (over <= 0) return true;
  const most = Math.max(1, Math.abs(g.limit));
  if (!(over <= tolerance * most)) return false;
  return over <= tolerance * known.curved || over <= tolerance * sizeAround(g, program, x, most);
}
