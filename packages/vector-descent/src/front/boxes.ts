import { addScaled } from "@infimum/linalg";
import { frameAt } from "../frame/frame.js";
import type { Multiobjective } from "../problem.js";
import { type StartBox, type StartBoxSettings, startBoxOf } from "../starts.js";
import { workshopOf } from "./job.js";

/** Boxes whose widths differ by less than this factor, and which lie within as many widths, lead to the same search. */
const ALIKE = 30;

/** Formulas tell where their front lies and how large it is. With callbacks, too little is known to go by. */
export function firstBox(problem: Multiobjective, settings: StartBoxSettings, poll: () => void): StartBox {
  const { bounds, frame } = workshopOf(problem, poll);
  const hasCallbacks = problem.goals.some(({ calls }) => calls.length > 0);
  return startBoxOf(problem, bounds, settings, hasCallbacks ? undefined : frame);
}

/**
 * Boxes to try when the search in `first` went badly, since units that are far off can hide a whole front: around a
 * point that it `reached`, in the frame of the formulas, and in none. Each differs much from those before it.
 */
export function otherBoxes(
  problem: Multiobjective,
  first: StartBox,
  reached: Float64Array | undefined,
  poll: () => void,
): StartBox[] {
  const { bounds, frame, program } = workshopOf(problem);
  const around = (start: Float64Array): StartBox[] =>
    [frameAt(start, program, bounds, poll).units, start.map((at) => Math.max(1, Math.abs(at)))].map((units) => {
      const [startLower, startUpper] = [-2, 2].map((reach) => Array.from(addScaled(start, reach, units)));
      return startBoxOf({ ...problem, start }, bounds, { startLower, startUpper });
    });
  const boxes = [frame, undefined].map((other) => startBoxOf(problem, bounds, {}, other));
  const tried = [first];
  for (const box of [...around(frame.origin).slice(0, 1), ...(reached ? around(reached) : []), ...boxes])
    if (tried.every((old) => differ(box, old))) tried.push(box);
  return tried.slice(1);
}

function differ(a: StartBox, b: StartBox): boolean {
  return a.centre.some((centre, j) => {
    const widths = [a.upper[j] - a.lower[j], b.upper[j] - b.lower[j]];
    return Math.max(...widths, Math.abs(centre - b.centre[j])) > ALIKE * Math.min(...widths);
  });
}
