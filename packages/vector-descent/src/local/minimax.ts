import type { Task } from "@infimum/core";
import { addScaled, maxAbs, norm2, scaled } from "@infimum/linalg";
import { addInto, allFinite, type Evaluator, largest, type Meter } from "../functions/evaluator.js";
import { type Aim, Scalarization } from "./aim.js";
import { corrector } from "./correction.js";
import type { Linearization, Linearizer, Row } from "./linearizer.js";
import { type Moves, movesWithin } from "./moves.js";
import { EDGE, type Program } from "./program.js";
import type { Piece, Step, StepModel, Stepper } from "./stepper.js";

export interface LocalSetup {
  readonly program: Program;
  /** The goals, then the limits. */
  readonly evaluator: Evaluator;
  readonly linearizer: Linearizer;
  readonly stepper: Stepper;
  readonly meter: Meter;
  readonly tolerance: number;
  readonly stepLimit: number;
  /** The evaluator's values at the start, if they are known. */
  readonly values?: Float64Array;
  /** Whether a run that is slowing down at these goals is of no use, even if its aim still falls by `hope`. */
  readonly isHopeless?: (goals: Float64Array, hope: number) => boolean;
}

export interface LocalOutcome {
  readonly x: Float64Array;
  readonly goals: Float64Array;
  readonly end: "critical" | "stalled" | "diverged" | "infeasible";
}

interface Iterate {
  readonly x: Float64Array;
  readonly values: Float64Array;
  readonly slopes: Linearization | undefined;
}

/** Gradients from within this distance, in the variables' units, are combined as subgradients at an unseen kink. */
const NEAR = 1e-7;
const FEASIBLE = 1e-9;
/** What a run that can go no further may still violate. */
const TOLERATED = 2e-7;
const FAR = 1e12;
/** A run that is slowing down may still gain this many times what its last steps promised. */
const HOPE = 5;

/**
 * Minimizes an aim from a start in the program's region, by a line search on an exact penalty function. It is not the
 * SQP of `@infimum/convex`, since its references move, it models kinks, and its curvature passes from run to run.
 */
export function minimax(setup: LocalSetup, aim: Aim, start: Float64Array): Task<LocalOutcome> {
  return new Minimax(setup, aim, start).run();
}

class Minimax {
  private readonly setup: LocalSetup;
  private readonly aim: Scalarization;
  private readonly moves: Moves;
  private readonly start: Float64Array;
  private readonly goalCount: number;
  private at: Iterate;
  /** Brings each limit's gradient to length 1. */
  private limitScales: number[] = [];
  private penalty = 0;
  private radius = 0.5;
  private history: number[] = [];
  private nearby: Iterate[] = [];
  private readonly wary = new Set<number>();

  constructor(setup: LocalSetup, aim: Aim, start: Float64Array) {
    this.setup = setup;
    this.goalCount = setup.program.goals.length;
    this.aim = new Scalarization(aim, this.goalCount);
    this.moves = movesWithin(setup.program.region, setup.stepper.units, setup.linearizer.kinkCount > 0);
    this.start = start;
    this.at = this.differentiate(start, setup.values ?? this.evaluate(start));
  }

