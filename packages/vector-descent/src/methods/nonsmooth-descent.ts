// Gebken and Peitz: descent for locally Lipschitz objectives, from one subgradient at a time.
import { setting } from "@infimum/core";
import { addScaled, dot, norm2, scaled } from "@infimum/linalg";
import type { DescentGoals } from "../descent/goals.js";
import type { DescentEnd, DescentMethod } from "../descent/loop.js";
import { methodSolver } from "../descent/solver.js";
import { allFinite, rowsOf } from "../functions/evaluator.js";
import { perEntry } from "../settings.js";
import { shortestInHull } from "../subproblems/min-norm.js";

/** The c of the sufficient decrease c·t·‖v‖². */
const DECREASE = 0.25;
const MOST_BISECTIONS = 60;

/** Objective i at x + tv, less its sufficient decrease: not above zero exactly when the step is good for it. */
function shortfall(
  F: DescentGoals,
  i: number,
  x: Float64Array,
  fx: number,
  v: Float64Array,
  t: number,
  probe: Float64Array,
): number {
  const value = F.value(i, addScaled(x, t, v, probe));
  return Number.isFinite(value) ? value - fx + DECREASE * t * dot(v, v) : Infinity;
}

/** Bisects [0, b] for a subgradient along which v does not descend enough. The search need not end, so it may fail. */
function newSubgradient(
  F: DescentGoals,
  i: number,
  x: Float64Array,
  fx: number,
  v: Float64Array,
  b: number,
  atB: number,
): Float64Array | undefined {
  const [probe, xi] = rowsOf(2, F.size);
  for (let k = 0, low = 0, high = b, atHigh = atB; k < MOST_BISECTIONS; k++) {
    const t = (low + high) / 2;
    F.gradient(i, addScaled(x, t, v, probe), xi);
    if (allFinite(xi) && dot(v, xi) > -DECREASE * dot(v, v)) return xi;
    const h = shortfall(F, i, x, fx, v, t, probe);
    if (atHigh > h) low = t;
    else [high, atHigh] = [t, h];
  }
  return undefined;
}

interface NonsmoothOptions {
  /** The radii ε within which subgradients are combined, used in turn. */
  readonly radii: readonly number[];
  /** δ: a combination this short ends a stage. */
  readonly tolerance: number;
  /** Makes δ shrink with ε, to `tolerance` at the last stage. */
  readonly shrinkTolerance?: boolean;
  /** Starts each line search at 1 rather than at max(1, 1/‖v‖). */
  readonly unitStep?: boolean;
  /** Adds a subgradient for only the first objective that fails. */
  readonly oneAtATime?: boolean;
}

/** Gathers subgradients until minus their shortest combination v is short, or descends over the whole radius. */
function findDirection(
  F: DescentGoals,
  x: Float64Array,
  fx: Float64Array,
  radius: number,
  delta: number,
  oneAtATime = false,
): Float64Array | undefined {
  const [v, probe] = rowsOf(2, F.size);
  let bundle = [...F.jacobian(x, rowsOf(F.count, F.size))];
  let weights = new Float64Array(bundle.length);
  for (let round = 0; round < 100 + 2 * F.size && bundle.every(allFinite); round++) {
    const length = norm2(scaled(-1, shortestInHull(bundle, v, weights), v));
    if (length <= delta) return v;
    const added: Float64Array[] = [];
    for (let i = 0; i < F.count && !(oneAtATime && added.length > 0); i++) {
      const h = shortfall(F, i, x, fx[i], v, radius / length, probe);
      if (h <= 0) continue;
      const xi = newSubgradient(F, i, x, fx[i], v, radius / length, h);
      if (xi === undefined) return undefined;
      added.push(xi);
    }
    if (added.length === 0) return v;
    bundle = [...bundle, ...added];
    weights = Float64Array.from(bundle, (_, k) => weights[k] ?? 0);
  }
  return undefined;
}

/** Ends at an (ε, δ)-critical point. One step is one search for a direction, the last of each stage included. */
export function nonsmoothMethod({
  radii,
  tolerance,
  shrinkTolerance,
  unitStep,
  oneAtATime,
}: NonsmoothOptions): DescentMethod {
  return function* (F: DescentGoals, start: Float64Array): Generator<Float64Array, DescentEnd, unknown> {
    const [x, probe, fx] = [start.slice(), start.slice(), F.values(start, new Float64Array(F.count))];
    for (const radius of radii) {
      const delta = shrinkTolerance ? (tolerance * radius) / radii[radii.length - 1] : tolerance;
      for (;;) {
        const v = findDirection(F, x, fx, radius, delta, oneAtATime);
        if (v === undefined) return { x, end: "stalled" };
        const length = norm2(v);
        if (length <= delta) break;
        const certified = radius / length;
        let t = unitStep ? 1 : Math.max(1, 1 / length);
        while (t > certified && fx.some((value, i) => shortfall(F, i, x, value, v, t, probe) > 0)) t /= 2;
        F.values(addScaled(x, Math.max(t, certified), v, x), fx);
        yield x;
      }
      yield x;
    }
    return { x, end: "critical" };
  };
}

export const nonsmoothDescent = methodSolver({
  name: "vector-descent/nonsmooth-descent",
  description: "Descent for locally Lipschitz objectives, from subgradients gathered near the point",
  stepLimit: 10_000,
  settings: {
    tolerance: setting.positive(1e-3),
    scale: setting.flag(false),
    radii: perEntry(setting.positive(1)),
    shrinkTolerance: setting.flag(false),
    unitStep: setting.flag(false),
    oneAtATime: setting.flag(false),
  },
  method: ({ radii = [0.1, 0.01, 0.001], ...options }): DescentMethod =>
    nonsmoothMethod({ ...options, radii: [radii].flat() }),
});
