import { createOptimizer, type Plugin, type Result, type SolveOptions } from "@infimum/core";
import { type ModelKind, modelBlocks, modelKind } from "@infimum/model";
import { averaging } from "./methods/averaging.js";
import { newton, regularizedExtragradient } from "./methods/tikhonov.js";
import { twoStage } from "./methods/two-stage.js";
import { equilibriumBlock } from "./model/block.js";
import { equilibriumModel } from "./model/recognizer.js";
import {
  type NestedViFields,
  type NestedViInput,
  type NestedViKind,
  type NestedViSettings,
  nestedViKind,
} from "./problem/kind.js";

type Options = SolveOptions<NestedViSettings, NestedViFields>;

/** Monotone variational inequalities, and the choice among their solutions, from typed problems and from models. */
export function nestedVi(): Plugin<NestedViKind | ModelKind> {
  return {
    name: "@infimum/nested-vi",
    kinds: [nestedViKind, modelKind],
    solvers: [twoStage, newton, regularizedExtragradient, averaging],
    recognizers: [equilibriumModel],
    extensions: [modelBlocks.provide(equilibriumBlock)],
  };
}

/**
 * Solves a monotone variational inequality, and with `select` chooses among its solutions.
 *
 * `optimal` means that both `residuals` are within tolerance: the upper one within the gap, the lower one within a
 * tenth of it. An affine map that is not monotone is refused, with a direction that shows it.
 */
export function solveNestedVi(problem: NestedViInput, options?: Options): Promise<Result<NestedViFields>> {
  return createOptimizer({ plugins: [nestedVi()] }).solve({ ...problem, kind: "nested-vi" }, options);
}

/** Finds x ≥ 0 with operator(x) ≥ 0 and x·operator(x) = 0. */
export function solveComplementarity(
  problem: Pick<NestedViInput, "operator" | "select" | "size" | "start">,
  options?: Options,
): Promise<Result<NestedViFields>> {
  return solveNestedVi({ ...problem, lower: 0 }, options);
}
