import { linearValue, timesUnits } from "@infimum/convex";
import { type Answer, closesGap, type Progress, type SolveContext } from "@infimum/core";
import { type FractionalMilpFields, toList } from "../problem.js";
import type { Ratio } from "./asymptote.js";

/** The best point and the best bound so far, for the ratio as minimized. */
export class RatioRecord {
  /** What turns a value into the problem's own sense and units. */
  readonly unit: number;
  readonly stats: Record<string, number> = {};
  readonly warnings: string[] = [];
  x: Float64Array | undefined;
  value = Infinity;
  /** Infinity once the problem is shown to be infeasible. */
  bound = -Infinity;
  private readonly ratio: Ratio;
  private readonly context: Pick<SolveContext, "allowedGap">;
  private readonly units: Float64Array;

  /** The ratio counts each variable in its entry of `units`. */
  constructor(ratio: Ratio, unit: number, units: Float64Array, context: Pick<SolveContext, "allowedGap">) {
    [this.ratio, this.unit, this.units, this.context] = [ratio, unit, units, context];
  }

  /** A point or a ray in the problem's own units. */
  restore(x: Float64Array): number[] {
    return toList(timesUnits(x, this.units));
  }

  /** The run's allowed gap in the record's units. */
  allowedGap(value: number, gap?: number): number {
    return this.context.allowedGap(this.unit * value, gap) / Math.abs(this.unit);
  }

  /** Takes a feasible point, and returns its ratio. */
  offer(x: Float64Array): number {
    const value = linearValue(this.ratio.numerator, x) / linearValue(this.ratio.denominator, x);
    if (value < this.value) [this.x, this.value, this.bound] = [x, value, Math.min(this.bound, value)];
    return value;
  }

  /** Takes a lower bound on the ratio. */
  raise(bound: number): void {
    if (bound > this.bound) this.bound = Math.min(this.value, bound);
  }

  /** Takes a lower bound on numerator − λ·denominator, and perhaps a feasible point. */
  update(lambda: number, floor: number, x: Float64Array | undefined): void {
    if (x) this.offer(x);
    this.raise(lambda + Math.min(0, floor) / this.ratio.least);
  }

  count(counter: string, amount = 1): void {
    this.stats[counter] = (this.stats[counter] ?? 0) + amount;
  }

  isSettled(): boolean {
    const { x, value, bound } = this;
    return x ? closesGap(this, value, bound) : bound === Infinity;
  }

  progress(): Progress<FractionalMilpFields> {
    const best = (): Answer<FractionalMilpFields> => this.facts();
    return { objective: this.unit * this.value, bound: this.unit * this.bound, metrics: this.stats, best };
  }

  /** A conclusion if the bound allows one. */
  answer(): Answer<FractionalMilpFields> {
    return this.isSettled() ? { ...this.facts(), status: this.x ? "optimal" : "infeasible" } : this.facts();
  }

  private facts(): Answer<FractionalMilpFields> {
    const warnings = this.warnings.length > 0 ? [...this.warnings] : undefined;
    const shared = { bound: this.unit * this.bound, stats: { ...this.stats }, warnings };
    if (this.x === undefined) return { ...shared, status: "unknown" };
    return { ...shared, status: "feasible", x: this.restore(this.x), objective: this.unit * this.value };
  }
}
