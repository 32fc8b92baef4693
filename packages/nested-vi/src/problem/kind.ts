import { type BoundsInput, checkPolyhedron, inferSize, type RowsInput, toRows } from "@infimum/convex";
import {
  type Answer,
  type Check,
  excess,
  InvalidProblemError,
  type PointFields,
  type ProblemKind,
  requireKeys,
  worstOf,
} from "@infimum/core";
import { dot, toVector, type VectorInput } from "@infimum/linalg";
import { type AffineMapInput, type NestedViMapInput, toMap, type VectorMap } from "./map.js";
import {
  type NestedViConstraintInput,
  type NestedViSetInput,
  type Regions,
  toConstraint,
  toRegions,
} from "./region.js";

/** A convex set Y: bounds or a `set`, cut by any rows and constraints. With none of them it is the whole space. */
export interface NestedViRegionInput {
  /** The number of variables, if neither a matrix, the set nor the start tells it. */
  readonly size?: number;
  readonly lower?: BoundsInput;
  readonly upper?: BoundsInput;
  readonly set?: NestedViSetInput;
  readonly rows?: RowsInput;
  readonly constraints?: readonly NestedViConstraintInput[];
  /** Only a hint, but the maps must be finite at the nearest feasible point, or near it. */
  readonly start?: VectorInput;
}

/**
 * Find x in Y with operator(x)·(v − x) ≥ 0 for all v in Y. With `select`, find among those solutions the x with
 * select(x)·(v − x) ≥ 0 for every other solution v. Both maps must be monotone.
 */
export interface NestedViInput extends NestedViRegionInput {
  readonly operator: NestedViMapInput;
  readonly select?: NestedViMapInput;
}

export interface NestedViProblem extends NestedViInput {
  readonly kind: "nested-vi";
}

/** Each is zero at a solution, and does not change when a map is scaled. */
export interface NestedViResiduals {
  /** The natural residual of the operator, in units of the size of x. */
  readonly lower: number;
  /** The same for the selection, over the solutions. Null without one. */
  readonly upper: number | null;
}

/** From `nested-vi/averaging`, in the maps' own units. A gap is null where the set is unbounded. */
export interface NestedViCertificate {
  /** τ in operator + select/τ. */
  readonly weight: number;
  /** operator(x)·(x − v) is at most this for every v in Y. */
  readonly lowerGap: number | null;
  /** What the method guarantees of `lowerGap`: the subproblem's gap plus ‖select(x)‖·diameter/τ. */
  readonly lowerGapBound: number | null;
  /** select(x)·(x − v) is at most this for every solution v. */
  readonly upperGap: number | null;
  /** ‖P(x − operator(x)) − x‖. */
  readonly naturalResidual: number;
  /** max(ετ, ε + 1/τ), for the accuracy ε of the subproblem. */
  readonly merit: number;
}

export interface NestedViFields extends PointFields {
  readonly residuals?: NestedViResiduals;
  /** The prices of `rows`: operator(x) − matrixᵀ·duals is normal to the rest of Y. Positive at a lower bound. */
  readonly duals?: number[];
  readonly certificate?: NestedViCertificate;
}

export interface NestedVi extends Regions {
  readonly size: number;
  readonly operator: VectorMap;
  readonly select: VectorMap | undefined;
  readonly start: Float64Array;
  /** How many of the regions' rows are the caller's `rows`. */
  readonly ownRows: number;
}

/** All but the first are for `nested-vi/averaging`. */
export interface NestedViSettings {
  /** How far below zero an affine map's least curvature may lie, relative to its size. Default 1e-8. */
  readonly monotonicityTolerance?: number;
  /** `power`, the default, is min(1, stepSize/k^stepPower). `recursive` is γ ← γ(1 − stepDecay·γ). */
  readonly stepRule?: "power" | "recursive";
  /** Default 0.5, as for the next two. */
  readonly stepSize?: number;
  readonly stepPower?: number;
  readonly stepDecay?: number;
  /** The subproblem of weight τ is solved to τ^−accuracyPower. Default 2. */
  readonly accuracyPower?: number;
  /** The accuracy of the last subproblem. Default 1e-3. */
  readonly tolerance?: number;
  /** What measures that accuracy. Default `gap`. */
  readonly test?: "gap" | "residual";
  /** Whether the iterates are averaged. Default true. */
  readonly averaging?: boolean;
  /** Solves only the subproblem of this weight. */
  readonly fixedWeight?: number;
}

export type NestedViKind = ProblemKind<NestedViProblem, NestedVi, NestedViFields, NestedViSettings>;

export const nestedViKind: NestedViKind = {
  name: "nested-vi",
  blank: { x: null },
  prepare,
  check,
  describe: ({ operator, select }: NestedVi): string[] => [
    `class: ${select ? "nested " : ""}variational inequality with ${operator.affine ? "an affine" : "a nonlinear"} operator`,
  ],
};

const KEYS = ["kind", "operator", "select", "size", "lower", "upper", "set", "rows", "constraints", "start"];

function prepare(input: NestedViProblem): NestedVi {
  requireKeys(input, KEYS, "");
  const { set, lower, upper, constraints = [] } = input;
  if (set && (lower !== undefined || upper !== undefined))
    throw InvalidProblemError.at("set", "invalid-value", "Give bounds or a set, not both. A product can hold a box.");
  if (!Array.isArray(constraints)) throw InvalidProblemError.at("constraints", "invalid-value", "Expected a list.");
  let ownRows = 0;
  const regions = toRegions(set ?? { type: "box", size: sizeOf(input), lower, upper }, set ? "set" : "", (size) => {
    const rows = toRows(input.rows, size, "rows");
    ownRows = rows.matrix.rows;
    return { rows, curved: constraints.map((constraint, k) => toConstraint(constraint, size, `constraints[${k}]`)) };
  });
  const { size } = regions.compact.base;
  if ((input.size ?? size) !== size)
    throw InvalidProblemError.at("size", "invalid-value", `The set has ${size} variables.`);
  return {
    ...regions,
    size,
    ownRows,
    operator: toMap(input.operator, size, "operator"),
    select: input.select === undefined ? undefined : toMap(input.select, size, "select"),
    start: toVector(input.start ?? new Float64Array(size), "start", size),
  };
}

function sizeOf({ size, operator, select, start, lower, upper, rows }: NestedViInput): number {
  const matrices = [operator, select].map((map) => (map as Partial<AffineMapInput> | undefined)?.matrix);
  return inferSize(size, [...matrices, start, lower, upper, rows?.matrix]);
}

function check({ size, compact, flat }: NestedVi, answer: Answer<NestedViFields>): Check | undefined {
  if (!answer.x) return undefined;
  if (answer.x.length !== size) return { violation: Infinity, worst: "the number of variables" };
  const x = Float64Array.from(answer.x);
  const { base, box, rows, curved } = flat ?? compact;
  // An oracle's set is measured by the distance to its projection.
  const nearest = box ? undefined : base.project(x, new Float64Array(size));
  const bounds = box ?? { lower: nearest as Float64Array, upper: nearest as Float64Array };
  const slope = new Float64Array(size);
  return worstOf([
    checkPolyhedron({ ...bounds, rows, integer: new Uint8Array(size) }, x),
    ...curved.map((g, k) => {
      // The value is a difference of terms, whose size the gradient shows.
      const terms = Math.abs(dot(g.gradient(x, slope).map(Math.abs), x.map(Math.abs)));
      return { violation: excess(g.value(x) + terms, -Infinity, terms), worst: `constraints[${k}]` };
    }),
  ]);
}
