import type { Rows } from "@infimum/convex";
import { timesUnits } from "@infimum/convex";
import {
  addScaled,
  asDense,
  dot,
  multiplyTransposedVector,
  norm2,
  qr,
  rowOf,
  type Stoppable,
  scaled,
  transpose,
  unitScale,
} from "@infimum/linalg";
import { type Flat, NEGLIGIBLE, NEGLIGIBLE_SLOPE, stack } from "./quadric.js";

/** The solutions of rows that are all equalities, in the given units of the variables, if they have any. */
export function solveEqualities({ matrix, upper }: Rows, units: Float64Array, stop: Stoppable): Flat | undefined {
  const given = asDense(matrix);
  const inUnits = Array.from(upper, (_, i) => timesUnits(rowOf(given, i), units));
  const weights = inUnits.map((row) => unitScale(norm2(row)));
  return intersect(
    inUnits.map((row, i) => scaled(weights[i], row)),
    upper.map((level, i) => weights[i] * level),
    stop,
  );
}

/** The points with normals[i]·x = levels[i], for normals of length about 1. The origin is the shortest of them. */
export function intersect(normals: readonly Float64Array[], levels: Float64Array, stop: Stoppable): Flat | undefined {
  const n = normals[0].length;
  const { orthogonal, upper, permutation } = qr(transpose(stack(normals, n), stop), {
    ...stop,
    pivot: true,
    full: true,
  });
  const [basis, y] = [transpose(orthogonal, stop), new Float64Array(n)];
  let rank = 0;
  for (; rank < Math.min(n, normals.length); rank++) {
    const pivot = upper.data[rank * upper.columns + rank];
    if (Math.abs(pivot) <= NEGLIGIBLE) break;
    let rest = levels[permutation[rank]];
    for (let k = 0; k < rank; k++) rest -= upper.data[k * upper.columns + rank] * y[k];
    y[rank] = rest / pivot;
  }
  const origin = multiplyTransposedVector(basis, y);
  const misses = addScaled(
    levels,
    -1,
    normals.map((normal) => dot(normal, origin)),
  );
  if (norm2(misses) > NEGLIGIBLE_SLOPE * norm2(origin)) return undefined;
  return { origin, basis: { rows: n - rank, columns: n, data: basis.data.subarray(rank * n) } };
}
