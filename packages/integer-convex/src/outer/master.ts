import type { LinearSession, OpenLinearSession, Rows } from "@infimum/convex";
import { clamped } from "@infimum/convex";
import { dot, maxAbs, SparseBuilder, scaled, unitScale } from "@infimum/linalg";
import { rowSize } from "../feasibility.js";
import { type ConvexSum, sample } from "../functions/sum.js";
import type { ConvexProgram } from "../problem.js";
import { Envelope } from "./envelope.js";
import { type Frame, movedTo, pointAt } from "./frame.js";

interface Row {
  readonly entries: Map<number, number>;
  readonly lower: number;
  readonly upper: number;
  /** Solves since the row last had a price. */
  idle: number;
}

/** The LP's optimum. */
export interface Vertex {
  readonly status: "optimal";
  /** The frame's coordinates, then the rise of each piece. */
  readonly z: Float64Array;
  readonly x: Float64Array;
  /** A lower bound on the objective within the box. */
  readonly bound: number;
  /** The bound's slopes in the coordinates that the box fixes. */
  readonly slopes: Float64Array;
}

export type Solved = Vertex | { readonly status: "infeasible" | "unbounded" | "failed" };

const TOLERANCE = 1e-9;

/** A cut must be violated by this many units, or the LP would not notice it. */
const LEAST_VIOLATION = 3 * TOLERANCE;

/** A faint slope that gains more units than this over the distances at hand may have no end. */
const MOST_OVERLOOKED = 1e-6;

const MOST_IDLE = 30;

/** The LP relaxation by tangents, in a frame and in units chosen at a reference point. */
export class Master {
  /** The unit of the objective, then those of the constraints. */
  readonly units: readonly number[];
  /** The coordinates of the reference point. The LP measures from there, since it is only exact near its own zero. */
  readonly offset: Float64Array;
  private readonly program: ConvexProgram;
  private readonly frame: Frame;
  private readonly session: LinearSession;
  private readonly envelopes: Envelope[] = [];
  /** For a piece of one long row: the column that holds the row's value, and the row in that column's unit. */
  private readonly lifts = new Map<Envelope, { column: number; row: Float64Array }>();
  private readonly constant: number;
  private readonly fixedRows: number;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private rows: Row[] = [];

  constructor(
    program: ConvexProgram,
    given: Frame,
    reference: Float64Array,
    units: readonly number[],
    open: OpenLinearSession,
  ) {
    const frame = movedTo(given, program, reference);
    [this.program, this.frame, this.offset, this.units] = [program, frame, frame.offset, units];
    const [objective, ...constraints] = [program.objective, ...program.constraints].map((f, i) =>
      this.linearize(f, reference, units[i]),
    );
    this.rows.push(...constraints);
    const { matrix, lower, upper } = program.rows;
    for (let i = 0; i < matrix.rows; i++) {
      const [from, to] = [matrix.starts[i], matrix.starts[i + 1]];
      this.rows.push(
        this.restate(matrix.indices.subarray(from, to), matrix.values.subarray(from, to), lower[i], upper[i]),
      );
    }
    for (const j of frame.mixed) this.rows.push(this.restate([j], [1], program.lower[j], program.upper[j]));
    const lifted = reference.length + this.envelopes.length;
    let size = lifted;
    for (const envelope of this.envelopes) if (this.lift(envelope, size)) size++;
    this.fixedRows = this.rows.length;

    [this.lower, this.upper] = [new Float64Array(size), new Float64Array(size).fill(Infinity)];
    this.lower.fill(-Infinity, lifted).set(frame.lower);
    this.upper.set(frame.upper);
    const linear = this.lower.map((_, k) => objective.entries.get(k) ?? 0);
    this.constant = -objective.upper;
    const lp = { lower: this.lower, upper: this.upper, integer: new Uint8Array(size), rows: this.pack(this.rows) };
    this.session = open({ ...lp, objective: { linear, constant: 0 } }, { tolerance: TOLERANCE });
  }

