import type { Search } from "@infimum/branch";
import type { Random, Task } from "@infimum/core";
import { cholesky, identity, multiply, type Stoppable, solveUpperMatrix } from "@infimum/linalg";
import { type Box, clamp, highest, indicesWhere } from "../program.js";
import { type Effort, PATIENT } from "./effort.js";
import type { MatrixModel } from "./model.js";
import { type DualPoint, Splitting } from "./splitting.js";
import { restore, type SemidefiniteStart, save } from "./start.js";
import { Triangles } from "./triangles.js";

const NEW_CUTS_PER_COORDINATE = 20;
const MOST_ROUNDS = 400;

interface RelaxationOptions extends Stoppable {
  /** Default: patient. */
  readonly effort?: Effort;
}

/** The semidefinite relaxation of one node. */
export class SemidefiniteRelaxation {
  readonly model: MatrixModel;
  private readonly box: Box;
  private readonly splitting: Splitting;
  private readonly isCold: boolean;
  private readonly options: Stoppable;
  private readonly effort: Effort;
  private best: DualPoint | undefined;

  constructor(model: MatrixModel, box: Box, start: SemidefiniteStart | undefined, options: RelaxationOptions) {
    this.model = model;
    this.box = box;
    this.splitting = new Splitting(model, options);
    this.options = options;
    this.effort = options.effort ?? PATIENT;
    this.isCold = start === undefined;
    if (start) restore(this.splitting, start, box);
  }

  /** Raises the bound until it reaches the cutoff or stalls. `explore` may look for points near the iterate. */
  *solve(search: Search<unknown>, explore: (round: number) => Task<void>): Task<number> {
    const { splitting, model } = this;
    const ceiling = model.cost.reduce((total, entry) => total + 2 * Math.abs(entry), model.constant);
    const margin = 1e-6 * (ceiling - model.constant + splitting.rho);
    const history: number[] = [];
    for (let round = 1; ; round++) {
      for (let step = 0; step < this.effort.round; step++) {
        splitting.iterate();
        if (model.order > 150) yield;
      }
      const dual = splitting.dual();
      if (dual.bound > (this.best?.bound ?? -Infinity)) this.best = dual;
      const bound = this.best?.bound ?? -Infinity;
      if (bound > ceiling + margin) return Infinity;
      search.raise(bound);
      if (bound < search.cutoff) yield* explore(round);
      history.push(bound);
      if (bound >= search.cutoff || round === MOST_ROUNDS || this.hasStalled(history, search.cutoff)) return bound;
      if (round % 3 === 0) splitting.balance(this.effort.dualWeight, dual.bound);
      const { cuts, X, residual } = splitting;
      if (cuts instanceof Triangles) {
        cuts.purge();
        cuts.separate(X, NEW_CUTS_PER_COORDINATE * model.order, 0.1 * residual + 1e-6, this.options);
      }
      yield;
    }
  }

  start(): SemidefiniteStart {
    return save(this.splitting);
  }

  /** The mean of the distribution that the iterate describes. */
  mean(): Float64Array {
    return this.pointAt((p) => this.splitting.X[p]);
  }

  /** A draw from that distribution, pushed toward the corners. */
  sample(random: Random): Float64Array {
    if (this.model.corner) return this.conditionalMean(random);
    const { columns, data } = this.splitting.factor;
    const normal = Float64Array.from({ length: columns }, random.normal);
    const along = (p: number): number => {
      let total = 0;
      for (let c = 0; c < columns; c++) total += data[p * columns + c] * normal[c];
      return total;
    };
    const side = Math.sign(along(0));
    return this.pointAt((p) => side * Math.sign(along(p)) * Math.sqrt(this.splitting.X[p * this.model.order + p]));
  }

  /** For each variable, how much its products differ from those of the mean, weighted by what they cost. */
  errors(): Float64Array {
    const { order, cost, rows, ids } = this.model;
    const { X, rowMultipliers, rho } = this.splitting;
    const weights = cost.map(Math.abs);
    rows.forEach(({ places, values }, r) => {
      const weight = rho * (Math.abs(rowMultipliers[r]) + 1e-3);
      for (let k = 0; k < places.length; k++) weights[places[k]] += weight * Math.abs(values[k]);
    });
    const errors = new Float64Array(this.box.lower.length);
    for (let p = 1; p < order && ids[p] < errors.length; p++) {
      for (let q = p; q < order && ids[q] < errors.length; q++) {
        const error = weights[p * order + q] * Math.abs(X[p * order + q] - X[p] * X[q]);
        errors[ids[p]] += error;
        if (q > p) errors[ids[q]] += error;
      }
    }
    return errors;
  }

