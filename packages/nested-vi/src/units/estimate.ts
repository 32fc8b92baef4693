import { overUnits, type Rows, tightenedBounds } from "@infimum/convex";
import type { Random, SolveContext, Task } from "@infimum/core";
import { addScaled, maxAbs, scaled, unitScale } from "@infimum/linalg";
import type { NestedVi } from "../problem/kind.js";
import type { VectorMap } from "../problem/map.js";
import type { Box } from "../problem/region.js";
import { extentAt } from "./extent.js";
import { fittedUnits } from "./fit.js";
import { isSmall, type Lengths, lengthsAt } from "./lengths.js";
import { type Reading, read } from "./slopes.js";

/** Units within these factors of the best are kept: one variable's against the others', and all together. */
const [UNEVEN, OFF_SCALE] = [8, 4];

/** Once units must change, they are made this even. */
const EVEN = 3;
const [ROUNDS, LONGEST_STEP] = [40, 1e3];
const FAR_TOO_LARGE = 256;

/** A row's term may be this many times its typical one before the variable's unit is held to blame. */
const ROW_SPREAD = 4;

/** Relative to the operator's largest slope, one below this may be rounding error. */
const NOISE = 1e-12;

/** A problem whose extent is less than the size of x by this factor is measured from a nearby origin. */
const REMOTE = 32;

/** In powers of two, how near to the fit units are kept. Among many variables, some are weakly coupled in any units. */
const [AS_GOOD, AS_GOOD_AMONG_MANY] = [6, 12];

/** Differences in more variables would hold up the run. */
const MOST_DIFFERENCED = 1000;

/** Variables measured from an origin, in units. */
export interface Frame {
  readonly units: Float64Array;
  readonly origin?: Float64Array;
}

/** The length that should be one unit, in the present units. */
type SizeOf = (units: Float64Array, shares: Float64Array, readings: readonly Reading[]) => number;

/** Finds units in which every variable feels the maps about equally (Ruiz, 2001), and x is of size 1. */
export class UnitFinder {
  /** Whether all variables get one unit, which they must unless the base set is a box. */
  isShared: boolean;
  /** Whether the operator's slopes come before the selection's where the two call for different units. */
  favoursOperator = false;
  /** Whether the last estimate ended far from even, so that residuals in its units prove nothing. */
  hasFailed = false;
  /** How far out the start and the forces there suggest that each variable may lie. */
  horizon: Float64Array = new Float64Array(0);
  /** Whether the units are worth a close fit, and a callback's slopes an evaluation each: if they are few, or x is remote. */
  private isCareful: boolean;
  private readonly problem: NestedVi;
  /** The operator, any selection, and the gradients of the curved constraints. */
  private readonly maps: readonly VectorMap[];
  private readonly random: Random;
  /** With the bounds that the rows imply. */
  private readonly box: Box;
  /** How many times smaller than x the units may be before rounding spoils the residuals. */
  private readonly deepest: number;

  constructor(problem: NestedVi, maps: readonly VectorMap[], { random, gap }: Pick<SolveContext, "random" | "gap">) {
    const { compact, flat, size } = problem;
    this.isShared = compact.box === undefined;
    this.isCareful = isSmall(problem);
    this.problem = problem;
    this.maps = [...maps, ...compact.curved.map(({ gradient }) => ({ apply: gradient }))];
    this.random = random;
    this.deepest = Math.min(1e6, 1e12 * gap);
    const everywhere = new Float64Array(size).fill(Infinity);
    this.box = flat
      ? tightenedBounds({ ...flat.box, rows: flat.rows, integer: new Uint8Array(size) })
      : { lower: everywhere.map((end) => -end), upper: everywhere };
  }