  setBox(lower: Float64Array, upper: Float64Array): void {
    for (let k = 0; k < lower.length; k++) {
      this.lower[k] = lower[k] - this.offset[k];
      this.upper[k] = upper[k] - this.offset[k];
    }
    this.session.setBounds(this.lower, this.upper);
  }

  /** Asks the constraints to hold with room to spare, in their units. The LP is then no relaxation. */
  setMargin(margin: number): void {
    for (let i = 0; i < this.program.constraints.length; i++)
      this.session.setRowBounds(i, -Infinity, this.rows[i].upper - margin);
  }

  solve(): Solved {
    this.dropIdleCuts();
    const outcome = this.session.solve();
    const { status, x: z, duals, reducedCosts } = outcome;
    if (status === "infeasible" || status === "unbounded") return { status };
    if (status !== "optimal" || !z || !duals || !reducedCosts) return { status: "failed" };
    for (let i = this.fixedRows; i < duals.length; i++) this.rows[i].idle = duals[i] === 0 ? this.rows[i].idle + 1 : 0;
    const [unit] = this.units;
    const value = unit * (outcome.objective + this.constant);
    const overlooked = unit * this.overlooked(z, reducedCosts, duals);
    if (overlooked === Infinity) return { status: "unbounded" };
    // The LP's tolerance matters only while its unit is coarse against the value.
    const bound = value - overlooked - 10 * TOLERANCE * Math.max(0, unit - Math.abs(value));
    const slopes = reducedCosts.slice(0, this.frame.origin.length).map((slope) => unit * slope);
    const x = clamped(this.program, pointAt(this.frame, z));
    return { status, z: z.map((value, k) => value + (this.offset[k] ?? 0)), x, bound, slopes };
  }

  /** Adds a cut for each piece that the vertex underrates. Returns by how much in all, in units. */
  separate({ z, x }: Vertex): number {
    const n = x.length;
    const cuts: Row[] = [];
    let total = 0;
    this.envelopes.forEach((envelope, k) => {
      const plane = envelope.support(x, z[n + k]);
      const violation = envelope.heightOf(plane, x) - z[n + k];
      if (!(violation > LEAST_VIOLATION)) return;
      total += violation;
      const lift = this.lifts.get(envelope);
      const entries = lift
        ? new Map([[lift.column, dot(plane.slopes, lift.row) / dot(lift.row, lift.row)]])
        : this.inFrame(envelope.piece.support, plane.slopes);
      entries.set(n + k, -1);
      cuts.push({ entries, lower: -Infinity, upper: -envelope.heightOf(plane, this.frame.origin), idle: 0 });
    });
    for (const cut of cuts) this.rows.push(cut);
    this.session.addRows(this.pack(cuts));
    return total;
  }

  /** After `infeasible`, with some coordinates fixed: a normal in those, whose positive side holds no feasible point. */
  separatingNormal(): Float64Array | undefined {
    const weights = this.session.dualRay();
    if (weights === undefined) return undefined;
    const normal = new Float64Array(this.lower.length);
    this.rows.forEach(({ entries }, i) => {
      for (const [k, value] of entries) normal[k] -= weights[i] * value;
    });
    return normal;
  }

  dispose(): void {
    this.session.dispose();
  }

  /** What slopes within the LP's tolerance could still gain over a long distance. Infinity if there is no end to it. */
  private overlooked(z: Float64Array, reducedCosts: Float64Array, duals: Float64Array): number {
    // A price on a side that its row does not have hides such a slope.
    const slopes = reducedCosts.slice();
    this.rows.forEach(({ entries, lower, upper }, i) => {
      if (duals[i] === 0 || Number.isFinite(duals[i] > 0 ? lower : upper)) return;
      for (const [k, value] of entries) slopes[k] += duals[i] * value;
    });
    let total = 0;
    for (let k = 0; k < this.frame.origin.length; k++) {
      const gain = slopes[k] === 0 ? 0 : slopes[k] * (z[k] - (slopes[k] > 0 ? this.lower : this.upper)[k]);
      if (gain < Infinity) total += Math.max(0, gain);
      else {
        const likely = Math.abs(slopes[k]) * (Math.abs(z[k]) + this.frame.travels[k]);
        if (likely > MOST_OVERLOOKED) return Infinity;
        if (likely > 10 * TOLERANCE) total += likely;
      }
    }
    return total;
  }