  /** Narrows a box to the ellipsoid in which the best dual point leaves room below the cutoff. */
  tighten({ lower, upper }: Box, cutoff: number): void {
    const { order, trace, ids, centre, radius, normals } = this.model;
    if (this.best === undefined || cutoff === Infinity) return;
    const { bound, value, slack } = this.best;
    // The shift makes the slack definite. It costs at most shift·‖y‖².
    const shift = (value - bound + 0.5 * (cutoff - bound)) / trace;
    const room = cutoff - value + shift * trace;
    const inverse = inverseOnFace(slack, shift, normals, order, this.options);
    if (inverse === undefined) return;
    const spare = Math.max(0, 1.001 * room - 1 / inverse[0]);
    for (let p = 1; p < order && ids[p] < lower.length; p++) {
      const middle = inverse[p] / inverse[0];
      const variance = Math.max(0, inverse[p * order + p] - middle * inverse[p]) + 1e-9 * inverse[p * order + p];
      const reach = Math.sqrt(spare * variance) + 1e-6;
      if (middle - reach > -1) lower[ids[p]] = Math.max(lower[ids[p]], centre[p] + radius[p] * (middle - reach));
      if (middle + reach < 1) upper[ids[p]] = Math.min(upper[ids[p]], centre[p] + radius[p] * (middle + reach));
    }
  }

  /** The mean among the points in which one coordinate, drawn by its size, is positive. */
  private conditionalMean(random: Random): Float64Array {
    const { X } = this.splitting;
    const { order, ids } = this.model;
    const variables = indicesWhere(order, (p) => p > 0 && ids[p] < this.box.lower.length);
    const given = highest(variables, (p) => X[p] / -Math.log(random.uniform()));
    return given < 0 ? this.mean() : this.pointAt((p) => X[Math.min(p, given) * order + Math.max(p, given)] / X[given]);
  }

  private pointAt(coordinate: (p: number) => number): Float64Array {
    const { order, ids, centre, radius } = this.model;
    const { lower, upper } = this.box;
    const x = lower.slice();
    for (let p = 1; p < order && ids[p] < x.length; p++) {
      x[ids[p]] = clamp(centre[p] + radius[p] * (coordinate(p) || 0), lower[ids[p]], upper[ids[p]]);
    }
    return x;
  }

  private hasStalled(history: readonly number[], cutoff: number): boolean {
    const rounds = history.length;
    const window = Math.max(2, Math.floor(rounds / 3));
    if (rounds <= window) return false;
    const bound = history[rounds - 1];
    const pace = (bound - history[rounds - 1 - window]) / window;
    const estimate = this.splitting.estimate();
    const { effort, isCold } = this;
    const patience = (isCold ? effort.coldPatience : effort.patience) * (estimate > cutoff ? effort.hope : 1);
    if (rounds < (isCold ? effort.leastColdRounds : estimate > cutoff ? effort.leastHopefulRounds : 0)) return false;
    const target = cutoff < Infinity ? cutoff : bound + 10 * Math.abs(estimate - bound) + 1e-3 * this.splitting.rho;
    return !(pace * patience >= target - bound);
  }
}

/** The inverse of P(S + shift·I)P + s·NᵀN, which agrees with S + shift·I on the face. Undefined if ill conditioned. */
function inverseOnFace(
  slack: Float64Array,
  shift: number,
  normals: MatrixModel["normals"],
  order: number,
  options: Stoppable,
): Float64Array | undefined {
  let S = { rows: order, columns: order, data: slack.slice() };
  let largest = 0;
  for (let p = 0; p < order; p++) {
    for (let q = p; q < order; q++) {
      S.data[q * order + p] = S.data[p * order + q];
      largest = Math.max(largest, Math.abs(S.data[p * order + q]));
    }
  }
  if (!(shift > 1e-9 * largest)) return undefined;
  if (normals.rows > 0) {
    const across = multiply(normals, normals, { transposeLeft: true });
    const P = { ...across, data: identity(order).data.map((entry, k) => entry - across.data[k]) };
    S = { ...S, data: multiply(P, multiply(S, P)).data.map((entry, k) => entry + 100 * largest * across.data[k]) };
  }
  for (let p = 0; p < order; p++) S.data[p * order + p] += shift;
  const factor = cholesky(S, options);
  if (!factor.definite) return undefined;
  const root = solveUpperMatrix(factor.upper, identity(order), options);
  return multiply(root, root, { ...options, transposeRight: true }).data;
}
