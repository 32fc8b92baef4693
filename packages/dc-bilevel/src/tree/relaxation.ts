import {
  type Basis,
  type LinearSession,
  type OpenLinearSession,
  openQuadratic,
  type QuadraticFunction,
  type QuadraticSession,
  type Rows,
  stackRows,
} from "@infimum/convex";
import { isSparse, SparseBuilder } from "@infimum/linalg";
import type { Bounds } from "../formulas/program.js";

export type Relaxed =
  | { readonly status: "optimal"; readonly z: Float64Array; readonly value: number }
  | { readonly status: "unbounded"; readonly ray: Float64Array | undefined }
  | { readonly status: "infeasible" | "failed" };

/** An LP or convex QP that is solved again and again, each time from where it last ended. */
export interface Relaxation {
  setLinear(linear: Float64Array, constant?: number): void;
  /** Replaces the rows that follow the permanent ones. */
  setCuts(cuts: Rows): void;
  solve(box: Bounds): Relaxed;
}

interface RelaxedProgram extends Bounds {
  readonly objective: QuadraticFunction;
  readonly rows: Rows;
}

/** Opens relaxations, and disposes of them together. */
export class Relaxations {
  readonly poll: () => void;
  private readonly openLinear: OpenLinearSession;
  private readonly sessions: LinearSession[] = [];

  constructor(openLinear: OpenLinearSession, poll: () => void) {
    this.openLinear = openLinear;
    this.poll = poll;
  }

  open(program: RelaxedProgram): Relaxation {
    const { quadratic } = program.objective;
    if (!isSparse(quadratic) || quadratic.values.length > 0) return quadraticRelaxation(program, this.poll);
    const session = this.openLinear({ ...program, integer: new Uint8Array(program.lower.length) }, { tolerance: 1e-9 });
    this.sessions.push(session);
    return linearRelaxation(session, program);
  }

  /** Over the same set, with an objective of zero. */
  openPlain({ lower, upper, rows }: Omit<RelaxedProgram, "objective">): Relaxation {
    const { length } = lower;
    const quadratic = new SparseBuilder().build(length, length);
    return this.open({ lower, upper, rows, objective: { quadratic, linear: new Float64Array(length), constant: 0 } });
  }

  dispose(): void {
    for (const session of this.sessions.splice(0)) session.dispose();
  }
}

function linearRelaxation(session: LinearSession, { rows }: RelaxedProgram): Relaxation {
  const permanent = rows.matrix.rows;
  let isSolved = false;
  return {
    setLinear: (linear: Float64Array, constant = 0): void => session.setObjective({ linear, constant }),
    setCuts(cuts: Rows): void {
      const count = session.rowCount - permanent;
      const basis: Basis | undefined =
        isSolved && count === cuts.matrix.rows && count > 0 ? session.basis() : undefined;
      session.removeRows(Array.from({ length: count }, (_, k) => permanent + k));
      session.addRows(cuts);
      if (basis) session.setBasis(basis);
      isSolved = false;
    },
    solve({ lower, upper }: Bounds): Relaxed {
      session.setBounds(lower, upper);
      const { status, x, objective } = session.solve();
      isSolved = status === "optimal";
      if (status === "optimal" && x) return { status, z: x, value: objective };
      if (status === "unbounded") return { status, ray: session.primalRay() };
      return { status: status === "infeasible" ? status : "failed" };
    },
  };
}

function quadraticRelaxation(program: RelaxedProgram, poll: () => void): Relaxation {
  let { objective, rows } = program;
  let session: QuadraticSession | undefined;
  let start: Float64Array | undefined;
  return {
    setLinear(linear: Float64Array, constant = 0): void {
      objective = { ...objective, linear, constant };
      session?.setLinear(linear, constant);
    },
    setCuts(cuts: Rows): void {
      rows = stackRows(program.rows, cuts);
      session = undefined;
    },
    solve({ lower, upper }: Bounds): Relaxed {
      session ??= openQuadratic({ objective, rows, lower, upper }, { poll, start });
      session.setBounds(lower, upper);
      const outcome = session.solve();
      if (outcome.status !== "optimal") return outcome;
      start = outcome.x;
      return { status: "optimal", z: outcome.x, value: outcome.objective };
    },
  };
}

/** The least value of direction·z over the box: Infinity if it is empty, −Infinity if no bound was found. */
export function leastAlong(plain: Relaxation, direction: Float64Array, box: Bounds): number {
  plain.setLinear(direction);
  const outcome = plain.solve(box);
  if (outcome.status !== "optimal") return outcome.status === "infeasible" ? Infinity : -Infinity;
  const { value } = outcome;
  // A factor that rounding kept from zero would bound the other one.
  return value > 0 && value < 1e-9 ? 0 : value - 1e-9 * Math.abs(value);
}

/** Narrows the columns' bounds to their ranges over the relaxation. False if it is empty. */
export function* tighten(plain: Relaxation, columns: Iterable<number>, box: Bounds): Generator<undefined, boolean> {
  const direction = new Float64Array(box.lower.length);
  for (const j of columns) {
    if (box.lower[j] === box.upper[j]) continue;
    const [least, negatedMost] = [1, -1].map((sign) => leastAlong(plain, direction.fill(0).fill(sign, j, j + 1), box));
    if (least === Infinity && negatedMost === Infinity) return false;
    // A range that is nearly one point would leave later LPs no room for their tolerance.
    const room = -negatedMost - least < 1e-7 ? 1e-8 : 0;
    if (least < Infinity) box.lower[j] = Math.max(box.lower[j], Math.min(least, box.upper[j]) - room);
    if (negatedMost < Infinity) box.upper[j] = Math.min(box.upper[j], Math.max(-negatedMost, box.lower[j]) + room);
    yield;
  }
  return true;
}