  /** From the start x, for a solution that lies as far away as the forces there suggest. */
  *before(x: Float64Array): Task<Float64Array> {
    const { base, box, curved } = this.problem.compact;
    const [above, below] = [1, -1].map((way) =>
      base.project(
        x.map((entry, j) => entry + way * Math.cos(j)),
        x.slice(),
      ),
    );
    const widths = box
      ? addScaled(this.box.upper, -1, this.box.lower)
      : x.slice().fill(maxAbs(addScaled(above, -1, below)));
    const narrow = widths.map((width) => (width > 0 && width < 1 / UNEVEN ? width : 1));
    const first = this.maps.length - curved.length;
    const seed = yield* this.fitted(narrow, lengthsAt(this.problem, this.maps, x, narrow, 0, this.random));
    let furthest = 1;
    const sizeOf: SizeOf = (units, shares, readings) => {
      const travels = readings.map((reading, k) =>
        k < first
          ? this.travel(x, units, reading)
          : Math.sqrt(Math.abs(curved[k - first].value(x)) / maxAbs(reading.slopes)),
      );
      furthest = Math.max(1, ...travels.filter(Number.isFinite));
      const travel = travels.find((length) => length > 0 && length < Infinity) ?? 0;
      return Math.max(maxAbs(linked(overUnits(x, units), shares)), travel) || 1;
    };
    const settled = yield* this.settle(x, seed, seed.every((unit) => unit === 1) ? UNEVEN : EVEN, sizeOf);
    this.horizon = scaled(Math.max(furthest, maxAbs(overUnits(x, settled))), settled);
    return settled;
  }

  /** The frame in which to judge an answer x, which was found in the given units. */
  *around(x: Float64Array, found: Float64Array, blur: number, isFirst: boolean): Task<Frame> {
    const { problem, maps, random } = this;
    const lengths = lengthsAt(
      problem,
      maps,
      x,
      found,
      blur,
      random,
      this.isCareful && problem.size <= MOST_DIFFERENCED,
    );
    const seed = yield* this.fitted(found, lengths);
    const isZero = x.every((entry, j) => Math.abs(entry) <= 1e-4 * Math.min(found[j], seed[j]));
    let isRemote = false;
    const sizeOf = (units: Float64Array): number => {
      const size = maxAbs(overUnits(x, units));
      const extent = Math.max(extentAt(problem, maps, lengths, x, units, random), size / this.deepest);
      isRemote = REMOTE * extent < size;
      return Math.min(extent, size);
    };
    if (!isZero) {
      const units = yield* this.settle(x, seed, UNEVEN, sizeOf, true);
      if (isRemote && !this.isCareful) {
        this.isCareful = true;
        return yield* this.around(x, found, blur, isFirst);
      }
      // An origin of few digits keeps exact data exact.
      if (isRemote) return { units, origin: x.map((entry, j) => Math.round(entry / units[j]) * units[j]) };
    }
    return { units: yield* isFirst && !isSmall(problem) ? this.afresh(x, seed) : this.after(x, seed) };
  }

  /** How many times further out than expected x lies, among the variables that no bound would stop. */
  growth(x: Float64Array): number {
    const { lower, upper } = this.box;
    return maxAbs(x.map((entry, j) => (Number.isFinite((entry > 0 ? upper : lower)[j]) ? 0 : entry / this.horizon[j])));
  }

  /** Whether the set itself keeps x within this many times the expected distance. */
  isConfined(factor: number): boolean {
    const { horizon, problem } = this;
    const { base, box } = problem.compact;
    const endOf = (j: number, way: number): number =>
      base.minimizeLinear(new Float64Array(base.size).fill(way, j, j + 1), new Float64Array(base.size));
    return [this.box.lower, this.box.upper].every((ends, side) =>
      ends.every(
        (end, j) =>
          Math.abs(end) <= factor * horizon[j] ||
          (!box && isSmall(problem) && Math.abs(endOf(j, 1 - 2 * side)) <= factor * horizon[j]),
      ),
    );
  }

