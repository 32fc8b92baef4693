import { timesUnits } from "@infimum/convex";
import { maxAbs } from "@infimum/linalg";
import { allFinite, largest } from "../functions/evaluator.js";
import { worstCase } from "../local/aim.js";
import { extentOf } from "../quality/dominance.js";
import type { Survey } from "./survey.js";

/** A point within the bounds, about this fraction of the units away from x. */
function beside({ random, problem }: Survey, x: Float64Array, units: Float64Array, fraction: number): Float64Array {
  return x.map((value, j) => {
    const shift = fraction * units[j] * (0.5 + random.uniform());
    return value + shift <= problem.region.upper[j] ? value + shift : Math.max(problem.region.lower[j], value - shift);
  });
}

/**
 * Corrects the unit of a variable that moves the goals far too little or too much, since any value of it could then
 * pass as critical. No unit falls below the variable's spread over the front.
 */
export function balancedUnits(survey: Survey, given: Float64Array, spread: Float64Array): Float64Array {
  const { lower, upper } = survey.problem.region;
  const units = given.slice();
  for (let pass = 0, hasChanged = true; pass < 6 && hasChanged; pass++) {
    const influences = survey.influences(beside(survey, survey.archive.members[0].x, units, 0.3), units);
    const typical = Math.min(1, largest(influences));
    hasChanged = false;
    influences.forEach((influence, j) => {
      const old = units[j];
      if (influence > 1e4 && influence < Infinity)
        units[j] = Math.max(spread[j], old / Math.min(1e3, influence ** 0.25));
      if (influence > 0 && influence < 1e-4 * typical) {
        units[j] = Math.max(old, Math.min(upper[j] - lower[j], old * Math.min(1e4, Math.sqrt(typical / influence))));
      }
      hasChanged ||= units[j] !== old;
    });
  }
  return units;
}

/**
 * Narrows the spans around a lone point, which may hide a front that is far smaller than they are. A steep goal can
 * vary over the start box by any factor more than near the front, so its slope at the point caps its span.
 */
export function narrowSpans(survey: Survey, spans: Float64Array): void {
  const { archive, units, width } = survey;
  const rows = survey.slopesAt(beside(survey, archive.members[0].x, units, 1e-6));
  const changes = worstCase(
    Float64Array.from(rows, (row) => maxAbs(timesUnits(row, units))),
    width,
  );
  archive.flat = Array.from(spans, (span, c) => ({ span: Math.min(1e-4 * span, changes[c] || Infinity), below: 0 }));
}

/**
 * Marks the goals that vary on the front only by noise. Their range is dwarfed by their change just beside the front,
 * and does not come from the variables that move along it.
 */
export function findFlatGoals(survey: Survey, units: Float64Array, spread: Float64Array): void {
  const { archive } = survey;
  const changes = archive.members
    .slice(0, 3)
    .map(({ x, worst }) => survey.goalsAt(beside(survey, x, units, 0.01)).map((value, c) => Math.abs(value - worst[c])))
    .filter(allFinite);
  if (changes.length === 0) return;
  const { ideal: least, nadir: most } = extentOf(changes);
  const moving = 1e-3 * largest(spread.map((value, j) => value / units[j]));
  archive.flat = archive.flat.map((old, c) => {
    // At a corner every probe may change little, and then only the start box shows what rounding amounts to.
    const rounding = Math.min(1e-14 * survey.initialSpans[c], 1e-6 * most[c]);
    if (least[c] === 0) return { ...old, below: Math.max(old.below, rounding) };
    const best = archive.end(c);
    const last = archive.members.reduce((a, b) => (b.worst[c] > a.worst[c] ? b : a));
    const range = last.worst[c] - best.worst[c];
    const hybrid = best.x.map((value, j) => (spread[j] >= moving * units[j] ? last.x[j] : value));
    const isReal = range > 1e-6 * least[c] || Math.abs(survey.goalsAt(hybrid)[c] - best.worst[c]) > 0.1 * range;
    return {
      span: 100 * Math.max(least[c], 1e-3 * most[c]),
      below: Math.max(rounding, (isReal ? 1e-13 : 1e-6) * least[c]),
    };
  });
}
