import type { Search } from "@infimum/branch";
import type { Task } from "@infimum/core";
import { isBlending, isBounded } from "../program.js";
import type { Job } from "../search.js";
import { Incumbents, LARGEST_LOCAL_SOLVE } from "./incumbents.js";

/** Up to this many variables, the tree itself soon reaches every part of the space. */
const SMALL = 20;

/** The least number of nodes between two random starts. */
const SCATTER_PAUSE = 20;

/** Decides at which nodes of a tree to search for points. Searches grow rarer while they fail. */
export class Explorer {
  readonly incumbents: Incumbents;
  private readonly job: Job;
  /** Whether the plain search is weak: it picks integers with no regard to the rest, and leaves large programs alone. */
  private readonly needsDepth: boolean;
  /** Whether local searches tend to stall where a pool is left unused. */
  private readonly isBlend: boolean;
  /** The relaxations of a symmetric problem all point to the same few basins, so small ones get random starts too. */
  private nextScatter: number;
  private nextSearch = 0;
  private pause = 1;
  private lastDeep = -1;
  private deepCount = 0;

  constructor(job: Job) {
    const { integer } = job.program;
    this.job = job;
    this.incumbents = new Incumbents(job);
    this.isBlend = integer.length > SMALL && isBlending(job.program);
    this.nextScatter = integer.length > 2 * SMALL || integer.includes(1) || this.isBlend ? Infinity : SCATTER_PAUSE;
    this.needsDepth = integer.includes(0) && (integer.includes(1) || integer.length > LARGEST_LOCAL_SOLVE);
  }

  /** Takes the point of a node's relaxation. */
  *explore(x: Float64Array, search: Search<Float64Array>, isUrgent: boolean): Task<void> {
    const { incumbents } = this;
    const isBetter = incumbents.consider(x, search);
    if (isBetter || isUrgent || search.nodes >= this.nextSearch) {
      const succeeded = yield* incumbents.searchFrom(x, search);
      if (!isUrgent) {
        this.pause = succeeded ? 1 : Math.min(1.6 * this.pause, search.incumbent ? 500 : 30);
        this.nextSearch = search.nodes + this.pause;
      }
    }
    if (search.nodes >= this.nextScatter) {
      this.nextScatter = 1.1 * search.nodes + SCATTER_PAUSE;
      yield* incumbents.searchFrom(this.scattered(x), search);
    }
    if (search.nodes < this.nextDeep(search.incumbent !== undefined)) return;
    this.lastDeep = search.nodes;
    const best = this.deepCount++ % 2 === 1 ? search.incumbent?.point : undefined;
    yield* incumbents.searchDeeply(best ?? x, search);
  }

  /** A random point of the box, and x where that has no bounds. */
  private scattered(x: Float64Array): Float64Array {
    const { program, context } = this.job;
    return program.lower.map((lower, j) =>
      isBounded(program, j) ? lower + context.random.uniform() * (program.upper[j] - lower) : x[j],
    );
  }

  /** Most small trees end before their first deep search, and so never load the MILP engine. */
  private nextDeep(hasPoint: boolean): number {
    const { needsDepth, lastDeep } = this;
    if (needsDepth) return hasPoint ? 1.5 * lastDeep + 12 : 1.3 * lastDeep + 1;
    if (this.isBlend) return 3 * lastDeep + 3;
    return hasPoint ? Infinity : 2 * lastDeep + 32;
  }
}