  /** The fitted units, or the present ones if those are as good. */
  private *fitted(present: Float64Array, lengths: Lengths): Task<Float64Array> {
    if (this.isShared) return present;
    // The forces on a long chain are far smaller than the distances that they make it travel.
    const leniency = { isRelative: !isSmall(this.problem), asGood: this.isCareful ? AS_GOOD : AS_GOOD_AMONG_MANY };
    return yield* fittedUnits(this.problem.compact.rows, lengths, present, leniency);
  }

  /** At an answer x. Units shrink to fit it only down to 1: the largest of them, or the least if x may be zero. */
  private after(x: Float64Array, units: Float64Array): Task<Float64Array> {
    const extreme = x.some((entry, j) => Math.abs(entry) > 1e-4 * units[j]) ? Math.max : Math.min;
    const floor = Math.min(
      1,
      units.reduce((a, b) => extreme(a, b)),
    );
    return this.settle(x, units, UNEVEN, (current, shares) =>
      Math.max(
        maxAbs(linked(overUnits(x, current), shares)),
        floor / linked(current, shares).reduce((a, b) => extreme(a, b)),
      ),
    );
  }

  /** As `after`, but starting from x itself. Slopes leave units open where the map is a rotation, and x does not. */
  private *afresh(x: Float64Array, units: Float64Array): Task<Float64Array> {
    const kept = yield* this.after(x, units);
    if (this.isShared || maxAbs(kept) <= FAR_TOO_LARGE) return kept;
    const fresh = yield* this.after(
      x,
      kept.map((unit, j) => Math.max(Math.abs(x[j]), Math.min(1, unit))),
    );
    return fresh.some((unit, j) => unit * FAR_TOO_LARGE < kept[j]) ? fresh : kept;
  }

  /** The operator's natural residual with each component over its own slope, for the variables that only bounds hold. */
  separateResidual(x: Float64Array, units: Float64Array): number {
    const { compact } = this.problem;
    const { box, rows, curved } = compact;
    if (!box || curved.length > 0) return 0;
    const { force, slopes } = read(this.maps[0], compact, x, units, this.random);
    const floor = NOISE * maxAbs(slopes);
    for (const j of rows.matrix.indices) slopes[j] = 0;
    const steps = x.map((entry, j) => {
      const step = slopes[j] > floor ? (force[j] * units[j] ** 2) / slopes[j] : 0;
      return Math.max(entry - box.upper[j], Math.min(entry - box.lower[j], step)) / units[j];
    });
    return maxAbs(steps);
  }

  /** With `isCentered` the origin will be moved to x, so no unit need be as large as its variable. */
  private *settle(
    x: Float64Array,
    first: Float64Array,
    tolerated: number,
    sizeOf: SizeOf,
    isCentered = false,
  ): Task<Float64Array> {
    const units = this.isShared ? first.slice().fill(maxAbs(first)) : first.slice();
    const isWithin = (ratio: number, factor: number): boolean => ratio <= factor && ratio * factor >= 1;
    const limit = this.maps.every(({ affine }) => affine) ? undefined : stepLimiter(units.length);
    for (let [round, uneven] = [0, tolerated]; round < ROUNDS; round++) {
      const readings = this.maps.map((map) => read(map, this.problem.compact, x, units, this.random));
      const shares = this.isShared ? units.map(() => 1) : this.sharesOf(readings, units);
      const size = isCentered || maxAbs(shares) > 0 ? sizeOf(units, shares, readings) : 1;
      const isEven = shares.every((share) => share === 0 || isWithin(share, uneven));
      if (!isEven) uneven = EVEN;
      this.hasFailed = !!limit && ![size, ...shares].every((ratio) => ratio === 0 || isWithin(ratio, FAR_TOO_LARGE));
      // The slope of a map that is not affine changes with the reach, so the size is approached by halves.
      const wanted = isWithin(size, OFF_SCALE) ? 1 : Math.sqrt(size);
      const growth = limit ? wanted : Math.min(LONGEST_STEP, Math.max(1 / LONGEST_STEP, wanted));
      for (let j = 0; j < units.length; j++) {
        const own = isCentered
          ? Math.max(units[j] * growth, Math.abs(x[j]) / this.deepest)
          : Math.abs(x[j]) > OFF_SCALE * units[j]
            ? Math.abs(x[j])
            : units[j];
        const next = shares[j] === 0 ? own : (units[j] * growth) / (isEven ? 1 : shares[j]);
        units[j] = Math.min(1e30, Math.max(1e-30, limit ? units[j] * limit(j, next / units[j]) : next));
      }
      if (isEven && growth === 1) break;
      yield;
    }
    return units.map((unit) => 1 / unitScale(unit));
  }

