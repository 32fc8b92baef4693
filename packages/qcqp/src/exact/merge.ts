import { timesUnits } from "@infimum/convex";
import { addScaled, asSparse, combineSparse, type Matrix, maxAbs } from "@infimum/linalg";
import { balance, rowSizes } from "../one-constraint/scale.js";
import { diagonalOf } from "../one-constraint/shift.js";
import type { QuadraticConstraint } from "../problem.js";

/** The constraint that supplied a side, and what its function is multiplied by to give the merged one's. */
interface Source {
  readonly index: number;
  readonly ratio: number;
}

/** Constraints on one function, up to a factor and a constant, as a single range. */
export interface Merged {
  readonly constraint: QuadraticConstraint;
  readonly below: Source;
  readonly above: Source;
}

/** Relative to their size, numbers this close differ by the rounding of a few operations. */
const SAME = 2e-15;

/** Joins the constraints that bound one function, and drops those with no side. Undefined if more than `most` remain. */
export function mergeConstraints(constraints: readonly QuadraticConstraint[], most: number): Merged[] | undefined {
  const groups: Merged[] = [];
  for (const [index, g] of constraints.entries()) {
    if (g.lower === -Infinity && g.upper === Infinity) continue;
    const ratios = groups.map(({ constraint }) => ratioOf(constraint, g));
    const k = ratios.findIndex((ratio) => ratio !== undefined);
    if (k >= 0) groups[k] = narrowed(groups[k], g, { index, ratio: Number(ratios[k]) });
    else if (groups.length === most) return undefined;
    else groups.push({ constraint: g, below: { index, ratio: 1 }, above: { index, ratio: 1 } });
  }
  return groups;
}

/** The multipliers of the constraints as given, from those of the merged ones. */
export function unmerge(groups: readonly Merged[], multipliers: readonly number[], count: number): number[] {
  const given = new Array<number>(count).fill(0);
  for (const [k, { below, above }] of groups.entries()) {
    const { index, ratio } = multipliers[k] > 0 ? above : below;
    given[index] = ratio * multipliers[k] + 0;
  }
  return given;
}

function narrowed({ constraint, below, above }: Merged, g: QuadraticConstraint, source: Source): Merged {
  const { ratio } = source;
  const levels = ratio > 0 ? [g.lower, g.upper] : [g.upper, g.lower];
  const [low, high] = levels.map((level) => ratio * (level - g.constant) + constraint.constant);
  const [lower, upper] = [Math.max(low, constraint.lower), Math.min(high, constraint.upper)];
  const terms = Math.abs(lower) + Math.abs(ratio * g.constant) + Math.abs(constraint.constant);
  const isEquality = Math.abs(upper - lower) <= SAME * terms && terms < Infinity;
  return {
    constraint: { ...constraint, lower, upper: isEquality ? lower : upper },
    below: low > constraint.lower ? source : below,
    above: high < constraint.upper ? source : above,
  };
}

/** The ρ with p = ρ·q + a constant, if there is one. */
function ratioOf(p: QuadraticConstraint, q: QuadraticConstraint): number | undefined {
  const [left, right] = [diagonalOf(p.quadratic), diagonalOf(q.quadratic)];
  const ratio = leadingEntry(p, left) / leadingEntry(q, right);
  if (ratio === 0 || !left.every((entry, j) => Math.abs(entry - ratio * right[j]) <= SAME * Math.abs(entry))) {
    return undefined;
  }
  // Other entries may be what is left of a cancellation, so they are judged beside the largest, in like units.
  const units = balance([p]);
  const curvature = (matrix: Matrix): number => maxAbs(rowSizes(matrix, units));
  const slope = (linear: Float64Array): number => maxAbs(timesUnits(linear, units));
  const difference = combineSparse(1, asSparse(p.quadratic), -ratio, asSparse(q.quadratic));
  const isAlike =
    curvature(difference) <= SAME * curvature(p.quadratic) &&
    slope(addScaled(p.linear, -ratio, q.linear)) <= SAME * slope(p.linear);
  return isAlike ? ratio : undefined;
}

function leadingEntry({ quadratic, linear }: QuadraticConstraint, diagonal: Float64Array): number {
  return diagonal.find(Boolean) ?? asSparse(quadratic).values.find(Boolean) ?? linear.find(Boolean) ?? Number.NaN;
}
