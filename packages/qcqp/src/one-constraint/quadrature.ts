import type { Task } from "@infimum/core";
import { addScaled, type DensePencil, dot, norm2, scaled } from "@infimum/linalg";

/** The minimizer of the Lagrangian at the factored shift, in coordinates where A + shift·B is the identity. */
export interface Centre {
  readonly shift: number;
  /** g there, and half its gradient. */
  readonly level: number;
  readonly slope: Float64Array;
}

export interface Estimate {
  readonly multiplier: number;
  /** Where the definite interval ends, if the subspace shows that not far beyond the multiplier. */
  end(): number | undefined;
}

/** The error of the quadrature is about the square of the residual. */
const RESIDUAL = 1e-7;
const MOST_ROOT_STEPS = 100;

/**
 * The multiplier for floor ≤ g ≤ 0, if Lanczos's method on R⁻ᵀBR⁻¹ finds one. It is only an estimate: the subspace
 * may miss the eigenvector that ends the definite interval. No basis is kept, since Gauss quadrature needs none.
 */
export function* estimateMultiplier(pencil: DensePencil, centre: Centre, floor: number): Task<Estimate | undefined> {
  const n = centre.slope.length;
  const mostSteps = Math.min(200, 30 + Math.ceil(n / 4));
  const secular = new ProjectedSecular(centre, mostSteps);
  let previous: Float64Array = new Float64Array(n);
  let current: Float64Array = scaled(1 / norm2(centre.slope), centre.slope);
  const next = new Float64Array(n);
  let [coupling, t] = [0, 0];
  let root: number | undefined;
  for (let step = 0; step < mostSteps; step++) {
    pencil.solveTransposed(pencil.multiply("B", pencil.solve(current, next), next), next);
    const diagonal = dot(current, addScaled(next, -coupling, previous, next));
    secular.extend(diagonal, coupling);
    coupling = norm2(addScaled(next, -diagonal, current, next));
    root = secular.solve(floor, t);
    if (root !== undefined) {
      t = root;
      if (Math.abs(t * coupling) * secular.lastShare() <= RESIDUAL) {
        return { multiplier: centre.shift + t, end: (): number | undefined => secular.endBeyond(t) };
      }
    }
    if (!(coupling > 0)) break;
    [previous, current] = [current, scaled(1 / coupling, next, previous)];
    yield;
  }
  return root === undefined ? undefined : { multiplier: centre.shift + root, end: (): undefined => undefined };
}

/** g at the minimizer for the multiplier shift + t, within the subspace: level − t·‖slope‖²·(w₀ + w·w), (I + tT)w = e₀. */
class ProjectedSecular {
  private readonly centre: Centre;
  private readonly weight: number;
  private readonly diagonal: Float64Array;
  /** Entry i joins rows i − 1 and i of T. */
  private readonly couplings: Float64Array;
  private readonly pivots: Float64Array;
  private readonly w: Float64Array;
  private size = 0;
  private derivative = 0;

  constructor(centre: Centre, capacity: number) {
    this.centre = centre;
    this.weight = dot(centre.slope, centre.slope);
    this.diagonal = new Float64Array(capacity);
    this.couplings = new Float64Array(capacity);
    this.pivots = new Float64Array(capacity);
    this.w = new Float64Array(capacity);
  }

  extend(diagonal: number, coupling: number): void {
    this.diagonal[this.size] = diagonal;
    this.couplings[this.size++] = coupling;
  }

  /** The size of the last entry of w at the root. */
  lastShare(): number {
    return Math.abs(this.w[this.size - 1]);
  }

  /** The t that meets complementarity, by Newton's method within a bracket. */
  solve(floor: number, start: number): number | undefined {
    const { shift, level } = this.centre;
    const free = this.valueAt(-shift);
    if (floor <= free && free <= 0) return -shift;
    const isUpper = Number.isNaN(free) ? shift > 0 : free > 0;
    let low = isUpper ? -shift : -Infinity;
    let high = isUpper ? Infinity : -shift;
    const target = isUpper ? 0 : floor;
    if (low <= 0 && level > target) low = 0;
    if (high >= 0 && level < target) high = 0;
    let t = Math.max(low, Math.min(high, start));
    for (let step = 0; step < MOST_ROOT_STEPS; step++) {
      const miss = this.valueAt(t) - target;
      if (Number.isNaN(miss) ? t < 0 : miss > 0) low = t;
      else high = t;
      const newton = t - miss / this.derivative;
      if (Math.abs(newton - t) <= 1e-13 * Math.abs(t)) return Math.max(low, Math.min(high, newton));
      t = low < newton && newton < high ? newton : (low + high) / 2;
      if (!Number.isFinite(t)) break;
    }
    return undefined;
  }

  /** The multiplier between shift + t and shift + 2t at which I + tT turns singular. */
  endBeyond(t: number): number | undefined {
    if (!Number.isNaN(this.valueAt(2 * t))) return undefined;
    let inside = t;
    for (let stride = t / 2; inside + stride !== inside; stride /= 2)
      if (!Number.isNaN(this.valueAt(inside + stride))) inside += stride;
    return this.centre.shift + inside;
  }

  /** Sets w and the derivative too. NaN unless I + tT is positive definite. */
  private valueAt(t: number): number {
    const { diagonal, couplings, pivots, w, size } = this;
    for (let i = 0; i < size; i++) {
      const ratio = i > 0 ? (t * couplings[i]) / pivots[i - 1] : 0;
      pivots[i] = 1 + t * (diagonal[i] - ratio * couplings[i]);
      if (!(pivots[i] > 0)) return NaN;
      w[i] = i > 0 ? -ratio * w[i - 1] : 1;
    }
    for (let i = size - 1; i >= 0; i--)
      w[i] = (w[i] - (i + 1 < size ? t * couplings[i + 1] * w[i + 1] : 0)) / pivots[i];
    let squares = 0;
    let curved = 0;
    for (let i = 0, forward = 0; i < size; i++) {
      forward = i > 0 ? w[i] - (t * couplings[i] * forward) / pivots[i - 1] : w[0];
      squares += w[i] * w[i];
      curved += (forward * forward) / pivots[i];
    }
    this.derivative = -2 * this.weight * curved;
    return this.centre.level - t * this.weight * (w[0] + squares);
  }
}
