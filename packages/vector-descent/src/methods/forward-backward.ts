// Boţ and Grad: inertial forward-backward steps that never let an objective rise.
import { setting } from "@infimum/core";
import { addScaled, dot, maxAbs, norm2 } from "@infimum/linalg";
import type { DescentGoals } from "../descent/goals.js";
import type { DescentEnd, DescentMethod } from "../descent/loop.js";
import { methodSolver } from "../descent/solver.js";
import { downhill } from "../front/aims.js";
import { allFinite, distance, Evaluator, type Meter, mixRows, rowsOf } from "../functions/evaluator.js";
import { combine, fromFormula } from "../functions/scalar.js";
import type { Multiobjective } from "../problem.js";
import { perEntry, spreadSetting, weightsAt, weightsSetting } from "../settings.js";
import { quadraticModel, solveSubproblem } from "./subproblem.js";

type Schedule = "constant" | "rising" | "shifted" | "adaptive" | "fista";

/** βₙ from n and the length of the last step. */
function inertiaOf(schedule: Schedule, b: number): (n: number, step: number) => number {
  let t = 1;
  return {
    constant: (): number => b,
    rising: (n: number): number => b - b / n,
    shifted: (n: number): number => b - b / (b * n + 1),
    // This keeps Σ βₙ‖xₙ − xₙ₋₁‖² finite, which allows any b below 1.
    adaptive: (n: number, step: number): number => Math.min(b, 1 / (n * step) ** 2),
    fista(): number {
      const last = t;
      t = (1 + Math.sqrt(1 + 4 * t * t)) / 2;
      return (last - 1) / t;
    },
  }[schedule];
}

/** Short steps also come from too large an L, so the end is tested by the optimality conditions. */
function isCritical(
  { size, goals, region }: Multiobjective,
  x: Float64Array,
  lengths: number[],
  meter: Meter,
): boolean {
  const request = { start: x, aim: downhill(lengths), units: x.map(() => 1), tolerance: 1e-3, stepLimit: 1 };
  return solveSubproblem({ size, goals, limits: [], region }, request, meter).end === "critical";
}

export const forwardBackward = methodSolver({
  name: "vector-descent/forward-backward",
  description: "Inertial forward-backward steps within the points that dominate the last",
  stepLimit: 2000,
  projects: true,
  splits: true,
  settings: {
    tolerance: setting.positive(1e-5),
    inertia: setting.fraction(0.1),
    schedule: setting.choice("constant", "rising", "shifted", "adaptive", "fista"),
    extrapolateGradient: setting.flag(false),
    weights: weightsSetting,
    lipschitz: setting.optional(setting.positive(1)),
    inexactness: setting.optional(setting.positive(1)),
    previous: perEntry(setting.number(0)),
  },
  method(settings, problem, meter): DescentMethod {
    const { size, goals, nonsmooth, region, cone } = problem;
    const { tolerance, schedule, lipschitz, inexactness = 0 } = settings;
    const whole = new Evaluator(goals, size);
    const before = settings.previous === undefined ? undefined : spreadSetting(settings.previous, size, "previous");
    return function* (F: DescentGoals, start: Float64Array): Generator<Float64Array, DescentEnd, unknown> {
      const [inertia, weights] = [inertiaOf(schedule, settings.inertia), weightsAt(settings.weights, F.count)];
      const [J, gradient, values] = [rowsOf(F.count, size), new Float64Array(size), new Float64Array(F.count)];
      const levels = whole.values(start);
      const lengths = whole.jacobian(start, J).map((row) => norm2(row) || 1);
      let [x, last, L] = [start, before ?? start, lipschitz ?? 0];
      for (let n = 1, short = 0; short < 2; n++) {
        const given = weights(n - 1);
        const z = given.map(
          (weight) => weight / norm2(mixRows(given, cone.rows, new Float64Array(cone.rows[0].length))),
        );
        const y = addScaled(x, inertia(n, distance(x, last)), addScaled(x, -1, last));
        const extrapolates = (settings.extrapolateGradient || schedule === "fista") && allFinite(F.values(y, values));
        const a = extrapolates ? y : x;
        const fa = dot(z, F.values(a, values));
        if (!allFinite(mixRows(z, F.jacobian(a, J), gradient))) return { x, end: "stalled" };
        L ||= (0.01 * dot(z, lengths)) / Math.max(1, maxAbs(x));
        let next = x;
        for (let tries = 0; tries < 100; tries++, L *= 2) {
          const goal = combine([fromFormula(quadraticModel(y, gradient, L)), ...nonsmooth], [1, ...z]);
          const limits = goals.map((body, c) => combine([body], [1 / lengths[c]], -levels[c] / lengths[c]));
          const unit = Math.max(1, maxAbs(x));
          const aim = { weights: [[1 / (L * unit * unit)]] };
          const request = { start: x, aim, units: x.map(() => unit), tolerance: Math.max(1e-8, inexactness / n ** 2) };
          const answer = solveSubproblem({ size, goals: [goal], limits, region }, request, meter);
          next = answer.end === "infeasible" ? x : answer.x;
          const d = addScaled(next, -1, a);
          const bound = fa + dot(gradient, d) + (L / 2) * dot(d, d) + 16 * Number.EPSILON * Math.abs(fa);
          if (lipschitz !== undefined || dot(z, F.values(next, values)) <= bound) break;
        }
        // With inertia, one short step may be only a turning point.
        short = distance(next, x) <= tolerance ? short + 1 : 0;
        [last, x] = [x, next];
        levels.set(whole.values(x).map((value, c) => Math.min(value, levels[c])));
        yield x;
      }
      return { x, end: isCritical(problem, x, lengths, meter) ? "critical" : "settled" };
    };
  },
});
