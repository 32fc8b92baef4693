import type { Task } from "@infimum/core";
import { addScaled, dot, type LuFactor, lu, maxAbs, norm2, solveLu } from "@infimum/linalg";
import { better, type Iterate, measure } from "./inequality.js";
import { type NewtonOptions, type SmoothInequality, semismoothNewton } from "./semismooth.js";

/** For each finite bound, the distance from it and its multiplier. Distances are kept apart from z, to keep their digits. */
interface Point {
  readonly z: Float64Array;
  readonly slacks: Float64Array;
  readonly prices: Float64Array;
}

interface Evaluated extends Point {
  readonly value: Float64Array;
  /** The mean of slack·price. */
  readonly mu: number;
  readonly merit: number;
}

const MOST_STEPS = 200;
const TO_BOUNDARY = 0.995;
const MERITS_KEPT = 4;

/** A pull toward the start that fades with μ. Without it the barrier drives z far along any ray of solutions. */
const LEASH = 1e-3;

/**
 * Follows the central path with Mehrotra's predictor and corrector, evaluating the map only strictly inside the box.
 * Near its end it hands over to semismooth steps, which land on the bounds exactly.
 */
export function* interiorPoint(vi: SmoothInequality, start: Float64Array, options: NewtonOptions): Task<Iterate> {
  const { lower, upper } = vi.box;
  const size = start.length;
  const unit = vi.unit(start);
  const leash = LEASH / (unit * unit);
  const sides = [...lower.keys()]
    .flatMap((j) =>
      lower[j] === upper[j]
        ? []
        : [
            [j, 1, lower[j]],
            [j, -1, upper[j]],
          ],
    )
    .filter(([, , bound]) => Number.isFinite(bound));

  const evaluate = ({ z, slacks, prices }: Point): Evaluated => {
    const value = vi.apply(vi.set.project(z, z), new Float64Array(size));
    const imbalance = value.map((entry, j) => (lower[j] === upper[j] ? 0 : entry));
    for (const [k, [j, sign]] of sides.entries()) imbalance[j] -= sign * prices[k];
    const mu = dot(slacks, prices) / Math.max(1, sides.length);
    return { z, slacks, prices, value, mu, merit: (unit * norm2(imbalance)) / Math.sqrt(size) + mu };
  };
  const factorAt = ({ z, slacks, prices, mu }: Evaluated): LuFactor => {
    const J = vi.jacobian(z);
    for (const [k, [j]] of sides.entries()) J.data[j * size + j] += prices[k] / slacks[k];
    for (let j = 0; j < size; j++) {
      if (lower[j] === upper[j]) J.data.fill(0, j * size, (j + 1) * size);
      J.data[j * size + j] += lower[j] === upper[j] ? 1 : options.damping + leash * mu;
    }
    return lu(J, options);
  };
  /** The Newton direction toward slack·price = goals. */
  const direction = (
    { z: here, value, slacks, prices, mu }: Evaluated,
    factor: LuFactor,
    goals: Float64Array,
  ): Point => {
    const right = value.map((entry, j) => (lower[j] === upper[j] ? 0 : leash * mu * (start[j] - here[j]) - entry));
    for (const [k, [j, sign]] of sides.entries()) right[j] += (sign * goals[k]) / slacks[k];
    const z = solveLu(factor, right);
    const moves = Float64Array.from(sides, ([j, sign]) => sign * z[j]);
    return { z, slacks: moves, prices: prices.map((price, k) => (goals[k] - price * moves[k]) / slacks[k] - price) };
  };
  const search = (from: Evaluated, d: Point, reference: number, halvings: number): Evaluated | undefined => {
    if (!Number.isFinite(maxAbs(d.z))) return undefined;
    for (
      let [t, left] = [Math.min(1, TO_BOUNDARY * longestStep(from, d)), halvings];
      left >= 0;
      [t, left] = [t / 2, left - 1]
    ) {
      const next = evaluate(advance(from, t, d));
      if (next.merit <= (1 - 1e-4 * t) * reference) return next;
    }
    return undefined;
  };

  const z = start.map((entry, j) => {
    const margin = Math.min(unit, (upper[j] - lower[j]) / 3);
    return Math.min(Math.max(entry, lower[j] + margin), upper[j] - margin);
  });
  const slacks = Float64Array.from(sides, ([j, sign, bound]) => sign * (z[j] - bound));
  const force = Math.max(unit, maxAbs(vi.apply(z, new Float64Array(size))));
  let point = evaluate({ z, slacks, prices: slacks.map((slack) => force * Math.min(1, unit / slack)) });
  let best = measure(vi, start);
  const merits = [point.merit];
  let handOver = 1e-7 * unit * unit;
  for (let step = 0; step < MOST_STEPS && Number.isFinite(point.merit); step++) {
    yield;
    const factor = factorAt(point);
    const { mu } = point;
    const bold = direction(point, factor, new Float64Array(sides.length));
    const reached = advance(point, Math.min(1, longestStep(point, bold)), bold);
    const centering = Math.max(1e-4, (dot(reached.slacks, reached.prices) / (sides.length * mu) || 0) ** 3);
    const corrected = bold.slacks.map((move, k) => centering * mu - move * bold.prices[k]);
    const reference = Math.max(...merits.slice(-MERITS_KEPT));
    const next: Evaluated | undefined =
      search(point, direction(point, factor, corrected), reference, 2) ??
      search(
        point,
        direction(
          point,
          factor,
          corrected.map(() => mu / 2),
        ),
        reference,
        60,
      );
    if (next) merits.push(next.merit);
    point = next ?? point;
    const hasStalled =
      !next ||
      (merits.length > 30 && point.merit > 0.9 * merits[merits.length - 30]) ||
      (mu < 1e-34 * unit * unit && sides.length > 0);
    if (point.merit > handOver && !hasStalled) continue;
    handOver = point.merit / 1000;
    best = better(best, yield* semismoothNewton(vi, point.z, options));
    if (best.residual <= options.target || hasStalled) break;
  }
  return better(best, measure(vi, point.z));
}

function longestStep({ slacks, prices }: Point, d: Point): number {
  let longest = Infinity;
  for (let k = 0; k < slacks.length; k++) {
    if (d.slacks[k] < 0) longest = Math.min(longest, -slacks[k] / d.slacks[k]);
    if (d.prices[k] < 0) longest = Math.min(longest, -prices[k] / d.prices[k]);
  }
  return longest;
}

function advance({ z, slacks, prices }: Point, t: number, d: Point): Point {
  return { z: addScaled(z, t, d.z), slacks: addScaled(slacks, t, d.slacks), prices: addScaled(prices, t, d.prices) };
}
