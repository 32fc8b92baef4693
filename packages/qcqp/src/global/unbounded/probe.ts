import type { Task } from "@infimum/core";
import type { EarlyBest } from "../early.js";
import type { Incumbents } from "../primal/incumbents.js";
import { type Box, clamp, toProblem } from "../program.js";
import type { Job } from "../search.js";
import { escapesNear, simplified } from "./escape.js";

const NODE_LIMIT = 60;

/** Searches ever larger boxes, for good points and for a proof that the objective is unbounded. */
export class Probe {
  /** Feasible points from which a path may escape. */
  readonly starts: Float64Array[] = [];
  private readonly job: Job;
  private readonly incumbents: Incumbents;
  private readonly best: EarlyBest;
  private previous: Float64Array | undefined;

  constructor(job: Job, incumbents: Incumbents, best: EarlyBest) {
    this.job = job;
    this.incumbents = incumbents;
    this.best = best;
  }

  /** Searches the part of the box within a radius, in likely sizes, of its point nearest to zero. True if that proves it unbounded. */
  *within(box: Box, radius: number): Task<boolean> {
    const { program, context, sizes } = this.job;
    const centre = program.lower.map((_, j) => clamp(0, box.lower[j], box.upper[j]));
    const lower = centre.map((at, j) => (box.lower[j] > -Infinity ? box.lower[j] : at - radius * sizes[j]));
    const upper = centre.map((at, j) => (box.upper[j] < Infinity ? box.upper[j] : at + radius * sizes[j]));
    const options = { solver: "qcqp/spatial", gap: 1e-4, iterationLimit: NODE_LIMIT };
    const { x: found } = yield* context.solve(toProblem({ ...program, lower, upper }), options);
    if (found === null) return false;
    const x = Float64Array.from(found);
    if (!this.incumbents.isFeasible(x)) return false;
    const before = this.best.incumbent?.value ?? Infinity;
    this.incumbents.consider(x, this.best);
    // A path may need a start that lies exactly on some boundary, which the points found only approach.
    const rounded = [0.5, 1e-3].map((tolerance) =>
      x.map((at, j) => clamp(simplified(at, tolerance), lower[j], upper[j])),
    );
    this.starts.push(
      x,
      ...rounded.filter((start) => start.some((at, j) => at !== x[j]) && this.incumbents.isFeasible(start)),
    );
    const { previous } = this;
    this.previous = x;
    if (previous === undefined || !(this.best.cutoff < before)) return false;
    return yield* escapesNear(
      this.job,
      this.starts,
      x.map((at, j) => at - previous[j]),
    );
  }
}
