import type { Child, Expansion, Incumbent, OpenNode, Search } from "@infimum/branch";
import type { Task } from "@infimum/core";
import { canSplit, fractionOf, isRemote, PseudoCosts, type Rounding, roundingTo, splitBox } from "../branching.js";
import { distanceAt, type Exclusion, exclusionsOf, splitOnExclusion } from "../exclusions.js";
import type { OpenNodeSession } from "../lifted/dense-session.js";
import type { Lifting } from "../lifted/lifting.js";
import { LinearRelaxation, type LinearStart } from "../lifted/relaxation.js";
import type { Explorer } from "../primal/explorer.js";
import { type Box, clamp, copyBox, highest, indicesWhere, isBounded } from "../program.js";
import { Propagator } from "../propagate.js";
import { type Job, type PointTree, pointTree } from "../search.js";
import { matrixModel, suitsCorner } from "../semidefinite/model.js";
import { SemidefiniteRelaxation } from "../semidefinite/relaxation.js";
import type { SemidefiniteStart } from "../semidefinite/start.js";

/** With `both`, the root tries both, and the tree goes on with what paid there. */
export type Bounding = "linear" | "semidefinite" | "both";

interface State extends Box {
  readonly bounding: Bounding;
  readonly linear?: LinearStart;
  readonly semidefinite?: SemidefiniteStart;
  readonly rounding?: Rounding;
}

/** What a relaxation showed about a node. */
interface Finding {
  readonly bound: number;
  readonly x?: Float64Array;
  /** For each variable, how much branching on it might gain. */
  readonly errors?: Float64Array;
  readonly linear?: LinearStart;
  readonly semidefinite?: SemidefiniteStart;
}

type Node = OpenNode<State>;
type Points = Search<Float64Array>;

/** Bounds are tightened by LP at every depth that is a multiple of this, for at most so many variables. */
const TIGHTENING_PERIOD = 4;
const MOST_TIGHTENED = 40;

/** Spatial branch and cut, for any program. Dispose of it in a `finally` block. */
export class SpatialSearch {
  readonly lifting: Lifting;
  readonly explorer: Explorer;
  private readonly job: Job;
  private readonly relaxation: LinearRelaxation;
  private readonly propagators: readonly Propagator[];
  private readonly pseudoCosts: PseudoCosts;
  private readonly integers: readonly number[];
  private readonly exclusions: readonly Exclusion[];

  constructor(job: Job, lifting: Lifting, open: OpenNodeSession, explorer: Explorer) {
    const { program } = job;
    const extended = lifting.program;
    this.job = job;
    this.lifting = lifting;
    this.explorer = explorer;
    this.relaxation = new LinearRelaxation(this.lifting, open);
    const programs = extended.lower.length > program.lower.length ? [program, extended] : [program];
    this.propagators = programs.map((each) => new Propagator(each));
    this.pseudoCosts = new PseudoCosts(program.lower.length);
    this.integers = indicesWhere(program.lower.length, (j) => program.integer[j]);
    this.exclusions = exclusionsOf(program).pairs.filter((pair) => pair.every(({ j }) => j < program.lower.length));
  }

  dispose(): void {
    this.relaxation.dispose();
  }

  /** The tree over a box of the lifting's variables. */
  tree(box: Box, bounding: Bounding, incumbent: Incumbent<Float64Array> | undefined): PointTree<State> {
    const expand = (node: Node, search: Points): Task<Expansion<State>> => this.expand(node, search);
    return { ...pointTree(this.job, { ...copyBox(box), bounding }, expand), incumbent };
  }

  /** Derives missing bounds on the factors of products, in place. False if no point lies below the cutoff. */
  *enclose(box: Box, cutoff: number): Task<boolean> {
    const { size, partners } = this.lifting;
    for (let before = Infinity; this.propagate(box, cutoff); ) {
      const open = indicesWhere(size, (j) => partners[j].size > 0 && !isBounded(box, j));
      if (open.length === 0 || open.length === before) return true;
      before = open.length;
      this.relaxation.load(box, undefined, cutoff);
      if (!(yield* this.relaxation.tightenByOptimizing(box, open))) break;
    }
    return false;
  }

  /** The bound of the linear relaxation over a box. */
  *linearBound(box: Box): Task<number> {
    this.relaxation.load(box, undefined);
    return yield* this.relaxation.solve(Infinity, 0);
  }

