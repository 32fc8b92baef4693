// Zhao, Köbis, Yao and Yao: projected subgradients for quasiconvex objectives.
import { guardCallback, setting } from "@infimum/core";
import { addScaled, dot, norm2, scaled } from "@infimum/linalg";
import type { DescentGoals } from "../descent/goals.js";
import type { DescentEnd, DescentMethod } from "../descent/loop.js";
import { methodSolver } from "../descent/solver.js";
import { allFinite, distance, mixRows, type Rows, rowsOf } from "../functions/evaluator.js";
import { covers } from "../quality/dominance.js";
import { invalidSetting, perEntry, scheduled, spreadSetting, weightsAt, weightsSetting } from "../settings.js";
import { stretchNormal } from "./plastria.js";

/** The unit subgradients may leave a direction this long at a point that is called critical. */
const RESIDUAL = 1e-3;

function isCritical(F: DescentGoals, x: Float64Array, subgradients: Rows): boolean {
  const normals = subgradients.map((s) => scaled(1 / (norm2(s) || 1), s));
  return normals.every(allFinite) && norm2(F.steepest(x, normals, new Float64Array(F.size))) <= RESIDUAL;
}

/** A schedule as a function, whose values are checked to lie in (0, most]. */
function checked(schedule: (step: number) => number, key: string, most: number): (step: number) => number {
  const guarded = guardCallback(schedule, `settings.${key}`);
  return (step: number): number => {
    const value = guarded(step);
    if (value > 0 && value <= most) return value;
    throw invalidSetting(key, `Expected a number above 0${most === 1 ? " and at most 1" : ""}, but got ${value}.`);
  };
}

export const projectedSubgradient = methodSolver({
  name: "vector-descent/projected-subgradient",
  description: "Projected Plastria subgradients with shrinking steps, for quasiconvex objectives",
  stepLimit: 10_000,
  projects: true,
  settings: {
    tolerance: setting.positive(1e-4),
    step: scheduled(setting.positive(1)),
    decay: setting.positive(1),
    relaxation: scheduled(setting.positive(0.95)),
    weights: weightsSetting,
    lipschitz: perEntry(setting.positive(1)),
    goal: setting.choice("weak", "strong"),
    search: setting.flag(false),
    /** Makes the index set of a step the objectives with a positive weight. */
    weightedOnly: setting.flag(false),
  },
  method(
    { tolerance, step, decay, relaxation, weights, lipschitz, goal, search, weightedOnly },
    { goals },
  ): DescentMethod {
    const alpha = checked(
      typeof step === "function" ? step : (k: number): number => step / (k + 1) ** decay,
      "step",
      Number.MAX_VALUE,
    );
    const gamma = checked(typeof relaxation === "function" ? relaxation : (): number => relaxation, "relaxation", 1);
    const constants = lipschitz === undefined ? undefined : spreadSetting(lipschitz, goals.length, "lipschitz");
    let runs = 0;
    return function* (F: DescentGoals, start: Float64Array): Generator<Float64Array, DescentEnd, unknown> {
      // The weights decide where a run ends, so later runs draw their own.
      const drawn = runs++ === 0 ? undefined : goals.map(() => -Math.log(1 - F.random.uniform()));
      const lambdas = weightsAt(weights ?? drawn, F.count);
      const [x, kept] = [start.slice(), start.slice()];
      const [[target, trial], [values, reached, keptValues], s] = [
        rowsOf(2, F.size),
        rowsOf(3, F.count),
        rowsOf(F.count, F.size),
      ];
      const subgradients = (z: Float64Array): number[] =>
        F.jacobian(z, s).map((row, i) => {
          if (constants || norm2(row) === 0) stretchNormal((near) => F.value(i, near), z, constants?.[i] ?? 1, row);
          return norm2(row);
        });
      keptValues.set(F.values(x, values));
      let residual = 0;
      for (let k = 0, moved = Infinity; moved > tolerance; k++) {
        const lengths = subgradients(x);
        if (!allFinite(lengths)) return { x: kept, end: "stalled" };
        if (goal === "weak" ? lengths.includes(0) : lengths.every((length) => length === 0))
          return { x, end: "critical", residual: 0 };
        const lambda = lambdas(k);
        const eta = Math.max(1, ...lengths.filter((_, i) => !weightedOnly || lambda[i] > 0));
        F.project(addScaled(x, -alpha(k) / eta, mixRows(lambda, s, target), target), target);
        addScaled(target, -1, x, target);
        residual = norm2(target) / alpha(k);
        for (let share = gamma(k), tries = 0; ; share /= 2, tries++) {
          if (tries > 60) return { x: kept, end: "stalled" };
          const isDefined = allFinite(F.values(addScaled(x, share, target, trial), reached));
          if (isDefined && (!search || tries >= 4 || dot(lambda, reached) <= dot(lambda, values))) break;
        }
        moved = distance(trial, x);
        x.set(trial);
        values.set(reached);
        // The iterates are not monotone, so one that dominates those after it is kept.
        if (!covers(keptValues, values) || covers(values, keptValues)) {
          kept.set(x);
          keptValues.set(values);
        }
        yield x;
      }
      // The steps shrink wherever x is, so a short one proves nothing.
      subgradients(kept);
      return { x: kept, end: isCritical(F, kept, s) ? "critical" : "settled", residual };
    };
  },
});
