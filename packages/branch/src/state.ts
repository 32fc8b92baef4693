import { NodePool } from "./pool.js";
import type { Expansion, Frontier, Incumbent, OpenNode, Search, Tree } from "./tree.js";

const DEFAULT_MEMORY = 512 * 2 ** 20;

/** A plunge goes on while its bound is within this share of the way from the global bound to the cutoff. */
const PLUNGE_SHARE = 0.25;

/** Nodes are closed a little inside the gap, so that recomputing the objective cannot push it outside. */
const GAP_SHARE = 0.95;

export type AllowedGap = (objective: number) => number;

type Policy<State> = Pick<Tree<State, unknown, object>, "order" | "memoryLimit">;

/** The bookkeeping of one search. Its `bound` is valid at every moment, also while a node is in hand. */
export class SearchState<State, Point> implements Search<Point> {
  incumbent: Incumbent<Point> | undefined;
  cutoff = Infinity;
  nodes: number;
  private readonly allowedGap: AllowedGap;
  private readonly policy: Policy<State>;
  private readonly onChange: () => void;
  private readonly pool: NodePool<State>;
  /** Nodes to examine before any of the pool's, last first, with the least bound up to each. */
  private stack: OpenNode<State>[] = [];
  private stackBounds: number[] = [];
  private inHand: OpenNode<State> | undefined;
  private readonly lent = new Set<readonly OpenNode<State>[]>();
  private closedBound: number;
  private hasStaleNodes = false;

  constructor(start: Frontier<State, Point>, policy: Policy<State>, allowedGap: AllowedGap, onChange: () => void) {
    this.allowedGap = allowedGap;
    this.policy = policy;
    this.onChange = onChange;
    this.pool = new NodePool(typeof policy.order === "function" ? policy.order : undefined);
    this.nodes = start.nodes;
    this.closedBound = start.closedBound;
    if (start.incumbent) this.accept(start.incumbent);
    for (const node of start.open) this.pool.add(node);
  }

  get openCount(): number {
    return this.pool.size + this.stack.length;
  }

  get hasLent(): boolean {
    return this.lent.size > 0;
  }

  get bound(): number {
    const open = Math.min(this.pool.leastBound(), this.stackBounds.at(-1) ?? Infinity, this.inHand?.bound ?? Infinity);
    let least = Math.min(open, this.settledBound());
    for (const nodes of this.lent) for (const { bound } of nodes) least = Math.min(least, bound);
    return least;
  }

  offer(value: number, point: Point): boolean {
    if (!(Number.isFinite(value) && value < (this.incumbent?.value ?? Infinity))) return false;
    this.accept({ value, point });
    this.onChange();
    return true;
  }

  raise(bound: number): void {
    if (this.inHand === undefined || !(bound > this.inHand.bound)) return;
    this.inHand = { ...this.inHand, bound };
    this.onChange();
  }

  /** Takes the next node in hand. It must be given back through `settle`. */
  next(): OpenNode<State> | undefined {
    if (this.hasStaleNodes && this.isFull()) this.pool.keep((node) => this.survives(node));
    this.hasStaleNodes &&= !this.isFull();
    for (;;) {
      this.stackBounds.pop();
      this.inHand = this.stack.pop() ?? this.pool.take();
      if (this.inHand === undefined || this.survives(this.inHand)) return this.inHand;
    }
  }

  settle({ bound: given, children = [] }: Expansion<State>): void {
    const parent = this.inHand as OpenNode<State>;
    const bound = raised(parent.bound, given);
    if (children.length === 0) this.closedBound = Math.min(this.closedBound, bound);
    const order = this.policy.order ?? "plunge";
    const goesDeep = order === "depth-first" || this.isFull();
    for (let k = children.length - 1; k >= 0; k--) {
      const { state, bound: own = bound } = children[k];
      const node = { state, bound: raised(bound, own), depth: parent.depth + 1 };
      if (!this.survives(node)) continue;
      if (goesDeep || (k === 0 && order === "plunge" && this.isPromising(node))) this.push(node);
      else this.pool.add(node);
    }
    this.inHand = undefined;
    this.nodes++;
  }

  /** Takes out up to `count` nodes, whose bounds go on counting until `takeBack`. */
  lend(count: number): readonly OpenNode<State>[] {
    const nodes: OpenNode<State>[] = [];
    while (nodes.length < count && this.openCount > 0) {
      this.stackBounds.pop();
      const node = (this.stack.pop() ?? this.pool.take()) as OpenNode<State>;
      if (this.survives(node)) nodes.push(node);
    }
    if (nodes.length > 0) this.lent.add(nodes);
    return nodes;
  }

  /** Replaces lent nodes by what remains of them. */
  takeBack(
    nodes: readonly OpenNode<State>[],
    { open, incumbent, closedBound, nodes: count }: Frontier<State, Point>,
  ): void {
    if (!this.lent.delete(nodes)) return;
    if (incumbent && incumbent.value < (this.incumbent?.value ?? Infinity)) this.accept(incumbent);
    this.closedBound = Math.min(this.closedBound, closedBound);
    this.nodes += count;
    for (const node of open.filter((candidate) => this.survives(candidate))) {
      if (this.policy.order === "depth-first" || this.isFull()) this.push(node);
      else this.pool.add(node);
    }
  }

  isFull(): boolean {
    return this.pool.bytes > (this.policy.memoryLimit ?? DEFAULT_MEMORY);
  }

  /** The node in hand and those lent count as open. */
  frontier(): Frontier<State, Point> {
    const open = [...this.pool.nodes(), ...this.stack, ...(this.inHand ? [this.inHand] : []), ...[...this.lent].flat()];
    return { open, incumbent: this.incumbent, closedBound: this.settledBound(), nodes: this.nodes };
  }

  /** Nodes may have dropped parts against any cutoff so far, of which the present one is the lowest. */
  private settledBound(): number {
    return Math.min(this.closedBound, this.cutoff);
  }

  private accept(incumbent: Incumbent<Point>): void {
    const { value } = incumbent;
    this.incumbent = incumbent;
    this.cutoff = Math.min(this.cutoff, value - GAP_SHARE * this.allowedGap(value));
    this.hasStaleNodes = true;
  }

  private survives({ bound }: OpenNode<State>): boolean {
    return bound < this.cutoff;
  }

  private push(node: OpenNode<State>): void {
    this.stack.push(node);
    this.stackBounds.push(Math.min(node.bound, this.stackBounds.at(-1) ?? Infinity));
  }

  private isPromising({ bound, depth }: OpenNode<State>): boolean {
    const least = this.pool.leastBound();
    // Without an incumbent a plunge could follow an unbounded branch for ever, so it pauses now and then.
    if (this.cutoff === Infinity) return depth % 64 !== 0;
    return bound <= least || bound - least <= PLUNGE_SHARE * (this.cutoff - least);
  }
}

/** A NaN counts as no news. */
function raised(bound: number, news: number): number {
  return Number.isNaN(news) ? bound : Math.max(bound, news);
}