  private propagate(box: Box, cutoff: number): boolean {
    return this.propagators.every((propagator) => propagator.tighten(box, cutoff));
  }

  private *expand(node: Node, search: Points): Task<Expansion<State>> {
    const box = copyBox(node.state);
    if (!this.propagate(box, search.cutoff)) return { bound: Infinity };
    // There a relaxation loses the linear terms beside the products, so it would prove nothing.
    if (this.lifting.isNonconvex.some((flag, j) => flag && isRemote(box, j)))
      return { bound: node.bound, children: [] };
    yield;
    const [found, bounding] = yield* this.bound(node, box, search);
    const { bound, x } = found;
    this.pseudoCosts.record(node.state.rounding, Math.min(bound, search.cutoff) - node.bound);
    if (bound >= search.cutoff) return { bound };
    if (!this.propagate(box, search.cutoff)) return { bound: Infinity };

    const point = box.lower.map((lower, j) => clamp(x?.[j] ?? (lower + box.upper[j]) / 2, lower, box.upper[j]) || 0);
    const inherited = { bounding, linear: found.linear, semidefinite: found.semidefinite };
    const parts = splitOnExclusion(this.exclusions, box, distanceAt(point, box), 1e-12);
    if (parts?.length === 0) return { bound: Infinity };
    if (parts) return { bound, children: parts.map((part) => ({ state: { ...part, ...inherited } })) };
    const j = this.chooseVariable(box, point, found);
    if (j < 0) {
      // Tightening may have left a box that is too small to split, but that the relaxation has not seen.
      const hasShrunk = box.lower.some((_, k) => canSplit(node.state, k) && !canSplit(box, k));
      this.explorer.incumbents.consider(point, search);
      return { bound, children: hasShrunk ? [{ state: { ...box, bounding: "linear" } }] : [] };
    }
    const isInteger = this.lifting.program.integer[j] === 1;
    const children = splitBox(box, j, point[j], isInteger).map((part): Child<State> => {
      return { state: { ...part, ...inherited, rounding: isInteger ? roundingTo(part, j, point[j]) : undefined } };
    });
    return { bound, children };
  }

  /** Also returns how the node's children are to be bounded. */
  private *bound(node: Node, box: Box, search: Points): Task<[Finding, Bounding]> {
    const { bounding } = node.state;
    if (bounding === "linear" || !this.suitsSemidefinite(box)) {
      return [yield* this.boundLinearly(node, box, search, true), bounding];
    }
    if (bounding === "semidefinite") return [yield* this.boundSemidefinitely(node, box, search), bounding];
    let first = yield* this.boundLinearly(node, box, search, false);
    if (first.bound >= search.cutoff) return [first, bounding];
    const second = yield* this.boundSemidefinitely(node, box, search);
    const closes = (share: number): boolean => {
      const distance = search.cutoff < Infinity ? search.cutoff - first.bound : 0.01 * Math.abs(first.bound);
      return second.bound - first.bound >= share * distance;
    };
    // Tightening by LPs costs more than both bounds, so it is tried only if it may change the choice.
    if (!closes(0.8)) {
      if (!this.propagate(box, search.cutoff)) return [{ bound: Infinity }, bounding];
      first = yield* this.boundLinearly(node, box, search, true);
    }
    const bound = Math.max(first.bound, second.bound);
    return closes(0.5) ? [{ ...second, bound }, "semidefinite"] : [{ ...first, bound }, "linear"];
  }

