import type { Search } from "@infimum/branch";
import { minimizeLocally } from "@infimum/convex";
import type { Task } from "@infimum/core";
import type { Vector } from "@infimum/linalg";
import { type Box, clamp, copyBox, indicesWhere, isBounded, isLinear, termsOf, valueAt } from "../program.js";
import { Propagator } from "../propagate.js";
import { type Job, NOISE } from "../search.js";
import { Covers, nearestWhole } from "./linear.js";
import { IntegerMoves } from "./moves.js";
import { restricted, toNonlinear } from "./restriction.js";
import { descendByLps } from "./successive.js";

/** The local solver is dense, so it is left out beyond this many free variables. */
export const LARGEST_LOCAL_SOLVE = 500;

const MOST_COVERS = 6;

/** First prices of a violation, taken in turn: bold where feasible points come easily, else cautious. */
const BOLD_PRICES = [0.3, 3, 1000];
const CAUTIOUS_PRICES = [1000, 1000, 0.3];

export type Offers = Pick<Search<Float64Array>, "offer" | "incumbent">;

/** Turns the points of relaxations into feasible ones. */
export class Incumbents {
  private readonly job: Job;
  private readonly propagator: Propagator;
  private readonly integers: readonly number[];
  private deepSearches = 0;
  private covers: Covers | undefined;
  private moves: IntegerMoves | undefined;

  constructor(job: Job) {
    const { program } = job;
    this.job = job;
    this.propagator = new Propagator(program);
    this.integers = indicesWhere(program.lower.length, (j) => program.integer[j]);
  }

  /** Much stricter than the driver, above all for small coefficients, so that no gain comes from the tolerance. */
  isFeasible(x: Vector): boolean {
    const { program, context, sizes } = this.job;
    const tolerance = 0.01 * Math.min(1e-6, context.feasibilityTolerance);
    return program.constraints.every((form) => {
      const value = valueAt(form, x);
      const nearest = clamp(value, form.lower, form.upper);
      if (value === nearest) return Number.isFinite(value);
      const scale = Math.min(Math.max(1, Math.abs(nearest)), termsOf(form, x) + 1e-3 * termsOf(form, sizes));
      return Math.abs(value - nearest) <= tolerance * scale + 4 * Number.EPSILON * termsOf(form, x);
    });
  }

  /** Offers the point, rounded, if it is feasible. It may have entries beyond the program's. True if it is the best. */
  consider(point: Vector, search: Offers): boolean {
    const { objective, lower, upper, integer } = this.job.program;
    const x = lower.map((least, j) => clamp(integer[j] ? Math.round(point[j]) : point[j], least, upper[j]));
    const value = valueAt(objective, x);
    const { incumbent } = search;
    if (!(value < (incumbent?.value ?? Infinity))) return false;
    // Far enough out, rounding alone makes a point look both feasible and better.
    const doubt = incumbent ? NOISE * (termsOf(objective, x) - termsOf(objective, incumbent.point)) : 0;
    return value + doubt < (incumbent?.value ?? Infinity) && this.isFeasible(x) && search.offer(value, x);
  }

  /** Fixes the integers near the point, then moves the other variables to a local minimum. */
  *searchFrom(point: Float64Array, search: Offers): Task<boolean> {
    const box = yield* this.round(point);
    const rounded = box?.lower.map((lower, j) => clamp(point[j], lower, box.upper[j]));
    const x = rounded ?? (search.incumbent ? undefined : yield* nearestWhole(this.job, point));
    return x !== undefined && (yield* this.polish(x, search));
  }

