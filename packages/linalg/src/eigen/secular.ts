import { InfimumError } from "@infimum/core";
import type { Workspace } from "../simd/workspace.js";

/** diag(poles) + rho·zzᵀ, with ascending distinct poles, rho > 0 and no zero in z. Addresses are in the workspace. */
export interface RankOneUpdate {
  readonly order: number;
  readonly poles: number;
  readonly z: number;
  readonly rho: number;
  /** Four doubles of scratch space. */
  readonly sums: number;
}

/** Enough for bisection alone to exhaust a double's range. */
const MOST_STEPS = 1200;

/** Interpolation can cycle inside the bracket. After this many steps it is trusted only while it halves the value. */
const TRUSTED_STEPS = 6;

/**
 * Eigenvalue i: the root of 1/rho + Σ zⱼ²/(poleⱼ − λ) just above pole i. Writes each poleⱼ − λ to `delta`; these keep
 * their relative accuracy because λ is measured from its nearest pole. Steps interpolate with two poles, as in
 * Li, "Solving secular equations stably and efficiently" (1993), inside a bracket.
 */
export function secularRoot({ heap, kernels }: Workspace, update: RankOneUpdate, i: number, delta: number): number {
  const { order, poles, z, rho, sums } = update;
  if (order === 1) {
    heap[delta] = -rho * heap[z] ** 2;
    return heap[poles] - heap[delta];
  }
  const last = i === order - 1;
  const left = last ? i - 1 : i;
  const right = left + 1;
  let nearest = i;
  let low = 0;
  let high = last
    ? rho * kernels.dot(order, z, z) * (1 + 8 * Number.EPSILON)
    : (heap[poles + right] - heap[poles + i]) / 2;
  let offset = high;
  let exactWeight = true;
  let previous = Infinity;
  let least = Infinity;

  for (let step = 0; ; step++) {
    if (step === MOST_STEPS) {
      throw new InfimumError({ code: "no-convergence", message: "The eigenvalue iteration did not converge." });
    }
    const origin = heap[poles + nearest];
    kernels.secularSums(right, poles, z, origin, offset, delta, sums);
    kernels.secularSums(order - right, poles + right, z + right, origin, offset, delta + right, sums + 2);
    const value = 1 / rho + heap[sums] + heap[sums + 2];
    const slope = heap[sums + 1] + heap[sums + 3];
    const noise = 4 * (Math.abs(heap[sums]) + Math.abs(heap[sums + 2])) + 1 / rho + Math.abs(offset) * slope;
    if (Math.abs(value) <= Number.EPSILON * noise) break;
    if (step === 0 && !last && value < 0) {
      nearest = right;
      offset = -high;
      high = 0;
    }
    if (value < 0) low = offset;
    else high = offset;

    // Fit c + s/(p − t) + S/(q − t) to the value and slope. Two ways to share the slope take turns when one stalls.
    if (Math.abs(value) > 0.1 * previous) exactWeight = !exactWeight;
    previous = Math.abs(value);
    const toLeft = heap[delta + left];
    const toRight = heap[delta + right];
    let leftSlope = heap[sums + 1];
    if (exactWeight)
      leftSlope = nearest === left ? (heap[z + left] / toLeft) ** 2 : slope - (heap[z + right] / toRight) ** 2;
    const rightSlope = exactWeight && nearest === right ? (heap[z + right] / toRight) ** 2 : slope - leftSlope;
    const s = toLeft * toLeft * leftSlope;
    const S = toRight * toRight * rightSlope;
    const c = value - toLeft * leftSlope - toRight * rightSlope;
    const p = heap[poles + left] - heap[poles + nearest];
    const q = heap[poles + right] - heap[poles + nearest];
    const a = c * (p + q) + s + S;
    const b = s * q + S * p;
    const radical = (last ? -1 : 1) * Math.sqrt(Math.abs(a * a - 4 * b * c));
    let next = a * radical > 0 ? (2 * b) / (a + radical) : (a - radical) / (2 * c);
    const isStuck = step > TRUSTED_STEPS && previous > 0.5 * least;
    least = Math.min(least, previous);
    if (isStuck || !(next > low && next < high)) next = (low + high) / 2;
    if (next === low || next === high) {
      if (step > 0) break;
      continue;
    }
    offset = next;
  }
  return heap[poles + nearest] + offset;
}
