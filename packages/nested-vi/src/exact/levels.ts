import { dot, maxAbs, scaled } from "@infimum/linalg";
import { type Estimate, type Line, reach, Tableau } from "./tableau.js";

/** The line is zero, or at least zero. */
export interface Side extends Line {
  readonly isEquality: boolean;
}

export interface Arithmetic {
  /** The relative error of a computed coefficient. */
  readonly doubt: number;
  /** A sum that is this share of its terms, or less, is zero. */
  readonly cancelled: number;
  poll(): void;
}

/** The first level at which no solution was found, and whether there is none. */
export interface Failure {
  readonly level: number;
  readonly isProved: boolean;
}

/** The variables and then the prices of the sides. */
export type Outcome = Estimate | Failure;

/** The least relative error of a coefficient that comes out of a tableau. */
const DERIVED = 1e-12;

/**
 * Solves the first affine monotone map on the sides, the second among its solutions, and so on. The last map only breaks
 * ties, so any solution of the others will do if it fails.
 */
export function solveLevels(
  [map, ...later]: readonly (readonly Line[])[],
  sides: readonly Side[],
  arithmetic: Arithmetic,
): Outcome {
  const [n, size] = [map.length, map.length + sides.length];
  const joined = (head: Float64Array, tail: (side: Side) => number): Float64Array =>
    Float64Array.from({ length: size }, (_, k) => (k < n ? head[k] : tail(sides[k - n])));
  const lines = [
    ...map.map((line, j) => ({
      ...line,
      row: joined(line.row, ({ row }) => -row[j]),
      doubts: joined(line.doubts, ({ doubts }) => doubts[j]),
    })),
    ...sides.map((side) => ({ ...side, row: joined(side.row, () => 0), doubts: joined(side.doubts, () => 0) })),
  ];
  const isFree = [...map.map(() => true), ...sides.map(({ isEquality }) => isEquality)];
  const tableau = new Tableau(lines, isFree, arithmetic.cancelled);
  const basic = tableau.solve(arithmetic.poll);
  if (typeof basic !== "object") return { level: 0, isProved: basic === "none" };
  const { rows, isSwapped } = tableau;
  const [values, errors] = [basic.values, basic.errors].map((all) => all.map((entry, i) => (isSwapped[i] ? entry : 0)));

  // All solutions are reached by moving the nonbasic members whose partners are zero.
  const loose = [...rows.keys()].filter((i) => (isFree[i] ? !isSwapped[i] : basic.values[i] <= basic.errors[i]));
  if (later.length === 0 || loose.length === 0) return { values, errors };
  const derived = { ...arithmetic, doubt: Math.max(arithmetic.doubt, DERIVED) };
  const along = (entry: (j: number) => number): Float64Array => Float64Array.from(loose, entry);
  const moves = rows.map((row, i) => along((j) => (isSwapped[i] ? row[j] : Number(i === j))));
  const side = (row: Float64Array, isEquality: boolean, value = 0, error = 0): Side => {
    const factor = 1 / maxAbs(row);
    const unit = scaled(factor, row);
    const doubts = unit.map((entry) => derived.doubt * Math.abs(entry));
    return { row: unit, doubts, value: factor * value, error: factor * error, isEquality };
  };
  const within = [
    ...loose.flatMap((i) =>
      isFree[i]
        ? []
        : side(
            along((j) => Number(i === j)),
            false,
          ),
    ),
    ...rows.flatMap((row, i) =>
      isFree[i]
        ? []
        : side(
            along((j) => row[j]),
            false,
            loose.includes(i) ? 0 : basic.values[i],
            basic.errors[i],
          ),
    ),
    // The pairs stay complementary exactly where the symmetric part vanishes.
    ...loose.map((i) =>
      side(
        along((j) => sumOf(rows[i][j] + rows[j][i], Math.abs(rows[i][j]), arithmetic)),
        true,
      ),
    ),
  ].filter(({ value }) => Number.isFinite(value));
  const directions = loose.map((_, k) => Float64Array.from(map, (_, j) => moves[j][k]));
  const point = { values: values.subarray(0, n), errors: errors.subarray(0, n) };
  const inner = solveLevels(
    later.map((next) => restricted(next, point, directions, derived)),
    within,
    derived,
  );
  if ("level" in inner) return later.length === 1 ? { values, errors } : { ...inner, level: inner.level + 1 };
  const [y, blur] = [inner.values, inner.errors].map((all) => all.subarray(0, loose.length));
  return {
    values: values.map((entry, i) => entry + dot(moves[i], y)),
    errors: errors.map((entry, i) => entry + reach(moves[i], blur) + arithmetic.doubt * reach(moves[i], y)),
  };
}

/** The forces of a map along the directions, as a function of the steps along them from the point. */
function restricted(
  map: readonly Line[],
  { values: point, errors: blur }: Estimate,
  directions: readonly Float64Array[],
  arithmetic: Arithmetic,
): Line[] {
  const each = (entry: (line: Line) => number): Float64Array => Float64Array.from(map, entry);
  const forces = each(({ row, value }) => value + dot(row, point));
  const errors = each(({ row, doubts, error }) => error + reach(row, blur) + reach(doubts, point));
  const changes = directions.map((d) => each(({ row }) => dot(row, d)));
  const sizes = directions.map((d) => each(({ row }) => reach(row, d)));
  return directions.map((d) => {
    arithmetic.poll();
    const terms = Float64Array.from(sizes, (size) => reach(d, size));
    return {
      row: terms.map((total, k) => sumOf(dot(d, changes[k]), total, arithmetic)),
      doubts: scaled(arithmetic.doubt, terms),
      value: dot(d, forces),
      error: reach(d, errors) + arithmetic.doubt * reach(d, forces),
    };
  });
}

function sumOf(sum: number, terms: number, { cancelled }: Arithmetic): number {
  return Math.abs(sum) > cancelled * terms ? sum : 0;
}