  /**
   * A costlier search. It goes to a local minimum with the integers relaxed, and lets MILPs choose the integers there.
   * It also takes programs that are too large for the local solver.
   */
  *searchDeeply(point: Float64Array, search: Offers): Task<void> {
    const { program } = this.job;
    const prices = search.incumbent && this.integers.length === 0 ? BOLD_PRICES : CAUTIOUS_PRICES;
    const relaxed = yield* this.approach(point, prices[this.deepSearches++ % prices.length]);
    yield* this.descend(relaxed, () => true);
    this.consider(relaxed, search);
    this.covers ??= new Covers(this.job);
    const { covers } = this;
    let x = (yield* covers.optimize(relaxed, true)) ?? (yield* covers.optimize(relaxed, false));
    x ??= this.integers.length > 0 ? yield* nearestWhole(this.job, relaxed) : relaxed;
    for (let round = 0, before = Infinity; x && round < MOST_COVERS; round++) {
      yield* this.polish(x, search);
      const value = valueAt(program.objective, x);
      if (!(value + 1e-4 * Math.abs(value) < before)) return;
      if (this.isFeasible(x)) before = value;
      else if (round > 0) return;
      x = yield* covers.optimize(x, false);
    }
  }

  /** A start for the local solver near the point, from which it is less likely to stall outside the constraints. */
  private *approach(point: Float64Array, price: number): Task<Float64Array> {
    const { program, context } = this.job;
    const box = copyBox(program);
    const start = box.lower.map((lower, j) => clamp(point[j], lower, box.upper[j]));
    const isEasy = program.constraints.every(isLinear) && start.length <= LARGEST_LOCAL_SOLVE;
    if (isEasy || !this.propagator.tighten(box, Infinity)) return start;
    // Where both factors of a product are at zero, as relaxations like them, no tangent shows a way out.
    const shaken = box.lower.map((lower, j) => {
      const at = clamp(start[j], lower, box.upper[j]);
      return isBounded(box, j) ? (at + lower + context.random.uniform() * (box.upper[j] - lower)) / 2 : at;
    });
    return yield* descendByLps(context, { ...program, ...box }, shaken, price);
  }

  /** Improves a point with whole integers in place, and offers it. */
  private *polish(x: Float64Array, search: Offers): Task<boolean> {
    const { program } = this.job;
    let isBetter = this.consider(x, search);
    yield* this.descend(x, (j) => !program.integer[j]);
    isBetter = this.consider(x, search) || isBetter;
    if (this.integers.length === 0 || !this.isFeasible(x)) return isBetter;
    this.moves ??= new IntegerMoves(program);
    yield* this.moves.descend(x);
    return this.consider(x, search) || isBetter;
  }

  /** Moves some variables toward a local minimum, in place. */
  private *descend(x: Float64Array, mayMove: (j: number) => boolean): Task<void> {
    const { program, context } = this.job;
    const free = indicesWhere(x.length, (j) => mayMove(j) && program.lower[j] < program.upper[j]);
    if (free.length === 0 || free.length > LARGEST_LOCAL_SOLVE) return;
    const start = free.map((j) => x[j]);
    const options = { poll: context.throwIfStopped, iterationLimit: 30, feasibilityTolerance: 1e-11 };
    const local = yield* minimizeLocally(toNonlinear(restricted(this.job, x, free)), start, options);
    if (local.status === "infeasible" || local.status === "diverged") return;
    for (let k = 0; k < free.length; k++) x[free[k]] = local.x[k];
  }

  /** Fixes the integers, the surest first, propagating after each. */
  private *round(point: Float64Array): Task<Box | undefined> {
    const doubt = (j: number): number => Math.abs(point[j] - Math.round(point[j]));
    let box = copyBox(this.job.program);
    for (const j of this.integers.toSorted((a, b) => doubt(a) - doubt(b))) {
      if (box.lower[j] === box.upper[j]) continue;
      const nearest = clamp(Math.round(point[j]), box.lower[j], box.upper[j]);
      const values = [nearest, nearest + 1, nearest - 1].filter((at) => box.lower[j] <= at && at <= box.upper[j]);
      const fixed = (value: number): Box => {
        const trial = copyBox(box);
        trial.lower[j] = trial.upper[j] = value;
        return trial;
      };
      const next = values.map(fixed).find((trial) => this.propagator.tighten(trial, Infinity));
      if (next === undefined) return undefined;
      box = next;
      yield;
    }
    return box;
  }
}
