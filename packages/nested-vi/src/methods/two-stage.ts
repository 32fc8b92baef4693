import { overUnits, timesUnits, toRows } from "@infimum/convex";
import { defineSolver, type Run, type SettingValues, settingsOf } from "@infimum/core";
import { type Iterate, measure } from "../monotone/inequality.js";
import { Lift } from "../monotone/lift.js";
import { dampingFor, SMALL, solveMonotone } from "../monotone/solve.js";
import { type NestedVi, type NestedViFields, nestedViKind } from "../problem/kind.js";
import { type AffineMap, affineMap } from "../problem/map.js";
import { type Box, type FlatRegion, flatRegion } from "../problem/region.js";
import { inBalancedUnits } from "../units/balanced-run.js";
import { mapInUnits } from "../units/restate.js";
import { answerAt, type Candidate, NO_SOLUTION, progressOf, tolerances } from "./report.js";
import { selectAmong } from "./selection.js";
import { type Context, counted, rowFactors, type Setup, sharedSettings } from "./setup.js";
import { equilibrate, hasNoSolution, pushedToBounds, solutionSet } from "./solution-set.js";

const settings = settingsOf(sharedSettings);

/**
 * The solutions of an affine monotone inequality on a polyhedron form a polyhedron, which one solution reveals. The
 * selection is then a plain inequality on it, so there is no Tikhonov weight and no bias. An iteration is a stage.
 */
export const twoStage = defineSolver({
  name: "nested-vi/two-stage",
  description: "An affine operator on a polyhedron, exactly: one solution, then the selection among all",
  kind: nestedViKind,
  priority: 20,
  settings,
  supports({ operator, flat }: NestedVi): true | string {
    if (operator.affine === undefined) return "the operator is not affine";
    return flat?.curved.length === 0 || "the set is not a polyhedron";
  },
  run: (problem: NestedVi, context: Context, given: SettingValues<typeof settings>): Run<NestedViFields> =>
    inBalancedUnits(problem, context, given.monotonicityTolerance, run),
});

const EXACT = 4e-15;

/** The first solution tells tight from slack, so its error must be far below any force that matters. */
const SHARP = 1e-11;

const [NO_EQUILIBRIUM, NO_BEST] = NO_SOLUTION;

function* run(problem: NestedVi, context: Context, setup: Setup): Run<NestedViFields> {
  const { operator, select, stats, noise } = setup;
  const flat = problem.flat as FlatRegion;
  const allowed = tolerances(context);
  const options = { damping: dampingFor(noise), newton: true, poll: context.throwIfStopped };

  const lift = new Lift(flat, rowFactors(flat.rows));
  const original = lift.of([[operator.weight, operator.map]], setup.unit);
  const affine = lift.ofAffine(operator.map.affine as AffineMap, operator.weight);
  const held = pushedToBounds({ ...affine, box: original.box as Box }, problem.size);
  if (held === undefined) return { status: "unbounded", warnings: [NO_EQUILIBRIUM], stats };
  const plain = { ...affine, box: held };
  const lower = equilibrate(plain);
  const { units } = lower;
  const [size, scratch] = [units.length, new Float64Array(units.length)];
  const unit = (point: Float64Array): number => setup.unit(timesUnits(point, units, scratch));
  const candidateOf = (point: Float64Array, upper: number | null): Candidate => {
    const inside = original.set.project(timesUnits(point, units), new Float64Array(size));
    return {
      z: inside,
      residuals: { lower: measure(original, inside).residual, upper },
      duals: () => lift.duals(inside),
    };
  };

  const box = new Lift(flatRegion(lower.box, toRows(undefined, size, "")));
  const start = overUnits(lift.extend(setup.start), units);
  const onImprove = ({ z: point, residual }: Iterate): void =>
    context.report(progressOf(context, problem, setup, residual, () => candidateOf(point, null)));
  // Far from the origin a whole force is a small residual, so the last digits are sought wherever they are cheap.
  const isSmall = size <= SMALL;
  const [exact, sharp] = [Math.max(EXACT, 2 * noise), Math.max(SHARP, 8 * noise)];
  const enough = select || isSmall ? Math.min(sharp, allowed.lower) : allowed.lower / 10;
  const first = yield* solveMonotone(box.of([[1, counted(affineMap(lower), stats)]], unit), start, {
    ...options,
    target: exact,
    enough,
    onImprove,
  });
  if (
    first.residual > (isSmall ? Math.max(100 * EXACT, 8 * noise) : allowed.lower) &&
    (yield* hasNoSolution(context, lower, noise))
  ) {
    return { status: "unbounded", warnings: [NO_EQUILIBRIUM], stats };
  }
  if (select === undefined || first.residual > Math.max(1000 * SHARP, sharp))
    return answerAt(context, problem, setup, candidateOf(first.z, null));
  yield progressOf(context, problem, setup, first.residual, () => candidateOf(first.z, null));

  // Units that suit the operator may not suit the selection. Newton's method does not mind, but first-order steps do.
  const [stage, point] = isSmall
    ? [lower, first.z]
    : [{ ...plain, units: units.map(() => 1) }, timesUnits(first.z, units)];
  const solutions = solutionSet(stage, point, Math.max(first.residual, exact) * unit(first.z));
  const weight =
    select.weight / stage.units.subarray(0, problem.size).reduce((least, entry) => Math.min(least, entry)) ** 2;
  const preference = mapInUnits(select.map, stage.units, problem.size);
  const second = yield* selectAmong(
    context,
    solutions,
    [weight, preference],
    point,
    stage === lower ? unit : setup.unit,
    problem.size,
    noise,
  );
  if (second === "unbounded") {
    return {
      ...answerAt(context, problem, setup, candidateOf(first.z, null)),
      status: "unbounded",
      warnings: [NO_BEST],
    };
  }
  const selected = candidateOf(
    units.map((entry, j) => (second.z[j] * stage.units[j]) / entry),
    second.residual,
  );
  return answerAt(
    context,
    problem,
    setup,
    selected.residuals.lower <= allowed.lower ? selected : candidateOf(first.z, null),
  );
}
