import type { Incumbent, Search } from "@infimum/branch";
import { clamped, quadraticValue, rowsBetween } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { maxAbs } from "@infimum/linalg";
import { type LocalContext, solveLocally } from "../formulas/local.js";
import { type Bounds, copyOf, holding, violationAt } from "../formulas/program.js";
import { branchOf } from "../kkt/system.js";
import { descendPenalty, nearestChoices, penaltyAt } from "../penalty/descent.js";
import { envelopes } from "./envelope.js";
import { impose, TIGHT } from "./lifted.js";
import { propagate } from "./propagate.js";
import type { Relaxation, Relaxations } from "./relaxation.js";
import type { Setup } from "./setup.js";

/** Checks a point against the real problem. Undefined if it fails, or if its value is not below `best`. */
export type Admit<Point> = (z: Float64Array, best: number) => Task<Incumbent<Point> | undefined>;

/** On a larger polyhedron, the relaxation of a face gives points far more cheaply than dense SQP. */
const LARGEST_FOR_SQP = 40;

const TOLERANCES = { stepTolerance: 1e-5, valueTolerance: 1e-5 };

/** Turns points of the relaxations into points of the problem. It has its own LPs, so the tree's stay warm. */
export class Incumbents<Point> {
  private readonly context: LocalContext;
  private readonly setup: Setup;
  private readonly relaxations: Relaxations;
  private readonly admit: Admit<Point>;
  private readonly integers: number[];
  private onFace: Relaxation | undefined;
  private penalized: Relaxation | undefined;

  constructor(context: LocalContext, setup: Setup, relaxations: Relaxations, admit: Admit<Point>) {
    this.context = context;
    this.setup = setup;
    this.relaxations = relaxations;
    this.admit = admit;
    this.integers = [...setup.system.integer.keys()].filter((j) => setup.system.integer[j]);
  }

  /** For a point that meets every pair. */
  *offer(z: Float64Array, search: Search<Point>): Task<boolean> {
    const { system, isPolyhedral } = this.setup;
    const point = clamped(system, this.rounded(z));
    // A point that misses a curved stationarity condition by ε can pass the follower's check while √ε away.
    if (!isPolyhedral && violationAt(system, point) > 1e-8) return false;
    const found = yield* this.admit(point, search.incumbent?.value ?? Infinity);
    return found !== undefined && search.offer(found.value, found.point);
  }

  /** Decides every pair, and solves what is left. No tolerance on complementarity survives this. */
  *polish(z: Float64Array, choices: Int8Array, search: Search<Point>): Task<void> {
    const { system, lifted, isSplit, isPolyhedral } = this.setup;
    const start = this.rounded(z);
    const hasTerms = lifted.terms.length > 0;
    if (hasTerms && (!isPolyhedral || system.lower.length <= LARGEST_FOR_SQP)) {
      const branch = branchOf(
        system,
        choices.map((choice) => Number(choice === TIGHT)),
      );
      const program = { ...branch, ...holding(branch, this.integers, start) };
      const { x, violation } = yield* solveLocally(this.context, program, start);
      if (violation <= 1e-8) yield* this.offer(x, search);
      return;
    }
    const box = holding(this.setup.box ?? lifted, this.integers, start);
    if (!impose(lifted.pairs, choices, box) || (hasTerms && !propagate(lifted, box))) return;
    // Where the halves are split, the choices come with multipliers that suit them.
    const rows = isSplit ? rowsBetween(lifted.rows, 0, system.primalCount) : lifted.rows;
    this.onFace ??= this.relaxations.open({ ...lifted, rows });
    if (hasTerms) this.onFace.setCuts(envelopes(lifted.terms, box).build(box.lower.length));
    const outcome = this.onFace.solve(box);
    if (outcome.status === "optimal") yield* this.offer(outcome.z, search);
  }

  /** Runs DCA from z on the exact penalty, which rises until the pairs hold. */
  *descend(z: Float64Array, within: Bounds, search: Search<Point>): Task<void> {
    const { lifted } = this.setup;
    const { pairs, objective, terms } = lifted;
    const box = copyOf(within);
    this.penalized ??= this.relaxations.open(lifted);
    if (terms.length > 0) this.penalized.setCuts(envelopes(terms, box).build(z.length));
    const penalized = {
      relaxation: this.penalized,
      pairs,
      value: (point: Float64Array): number => quadraticValue(objective, point),
      restGradient: (): Float64Array => objective.linear.slice(),
    };
    let point: Float64Array | undefined = z;
    for (const factor of [1, 30, 1000]) {
      const penalty = factor * (maxAbs(objective.linear) || 1);
      point = (yield* descendPenalty(penalized, box, point, penalty, TOLERANCES))?.x;
      if (point === undefined) return;
      if (penaltyAt(pairs, point) > 1e-8) continue;
      yield* this.polish(point, nearestChoices(pairs, point), search);
      return;
    }
  }

  private rounded(z: Float64Array): Float64Array {
    return z.map((value, j) => (this.setup.system.integer[j] ? Math.round(value) : value));
  }
}
