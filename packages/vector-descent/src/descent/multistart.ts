import { checkPolyhedron, polyhedronSet } from "@infimum/convex";
import type { Answer, Run, SolveContext, Task } from "@infimum/core";
import { maxAbs, norm2, scaled } from "@infimum/linalg";
import { type Found, frontAnswer, isEmpty } from "../answer.js";
import { scattered } from "../front/spacing.js";
import { allFinite, createMeter, Evaluator, largest, type Meter, rowsOf } from "../functions/evaluator.js";
import type { FrontFields, Multiobjective } from "../problem.js";
import { normalized } from "../quality/dominance.js";
import { efficientSets } from "../quality/set-order.js";
import { spreadSetting } from "../settings.js";
import { drawFrom, type StartBoxSettings, startBoxOf } from "../starts.js";
import { isWholeSpace } from "../subproblems/feasible-set.js";
import { MeteredGoals } from "./goals.js";
import type { DescentEnd, DescentMethod } from "./loop.js";

export interface MultistartSettings extends StartBoxSettings {
  /** The most points to return, and the default number of starts. */
  readonly points?: number;
  readonly starts?: number | readonly (readonly number[])[];
  readonly stepLimit: number;
  /** Divides each goal by its gradient's size at the start. */
  readonly scale?: boolean;
}

export interface MethodTraits {
  /** Whether it keeps to bounds and rows. Otherwise bounds only place the starts, and runs that leave them are lost. */
  readonly projects?: boolean;
  /** Whether its goals are only the smooth parts. */
  readonly splits?: boolean;
}

const DEFAULT_STARTS = 100;
const DIVERGED = 1e12;

function thinned<Point extends Found>(found: Point[], points: number): Point[] {
  if (found.length <= points) return found;
  return scattered(normalized(found.map(({ goals }) => goals)), points, [0]).map((k) => found[k]);
}

/** Runs a method from many starts, and keeps the ends that no other dominates. */
export class Multistart {
  readonly meter: Meter;
  readonly F: MeteredGoals;
  private readonly problem: Multiobjective;
  private readonly settings: MultistartSettings;
  private readonly whole: Evaluator;
  private readonly ends: (Found & Omit<DescentEnd, "x">)[] = [];
  private readonly counts = { starts: 0, solved: 0, steps: 0 };
  private readonly lost = {
    "began where an objective is not finite": 0,
    diverged: 0,
    "left the bounds": 0,
    "did not converge": 0,
  };
  private wasCutShort = false;
  private current: Float64Array | undefined;

  constructor(
    problem: Multiobjective,
    context: SolveContext<FrontFields>,
    settings: MultistartSettings,
    traits: MethodTraits,
  ) {
    const { region, smooth, goals, size } = problem;
    this.problem = problem;
    this.settings = settings;
    this.meter = createMeter(context.throwIfStopped);
    const set = traits.projects && !isWholeSpace(region) ? polyhedronSet(region, this.meter) : undefined;
    this.F = new MeteredGoals(problem, traits.splits ? smooth : goals, set, this.meter, context.random);
    this.whole = new Evaluator(goals, size);
  }

  /** The given starts; or else the hint or the middle, and random ones after it. A full hint alone means one run. */
  *starts(): Generator<Float64Array> {
    const { problem, settings } = this;
    if (typeof settings.starts === "object") {
      for (const start of settings.starts) yield spreadSetting(start, problem.size, "starts");
      return;
    }
    const box = startBoxOf(problem, problem.region, settings);
    const hasHint = problem.start.some(Number.isFinite);
    const count = settings.starts ?? settings.points ?? (allFinite(problem.start) ? 1 : DEFAULT_STARTS);
    for (let k = 0; k < count; k++) yield k === 0 && hasHint ? box.centre : drawFrom(box, this.F.random);
  }

