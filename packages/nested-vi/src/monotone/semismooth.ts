import type { Task } from "@infimum/core";
import { addScaled, type DenseMatrix, lu, type Stoppable, solveLu, zeros } from "@infimum/linalg";
import { type BoxInequality, better, type Iterate, naturalResidual } from "./inequality.js";

/** An inequality on a box, with a Jacobian. */
export interface SmoothInequality extends BoxInequality {
  readonly jacobian: (z: Float64Array) => DenseMatrix;
}

export interface NewtonOptions extends Stoppable {
  readonly target: number;
  /** Added to the Jacobian's diagonal, so that a singular one gives a short step. It must be below any slope that matters. */
  readonly damping: number;
  /** The steps are abandoned once z has grown by this factor. */
  readonly mostGrowth?: number;
}

/** Steps may make things worse this many times in a row, while the guess at the active bounds settles. */
const MOST_SETBACKS = 3;
const MOST_STEPS = 40;

/** Full Newton steps on z = P(z − F(z)). They converge fast near a solution, and are abandoned elsewhere. */
export function* semismoothNewton(vi: SmoothInequality, start: Float64Array, options: NewtonOptions): Task<Iterate> {
  const { lower, upper } = vi.box;
  const [value, scratch] = [new Float64Array(start.length), new Float64Array(start.length)];
  let z = vi.set.project(start, start.slice());
  let best = { z, residual: naturalResidual(vi, z, vi.apply(z, value), scratch) };
  const furthest = (options.mostGrowth ?? Infinity) * vi.unit(z);
  for (
    let [steps, setbacks] = [0, 0];
    best.residual > options.target && setbacks <= MOST_SETBACKS && steps < MOST_STEPS;
    steps++
  ) {
    yield;
    const free: number[] = [];
    const step = z.map((entry, j) => {
      if (value[j] >= entry - lower[j] || lower[j] === upper[j]) return lower[j] - entry;
      if (value[j] <= entry - upper[j]) return upper[j] - entry;
      free.push(j);
      return 0;
    });
    const { data, columns } = vi.jacobian(z);
    const reduced = zeros(free.length, free.length);
    const right = free.map((i, p) => {
      let total = -value[i];
      for (let j = 0; j < columns; j++) total -= data[i * columns + j] * step[j];
      for (let q = 0; q < free.length; q++) reduced.data[p * free.length + q] = data[i * columns + free[q]];
      reduced.data[p * free.length + p] += options.damping;
      return total;
    });
    if (free.length > 0) for (const [p, entry] of solveLu(lu(reduced, options), right).entries()) step[free[p]] = entry;
    if (!step.every(Number.isFinite)) break;
    z = vi.set.project(addScaled(z, 1, step, step), step);
    if (vi.unit(z) > furthest) break;
    const residual = naturalResidual(vi, z, vi.apply(z, value), scratch);
    if (residual === Infinity) break;
    setbacks = residual < best.residual / 2 ? 0 : setbacks + 1;
    best = better(best, { z, residual });
  }
  return best;
}
