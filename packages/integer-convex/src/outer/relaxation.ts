import type { OpenLinearSession } from "@infimum/convex";
import { clamped } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { isInside } from "../feasibility.js";
import { sizeAround } from "../functions/scale.js";
import { sample } from "../functions/sum.js";
import type { ConvexRecord } from "../record.js";
import { hasFiniteTangents } from "./anchor.js";
import { type Frame, pointAt } from "./frame.js";
import { Master, type Solved, type Vertex } from "./master.js";

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** What the relaxation showed about a box. */
interface Bounding {
  /** Infinity if the box holds no feasible point. */
  readonly bound: number;
  /** The last optimum of the LP, unless there was none. */
  readonly vertex?: Vertex;
  /** Whether the LP fell for ever in spite of all cuts. */
  readonly isEndless?: boolean;
}

export const NEARLY_WHOLE = 1e-6;

/** The LP is built anew when a function's size has moved this far from its unit. */
const DRIFT = 300;

const MOST_ROUNDS = 3000;
const MOST_REBUILDS = 50;

/** Distances within which cuts are gathered while the LP is unbounded. */
const [FIRST_REACH, LAST_REACH] = [8, 1e10];

/** In the constraints' units, ascending. */
const MARGINS = [2e-8, 3e-7];

const NUDGES = [1e-10, 1e-7];

/** Bounds boxes of a frame by adding tangents to an LP, and offers the whole points that it meets to the record. */
export class Relaxation {
  master: Master;
  readonly frame: Frame;
  private readonly record: ConvexRecord;
  private readonly open: OpenLinearSession;
  private reference: Float64Array;
  private rebuilds = 0;

  constructor(record: ConvexRecord, frame: Frame, reference: Float64Array, open: OpenLinearSession) {
    [this.record, this.frame, this.reference, this.open] = [record, frame, reference, open];
    this.master = new Master(record.program, frame, reference, this.unitsAt(reference), open);
  }

  /** Cuts until the box is closed or nothing more can be learned, but at most `rounds` times at fractional points. */
  *bound(box: Box, rounds: number, cutoff: () => number): Task<Bounding> {
    const { record } = this;
    this.master.setBox(box.lower, box.upper);
    let [bound, failures] = [-Infinity, 0];
    let last: Vertex | undefined;
    for (let round = 0; ; round++) {
      const vertex = yield* this.solve(box);
      if (vertex.status === "infeasible") return { bound: Infinity };
      if (vertex.status !== "optimal") {
        // Units that were chosen for a distant box make an LP look unbounded too.
        const isEndless = vertex.status === "unbounded";
        if (failures++ === 0 && this.rebuild(record.x ?? this.reference, box, isEndless ? DRIFT : 0)) continue;
        return { bound, isEndless };
      }
      bound = Math.max(bound, vertex.bound);
      if (vertex.bound >= cutoff()) return { bound, vertex };
      const isWhole = this.fraction(vertex.z) <= NEARLY_WHOLE;
      const before = record.value;
      const value = isWhole || round === 0 ? record.offer(this.rounded(vertex)) : Infinity;
      if (vertex.bound >= cutoff()) return { bound, vertex };
      if (this.followBest(before, bound, box)) continue;

      const violation = this.master.separate(vertex);
      // A cut that only rounding makes violated leaves the vertex where it is.
      const isStuck = last !== undefined && vertex.z.every((value, k) => value === last?.z[k]);
      const isSettled = isStuck || violation <= (isWhole ? 0 : 1e-6);
      last = vertex;
      // A whole point that no cut can close needs all the digits that the LP has.
      if (violation <= 1e-3 && this.rebuild(vertex.x, box, isSettled && isWhole ? 2 : DRIFT)) continue;
      if (isSettled && isWhole && value === Infinity) yield* this.retreat(box, vertex);
      if (isSettled || round >= (isWhole ? MOST_ROUNDS : rounds)) return { bound, vertex };
    }
  }

  /** The largest distance of an integer coordinate from a whole number. */
  fraction(z: Float64Array): number {
    return this.record.program.integer.reduce(
      (most, flag, k) => (flag ? Math.max(most, Math.abs(z[k] - Math.round(z[k]))) : most),
      0,
    );
  }

  /** The point at the nearest whole coordinates. */
  rounded({ z, x }: Vertex): Float64Array {
    const { program } = this.record;
    const whole = pointAt(
      this.frame,
      z.map((value, k) => (program.integer[k] ? Math.round(value) : value)),
    );
    // The vertex has the continuous variables to more digits, if the frame's origin is far away.
    return clamped(
      program,
      whole.map((value, j) => (program.integer[j] ? value : x[j])),
    );
  }