  private *boundLinearly(node: Node, box: Box, search: Points, mayTighten: boolean): Task<Finding> {
    const { relaxation, lifting } = this;
    const { depth } = node;
    let found: Finding = { bound: node.bound, linear: node.state.linear };
    for (let pass = 0; ; pass++) {
      relaxation.load(box, found.linear);
      let bound = yield* relaxation.solve(search.cutoff, depth === 0 && search.incumbent ? 30 : 3);
      if (bound === Infinity) return { bound };
      const [x, before] = [relaxation.point(box), found.bound];
      bound = Math.max(bound, before);
      search.raise(bound);
      found = { bound, x, errors: relaxation.errors(), linear: relaxation.start() };
      if (x === undefined || bound >= search.cutoff) return found;
      yield* this.explorer.explore(x, search, depth === 0 && pass === 0);
      if (bound >= search.cutoff) return found;
      relaxation.tightenByCosts(box, search.cutoff);
      if (!this.propagate(box, search.cutoff)) return { bound: Infinity };

      const errors = found.errors as Float64Array;
      const isWorthy = (j: number): unknown =>
        lifting.isNonconvex[j] && !lifting.program.integer[j] && (depth === 0 || errors[j] > 0);
      const variables = indicesWhere(lifting.size, isWorthy).sort((a, b) => errors[b] - errors[a]);
      const hasGained = pass === 0 || bound - before > 0.2 * (search.cutoff - before);
      if (!mayTighten || depth % TIGHTENING_PERIOD !== 0 || !hasGained || pass === 6) return found;
      if (variables.length > 0 && lifting.terms.length <= 2000) {
        relaxation.load(box, found.linear, search.cutoff);
        const isOpen = yield* relaxation.tightenByOptimizing(
          box,
          variables.slice(0, depth === 0 ? MOST_TIGHTENED : 10),
        );
        if (!isOpen || !this.propagate(box, search.cutoff)) return { bound: Infinity };
      } else if (depth > 0) return found;
    }
  }

  private suitsSemidefinite(box: Box): boolean {
    const size = this.job.program.lower.length;
    const free = indicesWhere(size, (j) => box.lower[j] < box.upper[j]);
    return free.every((j) => isBounded(box, j)) && free.some((j) => canSplit(box, j));
  }

  private *boundSemidefinitely({ state, depth }: Node, box: Box, search: Points): Task<Finding> {
    const { program, context } = this.job;
    const size = program.lower.length;
    const own = { lower: box.lower.subarray(0, size), upper: box.upper.subarray(0, size) };
    const isTwoValued = (j: number): boolean => program.integer[j] === 1 && box.upper[j] - box.lower[j] === 1;
    const fromCorner = state.semidefinite?.fromCorner ?? suitsCorner(program, own);
    const model = matrixModel(program, own, { isTwoValued, fromCorner });
    const relaxation = new SemidefiniteRelaxation(model, own, state.semidefinite, { poll: context.throwIfStopped });
    const { explorer } = this;
    const bound = yield* relaxation.solve(search, function* (round: number): Task<void> {
      if (depth > 0 || ![size > 200 ? 1 : 4, 16, 64].includes(round)) return;
      yield* explorer.explore(relaxation.mean(), search, true);
      yield* explorer.explore(relaxation.sample(context.random), search, true);
    });
    if (bound >= search.cutoff) return { bound };
    const found = { bound, x: relaxation.mean(), errors: relaxation.errors(), semidefinite: relaxation.start() };
    yield* this.explorer.explore(found.x, search, false);
    relaxation.tighten(own, search.cutoff);
    for (const j of this.integers) [box.lower[j], box.upper[j]] = [Math.ceil(box.lower[j]), Math.floor(box.upper[j])];
    return found;
  }

  private chooseVariable(box: Box, x: Float64Array, { errors, semidefinite, bound }: Finding): number {
    const { size, partners, isNonconvex, program } = this.lifting;
    const open = indicesWhere(size, (j) => canSplit(box, j));
    const integers = open.filter((j) => program.integer[j]);
    const errorOf = (j: number): number => errors?.[j] ?? 0;
    const share = (j: number): number => (box.upper[j] - box.lower[j]) / (1 + Math.abs(x[j]));
    const rules = [
      () =>
        bound > -Infinity
          ? -1
          : highest(
              open,
              (j) =>
                Number(partners[j].size > 0 && !isBounded(box, j)) /
                (1 + Math.abs(clamp(0, box.lower[j], box.upper[j]))),
            ),
      () =>
        semidefinite
          ? highest(integers, (j) => (fractionOf(x[j]) > 0.01 ? errorOf(j) + 1e-9 * fractionOf(x[j]) : 0))
          : this.pseudoCosts.choose(integers, x),
      () => highest(open, errorOf),
      // What is left is rounding error, or a failed relaxation.
      () => highest(integers, (j) => fractionOf(x[j])),
      () => highest(open, (j) => (isNonconvex[j] || program.integer[j] ? share(j) : 0)),
      () => highest(open, (j) => (partners[j].size > 0 ? share(j) : 0)),
    ];
    for (const rule of rules) {
      const j = rule();
      if (j >= 0) return j;
    }
    return -1;
  }
}