  /** The row f ≤ 0, in which each piece is its tangent at the reference point and a column for its rise. */
  private linearize(f: ConvexSum, reference: Float64Array, unit: number): Row {
    const { origin } = this.frame;
    const gradient = new Float64Array(origin.length);
    const { value } = sample(f, reference, gradient);
    const atOrigin = gradient.reduce((total, slope, j) => total + slope * (origin[j] - reference[j]), value);
    const entries = this.inFrame(
      Array.from(gradient.keys()),
      gradient.map((slope) => slope / unit),
    );
    for (const piece of f.pieces) {
      const takesChords = piece.support.length === 1 && this.program.integer[piece.support[0]] === 1;
      entries.set(origin.length + this.envelopes.length, 1);
      this.envelopes.push(new Envelope(piece, reference, unit, takesChords));
    }
    return { entries, lower: -Infinity, upper: -atOrigin / unit, idle: 0 };
  }

  /** Gives a piece's row a column of its own, if that makes its cuts much shorter. */
  private lift(envelope: Envelope, column: number): boolean {
    const { support, row } = envelope.piece;
    const entries = row && this.inFrame(support, row);
    if (!row || !entries || entries.size <= 4) return false;
    const scale = unitScale(maxAbs([...entries.values()]));
    for (const [k, value] of entries) entries.set(k, scale * value);
    this.rows.push({ entries: entries.set(column, -1), lower: 0, upper: 0, idle: 0 });
    this.lifts.set(envelope, { column, row: scaled(scale, row) });
    return true;
  }

  private restate(variables: ArrayLike<number>, values: ArrayLike<number>, lower: number, upper: number): Row {
    let [shift, terms, whole] = [0, 0, 0];
    for (let k = 0; k < values.length; k++) {
      shift += values[k] * this.frame.origin[variables[k]];
      terms += Math.abs(values[k] * this.frame.origin[variables[k]]);
      if (this.program.integer[variables[k]]) whole = Math.max(whole, Math.abs(values[k]));
    }
    // The shift's rounding error must not cut off a point that meets the row exactly.
    const room = Number.isSafeInteger(terms) ? 0 : 4 * Number.EPSILON * terms;
    const scale = unitScale(rowSize(maxAbs(values), whole));
    const entries = this.inFrame(variables, scaled(scale, values));
    return { entries, lower: scale * (lower - shift - room), upper: scale * (upper - shift + room), idle: 0 };
  }

  private inFrame(variables: ArrayLike<number>, values: ArrayLike<number>): Map<number, number> {
    const entries = new Map<number, number>();
    for (let k = 0; k < values.length; k++) {
      if (values[k] === 0) continue;
      for (const [column, slope] of this.frame.slopes[variables[k]])
        entries.set(column, (entries.get(column) ?? 0) + slope * values[k]);
    }
    return entries;
  }

  private pack(rows: readonly Row[]): Rows {
    const builder = new SparseBuilder();
    rows.forEach(({ entries }, i) => {
      for (const [column, value] of entries) builder.add(i, column, value);
    });
    const [lower, upper] = [Float64Array.from(rows, (row) => row.lower), Float64Array.from(rows, (row) => row.upper)];
    return { matrix: builder.build(rows.length, this.lower.length), lower, upper };
  }

  private dropIdleCuts(): void {
    if (this.rows.length - this.fixedRows < 40 + 3 * this.lower.length) return;
    const idle = this.rows.flatMap((row, i) => (row.idle > MOST_IDLE ? i : []));
    if (idle.length < 0.2 * (this.rows.length - this.fixedRows)) return;
    this.session.removeRows(idle);
    this.rows = this.rows.filter((row) => row.idle <= MOST_IDLE);
  }
}
