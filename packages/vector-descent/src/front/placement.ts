import { clamped, type Polyhedron, polyhedronSet, rescaledPolyhedron, timesUnits } from "@infimum/convex";
import { addScaled, multiplyMagnitudes, multiplyVector } from "@infimum/linalg";
import { LARGEST_DENSE } from "../answer.js";

/** Rows give way by this share of their terms, or rounding could make two that say the same contradict each other. */
const ROUNDING = Number.EPSILON;
/** A long step leaves an error of its own, which a short one clears. */
const MOST_STEPS = 2;

/** The nearest point of the region. It is found as a step in the units, so that it is as exact far from zero as near. */
export function placedIn(region: Polyhedron, start: Float64Array, units: Float64Array, poll: () => void): Float64Array {
  const { matrix } = region.rows;
  let x = clamped(region, start);
  for (let k = 0; k < MOST_STEPS && matrix.rows > 0 && x.length <= LARGEST_DENSE; k++) {
    const [levels, sizes] = [multiplyVector(matrix, x), multiplyMagnitudes(matrix, x)];
    const lower = addScaled(addScaled(region.rows.lower, -1, levels), -ROUNDING, sizes);
    const upper = addScaled(addScaled(region.rows.upper, -1, levels), ROUNDING, sizes);
    if (!lower.some((side, i) => Math.max(side, -upper[i]) > 2 * ROUNDING * sizes[i])) break;
    const steps = {
      ...region,
      lower: addScaled(region.lower, -1, x),
      upper: addScaled(region.upper, -1, x),
      rows: { matrix, lower, upper },
    };
    const step = new Float64Array(x.length);
    polyhedronSet(rescaledPolyhedron(steps, units), { poll }).project(step, step);
    x = clamped(region, addScaled(x, 1, timesUnits(step, units)));
  }
  return x;
}