  /** While the LP is unbounded, gathers cuts within ever larger distances. */
  private *solve(box: Box): Task<Solved> {
    yield;
    this.record.count("linearSolves");
    let solved = this.master.solve();
    // An unbounded LP now and then fails instead.
    const isOpen = (): boolean =>
      solved.status === "unbounded" ||
      (solved.status === "failed" && box.lower.some((low, k) => box.upper[k] - low === Infinity));
    for (let reach = FIRST_REACH, round = 1; isOpen() && reach < LAST_REACH; round++) {
      const nearest = clamped(box, this.master.offset);
      const within = (bounds: Float64Array, side: number): Float64Array =>
        bounds.map((bound, k) => (Number.isFinite(bound) ? bound : nearest[k] + side * reach));
      this.master.setBox(within(box.lower, -1), within(box.upper, 1));
      const vertex = this.master.solve();
      const before = this.record.value;
      if (vertex.status === "optimal") this.record.offer(this.rounded(vertex));
      const isRebuilt = this.followBest(before, -Infinity, box);
      const violation = isRebuilt ? Infinity : vertex.status === "optimal" ? this.master.separate(vertex) : 0;
      if (violation < 1e-3 || round % (20 * nearest.length) === 0) reach *= 8;
      this.master.setBox(box.lower, box.upper);
      solved = this.master.solve();
      yield;
    }
    return solved;
  }

  /** Tangents approach a curved constraint from outside. Pulling it in a little gives a point that satisfies it. */
  private *retreat(box: Box, outside: Vertex): Task<void> {
    const { master, record } = this;
    const { integer, constraints } = record.program;
    if (!integer.includes(0)) return;
    // At a logarithm's pole no tangent cuts the point off, but a short step toward the reference point mends it.
    const edge = this.rounded(outside);
    for (const share of NUDGES)
      record.offer(edge.map((x, j) => (integer[j] ? x : x + share * (this.reference[j] - x))));
    const fix = (bounds: Float64Array): Float64Array =>
      bounds.map((bound, k) => (integer[k] ? Math.round(outside.z[k]) : bound));
    master.setBox(fix(box.lower), fix(box.upper));
    let isFound = false;
    for (const margin of constraints.length > 0 ? MARGINS : [0]) {
      master.setMargin(margin);
      for (let round = 0; round < 100 && !isFound; round++) {
        const vertex = master.solve();
        if (vertex.status !== "optimal") break;
        isFound = record.offer(this.rounded(vertex)) < Infinity;
        if (master.separate(vertex) === 0) break;
        yield;
      }
    }
    master.setMargin(0);
    master.setBox(box.lower, box.upper);
  }

  /** Rebuilds at a new best point, unless that is so far above the reference and the bound that its units would be too coarse. */
  private followBest(before: number, bound: number, box: Box): boolean {
    const { x, value } = this.record;
    const isPoor = value > this.master.units[0] && value > DRIFT * bound;
    return x !== undefined && value < before && !isPoor && this.rebuild(x, box);
  }

  /** Starts the LP again from a new reference point, if the units no longer fit there. The objective's may be `coarsest` times too large. */
  private rebuild(point: Float64Array, box: Box, coarsest = DRIFT): boolean {
    const { program } = this.record;
    if (this.rebuilds >= MOST_REBUILDS || !hasFiniteTangents(program, point)) return false;
    const units = this.unitsAt(point);
    const drifts = units.map((unit, i) => this.master.units[i] / unit);
    // A constraint's size varies from node to node, so only a unit that is far too coarse counts.
    if (drifts[0] < coarsest && drifts[0] > 1 / DRIFT && drifts.every((drift) => drift < DRIFT)) return false;
    const next = new Master(program, this.frame, point, units, this.open);
    this.master.dispose();
    [this.master, this.reference] = [next, point];
    this.master.setBox(box.lower, box.upper);
    this.rebuilds++;
    return true;
  }

  private unitsAt(point: Float64Array): number[] {
    const { program, context, value: best } = this.record;
    const { objective, constraints } = program;
    const here = Math.abs(sample(objective, point).value);
    const isComparable = Math.abs(best) <= DRIFT * here;
    const least = here >= 1 ? 1 : isComparable ? Math.min(1, this.record.size) : sizeAround(objective, program, point);
    const own = Math.max(here, least);
    // The continuous optimum may be near zero while every lattice point is far from it.
    const origin = clamped(program, this.frame.origin);
    const nearby =
      best === Infinity && (objective.isProved || isInside(program, origin)) ? sample(objective, origin).value : best;
    const size = nearby < Infinity ? Math.max(own, Math.min(Math.abs(nearby), 1e6 * own)) : own;
    const gradient = new Float64Array(point.length);
    return [
      size * Math.min(0.1, 10 / objective.pieces.length, Math.max(1e-4, 1e5 * context.gap)),
      ...constraints.map((g) => {
        const { value, curved, terms } = sample(g, point, gradient);
        const noise = gradient.reduce((total, slope, j) => total + Math.abs(slope * point[j]), terms);
        const size = Math.max(curved + Math.abs(value), 1e-5 * noise);
        return 0.1 * (size < 1 ? Math.max(size, sizeAround(g, program, point)) : size);
      }),
    ];
  }
}
