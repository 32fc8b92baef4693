import { overUnits, timesUnits } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { addScaled, dot, maxAbs, scaled } from "@infimum/linalg";
import type { NestedVi } from "../problem/kind.js";
import type { VectorMap } from "../problem/map.js";
import type { FlatRegion } from "../problem/region.js";
import { isSmall } from "../units/lengths.js";
import type { Failure } from "./levels.js";
import { DIFFERENCED, GIVEN, type Linear, linearized, sidesAt } from "./linearize.js";
import { MARGIN, NEAR, nearestSolution } from "./nearest.js";
import { type Line, reach } from "./tableau.js";

export interface Site {
  readonly problem: NestedVi;
  /** The operator, then any selection. */
  readonly maps: readonly VectorMap[];
  /** The length of interest in each variable. */
  readonly units: Float64Array;
  /** A point within the bounds and the rows. */
  readonly start: Float64Array;
  /** How far out each variable was expected to lie, before any step was taken. */
  readonly horizon: Float64Array;
  poll(): void;
}

/** A point, and its distance in units from the solutions of the problem linearized there, less what rounding explains. */
interface Confirmed {
  readonly x: Float64Array;
  readonly distance: number;
  /** Of the curved constraints, the rows and then the bounds. */
  readonly prices: Float64Array;
}

/** The linearized problem's solution nearest to an anchor. */
interface Step extends Confirmed {
  /** Whether no price was guessed. */
  readonly isExact: boolean;
  /** How far the errors of the data may move the solution, relative to its size. */
  readonly blur: number;
  /** The inverse of the operator's largest slope. */
  readonly weight: number;
}

/** An answer this many times further out than expected may only have run away. */
export const FAR = 16;
const MOST_STEPS = 40;

/** A step below this share of x is not worth another. */
const LEAST_STRIDE = 1e-12;

/** A solution with fewer digits than this comes from a pivot that is itself rounding error. */
const MOST_BLUR = 1e-4;

/** What is left of a cancellation counts as zero below this share, for given slopes and for differences. */
const [CANCELLED, CANCELLED_DIFFERENCES] = [1e-11, 1e-4];

/** The share for a second try, since a slope that was taken for zero may be what balances the operator. */
const CANCELLED_STRICTLY = 1e-14;

/** Up to this many variables and rows, pivots cost next to nothing and differences keep enough digits. */
const TINY = 30;

export function isTiny({ size, compact }: NestedVi): boolean {
  return size + compact.rows.matrix.rows <= TINY;
}

/** Differences are taken along the axes, which only a box is sure to allow. */
export function canConfirm(problem: NestedVi): boolean {
  const { flat, compact, operator, select = operator } = problem;
  return !!flat && (operator.jacobian && select.jacobian ? isSmall(problem) : isTiny(problem) && !!compact.box);
}

/** The first level that is proved to have no solution. Only affine maps on a polyhedron allow a proof. */
export function levelWithoutSolution(given: Site): number | undefined {
  const { problem, start, units } = given;
  if (!problem.operator.affine || problem.flat?.curved.length !== 0) return undefined;
  const site = { ...given, maps: given.maps.filter((map) => map.affine) };
  const linear = site.maps.map((map) => linearized(map, problem, start, units));
  const step = stepFrom(site, linear, start, start);
  return "level" in step && step.isProved ? step.level : undefined;
}

/**
 * Takes Newton's steps, each to the nearest exact solution of both levels linearized (Josephy, 1979), until only
 * rounding is left. If `isClose`, because the residuals are small at the first point, a step within the tolerance will do.
 */
