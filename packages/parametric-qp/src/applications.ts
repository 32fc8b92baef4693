import { type BoundsInput, toBounds } from "@infimum/convex";
import { InvalidProblemError, requireKeys } from "@infimum/core";
import {
  asDense,
  dot,
  identity,
  type MatrixInput,
  maxAbs,
  multiply,
  multiplyTransposedVector,
  scaled,
  scaledMatrix,
  toMatrix,
  toNumber,
  toVector,
  type VectorInput,
} from "@infimum/linalg";
import type { ParameterRange, ParametricQpInput, ParametricTermInput } from "./program/input.js";

export interface ElasticNetInput {
  /** A row for each observation. */
  readonly design: MatrixInput;
  readonly response: VectorInput;
  /** The ridge weight: a number, or a range to make it a parameter. Default 0, which is the lasso. */
  readonly alpha?: number | ParameterRange;
  /** The lasso weight. Default: the range from 0 to where every coefficient is zero. */
  readonly beta?: number | ParameterRange;
}

/** ‖design·x − response‖² + (alpha/2)·‖x‖² + beta·‖x‖₁, as a problem for `solveParametricQp`. */
export function elasticNet(input: ElasticNetInput): ParametricQpInput {
  requireKeys(input, ["design", "response", "alpha", "beta"], "");
  const design = asDense(toMatrix(input.design, "design"));
  const response = toVector(input.response, "response", design.rows);
  const linear = scaled(-2, multiplyTransposedVector(design, response));
  const { alpha = 0, beta = { lower: 0, upper: maxAbs(linear) } } = input;
  const ridge = identity(design.columns);
  const penalty = (
    name: string,
    weight: number | ParameterRange,
    term: (factor: number) => ParametricTermInput,
  ): ParametricTermInput => (typeof weight === "object" ? { times: name, ...term(1) } : term(toNumber(weight, name)));
  return {
    parameters: { ...(typeof alpha === "object" && { alpha }), ...(typeof beta === "object" && { beta }) },
    objective: [
      { quadratic: multiply(design, design, { transposeLeft: true }), linear, constant: dot(response, response) },
      penalty("alpha", alpha, (factor) => ({ quadratic: scaledMatrix(factor / 2, ridge) })),
      penalty("beta", beta, (norm1) => ({ norm1 })),
    ],
  };
}

export interface EfficientFrontierInput {
  readonly returns: VectorInput;
  readonly covariance: MatrixInput;
  /** The least share of each asset. Default 0; null allows short sales. */
  readonly lower?: BoundsInput;
  readonly upper?: BoundsInput;
  /** The expected returns to cover. Default: from the lowest of `returns` to the highest. */
  readonly target?: ParameterRange;
}

/** The least variance of shares that sum to 1 and earn exactly `target`, as a problem for `solveParametricQp`. */
export function efficientFrontier(input: EfficientFrontierInput): ParametricQpInput {
  requireKeys(input, ["returns", "covariance", "lower", "upper", "target"], "");
  const returns = toVector(input.returns, "returns");
  const { length } = returns;
  if (length === 0) throw InvalidProblemError.at("returns", "no-variables", "A portfolio needs at least one asset.");
  const { lower = 0, upper, target = { lower: Math.min(...returns), upper: Math.max(...returns) } } = input;
  return {
    parameters: { target },
    objective: { quadratic: toMatrix(input.covariance, "covariance", { rows: length, columns: length }) },
    lower: toBounds(lower, "lower", length, "lower"),
    upper: toBounds(upper, "upper", length, "upper"),
    rows: {
      matrix: [returns.map(() => 1), returns],
      lower: [1, 0],
      upper: [1, 0],
      terms: [{ times: "target", constant: [0, -1] }],
    },
  };
}
