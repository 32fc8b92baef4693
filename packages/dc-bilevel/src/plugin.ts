import { type NonlinearKind, nonlinearKind } from "@infimum/convex";
import { createOptimizer, type Plugin, type PointFields, type Result, type SolveOptions } from "@infimum/core";
import { type ModelKind, modelBlocks, modelKind } from "@infimum/model";
import { followerBlock } from "./bilevel/block.js";
import type { BilevelFields, BilevelInput } from "./bilevel/input.js";
import { type BilevelKind, bilevelKind } from "./bilevel/kind.js";
import { bilevelRecognizer } from "./bilevel/recognizer.js";
import type { BilevelSettings } from "./bilevel/settings.js";
import { dca } from "./dc/dca.js";
import { type DcInput, type DcKind, type DcSettings, dcKind } from "./dc/problem.js";
import { dcRecognizer } from "./dc/recognizer.js";
import { copolyblock } from "./efficient/copolyblock.js";
import { neurodynamic } from "./efficient/neurodynamic.js";
import { outcomeSpace } from "./efficient/outcome-space.js";
import { relaxation } from "./nonlinear/relaxation.js";
import { adaptiveTrustRegion, trustRegion } from "./nonlinear/trust-region-solvers.js";
import { feasibilityDca, penaltyDca } from "./penalty/dca.js";
import { dcaBranching, rectangleBranching } from "./penalty/rectangles.js";
import { compromise } from "./scalarize/compromise.js";
import { complementarity } from "./tree/solver.js";

/** Bilevel and DC programs, from typed problems and from models. */
export function dcBilevel(): Plugin<BilevelKind | DcKind | NonlinearKind | ModelKind> {
  return {
    name: "@infimum/dc-bilevel",
    kinds: [bilevelKind, dcKind, nonlinearKind, modelKind],
    solvers: [
      complementarity,
      outcomeSpace,
      relaxation,
      compromise,
      feasibilityDca,
      penaltyDca,
      rectangleBranching,
      dcaBranching,
      copolyblock,
      trustRegion,
      dca,
      neurodynamic,
      adaptiveTrustRegion,
    ],
    recognizers: [bilevelRecognizer, dcRecognizer],
    extensions: [modelBlocks.provide(followerBlock)],
  };
}

/**
 * Optimizes a leader's decision, to which each follower responds with an optimum of its own. Ties go the leader's way.
 *
 * No bound on a multiplier is ever guessed. Every point comes with each follower solved again at the leader's decision.
 */
export function solveBilevel(
  problem: BilevelInput,
  options?: SolveOptions<BilevelSettings, BilevelFields>,
): Promise<Result<BilevelFields>> {
  return createOptimizer({ plugins: [dcBilevel()] }).solve({ ...problem, kind: "bilevel" }, options);
}

/**
 * Runs the DC algorithm on g − h. The status `stationary` means a critical point: one that minimizes g less a tangent
 * of h there. Each iteration solves one convex program.
 */
export function solveDc(
  problem: DcInput,
  options?: SolveOptions<DcSettings, PointFields>,
): Promise<Result<PointFields>> {
  return createOptimizer({ plugins: [dcBilevel()] }).solve({ ...problem, kind: "dc" }, options);
}
