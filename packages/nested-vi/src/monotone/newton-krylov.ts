import type { Task } from "@infimum/core";
import { addScaled, maxAbs, type Operator } from "@infimum/linalg";
import { bicgstab } from "./bicgstab.js";
import { type BoxInequality, better, type Iterate, naturalResidual } from "./inequality.js";

/** The length of a difference, relative to the size of z. */
const DIFFERENCE = 1e-7;

/** Steps may make no headway this many times in a row, while the guess at the active bounds settles. */
const MOST_SETBACKS = 2;

/** The share of the residual that a linear solve may leave. It is squared while the active bounds stay the same. */
const FORCING = 1e-2;

/**
 * Semismooth Newton steps on z = P(z − F(z)), with products by the Jacobian taken as differences of the map. They are
 * abandoned if they stall. `last` is where they ended, which may be near a solution in spite of a large residual.
 */
export function* newtonKrylov(
  vi: BoxInequality,
  start: Float64Array,
  target: number,
  patience: number,
): Task<{ best: Iterate; last: Float64Array }> {
  const size = start.length;
  const [value, scratch, isFree] = [0, 1, 2].map(() => new Float64Array(size));
  let best: Iterate = { z: start, residual: naturalResidual(vi, start, vi.apply(start, value), scratch) };
  // The point may leave the box, where the map is continued linearly. Cutting it back would upset every force.
  const [point, force] = [start.slice(), value.slice()];
  let product = jacobianAt(vi, start);
  let [forcing, fewestChanges, setbacks] = [FORCING, Infinity, 0];
  while (best.residual > target && setbacks <= MOST_SETBACKS && Number.isFinite(maxAbs(force))) {
    const { toBounds, changes } = guessBounds(vi, point, force, isFree);
    // Damping that falls with the residual keeps steps short where the Jacobian is singular.
    const damping = 0.1 * best.residual;
    const reduced: Operator = (v, out) => {
      product(v, out);
      for (let j = 0; j < size; j++) out[j] = isFree[j] * out[j] + damping * v[j];
    };
    product(toBounds, scratch);
    const right = force.map((entry, j) => -isFree[j] * (entry + scratch[j]));
    forcing = changes === 0 ? forcing ** 2 : FORCING;
    const wanted = (Math.max(forcing * best.residual, 0.3 * target) * vi.unit(point)) / maxAbs(right);
    const { x, reduction } = yield* bicgstab(reduced, right, Math.min(0.5, Math.max(1e-6, wanted)), patience);
    if (reduction > 0.9) break;
    addScaled(addScaled(point, 1, toBounds, point), 1, x, point);

    const z = vi.set.project(point, toBounds);
    const residual = naturalResidual(vi, z, vi.apply(z, value), scratch);
    product = jacobianAt(vi, z);
    product(addScaled(point, -1, z, scratch), force);
    addScaled(force, 1, value, force);
    setbacks = residual < best.residual / 2 || (changes > 0 && changes < 0.7 * fewestChanges) ? 0 : setbacks + 1;
    if (changes > 0) fewestChanges = Math.min(fewestChanges, changes);
    best = better(best, { z, residual });
    yield;
  }
  return { best, last: Number.isFinite(maxAbs(force)) ? point : best.z };
}

/** Updates `isFree`, and gives the step that takes every other variable to its bound. */
function guessBounds(
  { box: { lower, upper } }: BoxInequality,
  point: Float64Array,
  force: Float64Array,
  isFree: Float64Array,
): { toBounds: Float64Array; changes: number } {
  let changes = 0;
  const toBounds = point.map((entry, j) => {
    const atLower = entry < lower[j] || (entry <= upper[j] && force[j] >= entry - lower[j]);
    const atUpper = entry > upper[j] || force[j] <= entry - upper[j];
    const free = Number(!atLower && !atUpper);
    changes += Number(isFree[j] !== free);
    isFree[j] = free;
    return free ? 0 : (atLower ? lower[j] : upper[j]) - entry;
  });
  return { toBounds, changes };
}

/** A map that is not affine may be undefined outside the box, so its differences start just inside. */
function jacobianAt(
  { apply, set, box: { lower, upper }, isAffine, unit, noise = 0 }: BoxInequality,
  z: Float64Array,
): Operator {
  const size = z.length;
  const length = Math.max((isAffine ? 1 : DIFFERENCE) * unit(z), Math.sqrt(noise));
  const base = z.map((entry, j) => {
    const margin = Math.min(length, (upper[j] - lower[j]) / 2);
    return isAffine ? 0 : Math.max(Math.min(entry, upper[j] - margin), lower[j] + margin);
  });
  const [value, point] = [apply(base, new Float64Array(size)), new Float64Array(size)];
  return (v: Float64Array, out: Float64Array): void => {
    const largest = maxAbs(v);
    if (!(largest > 1e-200 && largest < Infinity)) {
      out.fill(0 * largest);
      return;
    }
    addScaled(base, length / largest, v, point);
    apply(isAffine ? point : set.project(point, point), out);
    const factor = largest / length;
    for (let j = 0; j < size; j++) out[j] = (out[j] - value[j]) * factor;
  };
}
