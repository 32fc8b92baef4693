import { dot, multiplyVector, norm2, scaled } from "@infimum/linalg";
import type { Pair, Quadric } from "./quadric.js";

/** origin + t·direction + t²·bend + tail/t. */
export interface Curve<Entries = Float64Array> {
  readonly origin: Entries;
  readonly direction: Entries;
  readonly bend: Entries;
  readonly tail: Entries;
}

export function line(origin: Float64Array, direction: Float64Array): Curve {
  const none = new Float64Array(origin.length);
  return { origin, direction, bend: none, tail: none };
}

/** Carries a curve through an affine map, given by what it does to points and to directions. */
export function mapCurve<Given, Entries>(
  { origin, direction, bend, tail }: Curve<Given>,
  point: (x: Given) => Entries,
  vector: (d: Given) => Entries = point,
): Curve<Entries> {
  return { origin: point(origin), direction: vector(direction), bend: vector(bend), tail: vector(tail) };
}

/** A coefficient this small beside its terms counts as zero. */
const CANCELLED = 1e-11;

/** A fall this steep beside its terms cannot come from a curvature that was taken for zero. */
const STEEP = 1e-3;

/** The coefficients of t⁻² to t⁴ in q along the curve. The origin counts as at least `least` long. */
function coefficients(
  { matrix, half, constant }: Quadric,
  { origin, direction, bend, tail }: Curve,
  least = 0,
  negligible = CANCELLED,
): number[] {
  const parts = [tail, origin, direction, bend];
  const lengths = parts.map((part) => norm2(part) + (part === origin ? least : 0));
  const [sums, sizes] = [new Float64Array(7), new Float64Array(7)];
  [sums[2], sizes[2]] = [constant, Math.abs(constant)];
  for (const [i, part] of parts.entries()) {
    const image = multiplyVector(matrix, part);
    sums[i + 1] += 2 * dot(half, part);
    sizes[i + 1] += 2 * norm2(half) * lengths[i];
    for (const [j, other] of parts.entries()) {
      sums[i + j] += dot(image, other);
      sizes[i + j] += lengths[i] * lengths[j];
    }
  }
  return Array.from(sums, (sum, k) => (Math.abs(sum) > negligible * sizes[k] ? sum : 0));
}

export function fallsSteeply(f: Quadric, curve: Curve): boolean {
  return coefficients(f, curve, 1, STEEP).some((entry, k) => k >= 3 && entry < 0);
}

/** If f falls without limit along the curve, which ends up feasible: its part on which that holds from t = 1 on. */
export function escaping({ f, g, opposite }: Pair, curve: Curve): Curve | undefined {
  if (!Object.values(curve).every((part) => Number.isFinite(norm2(part)))) return undefined;
  const fall = coefficients(f, curve, 1).slice(3);
  if (!((fall.findLast((entry) => entry !== 0) ?? 0) < 0)) return undefined;
  let start = 1;
  for (const terms of [fall, ...(opposite ? [g, opposite] : [g]).map((side) => coefficients(side, curve))]) {
    const top = terms.findLastIndex((entry) => entry !== 0);
    if (terms[top] > 0) return undefined;
    for (let k = 0; k < top; k++) {
      if (terms[k] > 0) start = Math.max(start, ((terms.length * terms[k]) / -terms[top]) ** (1 / (top - k)));
    }
  }
  const { origin, direction, bend, tail } = curve;
  return { origin, direction: scaled(start, direction), bend: scaled(start ** 2, bend), tail: scaled(1 / start, tail) };
}
