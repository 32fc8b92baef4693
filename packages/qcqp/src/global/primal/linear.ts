import { solveLinear } from "@infimum/convex";
import type { Task } from "@infimum/core";
import {
  clamp,
  FormBuilder,
  forEachProduct,
  indicesWhere,
  isLinear,
  type Program,
  polyhedronOf,
  toFunction,
} from "../program.js";
import type { Job } from "../search.js";
import { restricted } from "./restriction.js";

const NODE_LIMIT = 50;

/** Some good point of a program with a linear objective, under its linear constraints. */
function* roughOptimum({ context }: Job, program: Program, gap: number): Task<Float64Array | undefined> {
  const objective = toFunction(program.objective, program.lower.length);
  const { x } = yield* solveLinear(
    context,
    { ...polyhedronOf(program), objective },
    { gap, iterationLimit: NODE_LIMIT },
  );
  return x?.map((entry, j) =>
    clamp(program.integer[j] ? Math.round(entry) : entry, program.lower[j], program.upper[j]),
  );
}

/**
 * A point with whole integers that satisfies the linear constraints, near the one given. The continuous variables count
 * most, since a switch may be nearly 0 and yet be what allows its flow.
 */
export function* nearestWhole(job: Job, point: Float64Array): Task<Float64Array | undefined> {
  const { lower, upper, integer, constraints } = job.program;
  const size = lower.length;
  const objective = new FormBuilder();
  const distances = indicesWhere(size, (j) => lower[j] < upper[j]).flatMap((j) => {
    const [at, width] = [clamp(point[j], lower[j], upper[j]), upper[j] - lower[j]];
    const weight = (integer[j] ? 0.01 : 1) / (width < Infinity ? width : 1 + Math.abs(at));
    if (integer[j] && width === 1) objective.addLinear(j, weight * (1 - 2 * (at - lower[j])));
    else if (at === lower[j] || at === upper[j]) objective.addLinear(j, at === lower[j] ? weight : -weight);
    else return [{ j, at, weight }];
    return [];
  });
  const rows = distances.flatMap(({ j, at, weight }, k) => {
    objective.addLinear(size + k, weight);
    return [1, -1].map((sign) =>
      new FormBuilder()
        .addLinear(size + k, 1)
        .addLinear(j, sign)
        .build(sign * at),
    );
  });
  const nearness: Program = {
    lower: Float64Array.from([...lower, ...distances.map(() => 0)]),
    upper: Float64Array.from([...upper, ...distances.map(() => Infinity)]),
    integer: Uint8Array.from([...integer, ...distances.map(() => 0)]),
    objective: objective.build(),
    constraints: [...constraints.filter(isLinear), ...rows],
  };
  return (yield* roughOptimum(job, nearness, 0.01))?.slice(0, size);
}

/** Holds one factor of every product, which leaves an LP or a MILP (Berthold and Gleixner, 2014). */
export class Covers {
  private readonly job: Job;
  private readonly partners: Set<number>[];
  private held: readonly number[] = [];

  constructor(job: Job) {
    const { lower, objective, constraints } = job.program;
    this.job = job;
    this.partners = Array.from(lower, () => new Set());
    for (const form of [objective, ...constraints]) {
      forEachProduct(form, (i, j) => {
        this.partners[i].add(j);
        this.partners[j].add(i);
      });
    }
  }

  /** A good point that agrees with x on a cover: a fresh one, or one that frees what the last one held. */
  *optimize(x: Float64Array, isFresh: boolean): Task<Float64Array | undefined> {
    const { program } = this.job;
    const isFree = this.independentSet(isFresh ? [] : this.held);
    const free = indicesWhere(x.length, (j) => isFree[j]);
    this.held = indicesWhere(x.length, (j) => !isFree[j]);
    if (free.length === 0) return undefined;
    const point = x.map((entry, j) => (program.integer[j] ? Math.round(entry) : entry));
    const found = yield* roughOptimum(this.job, restricted(this.job, point, free), 1e-3);
    found?.forEach((entry, k) => {
      point[free[k]] = entry;
    });
    return found && point;
  }

  /** Variables no two of which multiply each other. Going breadth first takes one whole side of a bilinear model. */
  private independentSet(preferred: readonly number[]): Uint8Array {
    const { partners, job } = this;
    const keys = partners.map(() => job.context.random.uniform());
    const order = new Set(preferred);
    for (const start of Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b])) {
      const queue = order.has(start) ? [] : [start];
      order.add(start);
      for (const j of queue) for (const i of partners[j]) if (!order.has(i) && order.add(i)) queue.push(i);
    }
    const [isFree, isBlocked] = [new Uint8Array(keys.length), new Uint8Array(keys.length)];
    for (const j of order) {
      if (isBlocked[j] || partners[j].has(j)) continue;
      isFree[j] = 1;
      for (const i of partners[j]) isBlocked[i] = 1;
    }
    return isFree;
  }
}
