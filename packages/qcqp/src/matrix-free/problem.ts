import { functionScale, type QuadraticFunction, quadraticTerms, toBounds, toQuadraticFunction } from "@infimum/convex";
import {
  type Answer,
  CallbackError,
  type Check,
  excess,
  guardCallback,
  InvalidProblemError,
  type ProblemKind,
  type Recognition,
  type Recognizer,
  requireKeys,
  type Sense,
  toSense,
} from "@infimum/core";
import {
  dot,
  type Matrix,
  type MatrixInput,
  maxAbs,
  multiplyVector,
  norm2,
  type Operator,
  scaled,
  toVector,
  type Vector,
  type VectorInput,
} from "@infimum/linalg";
import { hasOneConstraint } from "../one-constraint/solver.js";
import { type Qcqp, type QcqpFields, qcqpKind } from "../problem.js";
import { type Axes, axesOf, likelySizes } from "../scale.js";

/** xᵀ·quadratic·x + linear·x + constant, where the matrix may be a function that returns its product with x. */
export interface MatrixFreeFunctionInput {
  /** A function must be linear and symmetric, and needs `linear` beside it or in the objective, which gives the size. */
  readonly quadratic?: MatrixInput | ((x: Float64Array) => Vector);
  readonly linear?: VectorInput;
  readonly constant?: number;
}

/** A quadratic objective in free variables under one quadratic constraint. Nothing need be convex. */
export interface MatrixFreeQcqpInput {
  readonly objective: MatrixFreeFunctionInput;
  /** lower ≤ its value ≤ upper. With neither bound given, it reads "≤ 0". */
  readonly constraint: MatrixFreeFunctionInput & { readonly lower?: number | null; readonly upper?: number | null };
  /** Default: minimize. */
  readonly sense?: Sense;
  /** Applies a positive definite approximation of (A + multiplier·B)⁻¹ to r, with A negated when maximizing. */
  readonly precondition?: (r: Float64Array, multiplier: number) => Vector;
}

export interface MatrixFreeQcqpProblem extends MatrixFreeQcqpInput {
  readonly kind: "matrix-free-qcqp";
}

export interface MatrixFreeFunction extends Omit<QuadraticFunction, "quadratic"> {
  readonly quadratic: Matrix | Operator;
}

export interface MatrixFreeQcqp {
  readonly objective: MatrixFreeFunction;
  readonly constraint: MatrixFreeFunction & { readonly lower: number; readonly upper: number };
  readonly sense: Sense;
  readonly precondition?: (r: Float64Array, multiplier: number) => Float64Array;
}

export type MatrixFreeQcqpKind = ProblemKind<
  MatrixFreeQcqpProblem,
  MatrixFreeQcqp,
  QcqpFields,
  Record<string, unknown>
>;

export const matrixFreeQcqpKind: MatrixFreeQcqpKind = {
  name: "matrix-free-qcqp",
  blank: { x: null },
  prepare,
  check,
  sense: ({ sense }: MatrixFreeQcqp): Sense => sense,
  objectiveScale,
};

function objectiveScale({ objective, constraint }: MatrixFreeQcqp): number {
  const f = withDiagonal(objective);
  const upper = likelySizes(f, [withDiagonal(constraint)]);
  if (isExplicit(objective)) return functionScale(objective, { lower: scaled(-1, upper), upper });
  return maxAbs(upper.map((size, j) => size * Math.max(Math.abs(f.linear[j]), size * Math.abs(f.diagonal[j]))));
}

/** A matrix known by its products counts as the multiple of the identity that it resembles. */
function withDiagonal<Given extends MatrixFreeFunction>(q: Given): Given & Axes {
  if (isExplicit(q)) return axesOf(q);
  const v = probe(q.linear.length, 1);
  const image = productWith(q, v);
  return { ...q, diagonal: v.fill(((dot(v, image) < 0 ? -1 : 1) * norm2(image)) / norm2(v)) };
}

/** A fixed vector with no pattern, and entries of size about 1. */
function probe(size: number, phase: number): Float64Array {
  return new Float64Array(size).map((_, j) => Math.cos(phase * j * j + phase));
}

export function isExplicit<Given extends MatrixFreeFunction>(q: Given): q is Given & QuadraticFunction {
  return typeof q.quadratic !== "function";
}

export function productWith(
  { quadratic }: MatrixFreeFunction,
  x: Float64Array,
  out: Float64Array = new Float64Array(x.length),
): Float64Array {
  if (typeof quadratic === "function") quadratic(x, out);
  else multiplyVector(quadratic, x, out);
  return out;
}

