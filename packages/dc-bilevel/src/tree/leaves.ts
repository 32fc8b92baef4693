import type { Search } from "@infimum/branch";
import { solveLinear } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { asSparse } from "@infimum/linalg";
import type { LocalContext } from "../formulas/local.js";
import type { Bounds } from "../formulas/program.js";
import { branchOf } from "../kkt/system.js";
import { unboundedColumns } from "./branching.js";
import { envelopes } from "./envelope.js";
import { Face } from "./face.js";
import type { Incumbents } from "./incumbents.js";
import { TIGHT } from "./lifted.js";
import { type Relaxation, type Relaxations, tighten } from "./relaxation.js";
import type { Setup } from "./setup.js";

/** A point of the system, and a ray of it along which the objective falls without limit. */
export interface Unboundedness {
  readonly z: Float64Array;
  readonly ray: Float64Array;
}

/** Handles nodes in which every pair is decided. */
export class Leaves<Point> {
  private readonly context: LocalContext;
  private readonly setup: Setup;
  private readonly relaxations: Relaxations;
  private readonly incumbents: Incumbents<Point>;
  private readonly nonconvex = new Set<string>();
  private plain: Relaxation | undefined;

  constructor(context: LocalContext, setup: Setup, relaxations: Relaxations, incumbents: Incumbents<Point>) {
    this.context = context;
    this.setup = setup;
    this.relaxations = relaxations;
    this.incumbents = incumbents;
  }

  /** The node's least value, if it is a face of a polyhedron along which the objective is a convex quadratic. */
  *solveExactly(choices: Int8Array, box: Bounds, z: Float64Array, search: Search<Point>): Task<number | undefined> {
    const key = choices.join("");
    if (this.nonconvex.has(key) || this.hasOpenInteger(box)) return undefined;
    const outcome = this.faceOf(choices, box)?.solveIfConvex(this.inSystem(z), this.relaxations.poll);
    if (outcome === undefined) this.nonconvex.add(key);
    if (outcome?.status !== "optimal") return undefined;
    yield* this.incumbents.offer(outcome.x, search);
    return outcome.objective;
  }

  /**
   * For a node whose relaxation gave no bound: its least value, a proof that it has none, or undefined. It narrows the
   * box where it can.
   */
  *examine(
    choices: Int8Array,
    box: Bounds,
    ray: Float64Array | undefined,
    search: Search<Point>,
  ): Task<number | Unboundedness | undefined> {
    const { system, lifted, isPolyhedral } = this.setup;
    const size = box.lower.length;
    const integer = Uint8Array.from(box.lower, (_, j) => system.integer[j] ?? 0);
    // Without products, the LP itself may be unbounded, and then the engine says so with a point and a ray.
    const isLinear = lifted.terms.length === 0 && asSparse(lifted.objective.quadratic).values.length === 0;
    const objective = isLinear ? lifted.objective : { linear: new Float64Array(size), constant: 0 };
    const found = yield* solveLinear(this.context, { ...box, rows: lifted.rows, integer, objective });
    if (found.status === "infeasible") return Infinity;
    if (found.x === undefined) return undefined;
    if (isLinear && found.ray) return { z: found.x, ray: found.ray };
    yield* this.incumbents.offer(found.x, search);
    if (isLinear) return found.bound;
    if (ray && lifted.terms.length === 0) return { z: found.x, ray };

    const face = isPolyhedral ? this.faceOf(choices, box) : undefined;
    // Slopes along a ray depend on the point, and the LP's lies on the face only within a tolerance.
    const rough = this.inSystem(found.x);
    const z = face?.nearest(rough, this.relaxations.poll) ?? rough;
    const convex = face?.solveIfConvex(z, this.relaxations.poll);
    if (convex?.status === "unbounded" && !this.hasOpenInteger(box)) return { z, ray: convex.ray };
    if (convex?.status === "optimal" && !this.hasOpenInteger(box)) {
      yield* this.incumbents.offer(convex.x, search);
      return convex.objective;
    }
    this.plain ??= this.relaxations.openPlain(lifted);
    this.plain.setCuts(envelopes(lifted.terms, box).build(size));
    if (!(yield* tighten(this.plain, unboundedColumns(lifted, box), box))) return Infinity;
    for (const candidate of face ? this.rays(this.plain, box, ray) : []) {
      if (face?.fallsAlong(z, this.inSystem(candidate))) return { z, ray: candidate };
      yield;
    }
    return undefined;
  }

  /** Directions in which the node goes on for ever. */
  private *rays(plain: Relaxation, box: Bounds, first: Float64Array | undefined): Generator<Float64Array> {
    if (first) yield first;
    const total = new Float64Array(box.lower.length);
    for (const j of unboundedColumns(this.setup.lifted, box)) {
      for (const sign of [1, -1]) {
        plain.setLinear(new Float64Array(total.length).fill(sign, j, j + 1));
        const outcome = plain.solve(box);
        if (outcome.status !== "unbounded" || outcome.ray === undefined) continue;
        yield outcome.ray;
        for (const [k, entry] of outcome.ray.entries()) total[k] += entry / Math.abs(outcome.ray[j] || 1);
        yield total.slice();
      }
    }
  }

  private faceOf(choices: Int8Array, box: Bounds): Face | undefined {
    const isTight = choices.map((choice) => Number(choice === TIGHT));
    const branch = branchOf(this.setup.system, isTight);
    return Face.of({ ...branch, lower: this.inSystem(box.lower), upper: this.inSystem(box.upper) });
  }

  private hasOpenInteger({ lower, upper }: Bounds): boolean {
    return this.setup.system.integer.some((isWhole, j) => isWhole && upper[j] - lower[j] > 0.5);
  }

  private inSystem(z: Float64Array): Float64Array {
    return z.slice(0, this.setup.system.lower.length);
  }
}
