// Ansary: the trust-region proximal gradient method, and the proximal Newton method that it is compared with.
import { setting } from "@infimum/core";
import { addScaled, type DenseMatrix, identity, maxAbs, norm2 } from "@infimum/linalg";
import { sum } from "@infimum/model";
import type { DescentGoals } from "../descent/goals.js";
import type { DescentEnd, DescentMethod } from "../descent/loop.js";
import { methodSolver } from "../descent/solver.js";
import { allFinite, Evaluator, largest, type Meter, type Rows, rowsOf } from "../functions/evaluator.js";
import { combine, fromFormula } from "../functions/scalar.js";
import type { Multiobjective } from "../problem.js";
import { definiteHessians, updateBfgs } from "../subproblems/curvature.js";
import { quadraticModel, solveSubproblem } from "./subproblem.js";

interface Trial {
  readonly z: Float64Array;
  readonly d: Float64Array;
  /** t = max_j Qⱼ(d). */
  readonly predicted: number;
  readonly isSolved: boolean;
}

/** The objectives f + g, and their models Qⱼ(d) = ∇fⱼ·d + ½dᵀBⱼd + gⱼ(x + d) − gⱼ(x). */
class Models {
  private readonly problem: Multiobjective;
  private readonly meter: Meter;
  private readonly g: Evaluator;

  constructor(problem: Multiobjective, meter: Meter) {
    this.problem = problem;
    this.meter = meter;
    this.g = new Evaluator(problem.nonsmooth, problem.size);
  }

  values(F: DescentGoals, x: Float64Array): Float64Array {
    return addScaled(F.values(x, new Float64Array(F.count)), 1, this.g.values(x));
  }

  /** Minimizes the largest model over ‖d‖ ≤ radius, from `start`. */
  minimize(x: Float64Array, J: Rows, B: readonly DenseMatrix[], radius: number, start = x): Trial {
    const { size, nonsmooth, region } = this.problem;
    const gx = this.g.values(x);
    const goals = nonsmooth.map((g, j) => combine([fromFormula(quadraticModel(x, J[j], B[j])), g], [1, 1], -gx[j]));
    const limits = radius < Infinity ? [fromFormula(sum([quadraticModel(x, undefined, 2 / radius ** 2), -1]))] : [];
    const unit = Math.min(radius, Math.max(1, maxAbs(x)));
    const scale = unit * Math.max(1, Math.min(...J.map(norm2)));
    const request = { start, aim: { weights: [[1 / scale]] }, units: x.map(() => unit), tolerance: 1e-8 };
    const answer = solveSubproblem({ size, goals, limits, region }, request, this.meter);
    return {
      z: answer.x,
      d: addScaled(answer.x, -1, x),
      predicted: largest(answer.goals),
      isSolved: answer.end === "critical",
    };
  }
}

/** The end of a run, if the step is short or the decrease it predicts is lost in rounding. */
function ending(
  x: Float64Array,
  Fx: Float64Array,
  { d, predicted, isSolved }: Trial,
  tolerance: number,
): DescentEnd | undefined {
  const isOver = norm2(d) < tolerance || -predicted <= 8 * Number.EPSILON * maxAbs(Fx);
  return isOver ? { x, end: isSolved ? "critical" : "stalled" } : undefined;
}

const [REJECT, EXPAND] = [0.01, 0.5];

export const trustRegion = methodSolver({
  name: "vector-descent/trust-region",
  description: "Trust-region proximal gradient steps with a BFGS model of each objective",
  stepLimit: 2000,
  projects: true,
  splits: true,
  settings: { tolerance: setting.positive(1e-5), radius: setting.optional(setting.positive(1)) },
  method(settings, problem, meter): DescentMethod {
    const models = new Models(problem, meter);
    return function* (F: DescentGoals, start: Float64Array): Generator<Float64Array, DescentEnd, unknown> {
      const B = Array.from({ length: F.count }, () => identity(F.size));
      let [x, Fx, J] = [start, models.values(F, start), F.jacobian(start, rowsOf(F.count, F.size))];
      const leastExpanded = Math.max(1, Math.min(...J.map(norm2)));
      let radius = settings.radius ?? leastExpanded;
      while (J.every(allFinite)) {
        // Only a step that the ball does not hold back can show x to be critical.
        const free = models.minimize(x, J, B, Infinity);
        const end = ending(x, Fx, free, settings.tolerance);
        if (end) return end;
        for (;;) {
          // By convexity the free step, cut to the ball, already descends. From x a tiny ball hides the slope.
          const share = radius / norm2(free.d);
          const { z, d, predicted } = share >= 1 ? free : models.minimize(x, J, B, radius, addScaled(x, share, free.d));
          if (!(predicted < 0) || radius < 1e-6 * settings.tolerance) return { x, end: "stalled" };
          const Fz = models.values(F, z);
          const rho = allFinite(Fz) ? largest(addScaled(Fz, -1, Fx)) / predicted : -Infinity;
          if (rho < REJECT) {
            do radius /= 2;
            while (radius >= norm2(d));
            continue;
          }
          if (rho >= EXPAND) radius = Math.max(1.5 * radius, leastExpanded);
          const Jz = F.jacobian(z, rowsOf(F.count, F.size));
          for (const [j, matrix] of B.entries()) updateBfgs(matrix, d, addScaled(Jz[j], -1, J[j]), "damp");
          [x, Fx, J] = [z, Fz, Jz];
          break;
        }
        yield x;
      }
      return { x, end: "stalled" };
    };
  },
});

export const proximalNewton = methodSolver({
  name: "vector-descent/proximal-newton",
  description: "Proximal Newton steps with a line search",
  stepLimit: 2000,
  projects: true,
  splits: true,
  settings: { tolerance: setting.positive(1e-5) },
  method({ tolerance }, problem, meter): DescentMethod {
    const models = new Models(problem, meter);
    return function* (F: DescentGoals, start: Float64Array): Generator<Float64Array, DescentEnd, unknown> {
      const J = rowsOf(F.count, F.size);
      let [x, Fx] = [start, models.values(F, start)];
      while (F.jacobian(x, J).every(allFinite)) {
        const trial = models.minimize(
          x,
          J,
          definiteHessians((z, out) => F.jacobian(z, out), x, F.count),
          Infinity,
        );
        const end = ending(x, Fx, trial, tolerance);
        if (end) return end;
        for (let t = 1; ; t /= 2) {
          if (t < 1e-15) return { x, end: "stalled" };
          const z = addScaled(x, t, trial.d);
          const Fz = models.values(F, z);
          if (!allFinite(Fz) || largest(addScaled(Fz, -1, Fx)) > 1e-4 * t * trial.predicted) continue;
          [x, Fx] = [z, Fz];
          break;
        }
        yield x;
      }
      return { x, end: "stalled" };
    };
  },
});
