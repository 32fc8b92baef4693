import type { Random } from "@infimum/core";
import type { Found } from "../answer.js";
import { allFinite, type Meter, type Rows, rowsOf } from "../functions/evaluator.js";
import { type Aim, worstCase } from "../local/aim.js";
import type { Multiobjective } from "../problem.js";
import { extentOf } from "../quality/dominance.js";
import { drawFrom, type StartBox } from "../starts.js";
import { Archive, type Member } from "./archive.js";
import { type Job, type JobResult, workshopOf } from "./job.js";

/** A job, with what to do about its result. */
export interface Order {
  readonly job: Job;
  /** Takes in the point that was found. */
  settle(found: Member | undefined, diverged: boolean): void;
}

/** The state of a search for a front: its points, and the units in which goals and variables are measured. */
export class Survey {
  readonly problem: Multiobjective;
  readonly box: StartBox;
  readonly random: Random;
  readonly archive: Archive;
  /** The number of goals in each scenario. */
  readonly width: number;
  readonly initialUnits: Float64Array;
  /** The range of each goal over a few points of the start box. */
  readonly initialSpans: Float64Array;
  units: Float64Array;
  /** The goals that fell without end. */
  readonly unbounded = new Set<number>();
  /** A feasible point of a run that diverged, for when there is no other. */
  runaway: Found | undefined;
  private readonly meter: Meter;
  private readonly tolerance: number;
  private nextId = 0;

  constructor(problem: Multiobjective, box: StartBox, tolerance: number, random: Random, meter: Meter) {
    this.problem = problem;
    this.box = box;
    this.random = random;
    this.meter = meter;
    this.tolerance = tolerance;
    this.width = problem.cone.rows.length;
    this.initialUnits = box.upper.map((high, j) => high - box.lower[j] || 1);
    this.units = this.initialUnits;
    const samples = [box.centre, drawFrom(box, random), drawFrom(box, random), drawFrom(box, random)];
    const values = samples.map((x) => this.goalsAt(x)).filter(allFinite);
    const { ideal, nadir } = extentOf(values.length > 0 ? values : [new Float64Array(this.width)]);
    this.initialSpans = ideal.map((low, c) => (nadir[c] - low > 1e-100 ? nadir[c] - low : Math.abs(low) || 1));
    this.archive = new Archive(this.initialSpans);
  }

  goalsAt(x: Float64Array): Float64Array {
    this.meter.evaluations++;
    const values = workshopOf(this.problem).solver.evaluator.values(x);
    return worstCase(values.subarray(0, this.problem.goals.length), this.width);
  }

  /** The gradients of the goals, scenario by scenario. */
  slopesAt(x: Float64Array): Rows {
    const { evaluator } = workshopOf(this.problem).solver;
    this.meter.jacobians++;
    return evaluator.jacobian(x, rowsOf(evaluator.count, x.length)).slice(0, this.problem.goals.length);
  }

  /** For each variable, how much a change by its unit moves the goals near x, in their spans. */
  influences(x: Float64Array, units: Float64Array): Float64Array {
    const [rows, spans] = [this.slopesAt(x), this.archive.spans()];
    return units.map((unit, j) =>
      rows.reduce((most, row, i) => Math.max(most, (unit * Math.abs(row[j])) / spans[i % this.width]), 0),
    );
  }

  /** `like` lends what its own run learnt about the curvature. */
  job(starts: readonly Float64Array[], aims: readonly Aim[], like?: Member): Job {
    const { units, tolerance } = this;
    const curvature = like?.curvature?.units === units ? like.curvature.data : undefined;
    return { starts, aims, units, tolerance, curvature };
  }

  take({ job, settle }: Order, { answer, readings, diverged, evaluations, jacobians }: JobResult): void {
    this.meter.evaluations += evaluations;
    this.meter.jacobians += jacobians;
    if (answer === undefined || answer.end === "diverged") {
      this.runaway ??= answer && { ...answer, readings, isCritical: false };
      settle(undefined, diverged);
      return;
    }
    const { x, goals, end, curvature } = answer;
    // A run along one goal learns nothing about the curvature of a compromise.
    const data = job.aims.length === 1 ? (curvature ?? job.curvature) : undefined;
    const found = { id: this.nextId++, x, goals, worst: worstCase(goals, this.width), isCritical: end === "critical" };
    settle(
      { ...found, readings, isPioneer: false, ignored: [], curvature: data && { units: job.units, data } },
      diverged,
    );
  }
}
