import type { QuadraticFunction } from "@infimum/convex";
import { timesUnits } from "@infimum/convex";
import { asDense, isSparse, type Matrix, maxAbs, type Stoppable, scaled, unitScale } from "@infimum/linalg";
import type { Quadric } from "./quadric.js";

const BALANCING_SWEEPS = 12;

/** The largest magnitude in each row of a function's matrix, with the variables in the given units. */
type RowSizes = (units: Float64Array, index: number) => Float64Array;

/** Units for the variables, in powers of two, in which every row of the matrices together has entries of size about 1. */
export function balance(functions: readonly QuadraticFunction[], sizesIn?: RowSizes): Float64Array {
  return unitChoices(functions, sizesIn)[0];
}

/** A matrix whose rows differ in size by more than this may suit other units better. */
const UNEVEN = 1e3;

/**
 * Such units, the most even first. There are several when one matrix fills the rows in which another is small, as xy
 * does beside 10⁶x² + 10⁻⁶y². In the first units found, that ellipse would pass for a strip.
 */
export function unitChoices(
  functions: readonly QuadraticFunction[],
  sizesIn: RowSizes = (units: Float64Array, k: number): Float64Array => rowSizes(functions[k].quadratic, units),
): Float64Array[] {
  const all = [...functions.keys()];
  const joint = equilibrate(all, new Float64Array(functions[0].linear.length).fill(1), sizesIn);
  const others = all
    .filter((k) => joint.spreads[k] > UNEVEN)
    .map((k) => equilibrate(all, equilibrate([k], joint.units, sizesIn).units, sizesIn));
  const unevenness = (choice: Balanced): number =>
    choice.spreads.reduce((product, spread) => product * spread, choice === joint ? 1 : UNEVEN);
  return [joint, ...others]
    .sort((a, b) => unevenness(a) - unevenness(b))
    .map(({ units, sizes }) => {
      if (!sizes.includes(0)) return units;
      // A variable that is in no matrix is sized by its slopes, lest a small one be taken for noise.
      const slopes = largestShares(functions.map(({ linear }) => linear.map((entry, j) => Math.abs(entry) * units[j])));
      return units.map((unit, j) => (sizes[j] === 0 ? unit * unitScale(slopes[j]) : unit));
    });
}

interface Balanced {
  readonly units: Float64Array;
  /** Of the rows of the matrices together. */
  readonly sizes: Float64Array;
  /** For each matrix, its largest row over its smallest that is not zero. */
  readonly spreads: readonly number[];
}

function equilibrate(matrices: readonly number[], start: Float64Array, sizesIn: RowSizes): Balanced {
  const units = start.slice();
  for (let sweep = 0; ; sweep++) {
    const lists = matrices.map((k) => sizesIn(units, k));
    const sizes = largestShares(lists);
    if (sweep === BALANCING_SWEEPS || spreadOf(sizes) < 16) return { units, sizes, spreads: lists.map(spreadOf) };
    for (let i = 0; i < units.length; i++) units[i] *= unitScale(Math.sqrt(sizes[i]));
  }
}

function spreadOf(sizes: Float64Array): number {
  let least = Infinity;
  for (let i = 0; i < sizes.length; i++) if (sizes[i] > 0 && sizes[i] < least) least = sizes[i];
  return Math.max(1, maxAbs(sizes) / least);
}

/** Entry by entry, the largest among the lists, once each is scaled to a maximum of about 1. */
function largestShares(lists: readonly Float64Array[]): Float64Array {
  const most = new Float64Array(lists[0].length);
  for (const list of lists) {
    const weight = unitScale(maxAbs(list));
    for (let i = 0; i < most.length; i++) most[i] = Math.max(most[i], weight * list[i]);
  }
  return most;
}

export function rowSizes(matrix: Matrix, units: Float64Array): Float64Array {
  const n = units.length;
  return units.map((unit, i) => {
    let most = 0;
    if (isSparse(matrix)) {
      const { starts, indices, values } = matrix;
      for (let k = starts[i]; k < starts[i + 1]; k++) most = Math.max(most, Math.abs(values[k]) * units[indices[k]]);
    } else {
      const { data } = matrix;
      for (let j = 0; j < n; j++) {
        const size = Math.abs(data[i * n + j]) * units[j];
        if (size > most) most = size;
      }
    }
    return most * unit;
  });
}

/** The power of two that brings the matrix to size about 1 in the given units, or failing a matrix, the slope. */
export function factorFor(
  { quadratic, linear }: QuadraticFunction,
  units: Float64Array,
  sizes: Float64Array = rowSizes(quadratic, units),
): number {
  return unitScale(maxAbs(sizes) || maxAbs(timesUnits(linear, units)));
}

/** factor·q(units ∘ x). */
export function inUnits(
  { matrix, half, constant }: Quadric,
  units: Float64Array,
  factor: number,
  { poll }: Stoppable,
): Quadric {
  const n = units.length;
  const data = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    if (i % 256 === 255) poll?.();
    const weight = factor * units[i];
    for (let j = 0; j < n; j++) data[i * n + j] = weight * units[j] * matrix.data[i * n + j];
  }
  return {
    matrix: { rows: n, columns: n, data },
    half: half.map((entry, j) => factor * units[j] * entry),
    constant: factor * constant,
  };
}

/** q − level. */
export function toQuadric({ quadratic, linear, constant }: QuadraticFunction, level = 0): Quadric {
  return { matrix: asDense(quadratic), half: scaled(0.5, linear), constant: constant - level };
}

/** A constraint's first finite side, as sign·(g − level) ≤ 0, and the level of the other, which may be infinite. */
export function sidesOf({ lower, upper }: { lower: number; upper: number }): {
  sign: number;
  level: number;
  other: number;
} {
  return upper < Infinity ? { sign: 1, level: upper, other: lower } : { sign: -1, level: lower, other: upper };
}
