import type { Child, Expansion, OpenNode, Search } from "@infimum/branch";
import { rowsBetween } from "@infimum/convex";
import type { Task } from "@infimum/core";
import type { LocalContext } from "../formulas/local.js";
import { type Bounds, copyOf } from "../formulas/program.js";
import { nearestChoices } from "../penalty/descent.js";
import { type Cut, cutAt, mostFractional, PairChooser, spatialCut, unboundedColumns } from "./branching.js";
import { addTangents, envelopes } from "./envelope.js";
import { type Admit, Incumbents } from "./incumbents.js";
import { Leaves, type Unboundedness } from "./leaves.js";
import { FREE, impose, slackAt, TIGHT, ZERO } from "./lifted.js";
import { MultiplierFit } from "./multipliers.js";
import { propagate } from "./propagate.js";
import type { Relaxation, Relaxations, Relaxed } from "./relaxation.js";
import type { Setup } from "./setup.js";

export interface KktNode {
  readonly choices: Int8Array;
  /** Absent until a variable is branched on. */
  readonly box?: Bounds;
  /** The parent's solution, where the branch did not touch its half of the system. */
  readonly inherited?: Relaxed;
  /** The slack that the branch removed, to learn from. */
  readonly removed?: { readonly pair: number; readonly slack: number };
}

const TANGENT_ROUNDS = 12;

/**
 * Branches on complementarity: a multiplier is zero, or its constraint is tight. No multiplier is ever bounded by a
 * guess. Integer variables and the arguments of nonconvex terms are branched on in the same tree.
 */
export class KktSearch<Point> {
  readonly root: KktNode;
  /** Once this is set, the search winds down. */
  unbounded: Unboundedness | undefined;
  private readonly setup: Setup;
  private readonly relaxation: Relaxation;
  private readonly fit: MultiplierFit | undefined;
  private readonly chooser: PairChooser;
  private readonly incumbents: Incumbents<Point>;
  private readonly leaves: Leaves<Point>;
  private nextDescent = 0;
  private nextDive = 0;

  constructor(context: LocalContext, setup: Setup, relaxations: Relaxations, admit: Admit<Point>) {
    const { system, lifted, isSplit, isPolyhedral } = setup;
    this.setup = setup;
    this.root = { choices: new Int8Array(lifted.pairs.length) };
    const rows = isSplit ? rowsBetween(lifted.rows, 0, system.primalCount) : lifted.rows;
    this.relaxation = relaxations.open({ ...lifted, rows });
    const fits = isSplit || (isPolyhedral && lifted.pairs.length > 0);
    this.fit = fits ? new MultiplierFit(setup, relaxations) : undefined;
    this.chooser = new PairChooser(lifted.pairs);
    this.incumbents = new Incumbents(context, setup, relaxations, admit);
    this.leaves = new Leaves(context, setup, relaxations, this.incumbents);
  }

  *expand({ state, bound: inherited }: OpenNode<KktNode>, search: Search<Point>): Task<Expansion<KktNode>> {
    const { system, lifted, isSplit } = this.setup;
    if (this.unbounded) return { bound: -Infinity };
    const box = this.boxOf(state);
    if (box === undefined) return { bound: Infinity };
    const relaxed = state.inherited ?? this.relax(box, search.cutoff);
    if (state.removed && relaxed.status !== "unbounded") {
      const reached = Math.min(relaxed.status === "optimal" ? relaxed.value : Infinity, search.cutoff);
      this.chooser.learn(state.removed.pair, (reached - inherited) / state.removed.slack);
    }
    if (relaxed.status === "infeasible") return { bound: Infinity };
    if (relaxed.status !== "optimal") return yield* this.withoutBound(state, box, relaxed, search);
    const bound = relaxed.value;
    if (bound >= search.cutoff) return { bound };

    const fitted = this.fit?.at(relaxed.z, box);
    if (isSplit && fitted?.status === "infeasible") return { bound: Infinity };
    const z = fitted?.status === "optimal" ? fitted.z : relaxed.z;
    const pair = this.chooser.violated(z, state.choices);
    yield* this.lookForPoints(z, box, pair < 0, search);
    const best = search.incumbent?.value ?? Infinity;
    if (bound >= Math.min(search.cutoff, best - 1e-11 * Math.abs(best))) return { bound };

    const fractional = mostFractional(system.integer, z, pair < 0 ? 1e-9 : 0.1);
    if (fractional >= 0) return { bound, children: this.divide(state, box, { column: fractional, at: z[fractional] }) };
    if (pair >= 0) return { bound, children: this.decide(state, pair, z, isSplit ? relaxed : undefined) };
    const undecided = this.chooser.undecided(state.choices, z);
    if (undecided < 0 && lifted.terms.length > 0) {
      const exact = yield* this.leaves.solveExactly(state.choices, box, z, search);
      if (exact !== undefined) return { bound: exact };
    }
    // Deciding pairs is finite, and may bound a variable that splitting could only chase.
    const isOpen = undecided >= 0 && (search.nodes % 4 === 0 || unboundedColumns(lifted, box).length > 0);
    const cut = isOpen ? undefined : spatialCut(lifted, z, box, this.setup.box ?? box);
    if (cut) return { bound, children: this.divide(state, box, cut) };
    return { bound, children: undecided < 0 ? [] : this.decide(state, undecided, z) };
  }

