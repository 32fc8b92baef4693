// Pinheiro and Grapiglia: projected descent with a nonmonotone line search.
import { setting } from "@infimum/core";
import { generalAverage, metropolis, recentMaximum, weightedAverage } from "../descent/allowances.js";
import { bfgsHessians, exactHessians, newton, steepest } from "../descent/directions.js";
import { type DescentMethod, descent, steepestBelow } from "../descent/loop.js";
import { methodSolver } from "../descent/solver.js";
import { armijo } from "../descent/steps.js";
import { invalidSetting } from "../settings.js";
import { isWholeSpace } from "../subproblems/feasible-set.js";

export const projectedDescent = methodSolver({
  name: "vector-descent/projected-descent",
  description: "Projected descent with a choice of nonmonotone line searches",
  stepLimit: 1000,
  projects: true,
  isSmooth: true,
  settings: {
    tolerance: setting.positive(1e-4),
    scale: setting.flag(false),
    rule: setting.choice("average", "monotone", "hybrid", "metropolis", "general-average", "maximum"),
    direction: setting.choice("steepest", "bfgs", "newton"),
    monotone: setting.optional(setting.whole(0, 0)),
    memory: setting.whole(10),
    cooling: setting.positive(8),
    retention: setting.fraction(0.5),
  },
  method({ tolerance, rule, direction, monotone, memory, cooling, retention }, { goals, region }): DescentMethod {
    if (direction !== "steepest" && !isWholeSpace(region))
      throw invalidSetting("direction", "Only steepest takes bounds and constraints.");
    if ((monotone ?? 0) > goals.length) throw invalidSetting("monotone", `Expected at most ${goals.length}.`);
    const average = weightedAverage((step) => 0.85 / (step + 1));
    const allowance = {
      monotone: undefined,
      average,
      hybrid: average,
      metropolis: metropolis(cooling),
      "general-average": generalAverage(() => 1 - retention),
      maximum: recentMaximum(memory),
    }[rule];
    return descent({
      direction:
        direction === "steepest" ? steepest() : newton(direction === "bfgs" ? bfgsHessians() : exactHessians()),
      step: armijo({ allowance, monotone: monotone ?? (rule === "hybrid" ? Math.ceil(goals.length / 2) : 0) }),
      stop: steepestBelow(tolerance),
    });
  },
});
