// Chen, Yang and Zhao: the memory gradient method.
import { setting } from "@infimum/core";
import { dot, norm2, scaled } from "@infimum/linalg";
import type { DescentGoals } from "../descent/goals.js";
import type { DescentIterate } from "../descent/iterate.js";
import { type DescentMethod, type DirectionRule, descent, steepestBelow } from "../descent/loop.js";
import { methodSolver } from "../descent/solver.js";
import { armijo, fixedStep, quadraticStep } from "../descent/steps.js";
import { addInto, distance, largest, rowsOf } from "../functions/evaluator.js";
import { invalidSetting } from "../settings.js";

/** Keeps each φ positive. */
const ZETA = 1e-3;

/**
 * d = γv + Σ βⱼdⱼ over the last `memory` directions, with βⱼ small enough that d keeps half the slope of γv.
 * γ is 1, or with `secant` the ratio of the last step to the change of v. It ignores constraints.
 */
export function withMemory(memory = 3, secant = true): DirectionRule {
  return (F: DescentGoals) => {
    const past = rowsOf(memory, F.size);
    return (at: DescentIterate): void => {
      const { steepest: v, direction: d, previous, index } = at;
      const ratio = secant && previous ? distance(at.x, previous.x) / distance(v, previous.steepest) : 1;
      const gamma = ratio >= 1e-10 && ratio < Infinity ? Math.min(ratio, 1e10) : 1;
      const [count, longest, fall] = [Math.min(index, memory), largest(at.jacobian.map(norm2)), dot(v, v)];
      scaled(gamma, v, d);
      for (let j = 0; j < count; j++) {
        const phi = (Math.max(0, at.slope(past[j]) + longest * norm2(past[j])) + ZETA) / gamma;
        addInto(d, fall / (count * phi), past[j]);
      }
      past[index % memory].set(d);
    };
  };
}

export const memoryGradient = methodSolver({
  name: "vector-descent/memory-gradient",
  description: "Steepest descent plus a share of the last few directions",
  stepLimit: 10_000,
  isSmooth: true,
  settings: {
    tolerance: setting.positive(Math.sqrt(2e-6)),
    scale: setting.flag(true),
    gamma: setting.choice("secant", "one"),
    memory: setting.optional(setting.whole(1)),
    search: setting.choice("unit", "quadratic", "fixed"),
    lipschitz: setting.optional(setting.positive(1)),
  },
  method({ tolerance, gamma, memory, search, lipschitz }): DescentMethod {
    if (search === "fixed" && lipschitz === undefined)
      throw invalidSetting("lipschitz", "A fixed step needs this constant.");
    return descent({
      direction: withMemory(memory ?? (gamma === "secant" ? 3 : 5), gamma === "secant"),
      step:
        search === "fixed"
          ? fixedStep(quadraticStep(2 * (lipschitz as number)))
          : armijo({ slowest: true, first: search === "quadratic" ? quadraticStep(1) : undefined }),
      stop: steepestBelow(tolerance),
    });
  },
});
