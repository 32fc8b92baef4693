import { checkPolyhedron, timesUnits } from "@infimum/convex";
import { type Answer, closesGap, type Progress, type SolveContext, signOf } from "@infimum/core";
import { isInside } from "./feasibility.js";
import { holds, sizeAround } from "./functions/scale.js";
import { sample } from "./functions/sum.js";
import { type ConvexProgram, type IntegerConvexFields, observed } from "./problem.js";
import { inUnits } from "./units.js";

export type ConvexContext = SolveContext<IntegerConvexFields>;

const LP_ERROR = 1e-11;

/** One run's view of the program, with the best point and bound so far, as minimized. */
export class ConvexRecord {
  readonly program: ConvexProgram;
  readonly context: ConvexContext;
  readonly stats: { evaluations: number; [counter: string]: number } = { evaluations: 0 };
  x: Float64Array | undefined;
  value = Infinity;
  /** Infinity once the problem is shown to be infeasible. */
  bound = -Infinity;
  warning: string | undefined;
  readonly tolerance: number;
  private measured: { value: number; size: number } | undefined;
  private readonly sign: number;
  private readonly units: Float64Array;

  /** `slack` is how far a value may lie below a tangent. */
  constructor(program: ConvexProgram, context: ConvexContext, slack = 0) {
    this.sign = signOf(program);
    this.units = program.units;
    this.program = inUnits(observed(program, this.stats, slack));
    this.context = context;
    // Whole points are exact, but continuous ones are only approached.
    this.tolerance = context.feasibilityTolerance * (program.integer.includes(0) ? 0.02 : 1e-3);
  }

  /** Keeps a copy of the point if it is feasible and the best yet. Returns its value, or Infinity if it is infeasible. */
  offer(x: Float64Array): number {
    const { program, tolerance } = this;
    if (!(checkPolyhedron(program, x).violation <= tolerance && isInside(program, x, tolerance))) return Infinity;
    if (!program.constraints.every((g) => holds(g, program, x, tolerance))) return Infinity;
    const { value } = sample(program.objective, x);
    this.accept(x, value);
    return value;
  }

  /** The same for a point that is known to be feasible. */
  accept(x: Float64Array, value: number): void {
    if (!(value < this.value)) return;
    [this.x, this.value, this.bound] = [x.slice(), value, Math.min(this.bound, value)];
    this.context.report(this.progress());
  }

  /** What the gap is relative to: the best value, or if that is below 1, the objective's size around the best point. */
  get size(): number {
    const { program, x, value } = this;
    if (x === undefined || Math.abs(value) >= 1) return Math.abs(value);
    // A point that is hardly better keeps the size, since a callback may be costly and the tree has pruned by that gap.
    const gain = this.measured ? this.measured.value - value : Infinity;
    if (!this.measured || gain > Math.max(0.1 * Math.abs(value), this.context.allowedGap(this.measured.size)))
      this.measured = { value, size: sizeAround(program.objective, program, x) };
    return Math.max(Math.abs(value), this.measured.size);
  }

  /** The gap at the best point, whatever value is passed. Near a value of zero, even a gap of zero leaves the LP some room. */
  readonly allowedGap = (_: number, gap?: number): number => {
    const { size, value, context } = this;
    return context.allowedGap(size, gap) + (this.x ? LP_ERROR * (size - Math.abs(value)) : 0);
  };

  /** A part of the space whose bound reaches this is settled. */
  get cutoff(): number {
    return this.x ? this.value - 0.5 * this.allowedGap(this.value) : Infinity;
  }

  raise(bound: number): void {
    if (bound > this.bound) this.bound = Math.min(this.value, bound);
  }

  /** A point or a ray in the problem's own units. */
  restore(x: Float64Array): number[] {
    return Array.from(timesUnits(x, this.units), (value) => value + 0);
  }

  count(counter: string, amount = 1): void {
    this.stats[counter] = (this.stats[counter] ?? 0) + amount;
  }

  progress(): Progress<IntegerConvexFields> {
    const best = (): Answer<IntegerConvexFields> => this.facts();
    return { objective: this.sign * this.value, bound: this.sign * this.bound, metrics: this.stats, best };
  }

  /** A conclusion if the bound allows one. */
  answer(): Answer<IntegerConvexFields> {
    if (this.x === undefined) return { ...this.facts(), status: this.bound === Infinity ? "infeasible" : "unknown" };
    const isOptimal = this.bound >= this.value || closesGap(this, this.value, this.bound);
    return isOptimal ? { ...this.facts(), status: "optimal", warnings: undefined } : this.facts();
  }

  private facts(): Answer<IntegerConvexFields> {
    const { x, program, warning } = this;
    return {
      status: x ? "feasible" : "unknown",
      x: x && this.restore(x),
      objective: this.sign * this.value,
      bound: this.sign * this.bound,
      assumptions: program.assumed && [`The functions that could not be proved convex are ${program.assumed}.`],
      warnings: warning === undefined ? undefined : [warning],
      stats: { ...this.stats },
    };
  }
}
