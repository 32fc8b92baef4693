import type { Random } from "@infimum/core";
import { type Matrix, multiplyMagnitudes, multiplyVector } from "@infimum/linalg";
import type { NestedVi } from "../problem/kind.js";
import type { VectorMap } from "../problem/map.js";
import { diagonalOf, matrixAt, read } from "./slopes.js";

/** What a problem shows of its own size at a point. None of it changes with the origin. Zero stands for nothing. */
export interface Lengths {
  /** The slopes and the value of the operator, then of any selection. */
  readonly matrices: readonly Matrix[];
  readonly forces: readonly Float64Array[];
  /** How far each variable is from the nearest bound that it does not touch. */
  readonly rooms: Float64Array;
  /** The same for the value of each row. */
  readonly slacks: Float64Array;
}

const ROUNDING = 16 * Number.EPSILON;

/** Up to this many variables and rows, dense matrices of slopes are cheap. */
const LARGEST_DENSE = 200;

export function isSmall({ size, compact }: NestedVi): boolean {
  return size + compact.rows.matrix.rows <= LARGEST_DENSE;
}

/** Whatever rounding, or an error of `blur` units in x, could explain is left out. */
export function lengthsAt(
  problem: NestedVi,
  maps: readonly VectorMap[],
  x: Float64Array,
  units: Float64Array,
  blur: number,
  random: Random,
  mayDifference = isSmall(problem),
): Lengths {
  const { flat, compact, select } = problem;
  const { rows, box } = flat ?? compact;
  const matrices = maps.slice(0, select ? 2 : 1).map((map) => {
    if (map.affine) return map.affine.matrix;
    if (compact.box && (map.jacobian || mayDifference)) return matrixAt(map, compact.box, x, units);
    return diagonalOf(read(map, compact, x, units, random), units);
  });
  const isHeld = (j: number): boolean => x[j] === box?.lower[j] || x[j] === box?.upper[j];
  // A rotation can leave a unit far larger than its variable, and such a blur would hide the forces that show this.
  const error = x
    .map(Math.abs)
    .map((size, j) => ROUNDING * size + (isHeld(j) ? 0 : blur * Math.min(units[j], Math.max(1, size))));
  const forces = matrices.map((matrix, k) => {
    const noise = multiplyMagnitudes(matrix, error);
    return maps[k].apply(x, new Float64Array(x.length)).map((force, j) => (Math.abs(force) > noise[j] ? force : 0));
  });
  const errors = multiplyMagnitudes(rows.matrix, error);
  return {
    matrices,
    forces,
    rooms: x.map((entry, j) => (box ? room(box.lower[j], entry, box.upper[j], error[j]) : 0)),
    slacks: multiplyVector(rows.matrix, x).map((value, i) => room(rows.lower[i], value, rows.upper[i], errors[i])),
  };
}

function room(lower: number, value: number, upper: number, error: number): number {
  const least = Math.min(...[value - lower, upper - value].filter((distance) => distance > error), upper - lower);
  return least < Infinity ? least : 0;
}
