import { type LinearContext, overUnits, type Rows, timesUnits } from "@infimum/convex";
import type { Task } from "@infimum/core";
import {
  addScaled,
  combineSparse,
  forEachEntry,
  maxAbs,
  multiplyVector,
  SparseBuilder,
  type SparseMatrix,
  symmetricPart,
  unitScale,
} from "@infimum/linalg";
import { pointNear, widened } from "../problem/feasibility.js";
import { type Box, type FlatRegion, flatRegion } from "../problem/region.js";

/** matrix·z + offset, monotone, on a box. */
interface AffineOnBox {
  readonly matrix: SparseMatrix;
  readonly offset: Float64Array;
  readonly box: Box;
}

/** Relative to the largest entry, smaller ones are rounding error, which scaling must not magnify. */
const NEGLIGIBLE = 1e-14;
const [SWEEPS, WIDEST_UNIT] = [8, 2 ** 14];

/** The same inequality in the variables z/units, in which every row has entries of size about 1. */
export function equilibrate({ matrix, offset, box }: AffineOnBox): AffineOnBox & { units: Float64Array } {
  const floor = NEGLIGIBLE * maxAbs(matrix.values);
  const units = new Float64Array(offset.length).fill(1);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const sizes = new Float64Array(units.length);
    forEachEntry(matrix, (i, j, value) => {
      const size = Math.abs(value) > floor ? Math.abs(value) * units[i] * units[j] : 0;
      [sizes[i], sizes[j]] = [Math.max(sizes[i], size), Math.max(sizes[j], size)];
    });
    if (sizes.every((size) => size === 0 || (size > 0.2 && size < 3))) break;
    for (const [i, size] of sizes.entries()) units[i] = Math.min(WIDEST_UNIT, units[i] * unitScale(Math.sqrt(size)));
  }
  const builder = new SparseBuilder();
  forEachEntry(matrix, (i, j, value) => builder.add(i, j, Math.abs(value) > floor ? value * units[i] * units[j] : 0));
  const [lower, upper] = [box.lower, box.upper].map((bounds) => overUnits(bounds, units));
  return {
    matrix: builder.build(units.length, units.length),
    offset: timesUnits(offset, units),
    box: { lower, upper },
    units,
  };
}

/**
 * The box with each variable that feels only a constant force held at the bound it is pushed to, or undefined if that
 * bound is missing. No slope gives such a variable a unit, so its force can be lost in the residual of the others.
 */
export function pushedToBounds({ matrix, offset, box }: AffineOnBox, variables: number): Box | undefined {
  const [lower, upper] = [box.lower.slice(), box.upper.slice()];
  const isCoupled = new Uint8Array(offset.length);
  forEachEntry(matrix, (i, _, value) => {
    if (value !== 0) isCoupled[i] = 1;
  });
  const floor = NEGLIGIBLE * maxAbs(offset);
  for (let i = 0; i < variables; i++) {
    if (isCoupled[i] || Math.abs(offset[i]) <= floor) continue;
    const end = offset[i] > 0 ? lower[i] : upper[i];
    if (!Number.isFinite(end)) return undefined;
    [lower[i], upper[i]] = [end, end];
  }
  return { lower, upper };
}

/** The points of `outer` at which the symmetric part of the matrix, `levels.matrix`, gives `level`. */
export interface SolutionSet {
  readonly outer: FlatRegion;
  readonly levels: Rows;
  readonly level: Float64Array;
}

/**
 * All solutions, from one of them. Any two have (matrix + matrixᵀ)(z − z′) = 0, and each is complementary to the other's
 * forces, so they form a polyhedron. Its rows pass through the given solution, whose `error` therefore cannot empty it.
 */
export function solutionSet({ matrix, offset, box }: AffineOnBox, z: Float64Array, error: number): SolutionSet {
  const [lower, upper] = [box.lower.slice(), box.upper.slice()];
  const pull = multiplyVector(matrix, z);
  const [least, most] = [new Float64Array(z.length).fill(-Infinity), new Float64Array(z.length).fill(Infinity)];
  for (let i = 0; i < z.length; i++) {
    let [terms, reach] = [Math.abs(offset[i]), 0];
    for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) {
      terms += Math.abs(matrix.values[k] * z[matrix.indices[k]]);
      reach += Math.abs(matrix.values[k]);
    }
    const [force, noise] = [pull[i] + offset[i], 1e-12 * terms + 100 * error * reach];
    const [atLower, atUpper] = [z[i] - lower[i] <= 100 * error, upper[i] - z[i] <= 100 * error];
    if (lower[i] === upper[i]) continue;
    if ((atLower && force > noise) || (atUpper && force < -noise)) {
      // A force holds the variable at its bound in every solution, and never changes its sign.
      [lower[i], upper[i]] = [z[i], z[i]];
      (force > 0 ? least : most)[i] = -offset[i];
      continue;
    }
    // A variable that can leave its bound feels no force when it does, so its force can only push inward.
    if (!atUpper || atLower) least[i] = pull[i];
    if (!atLower || atUpper) most[i] = pull[i];
  }
  const symmetric = symmetricPart(matrix);
  const level = multiplyVector(symmetric, z);
  // With the symmetric part held at its level, only the skew part moves the forces.
  const skew = {
    matrix: combineSparse(1, matrix, -1, symmetric),
    lower: addScaled(least, -1, level),
    upper: addScaled(most, -1, level),
  };
  const moving = (rows: Rows): Rows => withoutIdleRows(rows, { lower, upper });
  const levels = moving({ matrix: symmetric, lower: level.slice(), upper: level.slice() });
  return { outer: flatRegion({ lower, upper }, moving(skew)), levels, level };
}

/** Frees the rows that no free variable enters. */
function withoutIdleRows(rows: Rows, { lower, upper }: Box): Rows {
  const sizes = new Float64Array(rows.matrix.rows);
  forEachEntry(rows.matrix, (i, j, value) => {
    if (lower[j] < upper[j]) sizes[i] = Math.max(sizes[i], Math.abs(value));
  });
  for (const [i, size] of sizes.entries())
    if (size <= 10 * NEGLIGIBLE) [rows.lower[i], rows.upper[i]] = [-Infinity, Infinity];
  return rows;
}

/**
 * Whether the inequality is proved to have no solution. A monotone affine one has a solution exactly if at some point
 * of the box no force pushes along a direction in which the box goes on for ever.
 */
export function* hasNoSolution(
  context: LinearContext,
  { matrix, offset, box }: AffineOnBox,
  noise: number,
): Task<boolean> {
  const lower = offset.map((entry, i) => (box.upper[i] === Infinity ? -entry : -Infinity));
  const upper = offset.map((entry, i) => (box.lower[i] === -Infinity ? -entry : Infinity));
  return (
    (yield* pointNear(context, box, widened({ matrix, lower, upper }, noise), new Float64Array(offset.length))) ===
    "empty"
  );
}
