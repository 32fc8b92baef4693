import { type Loan, type Task, type Workers, wait } from "@infimum/core";
import { type AllowedGap, SearchState } from "./state.js";
import type { Frontier, Tree } from "./tree.js";

export interface SubtreeJob<State, Point> {
  readonly start: Frontier<State, Point>;
  readonly seconds: number;
  readonly depthFirst: boolean;
}

type SubtreeWorkers<State, Point> = Workers<SubtreeJob<State, Point>, Frontier<State, Point>>;

/** Searches some nodes for a while, and gives back all that remains of them. */
export function* searchSubtrees<State, Point>(
  tree: Pick<Tree<State, Point, object>, "expand" | "order" | "memoryLimit">,
  allowedGap: AllowedGap,
  { start, seconds, depthFirst }: SubtreeJob<State, Point>,
): Task<Frontier<State, Point>> {
  const search = new SearchState(start, depthFirst ? { order: "depth-first" } : tree, allowedGap, (): void => {});
  const end = performance.now() + 1000 * seconds;
  do {
    const node = search.next();
    if (node === undefined) break;
    const work = tree.expand(node, search);
    search.settle("next" in work ? yield* work : work);
    yield;
  } while (performance.now() < end);
  return search.frontier();
}

const LARGEST_BUNDLE = 1024;

/** Lends open nodes to workers. They count as open until an outcome replaces them, once and whole. */
export class Lender<State, Point> {
  private readonly search: SearchState<State, Point>;
  private readonly workers: SubtreeWorkers<State, Point>;
  private readonly loans = new Set<Loan<unknown>>();
  private bundle = 1;
  private hasReturn = false;

  constructor(search: SearchState<State, Point>, workers: SubtreeWorkers<State, Point>) {
    this.search = search;
    this.workers = workers;
    workers.onFree(() => this.handOut());
  }

  /** Ends when this thread should take the next node, or none is left anywhere. True if it had to wait. */
  *waitForTurn(): Task<boolean> {
    this.handOut();
    const mustWork = this.search.openCount > 0 && (!this.workers.suffice || this.hasReturn);
    this.hasReturn = false;
    if (mustWork || this.loans.size === 0) return false;
    for (const loan of this.loans) if (loan.isOverdue) loan.recall();
    yield* wait(this.workers.news());
    return true;
  }

  private handOut(): void {
    const { search, workers } = this;
    while (workers.free > 0 && search.openCount > 0 && !this.hasReturn) {
      const open = search.lend(Math.min(this.bundle, Math.ceil(search.openCount / 8)));
      if (open.length === 0) return;
      const start = { open, incumbent: search.incumbent, closedBound: Infinity, nodes: 0 };
      const lent = performance.now();
      const loan = workers.lend({ start, seconds: workers.grain, depthFirst: search.isFull() });
      this.loans.add(loan);
      void loan.done.then((outcome) => {
        this.loans.delete(loan);
        this.hasReturn ||= outcome === undefined;
        search.takeBack(open, outcome ?? start);
        // Subtrees that end early go out in larger bundles.
        const wasShort = performance.now() - lent < 500 * workers.grain;
        this.bundle = wasShort ? Math.min(2 * this.bundle, LARGEST_BUNDLE) : Math.ceil(this.bundle / 2);
      });
    }
  }
}
