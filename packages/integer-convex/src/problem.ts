import {
  checkPolyhedron,
  type FunctionCallbacks,
  type Polyhedron,
  type PolyhedronInput,
  type QuadraticFunctionInput,
} from "@infimum/convex";
import { type Check, excess, type PointFields, type Sense, worstOf } from "@infimum/core";
import type { Vector, VectorInput } from "@infimum/linalg";
import type { Expression } from "@infimum/model";
import { watched } from "./functions/piece.js";
import { type ConvexConstraint, type ConvexSum, sample } from "./functions/sum.js";

/** Callbacks, a quadratic, or a formula: text in `x[0]`, `x[1]`, …, or an expression of `@infimum/model`. */
export type IntegerConvexFunctionInput =
  FunctionCallbacks | QuadraticFunctionInput | { readonly formula: string | Expression };

/** A convex function with an upper bound, or a concave one with a lower bound. With neither, it reads "≤ 0". */
export type IntegerConvexConstraintInput = IntegerConvexFunctionInput & {
  readonly lower?: number | null;
  readonly upper?: number | null;
};

/** A convex function over the integer points of a convex set. */
export interface IntegerConvexInput extends PolyhedronInput {
  /** Concave if it is maximized. Text is short for `{ formula }`. */
  readonly objective: IntegerConvexFunctionInput | string;
  readonly constraints?: readonly IntegerConvexConstraintInput[];
  /** One value for all variables, or one each. It has no default. */
  readonly integer: NonNullable<PolyhedronInput["integer"]>;
  /** Default: minimize. */
  readonly sense?: Sense;
  /** The number of variables. Needed only if no list or matrix shows it. */
  readonly size?: number;
  readonly start?: VectorInput;
  /**
   * What holds for callbacks, and for formulas that cannot be proved convex. Callbacks are taken to be convex by
   * default. With the last two, a gradient need only be normal to the level set, and with `pseudoconvex` a zero gradient
   * of the objective marks its minimum.
   */
  readonly assume?: "convex" | "pseudoconvex" | "quasiconvex";
}

export interface IntegerConvexProblem extends IntegerConvexInput {
  readonly kind: "integer-convex";
}

export interface IntegerConvexFields extends PointFields {
  /** When `unbounded`: from any feasible point, the objective improves for ever along this direction. */
  readonly ray?: number[];
}

/** The settings of `integer-convex/centroid` and `integer-convex/deep-point`. The other solvers take none. */
export interface IntegerConvexSettings {
  /** Λ, which decides between cutting and slicing. Default 1/2 for `centroid`; for `deep-point` it is multiplied by 1/(2n). */
  readonly threshold?: number;
  /** ε, the most by which a function's value may be wrong. Default 0. */
  readonly valueError?: number;
  /** δ, the most by which an entry of a gradient may be wrong once its largest is scaled to 1. Default 0. */
  readonly gradientError?: number;
  /** Slice along a thinnest direction, found by MILPs, or along one from basis reduction. Default `thinnest`. */
  readonly slicing?: "thinnest" | "reduced";
  /** Move each cut in by what the function's value shows. It applies to exact, convex functions. Default false. */
  readonly deepCuts?: boolean;
}

/** A minimization. Its bounds include those that the rows imply. */
export interface ConvexProgram extends Polyhedron {
  readonly sense: Sense;
  /** Negated if the caller maximizes. */
  readonly objective: ConvexSum;
  readonly constraints: readonly ConvexConstraint[];
  readonly start: Float64Array | undefined;
  /** A guess at where the problem lives, if that is far from zero. */
  readonly centre: () => Float64Array | undefined;
  /** Solvers work on the program `inUnits`, whose variables are these divided by the units. */
  readonly units: Float64Array;
  /** Undefined if every function was proved convex. */
  readonly assumed: IntegerConvexInput["assume"];
}

export function hasTangents({ assumed }: ConvexProgram): true | string {
  return assumed === undefined || assumed === "convex" || `its functions are only ${assumed}`;
}

/** Whether the bounds and rows contradict each other in plain sight. */
export function isPlainlyEmpty({ lower, upper, rows }: Polyhedron): boolean {
  const { starts, values } = rows.matrix;
  const isBlank = (i: number): boolean => values.subarray(starts[i], starts[i + 1]).every((value) => value === 0);
  return (
    lower.some((bound, j) => bound > upper[j]) ||
    rows.lower.some((least, i) => least > rows.upper[i] || (isBlank(i) && excess(0, least, rows.upper[i]) > 1e-6))
  );
}

/** The largest violation. The functions are left alone at a point outside the bounds and rows. */
export function checkPoint(program: ConvexProgram, x: Vector): Check {
  const linear = checkPolyhedron(program, x);
  if (linear.violation > 1e-4) return linear;
  const curved = program.constraints.map((g) => {
    const { value, terms } = sample(g, x);
    return { violation: excess(value + g.limit, -Infinity, g.limit, terms), worst: g.path };
  });
  return worstOf([linear, ...curved]);
}

/** The program for one run. It counts evaluations, and holds unproved functions to their tangents unless `slack` is Infinity. */
export function observed(program: ConvexProgram, stats: { evaluations: number }, slack = 0): ConvexProgram {
  const observe = <Sum extends ConvexSum>(f: Sum): Sum => ({
    ...f,
    pieces: f.pieces.map((given, k) => {
      const piece = f.isProved || slack === Infinity ? given : watched(given, f.path, slack);
      const evaluate = (x: Vector, slopes: Float64Array): number => {
        stats.evaluations++;
        return piece.evaluate(x, slopes);
      };
      return k === 0 ? { ...piece, evaluate } : piece;
    }),
  });
  const { objective, constraints } = program;
  return { ...program, objective: observe(objective), constraints: constraints.map(observe) };
}
