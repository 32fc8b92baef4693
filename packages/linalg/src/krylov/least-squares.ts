import { finish } from "../finish.js";
import { forEachEntry, multiplyTransposedVector, multiplyVector } from "../matrix/operations.js";
import type { SparseMatrix } from "../matrix/sparse.js";
import { addScaled, norm2, type Vector } from "../vector.js";
import { conjugateGradient } from "./conjugate-gradient.js";

interface LeastSquaresOptions {
  /** One for each row, not negative. */
  readonly weights: Vector;
  /** The share of the first gradient at which to stop. Default 1e-10. */
  readonly tolerance?: number;
  /** The work cannot be stopped, so this bounds it. An iteration takes two products. */
  readonly mostIterations: number;
}

/** Without it, rounding errors send the point far along any direction that no row sees. */
const DAMPING = 1e-10;

/** An estimate of the x that minimizes Σ weightsᵢ·(Ax − b)ᵢ². It does not depend on the units of the columns. */
export function leastSquares(A: SparseMatrix, b: Vector, options: LeastSquaresOptions): Float64Array {
  const { weights, tolerance = 1e-10, mostIterations } = options;
  const squares = new Float64Array(A.columns);
  forEachEntry(A, (i, j, value) => {
    squares[j] += weights[i] * value * value;
  });
  const units = squares.map((square) => 1 / Math.sqrt(square || 1));
  const [point, image] = [new Float64Array(A.columns), new Float64Array(A.rows)];
  const inUnits = (v: Vector, out: Float64Array): Float64Array => {
    for (let j = 0; j < out.length; j++) out[j] = units[j] * v[j];
    return out;
  };
  const pullBack = (values: Vector, out: Float64Array): Float64Array => {
    for (let i = 0; i < image.length; i++) image[i] = weights[i] * values[i];
    return inUnits(multiplyTransposedVector(A, image, out), out);
  };
  const normal = (v: Float64Array, out: Float64Array): Float64Array =>
    addScaled(pullBack(multiplyVector(A, inUnits(v, point), image), out), DAMPING, v, out);
  const downhill = pullBack(b, new Float64Array(A.columns));
  const outcome = finish(
    conjugateGradient(normal, downhill, { residual: tolerance * norm2(downhill), mostIterations }),
  );
  return "x" in outcome ? inUnits(outcome.x, point) : point.fill(0);
}