  *run(): Task<LocalOutcome> {
    const { stepper, tolerance, stepLimit, program } = this.setup;
    let [failures, isNearlyCritical, promised] = [0, false, 0];
    for (let k = 0; k < stepLimit && this.at.slopes && allFinite(this.at.values); k++) {
      const { x, values, slopes } = this.at;
      this.limitScales = slopes.gradients.slice(this.goalCount).map((row, i) => {
        const length = norm2(row.subarray(0, x.length));
        return 1 / (Math.max(length, 1e-6 * Math.abs(values[this.goalCount + i])) || 1);
      });
      this.aim.anchor(values);
      const model = this.model(slopes);
      const step = stepper.solve(model);
      const violation = this.violation(values);
      // From a feasible point the model cannot rise, so a step that says so has been spoilt by rounding.
      if (step === undefined || (violation === 0 && step.value > 1e-9)) {
        if (violation > FEASIBLE ? !this.restore(slopes) : failures++ > 2) break;
        stepper.forget();
        yield;
        continue;
      }

      const needed = 2 * this.limitScales.reduce((total, _, i) => total + step.limitWeights[i], 0);
      this.penalty = Math.max(needed, (this.penalty + needed) / 2, violation > FEASIBLE ? 1e-3 : 0);
      const noise = this.aim.noise(values);
      const travel = maxAbs(this.moves.between(this.start, x));
      const error = this.error(step, slopes) * Math.max(1, travel);
      const gain = Math.abs(step.value) - noise;
      const isFeasible = Math.max(violation, this.excess(values)) <= FEASIBLE;
      if (isFeasible && error <= tolerance && gain <= tolerance / 100) return this.outcome("critical");
      isNearlyCritical = violation <= TOLERATED && error <= 100 * tolerance && gain <= tolerance;
      if (travel > FAR) return this.outcome("diverged");

      const predicted = this.penalty * violation - step.value;
      const isSlowing = predicted < promised && violation < 1e-3;
      if (
        isSlowing &&
        this.setup.isHopeless?.(values.subarray(0, this.goalCount), HOPE * Math.sqrt(predicted * promised))
      )
        break;
      promised = predicted;

      const next = this.search(model, step, predicted, noise);
      const moved = next ? maxAbs(this.moves.between(x, next.x)) : 0;
      if (next?.slopes) {
        const [before, after] = [this.lagrangian(step, slopes), this.lagrangian(step, next.slopes)];
        if (this.hitsWall(next.x, before, after)) continue;
        stepper.learn(this.moves.between(x, next.x), this.withoutWalls(next.x, addScaled(after, -1, before)));
        if (moved >= 0.99 * this.radius) this.radius *= 4;
        this.nearby.push(this.at);
        this.at = next;
      }
      if (moved > NEAR) failures = 0;
      else if (++failures > 20 + Math.min(2 * program.size, 60)) break;
      else if (moved < maxAbs(step.d) / 2) this.probe(step.d, failures);
      this.nearby = this.nearby.filter((other) => maxAbs(this.moves.between(other.x, this.at.x)) <= 4 * NEAR);
      this.nearby = this.nearby.slice(-Math.min(2 * program.size + 4, 60));
      yield;
    }
    if (isNearlyCritical) return this.outcome("critical");
    return this.outcome(maxAbs(this.moves.between(this.start, this.at.x)) > Math.sqrt(FAR) ? "diverged" : "stalled");
  }

  private outcome(end: LocalOutcome["end"]): LocalOutcome {
    const { x, values } = this.inside();
    const isFeasible =
      allFinite(values) && this.excess(values) <= TOLERATED && this.violation(values) <= 1e3 * TOLERATED;
    return { x, goals: values.slice(0, this.goalCount), end: isFeasible ? end : "infeasible" };
  }

  /** A steep limit can be broken by the last bits of x. A step of about that size clears it. */
  private inside(): Pick<Iterate, "x" | "values"> {
    const { x, values, slopes } = this.at;
    if (!slopes || !(this.excess(values) > TOLERATED && this.violation(values) <= FEASIBLE)) return this.at;
    const d = new Float64Array(x.length);
    for (const [i, { gradient }] of this.limitRows(slopes).entries())
      if (values[this.goalCount + i] > TOLERATED) addInto(d, -1, gradient.subarray(0, d.length));
    for (let t = this.violation(values), tries = 0; tries < 8 && t <= FEASIBLE; t *= 4, tries++) {
      const trial = this.moves.along(x, t, d);
      const reached = this.evaluate(trial);
      if (allFinite(reached) && this.excess(reached) <= TOLERATED) return { x: trial, values: reached };
    }
    return this.at;
  }

