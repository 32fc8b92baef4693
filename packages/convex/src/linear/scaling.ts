import { maxAbs, scaled, unitScale } from "@infimum/linalg";
import type { LinearFunction } from "../input/functions.js";
import type { Polyhedron, Rows } from "../input/polyhedron.js";
import { overUnits, rowsInUnits } from "../units/restate.js";
import type { LinearOutcome } from "./engine.js";

// Engines apply absolute tolerances, which swallow tiny rows and costs and cannot be met by huge ones. Only those are
// rescaled, by powers of two, so ordinary problems reach the engine unchanged.
const TINY = 2 ** -4;
const HUGE = 2 ** 20;

function factorFor(least: number, most: number, ceiling = HUGE): number {
  if (most < TINY) return unitScale(most);
  return least > ceiling ? unitScale(least / ceiling) : 1;
}

export function scaleObjective({ linear, constant }: LinearFunction): { objective: LinearFunction; factor: number } {
  const most = maxAbs(linear);
  let least = most;
  for (let j = 0; j < linear.length && most > HUGE; j++) least = Math.min(least, Math.abs(linear[j]) || most);
  const factor = factorFor(Math.max(least, most / HUGE), most);
  return { objective: { linear: factor === 1 ? linear : scaled(factor, linear), constant: factor * constant }, factor };
}

/** A cost must be about this large to be clear of the engine's tolerance, unless it is this share of the largest. */
const [VISIBLE, NEGLIGIBLE] = [2 ** -10, 1e-13];

/** Raises the objective further, as far as its largest cost allows, until the engine sees each cost that `matters`. */
export function exposeCosts(
  { objective, factor }: ReturnType<typeof scaleObjective>,
  matters: (variable: number) => boolean,
): ReturnType<typeof scaleObjective> {
  const { linear, constant } = objective;
  const most = maxAbs(linear);
  const least = linear.reduce(
    (found, cost, j) => (Math.abs(cost) > NEGLIGIBLE * most && matters(j) ? Math.min(found, Math.abs(cost)) : found),
    VISIBLE,
  );
  const raise = Math.min(unitScale(least / VISIBLE), unitScale(most / HUGE));
  if (raise <= 1) return { objective, factor };
  return { objective: { linear: scaled(raise, linear), constant: raise * constant }, factor: raise * factor };
}

/** An entry below this share of its row's largest is taken for rounding error. */
const NOISE = 1e-14;

/** Brings the smallest entry of each row up to about `floor`, so that the engine sees it, or down to `ceiling`. */
export function scaleRows(rows: Rows, floor = 0, ceiling = HUGE): { rows: Rows; factors: Float64Array } {
  const { matrix } = rows;
  const factors = new Float64Array(matrix.rows);
  for (let i = 0; i < matrix.rows; i++) {
    let [least, most] = [Infinity, 0];
    for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) {
      least = Math.min(least, Math.abs(matrix.values[k]));
      most = Math.max(most, Math.abs(matrix.values[k]));
    }
    factors[i] = factorFor(least, most, ceiling);
    if (least * factors[i] < floor && least > NOISE * most) factors[i] = unitScale(least / floor);
  }
  if (factors.every((factor) => factor === 1)) return { rows, factors };
  const values = matrix.values.slice();
  for (let i = 0; i < matrix.rows; i++) {
    for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) values[k] *= factors[i];
  }
  const [lower, upper] = [rows.lower, rows.upper].map((bounds) => bounds.map((bound, i) => bound * factors[i]));
  return { rows: { matrix: { ...matrix, values }, lower, upper }, factors };
}

/**
 * The same set with its tiny and huge rows rescaled exactly, so that an absolute tolerance means as much for each. With
 * `units`, it holds x / units for each x of the given one.
 */
export function rescaledPolyhedron<Set extends Polyhedron>(set: Set, units?: Float64Array): Set {
  if (units === undefined) return { ...set, rows: scaleRows(set.rows).rows };
  const { rows } = scaleRows(rowsInUnits(set.rows, units));
  return { ...set, lower: overUnits(set.lower, units), upper: overUnits(set.upper, units), rows };
}

/** Restates an engine's outcome in the caller's units. Its arrays are changed in place. */
export function unscale(outcome: LinearOutcome, factor: number, rowFactors: ArrayLike<number>): LinearOutcome {
  const { duals, reducedCosts } = outcome;
  if (duals) for (let i = 0; i < duals.length; i++) duals[i] *= rowFactors[i] / factor;
  if (factor === 1) return outcome;
  if (reducedCosts) scaled(1 / factor, reducedCosts, reducedCosts);
  return { ...outcome, objective: outcome.objective / factor, bound: outcome.bound / factor };
}
