import { didYouMean, InvalidOptionsError, requireKeys } from "@infimum/core";
import type { Vector } from "@infimum/linalg";
import type { Values } from "@infimum/model";
import type { PointStatus } from "../point/direct.js";
import { checkPoint } from "../program/program.js";
import { type Parameter, valueAt } from "../program/terms.js";
import { Atlas } from "./atlas.js";
import { withOrigin } from "./format.js";
import { formulasOf, type ParametricFormulas } from "./formulas.js";
import { runSteps } from "./steps.js";

/** By name, where a list stands for `name[0]`, `name[1]`, …; or all values in the order of `parameters`. */
export type ParameterValues = Readonly<Record<string, number | Vector>> | Vector;

export interface ParametricEvaluateOptions {
  /** Whether an approximate result is refined by an exact solve. Default true. */
  readonly polish?: boolean;
}

/** A parametric result at one point. */
export interface ParametricEvaluation {
  /** `feasible` is for an interpolated point that meets the constraints, and `unknown` for one that does not. */
  readonly status: PointStatus | "feasible";
  readonly objective: number | null;
  /** For a scalarized problem: each of the original objectives. */
  readonly objectives?: number[];
  readonly x: number[] | null;
  /** For the result of a model: x by variable name. */
  readonly values?: Values | null;
  /** An index into the result's `regions`, or null if none holds the point. */
  readonly region: number | null;
  /** `solve` is for points that the regions do not settle: gaps, singular boundaries, and approximate results. */
  readonly source: "lookup" | "solve" | "interpolation";
}

export interface ParametricSolution {
  readonly parameters: readonly Parameter[];
  /** Throws `InvalidOptionsError` for a point that is incomplete or outside the set that was solved. */
  evaluate(at: ParameterValues, options?: ParametricEvaluateOptions): ParametricEvaluation;
  /** The solution in a region as formulas in the parameters. Undefined without an exact one, or if it is too long. */
  formulas(region: number): ParametricFormulas | undefined;
}

const FEASIBLE = 1e-6;

/**
 * Prepares a parametric result, fresh or parsed from JSON, for lookups. Open it once and evaluate it often.
 * Throws `InvalidProblemError` for a damaged result, with the code `newer-format` for one from a later release.
 */
export function openSolution(result: unknown): ParametricSolution {
  const atlas = new Atlas(result);
  const { program, saved } = atlas;
  const toPoint = pointReader(atlas);
  const size = saved.variables?.reduce((total, variable) => total + (variable.size ?? 1), 0) ?? program.size;

  const describe = (
    at: Vector,
    x: number[] | undefined,
    partial: Omit<ParametricEvaluation, "objective" | "x">,
  ): ParametricEvaluation => {
    const written = x && saved.written && runSteps(saved.written, at, x);
    const point = x && withOrigin(size < x.length ? x.slice(0, size) : x, saved.origin);
    const evaluation: { -readonly [Key in keyof ParametricEvaluation]: ParametricEvaluation[Key] } = {
      status: partial.status,
      objective: x ? (written?.[0] ?? valueAt(program.objective, at, x)) + 0 : null,
      x: point ?? null,
      region: partial.region,
      source: partial.source,
    };
    if (x && program.objectives.length > 0)
      evaluation.objectives = written?.slice(1) ?? program.objectives.map((f) => valueAt(f, at, x));
    if (saved.variables) evaluation.values = point ? byName(saved.variables, point) : null;
    return evaluation;
  };
  return {
    parameters: program.parameters,
    evaluate(given: ParameterValues, options?: ParametricEvaluateOptions): ParametricEvaluation {
      const at = toPoint(given);
      if (options !== undefined) requireKeys(options, ["polish"], "options");
      const simplex = options?.polish === false ? atlas.locate(at) : -1;
      const rough = atlas.interpolate(simplex, at);
      if (rough) {
        const status = checkPoint(program, at, rough).violation <= FEASIBLE ? "feasible" : "unknown";
        return describe(at, rough, { status, region: saved.cells[simplex].region, source: "interpolation" });
      }
      const { status, x, cell, source } = atlas.read(at);
      return describe(at, x, { status, region: cell < 0 ? null : saved.cells[cell].region, source });
    },
    formulas: (region: number): ParametricFormulas | undefined => formulasOf(atlas, region),
  };
}

function byName(variables: NonNullable<Atlas["saved"]["variables"]>, x: number[]): Values {
  let next = 0;
  return Object.fromEntries(
    variables.map(({ name, size }) => {
      next += size ?? 1;
      return [name, size === undefined ? x[next - 1] : x.slice(next - size, next)];
    }),
  );
}

function pointReader({ program: { parameters, parameterRows }, domain }: Atlas): (given: ParameterValues) => number[] {
  const names = parameters.map(({ name }) => name);
  const refuse = (code: string, message: string): InvalidOptionsError =>
    new InvalidOptionsError({ code, path: "at", message });
  const inOrder = (given: Readonly<Record<string, number | Vector>>): unknown[] => {
    const values = new Array<unknown>(names.length);
    const put = (name: string, value: unknown): void => {
      const k = names.indexOf(name);
      if (k < 0) {
        const advice = didYouMean(name, names) || ` The parameters are: ${names.join(", ")}.`;
        throw refuse("unknown-parameter", `There is no parameter "${name}".${advice}`);
      }
      values[k] = value;
    };
    for (const [name, value] of Object.entries(given)) {
      if (!isList(value)) put(name, value);
      else for (let k = 0; k < value.length; k++) put(`${name}[${k}]`, value[k]);
    }
    return values;
  };
  return (given: ParameterValues): number[] => {
    if (typeof given !== "object" || given === null)
      throw refuse("invalid-value", "Expected values for the parameters.");
    const values = isList(given) ? given : inOrder(given);
    if (values.length !== names.length) {
      throw refuse("shape-mismatch", `Expected ${names.length} values, but got ${values.length}.`);
    }
    const at = parameters.map(({ name, lower, upper }, k) => {
      const value = values[k];
      if (value === undefined) throw refuse("missing-parameter", `There is no value for ${name}.`);
      if (typeof value !== "number" || !Number.isFinite(value)) {
        throw refuse("not-finite", `Expected a finite number for ${name}, but got ${String(value)}.`);
      }
      const slack = 1e-9 * (upper - lower) + 4 * Number.EPSILON * Math.abs(value);
      if (value < lower - slack || value > upper + slack) {
        throw refuse("outside-parameters", `${name} = ${value} is outside its range, from ${lower} to ${upper}.`);
      }
      return Math.min(Math.max(value, lower), upper);
    });
    if (parameterRows.lower.length > 0 && !domain.contains(domain.toUnit(at))) {
      throw refuse("outside-parameters", "These values break a constraint on the parameters.");
    }
    return at;
  };
}

function isList(value: unknown): value is Vector {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}