  /** Each unit over the one that would balance it, or 0 if nothing tells. */
  private sharesOf(readings: readonly Reading[], units: Float64Array): Float64Array {
    const shares = new Float64Array(units.length);
    for (const [k, { slopes }] of [...readings.entries()].reverse()) {
      // Measured by its own largest slope, a map could hide a variable that it alone involves and that dwarfs the rest.
      const most = maxAbs(slopes.filter((_, j) => readings[0].slopes[j] > 0)) || maxAbs(slopes) || 1;
      const overrules = k === 0 && this.favoursOperator;
      for (let j = 0; j < shares.length; j++) {
        shares[j] = Math.max(overrules && slopes[j] > NOISE * most ? 0 : shares[j], Math.sqrt(slopes[j] / most));
      }
    }
    return withRows(shares, this.problem.compact.rows, units);
  }

  /** How many units the map would push x, if it kept its slope and nothing but the bounds stood in the way. */
  private travel(x: Float64Array, units: Float64Array, { force, slopes }: Reading): number {
    const { base, box } = this.problem.compact;
    const { lower, upper } = this.box;
    const slope = maxAbs(slopes);
    const end = x.map((entry, j) => entry - (slopes[j] > 0 ? (force[j] * units[j] ** 2) / slope : 0));
    if (!box) base.project(end, end);
    return maxAbs(end.map((entry, j) => (Math.min(Math.max(entry, lower[j]), upper[j]) - x[j]) / units[j]));
  }
}

/** A steep map's slope outruns its unit, so full corrections would swing for ever. Each turn halves the longest step. */
function stepLimiter(size: number): (variable: number, factor: number) => number {
  const [longest, last] = [new Float64Array(size).fill(Math.log(LONGEST_STEP)), new Float64Array(size)];
  return (j: number, factor: number): number => {
    const wanted = Math.log(factor);
    longest[j] =
      wanted * last[j] < 0 ? Math.max(Math.abs(last[j]) / 2, 0.2) : Math.min(1.2 * longest[j], Math.log(LONGEST_STEP));
    last[j] = Math.sign(wanted) * Math.min(Math.abs(wanted), longest[j]);
    return Math.exp(last[j]);
  };
}

/** The shares, raised for each variable whose terms stand out in a row. */
function withRows(shares: Float64Array, { matrix }: Rows, units: Float64Array): Float64Array {
  const { starts, indices, values, rows } = matrix;
  const raised = shares.slice();
  const termOf = (k: number): number => Math.abs(values[k]) * units[indices[k]];
  for (let i = 0; i < rows; i++) {
    const [from, to] = [starts[i], starts[i + 1]];
    if (to - from < 2) continue;
    let logs = 0;
    for (let k = from; k < to; k++) logs += Math.log(termOf(k));
    const typical = Math.exp(logs / (to - from));
    for (let k = from; k < to; k++) {
      const j = indices[k];
      raised[j] = Math.max(raised[j], termOf(k) / typical / (shares[j] > 0 ? ROW_SPREAD : 1));
    }
  }
  return raised;
}

/** The entries of the variables that have a share. The others have units of their own. */
function linked(values: Float64Array, shares: Float64Array): Float64Array {
  return values.filter((_, j) => shares[j] > 0);
}