  private evaluate(x: Float64Array): Float64Array {
    this.setup.meter.poll();
    this.setup.meter.evaluations++;
    return this.setup.evaluator.values(x);
  }

  private differentiate(x: Float64Array, values: Float64Array): Iterate {
    this.setup.meter.jacobians++;
    return { x, values, slopes: this.setup.linearizer.at(x, this.setup.stepper.units) };
  }

  private excess(values: Float64Array): number {
    return largest(values.subarray(this.goalCount));
  }

  private violation(values: Float64Array): number {
    return this.limitScales.reduce((most, scale, i) => Math.max(most, scale * values[this.goalCount + i]), 0);
  }

  private limitRows({ gradients }: Linearization): Row[] {
    return this.limitScales.map((scale, i) => ({
      gradient: scaled(scale, gradients[this.goalCount + i]),
      offset: scale * this.at.values[this.goalCount + i],
    }));
  }

  /** Levels are measured from the largest, so the model's value is the change that it predicts. */
  private model(slopes: Linearization): StepModel {
    const levels = this.aim.levels(this.at.values);
    const top = largest(levels);
    const piecesAt = ({ gradients }: Linearization): Piece[] =>
      this.aim.pieces.map(({ first, weights }, i) => {
        const gradient = new Float64Array(gradients[0].length);
        for (let c = 0; c < weights.length; c++) addInto(gradient, weights[c], gradients[first + c]);
        return { first, weights, gradient, offset: levels[i] - top };
      });
    const cuts = this.nearby.flatMap((other) => (other.slopes ? piecesAt(other.slopes) : []));
    const limits = [...this.limitRows(slopes), ...slopes.branches];
    return { x: this.at.x, pieces: [...piecesAt(slopes), ...cuts], limits, radius: this.radius, wary: this.wary };
  }

  /** The Lagrangian's gradient with the step's multipliers. */
  private lagrangian({ d, pieceWeights, limitWeights }: Step, { gradients, branches }: Linearization): Float64Array {
    const total = new Float64Array(gradients[0].length);
    const { pieces } = this.aim;
    pieceWeights.forEach((multiplier, i) => {
      const { first, weights } = pieces[i % pieces.length];
      for (let c = 0; c < weights.length; c++) addInto(total, multiplier * weights[c], gradients[first + c]);
    });
    const count = this.limitScales.length;
    limitWeights.forEach((multiplier, i) => {
      if (i < count) addInto(total, multiplier * this.limitScales[i], gradients[this.goalCount + i]);
      else addInto(total, multiplier, branches[i - count].gradient);
    });
    return total.subarray(0, d.length);
  }

  /** The residual of the optimality conditions. A slope that only the inset of a domain holds back counts too. */
  private error(step: Step, slopes: Linearization): number {
    const { lower, upper } = this.setup.program.region;
    const { x } = this.at;
    const residual = norm2(step.residual);
    if (residual > 100 * this.setup.tolerance) return residual;
    const pressure = this.lagrangian(step, slopes).filter(
      (_, j) => x[j] !== 0 && (x[j] === lower[j] || x[j] === upper[j]),
    );
    return residual + (EDGE * maxAbs(pressure) > 1e-3 ? 1 : 0);
  }

  /** Whether a step ended on a bound that pushes back very steeply, as a root does. It is then taken again, warily. */
  private hitsWall(x: Float64Array, before: Float64Array, after: Float64Array): boolean {
    const { lower, upper } = this.setup.program.region;
    const [known, steep] = [this.wary.size, 10 * maxAbs(before)];
    for (let j = 0; j < x.length; j++) {
      const pushback = x[j] === this.at.x[j] ? 0 : x[j] === lower[j] ? -after[j] : x[j] === upper[j] ? after[j] : 0;
      if (pushback > steep) this.wary.add(j);
    }
    return this.wary.size > known;
  }

