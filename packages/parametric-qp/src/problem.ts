import { type Answer, type Check, InvalidProblemError, type ProblemKind, requireKeys } from "@infimum/core";
import type { ParameterRange, ParametricQpInput } from "./program/input.js";
import { type Program, programKeys, toProgram } from "./program/program.js";
import { type Scalarized, scalarize } from "./program/scalarize.js";
import { StandardForm } from "./program/standard-form.js";
import { auditSolution } from "./solution/audit.js";
import type { RegionStatus, SavedParametricSolution } from "./solution/format.js";

export interface ParametricQpProblem extends ParametricQpInput {
  readonly kind: "parametric-qp";
}

/** A part of parameter space with one formula for the solution, or without a solution. */
export interface ParametricRegion {
  /** `mixed` is a simplex of an approximation in which the status changes. */
  readonly status: RegionStatus;
  /** For one parameter: its ends. */
  readonly interval?: [number, number];
  /** A point inside it. */
  readonly at: Record<string, number>;
  /** At that point. */
  readonly objective: number | null;
  /** For an approximation: the error of the interpolated objective in this region. */
  readonly error?: number;
}

export interface ParametricQpFields {
  /** Whether the regions were shown to fill the parameter set, seen to at random points, or do not. */
  readonly coverage: "proved" | "sampled" | "partial" | null;
  /** With those that a scalarization added. */
  readonly parameters: Record<string, ParameterRange> | null;
  readonly regions: ParametricRegion[] | null;
  /** For an approximation: the largest error of a region, and whether that is a bound or was only sampled. */
  readonly approximation?: { readonly error: number; readonly kind: "bound" | "estimate" };
  /** What `openSolution` reads. */
  readonly solution: SavedParametricSolution | null;
}

export interface ParametricQpSettings {
  /** For `rational`: how many random points in a row must be covered. Default 1000. */
  readonly samples?: number;
  /** For `simplices`: the error to reach, as a fraction of the objective's range. Default 1e-3 for one parameter, else 1e-2. */
  readonly tolerance?: number;
  /** For `simplices`. Default 5000. */
  readonly regionLimit?: number;
  /** For `simplices`: how often a first simplex may be split. Default: no limit. */
  readonly splitLimit?: number;
}

export interface PreparedProblem {
  /** Before scalarization. */
  readonly base: Program;
  readonly scalarized: Scalarized;
  /** It shows the structure, while the ranges of some parameters may still be open. */
  readonly form: StandardForm;
}

export type ParametricQpKind = ProblemKind<
  ParametricQpProblem,
  PreparedProblem,
  ParametricQpFields,
  ParametricQpSettings
>;

export const parametricQpKind: ParametricQpKind = {
  name: "parametric-qp",
  blank: { coverage: null, parameters: null, regions: null, solution: null },
  prepare: prepareProblem,
  check: (problem: PreparedProblem, answer: Answer<ParametricQpFields>): Check | undefined =>
    auditSolution(problem, answer),
  describe: ({ form }: PreparedProblem): string[] => [
    `parameters: ${form.program.parameters.map(({ name }) => name).join(", ")}`,
    `solution: ${form.hasCurvedRows ? "approximated on simplices" : `piecewise ${form.isAffine ? "affine" : "rational"}`}`,
  ],
};

export function prepareProblem(input: ParametricQpProblem): PreparedProblem {
  requireKeys(input, ["kind", "scalarization", ...programKeys], "");
  const base = toProgram(input);
  const isList = base.objectives.length > 0;
  if (isList && input.objective !== undefined) {
    throw InvalidProblemError.at("objectives", "two-objectives", "Give objective or objectives, not both.");
  }
  if (!isList && input.scalarization !== undefined) {
    throw InvalidProblemError.at("scalarization", "one-objective", "A scalarization needs a list of objectives.");
  }
  const scalarized = isList
    ? scalarize(base, input.scalarization ?? { method: "weighted-sum" })
    : { program: base, open: [], optimized: [], bounded: [] };
  if (scalarized.program.parameters.length === 0) {
    throw InvalidProblemError.at(
      "parameters",
      "no-parameters",
      "A parametric problem needs a parameter, or several objectives.",
    );
  }
  return { base, scalarized, form: new StandardForm(scalarized.program) };
}
