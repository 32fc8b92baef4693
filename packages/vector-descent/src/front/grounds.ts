import type { Box } from "@infimum/model";
import { extentOf } from "../quality/dominance.js";
import { workshopOf } from "./job.js";
import type { Survey } from "./survey.js";

/** The boxes around the front reach this many of its units beyond it. */
const REACHES = [2, 8];
/** Draws from a box find what lies in one that is up to so many times narrower, or wider. */
const [NARROWER, WIDER] = [8, 3];

/** The start box, widened around the points along the variables that have no bounds. */
export function searchBox({ box, archive, problem, unbounded }: Survey, points = archive.members): Box {
  if (unbounded.size > 0) return box;
  const { ideal: low, nadir: high } = extentOf(points.map(({ x }) => x));
  const { lower, upper } = problem.region;
  return {
    lower: box.lower.map((side, j) => Math.max(lower[j], Math.min(side, 2 * low[j] - high[j]))),
    upper: box.upper.map((side, j) => Math.min(upper[j], Math.max(side, 2 * high[j] - low[j]))),
  };
}

/**
 * Where to look for other branches: in the search box, and in a near and a wide box around the front, since bounds may
 * be far too loose and a missing one is only guessed. A box is undefined if one before it serves as well.
 */
export function groundsOf(survey: Survey): (Box | undefined)[] {
  const { archive, problem, unbounded } = survey;
  const { outer } = survey.box;
  const grounds: (Box | undefined)[] = [searchBox(survey)];
  if (unbounded.size > 0) return grounds;
  const { ideal: low, nadir: high } = extentOf(archive.members.map(({ x }) => x));
  const hasCallbacks = problem.goals.some(({ calls }) => calls.length > 0);
  const units = (hasCallbacks ? survey.units : workshopOf(problem).frame.units).map((unit, j) =>
    Math.max(unit, high[j] - low[j]),
  );
  for (const reach of REACHES) {
    const box = {
      lower: low.map((side, j) => Math.min(side, Math.max(outer.lower[j], side - reach * units[j]))),
      upper: high.map((side, j) => Math.max(side, Math.min(outer.upper[j], side + reach * units[j]))),
    };
    grounds.push(grounds.some((other) => other && servesFor(other, box)) ? undefined : box);
  }
  return grounds;
}

function servesFor(box: Box, other: Box): boolean {
  return Array.from(box.lower).every((_, j) => {
    const [own, wanted] = [box.upper[j] - box.lower[j], other.upper[j] - other.lower[j]];
    return own <= NARROWER * wanted && wanted <= WIDER * own;
  });
}
