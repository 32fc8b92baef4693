import { unitScale } from "@infimum/linalg";
import type { Polyhedron, Rows } from "../input/polyhedron.js";
import { tightenedBounds } from "../input/tighten.js";
import { rowsInUnits } from "../units/restate.js";

// An engine takes a variable that ranges over 1e-6 for a fixed one, however large its coefficients. Its search for
// integers also overlooks coefficients of 1e-6, however far their variable ranges.
const NARROW = 2 ** -10;

/**
 * For each variable, the power of two in which to count it: 1, except for a continuous one that stays close to zero
 * or, if it `mayWiden`, has only small coefficients. Undefined if all are 1. Unlike `estimateSizes` it mends only
 * what the engine would misread, and so leaves a big-M model as it was written.
 */
export function columnUnits(polyhedron: Polyhedron, mayWiden: boolean): Float64Array | undefined {
  const { integer, lower, upper, rows } = polyhedron;
  if (!integer.includes(0)) return undefined;
  const reachIn = (set: Polyhedron, j: number): number => Math.max(-set.lower[j], set.upper[j]);
  const given = dominance(rows, lower.length);
  const isSuspect = given.overLeast.some((ratio, j) => ratio > 1 / NARROW && !integer[j]);
  const implied = isSuspect ? tightenedBounds(polyhedron) : polyhedron;
  const units = given.overLeast.map((ratio, j) => {
    // Rows that force a variable to zero imply a tiny bound too, so an implied one counts only beside a large coefficient.
    const reach = Math.min(reachIn(polyhedron, j), Math.max(reachIn(implied, j), 1 / ratio));
    return !integer[j] && reach < NARROW ? unitScale(1 / reach) : 1;
  });
  const isChanged = (): boolean => units.some((unit) => unit !== 1);
  const { overMost, faintest } = mayWiden && isChanged() ? dominance(rowsInUnits(rows, units), lower.length) : given;
  for (let j = 0; mayWiden && j < units.length; j++) {
    // A limit of 1e9 may only stand for none, so every row and bound must agree on a large unit.
    const wide = Math.min(1 / overMost[j], leastSize(lower[j], upper[j]));
    if (!integer[j] && units[j] === 1 && faintest[j] < NARROW && wide > 1 / NARROW) units[j] = unitScale(1 / wide);
  }
  return isChanged() ? units : undefined;
}

/** How each variable's coefficients compare with the other numbers of their rows. */
interface Dominance {
  /** The largest ratio of one to the least number of its row. */
  readonly overLeast: Float64Array;
  /** The largest ratio of one to its row's largest coefficient or nearer limit, whichever is more. */
  readonly overMost: Float64Array;
  /** The least ratio of one to its row's largest coefficient. */
  readonly faintest: Float64Array;
}

function dominance(rows: Rows, size: number): Dominance {
  const { starts, indices, values } = rows.matrix;
  const [overLeast, overMost, faintest] = [0, 0, 1].map((initial) => new Float64Array(size).fill(initial));
  for (let i = 0; i < rows.matrix.rows; i++) {
    const limit = leastSize(rows.lower[i], rows.upper[i]);
    let [least, most] = [limit, 0];
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      least = leastSize(least, values[k]);
      most = Math.max(most, Math.abs(values[k]));
    }
    // A row with one entry and a limit of zero is a sign, which says nothing of size.
    const greatest = limit < Infinity || starts[i + 1] - starts[i] === 1 ? Math.max(most, limit) : most;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const j = indices[k];
      const entry = Math.abs(values[k]);
      if (entry === 0) continue;
      overLeast[j] = Math.max(overLeast[j], entry / least);
      overMost[j] = Math.max(overMost[j], entry / greatest);
      faintest[j] = Math.min(faintest[j], entry / most);
    }
  }
  return { overLeast, overMost, faintest };
}

/** The lesser size of two numbers, leaving out zeros. */
function leastSize(a: number, b: number): number {
  return Math.min(Math.abs(a) || Infinity, Math.abs(b) || Infinity);
}