  private boxOf({ choices, box: given = this.setup.box }: KktNode): Bounds | undefined {
    const { lifted } = this.setup;
    const box = given && copyOf(given);
    if (box === undefined || box.lower.some((least, j) => least > box.upper[j])) return undefined;
    return impose(lifted.pairs, choices, box) && (lifted.terms.length === 0 || propagate(lifted, box))
      ? box
      : undefined;
  }

  private relax(box: Bounds, cutoff: number): Relaxed {
    const { relaxation } = this;
    const { terms } = this.setup.lifted;
    if (terms.length === 0) return relaxation.solve(box);
    const cuts = envelopes(terms, box);
    let last: (Relaxed & { status: "optimal" }) | undefined;
    for (let round = 0; ; round++) {
      relaxation.setCuts(cuts.build(box.lower.length));
      const outcome = relaxation.solve(box);
      if (outcome.status !== "optimal") return outcome.status === "failed" && last ? last : outcome;
      const hasStalled = last && round > 1 && outcome.value - last.value <= 1e-9 * Math.abs(outcome.value);
      if (round === TANGENT_ROUNDS || hasStalled || outcome.value >= cutoff) return outcome;
      if (!addTangents(cuts, terms, outcome.z)) return outcome;
      last = outcome;
    }
  }

  private *lookForPoints(z: Float64Array, box: Bounds, holds: boolean, search: Search<Point>): Task<void> {
    const { incumbents } = this;
    const { lifted, hasLinearFollowers } = this.setup;
    const { pairs, terms } = lifted;
    const { nodes } = search;
    if (holds && terms.length > 0) yield* incumbents.offer(z, search);
    const dives = nodes >= this.nextDive && (holds || hasLinearFollowers || terms.length > 0);
    // Without terms a dive is one warm LP, so it can be frequent.
    if (dives) this.nextDive = nodes + 1 + Math.sqrt(nodes) * (terms.length === 0 ? 0.15 : 1);
    if (dives || (holds && terms.length === 0)) {
      // The fitted multipliers of an LP show its response to the leader's part of z.
      const byMultiplier = (): Int8Array => Int8Array.from(pairs, (p) => (z[p.multiplier] > 1e-11 ? TIGHT : ZERO));
      yield* incumbents.polish(z, hasLinearFollowers && !holds ? byMultiplier() : nearestChoices(pairs, z), search);
    }
    if (holds || nodes < this.nextDescent) return;
    this.nextDescent = 2 * nodes + 20;
    yield* incumbents.descend(z, this.setup.box ?? box, search);
  }

  /** An unbounded relaxation proves nothing until every pair is decided, and a failed one nothing at all. */
  private *withoutBound(
    state: KktNode,
    box: Bounds,
    relaxed: Relaxed,
    search: Search<Point>,
  ): Task<Expansion<KktNode>> {
    const { lifted, isSplit } = this.setup;
    if (isSplit && this.fit?.at(new Float64Array(box.lower.length), box).status === "infeasible") {
      return { bound: Infinity };
    }
    const ray = relaxed.status === "unbounded" ? relaxed.ray : undefined;
    const pair = this.chooser.undecided(state.choices, ray);
    if (pair >= 0) return { bound: -Infinity, children: this.decide(state, pair) };
    const before = unboundedColumns(lifted, box).length;
    const verdict = yield* this.leaves.examine(state.choices, box, ray, search);
    if (typeof verdict === "number") return { bound: verdict };
    this.unbounded = verdict;
    const open = verdict ? [] : unboundedColumns(lifted, box);
    if (!verdict && open.length < before) return { bound: -Infinity, children: [{ state: { ...state, box } }] };
    const column = open.find((j) => ray?.[j]) ?? open[0];
    return { bound: -Infinity, children: column === undefined ? [] : this.divide(state, box, cutAt(box, column, 0)) };
  }

  private decide({ choices, box }: KktNode, pair: number, z?: Float64Array, inherited?: Relaxed): Child<KktNode>[] {
    const { pairs } = this.setup.lifted;
    const slack = z ? slackAt(pairs[pair], z) : 0;
    const tight = choices.with(pair, TIGHT);
    // At one end of a range, the other end has slack.
    for (const other of [pair - 1, pair + 1]) {
      const isOpposite = pairs[other]?.column === pairs[pair].column && pairs[other].end !== pairs[pair].end;
      if (isOpposite && tight[other] === FREE) tight[other] = ZERO;
    }
    const children = [
      { state: { choices: tight, box, removed: slack > 1e-6 ? { pair, slack } : undefined } },
      { state: { choices: choices.with(pair, ZERO), box, inherited } },
    ];
    return inherited || (z && z[pairs[pair].multiplier] < slack) ? children.reverse() : children;
  }

  private divide({ choices }: KktNode, box: Bounds, { column, at }: Cut): Child<KktNode>[] {
    const isWhole = this.setup.system.integer[column];
    const [end, start] = isWhole ? [Math.floor(at), Math.floor(at) + 1] : [at, at];
    const whole = isWhole ? wholeEnds(box, column) : box;
    const children = [
      {
        state: {
          choices,
          box: { lower: whole.lower, upper: whole.upper.with(column, Math.min(end, whole.upper[column])) },
        },
      },
      {
        state: {
          choices,
          box: { lower: whole.lower.with(column, Math.max(start, whole.lower[column])), upper: whole.upper },
        },
      },
    ];
    return at - end > 0.5 ? children.reverse() : children;
  }
}

function wholeEnds({ lower, upper }: Bounds, j: number): Bounds {
  return { lower: lower.with(j, Math.ceil(lower[j] - 1e-6)), upper: upper.with(j, Math.floor(upper[j] + 1e-6)) };
}