export function* confirmed(
  given: Site,
  first: Float64Array,
  tolerance: number,
  isClose: boolean,
): Task<Confirmed | "rough" | undefined> {
  const { problem, maps, start, horizon } = given;
  const growth = (x: Float64Array): number => maxAbs(overUnits(x, horizon));
  let best: Confirmed | undefined;
  let last: Step | undefined;
  let lastStride = 0;
  for (let [x, steps, isVouched] = [first, 0, isClose]; steps < MOST_STEPS; steps++) {
    yield;
    // Units that grew with a point that ran away would excuse anything, and those far below x cannot be resolved.
    const finest = Math.min(1, 1e-13 / tolerance);
    const units = x.map((entry, j) => Math.max(Math.min(given.units[j], horizon[j]), finest * Math.abs(entry)));
    const site = { ...given, units };
    const linear = maps.map((map) => linearized(map, problem, x, units));
    if (!linear.every(({ lines }) => lines.every(({ value, error }) => Number.isFinite(value + error)))) break;
    if (problem.flat?.curved.some((g) => !Number.isFinite(g.value(x) + maxAbs(g.gradient(x, x.slice()))))) break;
    if (!linear.every(({ isSmooth }) => isSmooth)) return best ?? (isVouched ? "rough" : undefined);
    const stepTo = (anchor: Float64Array): Step | Failure => {
      const step = stepFrom(site, linear, x, anchor, last);
      return "level" in step && step.level === 0 ? stepFrom(site, linear, x, anchor, last, CANCELLED_STRICTLY) : step;
    };
    // Far out, rounding hides weak forces. So a point may lie there only if no solution is much nearer to the start.
    const home = growth(x) > FAR ? stepTo(start) : { x };
    if ("level" in home) break;
    if (4 * growth(home.x) < growth(x)) {
      [x, isVouched] = [home.x, false];
      continue;
    }
    const step = stepTo(x);
    if ("level" in step) break;
    const { distance, isExact, blur, prices, weight } = step;
    // Steps are tiny near the pole of a logarithm too, but there each one changes the slope.
    const isSettled = distance === 0 && last !== undefined && Math.abs(Math.log2(weight / last.weight)) < 1;
    // In a unit far larger than its variable, a step can pass for rounding while the steps are still converging.
    const stride = maxAbs(addScaled(step.x, -1, x));
    const isConverging = stride > LEAST_STRIDE * maxAbs(x) && stride < lastStride / 2;
    lastStride = stride;
    if (distance <= tolerance && blur <= MOST_BLUR && (isVouched || (isSettled && isExact))) {
      if (distance <= (best?.distance ?? Infinity)) best = { x, distance, prices };
      if (!isConverging && (isSettled || (last && distance >= 0.9 * last.distance))) break;
    }
    [x, last] = [step.x, step];
  }
  return best;
}

/** From maps linearized at x, the solution nearest to the anchor. */
function stepFrom(
  { problem, maps, units, start, poll }: Site,
  linear: readonly Linear[],
  x: Float64Array,
  anchor: Float64Array,
  last?: Step,
  cancelled?: number,
): Step | Failure {
  const [flat, n, { weight }] = [problem.flat as FlatRegion, x.length, linear[0]];
  const shift = overUnits(addScaled(anchor, -1, x), units);
  const sides = sidesAt(flat, [x, anchor, start], units);
  // A tight curved side stiffens both maps by its price, and by at least 1, as the selection's price is not known.
  const tight = sides.filter(({ index, row, value }) => index < flat.curved.length && value - dot(row, shift) <= NEAR);
  const bends = tight.map(({ index, factor }) => {
    const { gradient: apply, hessian: jacobian } = flat.curved[index];
    const bend = linearized({ apply, jacobian }, problem, x, units);
    return { ...bend, weight: Math.max(-factor, -weight * (last?.prices[index] ?? 0)) / bend.weight };
  });
  const moved = (line: Line, i: number): Line => {
    const row = bends.reduce((total, bend) => addScaled(total, bend.weight, bend.lines[i].row), line.row);
    return { ...line, row, value: line.value + dot(row, shift), error: line.error + reach(line.doubts, shift) };
  };
  const isGiven = maps.every((map) => map.jacobian) && tight.every(({ index }) => flat.curved[index].hessian);
  const outcome = nearestSolution(
    linear.map(({ lines }) => lines.map(moved)),
    sides,
    flat.curved.length + flat.rows.lower.length + n,
    {
      doubt: isGiven ? GIVEN : DIFFERENCED,
      cancelled: cancelled ?? (isGiven ? CANCELLED : CANCELLED_DIFFERENCES),
      poll,
    },
  );
  if ("level" in outcome) return outcome;
  const [step, { errors }] = [outcome.values.subarray(0, n), outcome];
  const end = addScaled(anchor, 1, timesUnits(step, units));
  // Rounding may move an ill-conditioned solution far, but it cannot change a force by much.
  const { lines } = linear[0];
  const isQuiet = maxAbs(lines.map(({ row }) => dot(row, step))) <= MARGIN * maxAbs(lines.map(({ error }) => error));
  const sizes = overUnits(end, units).map((entry) => 1 + Math.abs(entry));
  return {
    x: problem.compact.base.project(end, end),
    distance:
      outcome.miss +
      maxAbs(
        step.map((entry, j) => Math.max(0, Math.abs(entry) - (isQuiet ? errors[j] : 0) - Number.EPSILON * sizes[j])),
      ),
    prices: scaled(1 / weight, outcome.values.subarray(n)),
    isExact: maps.length === 1 || tight.length === 0,
    weight,
    blur: maxAbs(overUnits(errors, sizes)),
  };
}
