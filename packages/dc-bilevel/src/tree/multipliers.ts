import { rowsBetween } from "@infimum/convex";
import { SparseBuilder } from "@infimum/linalg";
import { type Bounds, copyOf } from "../formulas/program.js";
import { slackAt } from "./lifted.js";
import type { Relaxation, Relaxations, Relaxed } from "./relaxation.js";
import type { Setup } from "./setup.js";

/**
 * A relaxation has no reason to prefer any multipliers. This LP, the follower's dual, finds those that come nearest to
 * complementing a point, so that the pairs left over are the ones that matter.
 */
export class MultiplierFit {
  private readonly setup: Setup;
  private readonly relaxation: Relaxation;
  private readonly costs: Float64Array;
  private readonly box: Bounds;

  /** For a system with linear constraints. */
  constructor(setup: Setup, relaxations: Relaxations) {
    const { system, lifted } = setup;
    const size = lifted.lower.length;
    this.setup = setup;
    this.costs = new Float64Array(size);
    this.box = copyOf(lifted);
    const rows = rowsBetween(lifted.rows, system.primalCount, system.constraints.length);
    const objective = { quadratic: new SparseBuilder().build(size, size), linear: this.costs, constant: 0 };
    this.relaxation = relaxations.open({ ...lifted, rows, objective });
  }

  /** The point z with its best multipliers within the bounds. */
  at(z: Float64Array, within: Bounds): Relaxed {
    const { system, lifted } = this.setup;
    const { costs, box, relaxation } = this;
    const [from, to] = [system.primalSize, system.lower.length];
    for (const side of ["lower", "upper"] as const) {
      box[side].set(z);
      box[side].set(within[side].subarray(from, to), from);
    }
    for (const pair of lifted.pairs) costs[pair.multiplier] = slackAt(pair, z);
    relaxation.setLinear(costs);
    return relaxation.solve(box);
  }
}