  /** The change of the gradient, less the huge entries of variables that stay at a wall, which would swamp the rest. */
  private withoutWalls(x: Float64Array, change: Float64Array): Float64Array {
    const { lower, upper } = this.setup.program.region;
    const isHeld = (j: number): boolean => x[j] === this.at.x[j] && (x[j] === lower[j] || x[j] === upper[j]);
    const steep = 100 * change.reduce((most, entry, j) => (isHeld(j) ? most : Math.max(most, Math.abs(entry))), 0);
    return change.map((entry) => (Math.abs(entry) > steep ? 0 : entry));
  }

  private merit(values: Float64Array): number {
    return allFinite(values) ? largest(this.aim.levels(values)) + this.penalty * this.violation(values) : Infinity;
  }

  private search(model: StepModel, step: Step, predicted: number, noise: number): Iterate | undefined {
    const merit = this.merit(this.at.values);
    this.history = [merit, ...this.history].slice(0, this.setup.stepper.memory);
    const ceiling = largest(this.history) + noise;
    const [length, top] = [maxAbs(step.d), largest(this.aim.levels(this.at.values))];
    for (let t = 1, tries = 0; tries < 60 && (t === 1 || t * length > NEAR / 1e3); tries++) {
      const enough = ceiling - 1e-4 * t * Math.max(0, predicted);
      const correct = corrector(this.setup.stepper, model, step, t, predicted);
      let x = this.moves.along(this.at.x, t, step.d);
      let values = this.evaluate(x);
      const reached = this.merit(values);
      // Corrections go on for as long as each removes most of the excess.
      for (let excess = reached - enough, most = Infinity; excess > 0 && excess < most; ) {
        const levels = this.aim.levels(values).map((level) => level - top);
        const corrected = correct(
          levels,
          this.limitScales.map((scale, i) => scale * values[this.goalCount + i]),
        );
        if (corrected === undefined) break;
        x = this.moves.along(this.at.x, t, corrected);
        values = this.evaluate(x);
        [most, excess] = [excess / 4, this.merit(values) - enough];
      }
      const next = this.merit(values) <= enough ? this.differentiate(x, values) : undefined;
      if (next?.slopes) return next;
      const fitted = (predicted * t) / (2 * (reached - merit + predicted * t));
      t *= reached < Infinity && fitted > 0 ? Math.min(0.5, Math.max(0.1, fitted)) : 0.5;
    }
    return undefined;
  }

  /** A step that fails so close to x points across a kink. The gradient from there corrects the model. */
  private probe(d: Float64Array, failures: number): void {
    const x = this.moves.along(this.at.x, Math.min(1, NEAR / maxAbs(d)), d);
    this.nearby.push(this.differentiate(x, this.at.values));
    if (failures % 8 === 0) this.setup.stepper.forget();
  }

  /** One step towards the limits, ignoring the goals. False if it makes no headway. */
  private restore(slopes: Linearization): boolean {
    const { x, values } = this.at;
    const rows = [...this.limitRows(slopes), { gradient: new Float64Array(slopes.gradients[0].length), offset: 0 }];
    const pieces = rows.map((row) => ({ ...row, first: 0, weights: [] }));
    this.setup.stepper.forget();
    const step = this.setup.stepper.solve({ x, pieces, limits: slopes.branches, radius: this.radius });
    const violation = this.violation(values);
    if (step === undefined || violation - step.value <= 1e-9 * violation) return false;
    for (let t = 1; t > 1e-6; t /= 2) {
      const trial = this.moves.along(this.at.x, t, step.d);
      const reached = this.evaluate(trial);
      if (!allFinite(reached) || this.violation(reached) > violation - 0.1 * t * (violation - step.value)) continue;
      if (t === 1) this.radius *= 4;
      [this.at, this.history, this.nearby] = [this.differentiate(trial, reached), [], []];
      return true;
    }
    return false;
  }
}