  *run(method: DescentMethod, starts: Iterable<Float64Array> = this.starts()): Run<FrontFields> {
    if (isEmpty(this.problem, this.meter.poll)) return { status: "infeasible" };
    const progress = { best: (): Answer<FrontFields> => this.answer(), metrics: this.counts };
    for (const start of starts) {
      const run = this.from(method, this.F.project(start, start));
      // One iteration is one step, or one run that needed none.
      const before = this.counts.steps;
      while (!run.next().done) yield progress;
      if (this.counts.steps === before) yield progress;
    }
    return this.answer();
  }

  private *from(method: DescentMethod, start: Float64Array): Task<void> {
    const { F, counts, lost, settings } = this;
    counts.starts++;
    if (!allFinite(start) || !allFinite(this.whole.values(start))) {
      lost["began where an objective is not finite"]++;
      return;
    }
    if (settings.scale) F.scaleAt(start);
    const [run, far] = [method(F, start), DIVERGED * Math.max(1, maxAbs(start))];
    let step = run.next();
    for (let taken = 1; !step.done && taken <= settings.stepLimit; taken++, step = run.next()) {
      counts.steps++;
      // One more pass lets the method test its last point, and may overwrite it.
      this.current = taken === settings.stepLimit ? step.value.slice() : step.value;
      if (!(maxAbs(step.value) < far)) break;
      yield;
    }
    const { x, end, residual }: DescentEnd = step.done ? step.value : { x: this.current ?? start, end: "stalled" };
    this.current = undefined;
    const found = this.found(x, end === "critical");
    if (!(maxAbs(x) < far)) lost.diverged++;
    else if (found === undefined) lost["left the bounds"]++;
    else {
      this.ends.push({ ...found, end, residual });
      this.wasCutShort ||= !step.done;
      if (end === "stalled") lost["did not converge"]++;
      else counts.solved++;
    }
  }

  private found(x: Float64Array, isCritical: boolean): Found | undefined {
    const goals = this.whole.values(x);
    const isFeasible = allFinite(goals) && checkPolyhedron(this.problem.region, x).violation <= 1e-8;
    return isFeasible ? { x: x.slice(), goals, isCritical, readings: this.problem.log.readingsAt(x) } : undefined;
  }

  answer(): Answer<FrontFields> {
    const { problem, counts, ends } = this;
    const finished = ends.filter(({ end }) => end !== "stalled");
    const running = finished.length === 0 && this.current ? this.found(this.current, false) : undefined;
    const pool: (Found & Pick<DescentEnd, "residual">)[] =
      finished.length > 0 ? finished : [...ends, ...(running ? [running] : [])];
    const efficient = efficientSets(
      pool.map(({ goals }) => goals),
      problem.cone.rows.length,
    );
    const kept = thinned(
      efficient.map((k) => pool[k]),
      this.settings.points ?? Infinity,
    );
    const answer = frontAnswer(problem, kept, this.meter);
    const residual = largest(kept.map((found) => found.residual ?? Number.NaN));
    const stats = { ...answer.stats, ...counts, ...(Number.isFinite(residual) && { residual }) };
    const warnings = Object.entries(this.lost).flatMap(([fate, count]) =>
      count > 0 ? `${count} of ${counts.starts} runs ${fate}.` : [],
    );
    const stoppedBy = finished.length > 0 ? "converged" : this.wasCutShort ? "iteration-limit" : "numerical";
    return { ...answer, stoppedBy, stats, ...(warnings.length > 0 && { warnings }) };
  }

  /** The longest steepest descent direction at these points, for the goals as they were given. */
  residual(points: readonly { readonly x: readonly number[] }[]): number {
    const { F } = this;
    const [rows, v] = [rowsOf(F.count, F.size), new Float64Array(F.size)];
    return points.reduce((most, point) => {
      const x = scaled(1, point.x);
      return Math.max(most, norm2(F.steepest(x, this.whole.jacobian(x, rows), v)));
    }, 0);
  }
}
