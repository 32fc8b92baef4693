// Tanabe, Fukuda and Yamashita: the proximal gradient method and its accelerated form.

import type { ProximalTerms } from "@infimum/convex";
import { setting } from "@infimum/core";
import { addScaled, maxAbs, type Vector } from "@infimum/linalg";
import type { DescentGoals } from "../descent/goals.js";
import type { DescentEnd, DescentMethod } from "../descent/loop.js";
import { type FrontSolver, methodSolver } from "../descent/solver.js";
import { indicatorOf, proximalTermsOf } from "../functions/composite.js";
import { allFinite, largest, rowsOf } from "../functions/evaluator.js";
import type { Multiobjective } from "../problem.js";
import { ProximalStep } from "../subproblems/proximal-step.js";

interface Settings {
  readonly tolerance: number;
  readonly stiffness: number;
  readonly backtracking: "raise" | "both" | "none";
}

function* proximalDescent(
  F: DescentGoals,
  start: Float64Array,
  terms: ProximalTerms,
  { tolerance, stiffness, backtracking }: Settings,
  accelerated: boolean,
): Generator<Float64Array, DescentEnd, unknown> {
  const subproblem = new ProximalStep(F.size, terms, F.count);
  const [x, y, J] = [start.slice(), start.slice(), rowsOf(F.count, F.size)];
  const [Fx, Fp, offsets, g] = rowsOf(4, F.count);
  const whole = (z: Float64Array, out: Float64Array): Float64Array =>
    addScaled(F.values(z, out), 1, terms.values(z, g), out);
  whole(x, Fx);
  for (let t = 1, ell = stiffness; ; ) {
    if (!allFinite(F.values(y, offsets)) || !F.jacobian(y, J).every(allFinite)) {
      if (t === 1) return { x, end: "stalled" };
      // The extrapolation left the domain.
      y.set(x);
      t = 1;
      continue;
    }
    addScaled(offsets, -1, Fx, offsets);
    if (backtracking === "both") ell = Math.max(ell / 2, 1e-12 * stiffness);
    const { z: p, d } = subproblem;
    for (;;) {
      const theta = subproblem.solve({ y, gradients: J, offsets, stiffness: ell });
      // Without the slack, rounding would inflate ℓ, and the shrinking step would look like convergence.
      const holds = (value: number, i: number): boolean =>
        value - Fx[i] <= theta + 16 * Number.EPSILON * (Math.abs(Fx[i]) + Math.abs(g[i]));
      if (allFinite(whole(p, Fp)) && (backtracking === "none" || Fp.every(holds))) break;
      ell *= 2;
      if (ell > 1e30) return { x, end: "stalled" };
    }
    const next = accelerated ? Math.sqrt(t * t + 0.25) + 0.5 : 1;
    for (let j = 0; j < x.length; j++) y[j] = p[j] + ((t - 1) / next) * (p[j] - x[j]);
    x.set(p);
    Fx.set(Fp);
    t = next;
    yield x;
    const length = maxAbs(d);
    if (length >= tolerance) continue;
    const residual = ell * length;
    const isCritical = residual <= 1e3 * tolerance * Math.max(1, largest(J.map(maxAbs)));
    return { x, end: isCritical ? "critical" : "settled", residual };
  }
}

function isPlain({ nonsmooth }: Multiobjective): boolean {
  return nonsmooth.every(({ formula, calls }) => formula === 0 && calls.length === 0);
}

function solver(name: string, description: string, accelerated: boolean): FrontSolver {
  return methodSolver({
    name,
    description,
    stepLimit: 100_000,
    projects: true,
    splits: true,
    settings: {
      tolerance: setting.positive(1e-5),
      stiffness: setting.positive(1),
      backtracking: setting.choice("raise", "both", "none"),
    },
    supports(problem: Multiobjective): true | string {
      if (isPlain(problem)) return true;
      if (problem.region.rows.matrix.rows > 0) return "it takes nonsmooth terms or linear constraints, but not both";
      return proximalTermsOf(problem) ? true : "the nonsmooth terms are not sums of |xⱼ − c|, and no prox is given";
    },
    method:
      (settings: Settings, problem: Multiobjective): DescentMethod =>
      (F: DescentGoals, start: Float64Array) => {
        const set = {
          size: F.size,
          project: (x: Vector, out: Float64Array): Float64Array => F.project(x as Float64Array, out),
        };
        const terms = isPlain(problem) ? indicatorOf(set) : (proximalTermsOf(problem) as ProximalTerms);
        return proximalDescent(F, start, terms, settings, accelerated);
      },
  });
}

export const proximalGradient = solver(
  "vector-descent/proximal-gradient",
  "Proximal gradient steps for smooth plus convex objectives",
  false,
);

export const acceleratedProximalGradient = solver(
  "vector-descent/accelerated-proximal-gradient",
  "Proximal gradient steps with Nesterov's extrapolation",
  true,
);
