import { type ActiveSet, solveQuadratic, stackRows } from "@infimum/convex";
import {
  asDense,
  asSparse,
  type DenseMatrix,
  norm2,
  rowOf,
  SparseBuilder,
  type Stoppable,
  scaled,
} from "@infimum/linalg";
import type { HalfSpace } from "./geometry.js";
import type { Unary } from "./problem.js";

export interface Restriction extends HalfSpace {
  /** A cut may be dropped once it is slack. A branching decision may not. */
  readonly isCut: boolean;
}

/** A part of the polytope, and the optimal vertex of the LP over it. */
export interface Vertex {
  readonly restrictions: readonly Restriction[];
  readonly x: Float64Array;
  readonly value: number;
  /** Its rows are the problem's, then the restrictions. */
  readonly activeSet: ActiveSet;
}

function normalized({ normal, limit }: HalfSpace): HalfSpace {
  const length = norm2(normal) || 1;
  return { normal: scaled(1 / length, normal), limit: limit / length };
}

/** The LPs of a unary program whose variables all have finite bounds. */
export class Relaxation {
  private readonly dense: DenseMatrix;

  constructor(
    private readonly problem: Unary,
    private readonly stop: Stoppable,
  ) {
    this.dense = asDense(problem.rows.matrix);
  }

  /** Solves with more restrictions than the parent has, starting from its basis. */
  solve(parent: Vertex | undefined, added: readonly Restriction[]): Vertex | "infeasible" | "failed" {
    const { problem } = this;
    const [d, m] = [problem.lower.length, problem.rows.lower.length];
    const sides = parent?.activeSet.rows ?? new Int8Array(m);
    const fresh = added.map((restriction) => ({ ...restriction, ...normalized(restriction) }));
    const inherited = parent?.restrictions ?? [];
    const isRedundant = ({ normal, limit }: Restriction): boolean =>
      fresh.some((next) => !next.isCut && next.limit <= limit && next.normal.every((entry, j) => entry === normal[j]));
    let spare = 2 * d + 10;
    const kept = [...inherited.keys()]
      .reverse()
      .filter((k) => sides[m + k] !== 0 || (inherited[k].isCut ? spare-- > 0 : !isRedundant(inherited[k])))
      .reverse();
    const restrictions = [...kept.map((k) => inherited[k]), ...fresh];

    const data = new Float64Array(restrictions.length * d);
    restrictions.forEach(({ normal }, k) => void data.set(normal, k * d));
    const upper = Float64Array.from(restrictions, ({ limit }) => limit);
    const matrix = asSparse({ rows: upper.length, columns: d, data });
    const rows = stackRows(problem.rows, { matrix, lower: upper.map(() => -Infinity), upper });
    const sign = problem.sense === "minimize" ? 1 : -1;
    const { linear, constant } = problem.objective;
    const objective = {
      quadratic: new SparseBuilder().build(d, d),
      linear: scaled(sign, linear),
      constant: sign * constant,
    };
    // From a vertex the method moves only to vertices, so its active set is a full basis.
    const activeSet = {
      columns: parent?.activeSet.columns ?? new Int8Array(d).fill(-1),
      rows: Int8Array.from([...sides.subarray(0, m), ...kept.map((k) => sides[m + k])]),
    };
    const outcome = solveQuadratic({ ...problem, objective, rows }, { ...this.stop, activeSet, tolerance: 1e-11 });
    if (outcome.status !== "optimal") return outcome.status === "infeasible" ? outcome.status : "failed";
    return { restrictions, x: outcome.x, value: outcome.objective, activeSet: outcome.activeSet };
  }

  /** The constraints of the vertex's basis. */
  facetsAt({ activeSet, restrictions }: Vertex): HalfSpace[] {
    const { lower, upper, rows } = this.problem;
    const facets: HalfSpace[] = [];
    const add = (side: number, normal: Float64Array, low: number, high: number): void => {
      if (side !== 0) facets.push(normalized({ normal: scaled(side, normal), limit: side > 0 ? high : -low }));
    };
    activeSet.columns.forEach(
      (side, j) => void add(side, new Float64Array(lower.length).with(j, 1), lower[j], upper[j]),
    );
    activeSet.rows.forEach((side, i) => {
      if (i < rows.lower.length) add(side, rowOf(this.dense, i), rows.lower[i], rows.upper[i]);
      else if (side !== 0) facets.push(restrictions[i - rows.lower.length]);
    });
    return facets;
  }
}
