import type { Rows } from "@infimum/convex";
import { InvalidProblemError, type SolveContext, type Task } from "@infimum/core";
import {
  addScaled,
  addScaledMatrix,
  asDense,
  cholesky,
  type DenseMatrix,
  dot,
  forEachEntry,
  identity,
  lanczos,
  type Matrix,
  multiply,
  multiplyVector,
  norm2,
  rowOf,
  scaled,
  symmetricEigen,
  symmetricPart,
  zeros,
} from "@infimum/linalg";
import { type AffineMap, affineMap, type VectorMap } from "./map.js";
import type { Box, FlatRegion } from "./region.js";

type Context = Pick<SolveContext, "random" | "throwIfStopped">;

/** Relative to the matrix, negative curvature of this size is rounding error. */
const ROUNDING = 1e-12;
const LARGEST_DENSE = 1500;

interface Checked {
  /** It gives the same inequality on the region as the map that was checked. */
  readonly map: VectorMap;
  readonly isProved: boolean;
}

/** An upper bound on the 2-norm: the largest sum of magnitudes over a row or a column. */
export function matrixSize(matrix: Matrix): number {
  const sums = new Float64Array(2 * matrix.rows);
  forEachEntry(matrix, (i, j, value) => {
    sums[i] += Math.abs(value);
    sums[matrix.rows + j] += Math.abs(value);
  });
  return sums.reduce((most, sum) => Math.max(most, sum), 0);
}

/** Throws if the map is not monotone on the region's equalities, to within `tolerance` times its size. */
export function* checkAffine(
  context: Context,
  given: AffineMap,
  flat: FlatRegion | undefined,
  x: Float64Array,
  tolerance: number,
  path: string,
): Task<Checked> {
  let affine = given;
  const size = matrixSize(given.matrix);
  let finding = yield* negativeCurvature(context, affine.matrix, ROUNDING * size);
  const hull = finding.direction && flat && x.length <= LARGEST_DENSE && hullProjector(flat.box, flat.rows, context);
  if (hull) {
    // Forces normal to the equalities do no work, so dropping them changes no solution.
    const matrix = multiply(multiply(hull, given.matrix), hull);
    const force = multiplyVector(hull, addScaled(given.offset, 1, multiplyVector(given.matrix, x)));
    affine = { matrix, offset: addScaled(force, -1, multiplyVector(matrix, x)) };
    finding = yield* negativeCurvature(context, matrix, ROUNDING * size);
  }
  const { direction } = finding.direction
    ? yield* negativeCurvature(context, affine.matrix, Math.max(tolerance, ROUNDING) * size)
    : finding;
  if (direction === undefined) return { map: affineMap(affine), isProved: finding.isProved };
  const inside = hull ? multiplyVector(hull, direction) : direction;
  const d = scaled(1 / norm2(inside), inside);
  const curvature = dot(d, multiplyVector(given.matrix, d));
  throw new InvalidProblemError({
    code: "not-monotone",
    path,
    message:
      `The map is not monotone: along the direction d, d·matrix·d is negative, by ${(-curvature / size).toExponential(1)} of the ` +
      "matrix's size. If that is only noise in the data, raise the setting monotonicityTolerance.",
    witness: { d: [...d], curvature },
  });
}

/** Looks for a direction whose curvature is below −floor. */
function* negativeCurvature(
  context: Context,
  matrix: Matrix,
  floor: number,
): Task<{ direction?: Float64Array; isProved: boolean }> {
  const S = symmetricPart(matrix);
  const margins = new Float64Array(S.rows);
  forEachEntry(S, (i, j, value) => {
    margins[i] += i === j ? value : -Math.abs(value);
  });
  if (margins.every((margin) => margin >= -floor)) return { isProved: true };
  yield;
  if (S.rows <= LARGEST_DENSE) {
    const factor = cholesky(addScaledMatrix(S, floor, identity(S.rows)), {
      poll: context.throwIfStopped,
      tolerance: 0,
    });
    return factor.definite ? { isProved: true } : { direction: factor.direction, isProved: false };
  }
  const start = margins.map(() => context.random.normal());
  const least = yield* lanczos((v, out) => multiplyVector(S, v, out), start, { below: -floor, mostProducts: 300 });
  return { direction: least.value < -floor ? least.vector : undefined, isProved: false };
}

/** The orthogonal projector onto the directions that keep every equality, or undefined if there is no equality. */
function hullProjector({ lower, upper }: Box, rows: Rows, context: Context): DenseMatrix | undefined {
  const [n, A] = [lower.length, asDense(rows.matrix)];
  const equal = [...rows.lower.keys()].filter((i) => rows.lower[i] === rows.upper[i]);
  const normals = equal.map((i) => scaled(1 / (norm2(rowOf(A, i)) || 1), rowOf(A, i)));
  const gram = normals.length > 0 ? multiply(normals, normals, { transposeLeft: true }) : zeros(n, n);
  for (let j = 0; j < n; j++) gram.data[j * n + j] += Number(lower[j] === upper[j]);
  if (gram.data.every((entry) => entry === 0)) return undefined;
  const { values, vectors } = symmetricEigen(gram, { poll: context.throwIfStopped });
  const along = [...values.keys()].filter((i) => values[i] <= ROUNDING * values[n - 1]).map((i) => rowOf(vectors, i));
  return along.length > 0 ? multiply(along, along, { transposeLeft: true }) : zeros(n, n);
}

/** Throws if two of these feasible points show that the map is not monotone. Finding none proves nothing. */
export function checkSamples(
  samples: readonly { x: Float64Array; value: Float64Array }[],
  tolerance: number,
  path: string,
): void {
  for (const [k, a] of samples.entries()) {
    for (const b of samples.slice(0, k)) {
      const [move, change] = [addScaled(a.x, -1, b.x), addScaled(a.value, -1, b.value)];
      const allowed = norm2(move) * (Math.max(tolerance, 1e-6) * norm2(change) + 1e-9 * norm2(a.value));
      if (!(dot(move, change) < -allowed)) continue;
      const message =
        "The map is not monotone: between the points x and y it changes against the direction of the move.";
      throw new InvalidProblemError({ code: "not-monotone", path, message, witness: { x: [...a.x], y: [...b.x] } });
    }
  }
}