function prepare(input: MatrixFreeQcqpProblem): MatrixFreeQcqp {
  requireKeys(input, ["kind", "objective", "constraint", "sense", "precondition"], "");
  const objective = toFunction(input.objective, "objective");
  const size = objective.linear.length;
  const g = toFunction(input.constraint, "constraint", size, ["lower", "upper"]);
  const { lower, upper = lower === undefined ? 0 : null } = input.constraint;
  const sides = {
    lower: toBounds(lower, "lower", 1, "constraint.lower")[0],
    upper: toBounds(upper, "upper", 1, "constraint.upper")[0],
  };
  if (sides.lower === -Infinity && sides.upper === Infinity) {
    throw InvalidProblemError.at("constraint", "no-sides", "Give a lower or an upper bound.");
  }
  const precondition = input.precondition === undefined ? undefined : checked(input.precondition, "precondition", size);
  return { objective, constraint: { ...g, ...sides }, sense: toSense(input.sense), precondition };
}

export function toFunction(
  input: MatrixFreeFunctionInput,
  path: string,
  size?: number,
  otherKeys: readonly string[] = [],
): MatrixFreeFunction {
  const quadratic = input?.quadratic;
  if (typeof quadratic !== "function")
    return toQuadraticFunction(input as Parameters<typeof toQuadraticFunction>[0], path, size, otherKeys);
  if (size === undefined) toVector(input.linear as VectorInput, `${path}.linear`);
  const { linear, constant } = toQuadraticFunction({ ...input, quadratic: undefined }, path, size, otherKeys);
  const product = checked(quadratic, `${path}.quadratic`, linear.length);
  const [u, v] = [1, 2].map((phase) => probe(linear.length, phase));
  const [Au, Av] = [product(u), product(v)];
  if (Math.abs(dot(v, Au) - dot(u, Av)) > 1e-6 * (norm2(Au) + norm2(Av))) {
    const message = "The function must multiply by a symmetric matrix, but uᵀAv and vᵀAu differ.";
    throw InvalidProblemError.at(`${path}.quadratic`, "not-symmetric", message);
  }
  return { quadratic: (x: Float64Array, out: Float64Array): void => out.set(product(x)), linear, constant };
}

/** Hands the callback a copy, and insists on `size` finite numbers in return. */
function checked<Rest extends unknown[]>(
  callback: (x: Float64Array, ...rest: Rest) => Vector,
  path: string,
  size: number,
): (x: Float64Array, ...rest: Rest) => Float64Array {
  const guarded = guardCallback(callback, path);
  return (x: Float64Array, ...rest: Rest): Float64Array => {
    const result = guarded(x.slice(), ...rest);
    try {
      return toVector(result, path, size);
    } catch (cause) {
      throw new CallbackError({
        code: "callback-result",
        path,
        message: `The function must return ${size} finite numbers.`,
        cause,
      });
    }
  };
}

function check({ objective, constraint }: MatrixFreeQcqp, { x: given }: Answer<QcqpFields>): Check | undefined {
  if (!given) return undefined;
  if (given.length !== objective.linear.length) return { violation: Infinity, worst: "the number of variables" };
  const x = Float64Array.from(given);
  if (!x.every(Number.isFinite)) return { violation: Infinity, worst: "the finiteness of x" };
  const [f, g] = [objective, constraint].map((q) => [dot(x, productWith(q, x)), dot(q.linear, x), q.constant]);
  const terms = isExplicit(constraint)
    ? quadraticTerms(constraint, x)
    : g.reduce((sum, term) => sum + Math.abs(term), 0);
  const violation = excess(g[0] + g[1] + g[2], constraint.lower, constraint.upper, terms);
  return { violation, worst: "constraint", objective: f[0] + f[1] + f[2] };
}

export function isMatrixFreeShape(problem: Qcqp): true | string {
  return problem.rows.matrix.rows > 0 ? "it takes no linear rows" : hasOneConstraint(problem);
}

/** Lets the methods that need only products be named for any problem with one constraint. */
export const asMatrixFree: Recognizer<Qcqp, QcqpFields, QcqpFields> = {
  name: "matrix-free-qcqp",
  from: qcqpKind,
  to: matrixFreeQcqpKind,
  recognize(given: Qcqp): Recognition<QcqpFields, QcqpFields> | string {
    const verdict = isMatrixFreeShape(given);
    if (verdict !== true) return verdict;
    const { objective, constraints, sense } = given;
    const problem: MatrixFreeQcqpProblem = { kind: "matrix-free-qcqp", objective, constraint: constraints[0], sense };
    return { problem, restore: (answer: Answer<QcqpFields>): Answer<QcqpFields> => answer };
  },
};
