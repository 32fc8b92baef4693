import type { Task } from "@infimum/core";
import { addScaled, dot, maxAbs, scaled } from "@infimum/linalg";
import { Anderson } from "./anderson.js";
import { type Inequality, type Iterate, naturalResidual } from "./inequality.js";

/** A step γ is safe while γ‖F(z) − F(middle)‖ ≤ this share of ‖z − middle‖. */
const SAFE = 0.9;
/** An extrapolation must beat the shortest squared move so far by this factor, or it could cycle with plain steps. */
const SUFFICIENT = 0.999;
const CHECK_EVERY = 50;
const SHORTEST_STEP = 1e-14;

/** One extragradient step from z: middle = P(z − γF(z)), image = P(z − γF(middle)). */
class Step {
  readonly z: Float64Array;
  readonly value: Float64Array;
  readonly middle: Float64Array;
  readonly image: Float64Array;
  /** image − z. */
  readonly move: Float64Array;
  /** ‖move‖², or Infinity if the map is not finite. */
  length = Infinity;
  /** γ times the map's slope over the step. */
  strain = 0;

  constructor(size: number) {
    [this.z, this.value, this.middle, this.image, this.move] = [0, 1, 2, 3, 4].map(() => new Float64Array(size));
  }

  take({ set, apply, noise = 0 }: Inequality, gamma: number): this {
    const { z, value, middle, image, move } = this;
    set.project(addScaled(z, -gamma, apply(z, value), middle), middle);
    apply(middle, image);
    let [change, distance, size] = [0, 0, 0];
    for (let j = 0; j < z.length; j++) {
      change += (image[j] - value[j]) * (image[j] - value[j]);
      distance += (middle[j] - z[j]) * (middle[j] - z[j]);
      size += z[j] * z[j] + value[j] * value[j];
      image[j] = z[j] - gamma * image[j];
    }
    // At rounding level the slope is noise, and must not shrink the step.
    const floor = 1e-29 * size + 100 * z.length * noise * noise;
    this.strain = Number.isFinite(change) ? gamma * Math.sqrt(change / (distance + floor + 1e-300)) : Infinity;
    set.project(image, image);
    this.length = this.strain < Infinity ? dot(addScaled(image, -1, z, move), move) : Infinity;
    return this;
  }
}

/**
 * Korpelevich's extragradient method with backtracking. An extrapolation, or a restart from the average, replaces a
 * step only when it moves less, so the plain method's convergence is kept. It gives up once the residual has not
 * halved for `patience` steps, and returns its best point.
 */
export function* extragradient(
  vi: Inequality,
  start: Float64Array,
  target: number,
  patience: number,
  onImprove?: (best: Iterate) => void,
): Task<Iterate> {
  const size = start.length;
  const anderson = new Anderson(size);
  const [sum, scratch, bestPoint] = [new Float64Array(size), new Float64Array(size), start.slice()];
  let [current, trial] = [new Step(size), new Step(size)];
  let [gamma, summed, least, goal, deadline, atRestart, mostStrain] = [
    0.7,
    0,
    Infinity,
    Infinity,
    patience,
    Infinity,
    0,
  ];
  let record = Infinity;
  const tryPoint = (share: number): boolean => {
    vi.set.project(trial.z, trial.z);
    if (
      !(trial.take(vi, gamma).length <= Math.min(share * current.length, SUFFICIENT * record) && trial.strain <= SAFE)
    )
      return false;
    [current, trial] = [trial, current];
    return true;
  };
  const changeStep = (factor: number): void => {
    gamma *= factor;
    anderson.forget();
    record = Infinity;
    current.take(vi, gamma);
  };

  vi.set.project(start, current.z);
  current.take(vi, gamma);
  for (let k = 1; k <= deadline && gamma > SHORTEST_STEP; k++) {
    const residual = naturalResidual(vi, current.z, current.value, scratch);
    if (residual < least) {
      least = residual;
      bestPoint.set(current.z);
      onImprove?.({ z: bestPoint, residual });
      if (residual <= target) break;
      if (residual < goal) [goal, deadline] = [residual / 2, k + patience];
    }
    yield;
    if (current.strain > SAFE) {
      changeStep(Math.max(0.1, (0.8 * SAFE) / current.strain));
      continue;
    }
    record = Math.min(record, current.length);
    mostStrain = Math.max(mostStrain, current.strain);
    addScaled(sum, 1, current.middle, sum);
    summed++;
    if (k % CHECK_EVERY === 0) {
      // Averaging damps rotation, which steps alone unwind slowly.
      scaled(1 / summed, sum, trial.z);
      const hasRestarted = tryPoint(0.25);
      if (hasRestarted) anderson.forget();
      if (hasRestarted || current.length < 0.04 * atRestart) {
        [summed, atRestart] = [0, current.length];
        sum.fill(0);
      }
      if (mostStrain < SAFE / 4 && gamma < 1e9) changeStep(2);
      mostStrain = 0;
    } else if (!(anderson.extrapolate(current.image, current.move, trial.z) && tryPoint(1))) {
      trial.z.set(current.image);
      // Where the map is not finite at the image, the step was too long.
      if (Number.isFinite(maxAbs(trial.take(vi, gamma).value))) [current, trial] = [trial, current];
      else changeStep(0.5);
    }
  }
  return { z: bestPoint, residual: least };
}
