import { clamped, type LinearProgram, solveLinear } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { addScaled, dot, maxAbs, SparseBuilder } from "@infimum/linalg";
import { isInside, ROUNDING } from "../feasibility.js";
import { sample } from "../functions/sum.js";
import type { ConvexProgram } from "../problem.js";
import type { ConvexRecord } from "../record.js";

export function hasFiniteTangents({ objective, constraints }: ConvexProgram, x: Float64Array): boolean {
  const gradient = new Float64Array(x.length);
  return [...constraints, objective].every((f) => sample(f, x, gradient).value < 1e100 && maxAbs(gradient) < 1e100);
}

/** A point within the bounds and rows at which every function has a tangent. */
export function* findAnchor({ program, context }: ConvexRecord): Task<Float64Array | "infeasible" | undefined> {
  const { lower, upper, start } = program;
  const centre = program.centre();
  const near = lower.map((low, j) => {
    const margin = Math.min(1, (upper[j] - low) / 2);
    return Math.min(Math.max(centre?.[j] ?? 0, low + margin), upper[j] - margin);
  });
  const middle = near.map((value, j) => (upper[j] - lower[j] < Infinity ? (lower[j] + upper[j]) / 2 : value));
  const isUsable = (x: Float64Array): boolean => isInside(program, x) && hasFiniteTangents(program, x);
  const given = start && clamped(program, start);
  if (given && isUsable(given)) return given;
  const [guess, other] = [middle, near].filter(
    (x, k) => (k === 0 || x.some((value, j) => value !== middle[j])) && isUsable(x),
  );
  // The middle of a loose box may be astronomically worse.
  if (guess)
    return other && sample(program.objective, other).value < sample(program.objective, guess).value ? other : guess;
  const corners = [lower, upper].map((bounds) => bounds.map((bound, j) => (Number.isFinite(bound) ? bound : near[j])));
  const lastResort = (): Float64Array | undefined => [clamped(program, centre ?? []), ...corners].find(isUsable);

  const { status, x } = yield* solveLinear(context, withRoom(program, near));
  if (x === undefined) return status === "infeasible" ? status : lastResort();
  let point = clamped(
    program,
    near.map((value, j) => value + x[j] - x[lower.length + j]),
  );
  const gradient = new Float64Array(lower.length);
  for (let step = 0; step < 200 && !isUsable(point); step++) {
    // Step past the tangent of a violated constraint, which may be what bounds another function's domain.
    const violated = program.constraints
      .map((g) => sample(g, point).value)
      .findIndex((value) => value >= 0 && value < Infinity);
    if (violated < 0 || !isInside(program, point)) return lastResort();
    const { value } = sample(program.constraints[violated], point, gradient);
    point = clamped(program, addScaled(point, (-1.5 * value - 1e-6) / dot(gradient, gradient), gradient));
    yield;
  }
  return isUsable(point) ? point : lastResort();
}

/** What a step away from the guess costs, against the room that it gains. */
const TRAVEL = 1e-4;

/**
 * Maximizes a distance from all inequalities, and a small one from each, since some may leave no room at all. The first
 * columns are the steps up and down from the guess, which are kept short because functions overflow far from it.
 */
function withRoom({ lower, upper, rows }: ConvexProgram, guess: Float64Array): LinearProgram {
  const [n, shared] = [lower.length, 2 * lower.length];
  const builder = new SparseBuilder();
  const [least, most]: number[][] = [[], []];
  const add = (columns: ArrayLike<number>, values: ArrayLike<number>, low: number, high: number): void => {
    for (const side of low === high ? [0] : [-1, 1]) {
      if (!Number.isFinite(side < 0 ? low : high)) continue;
      const row = least.length;
      let [shift, terms] = [0, 0];
      for (let k = 0; k < columns.length; k++) {
        builder.add(row, columns[k], values[k]);
        builder.add(row, n + columns[k], -values[k]);
        shift += values[k] * guess[columns[k]];
        terms += Math.abs(values[k] * guess[columns[k]]);
      }
      for (const column of [shared, shared + 1 + row]) builder.add(row, column, side * maxAbs(values));
      // Far from zero, rows that meet in one point may miss each other by rounding.
      const room = columns.length > 1 ? ROUNDING * terms : 0;
      least.push(side > 0 ? -Infinity : low - shift - room);
      most.push(side < 0 ? Infinity : high - shift + room);
    }
  };
  const { starts, indices, values } = rows.matrix;
  for (let j = 0; j < n; j++) add([j], [1], lower[j], upper[j]);
  for (let i = 0; i < rows.matrix.rows; i++) {
    add(
      indices.subarray(starts[i], starts[i + 1]),
      values.subarray(starts[i], starts[i + 1]),
      rows.lower[i],
      rows.upper[i],
    );
  }
  const size = shared + 1 + least.length;
  return {
    // The shared distance uses up room in every inequality, so it must outweigh them all.
    objective: {
      linear: new Float64Array(size)
        .fill(TRAVEL)
        .fill(-1, shared)
        .fill(-size, shared, shared + 1),
      constant: 0,
    },
    lower: new Float64Array(size),
    upper: new Float64Array(size)
      .fill(Infinity, 0, shared)
      .fill(0.01, shared)
      .fill(1, shared, shared + 1),
    integer: new Uint8Array(size),
    rows: {
      matrix: builder.build(least.length, size),
      lower: Float64Array.from(least),
      upper: Float64Array.from(most),
    },
  };
}
