import { linearSessions, type OpenLinearSession, solveLinear, toPolyhedron } from "@infimum/convex";
import { InvalidOptionsError, type Run, setting, settingsOf, type Task } from "@infimum/core";
import { dot } from "@infimum/linalg";
import { unitVectors } from "../lattice/reduce.js";
import { relax } from "../outer/solver.js";
import {
  type ConvexProgram,
  hasTangents,
  type IntegerConvexFields,
  type IntegerConvexSettings,
  isPlainlyEmpty,
} from "../problem.js";
import { type ConvexContext, ConvexRecord } from "../record.js";
import { type Finding, firstOrderOracle, type Oracle, projectedOracle } from "./oracle.js";
import {
  contains,
  describe,
  extents,
  GeometryError,
  type HalfSpace,
  halfSpacesOf,
  type Lattice,
  OUTWARD,
  type Polytope,
  planesAcross,
  pointOf,
  restrict,
} from "./polytope.js";
import { thinnestDirection } from "./width.js";

export type Settings = Required<IntegerConvexSettings>;

const error = setting.number(0, "a number, at least 0", (value) => value >= 0);

export const cuttingSettings = settingsOf({
  threshold: setting.number(0.5, "a number above 0 and below 1", (value) => value > 0 && value < 1),
  valueError: error,
  gradientError: error,
  slicing: setting.choice("thinnest", "reduced"),
  deepCuts: setting.flag(false),
});

/** A direction that is not the thinnest costs time but never correctness, so its search is cut short. */
const WIDTH_NODES = 1000;

/** The volume of the five-dimensional unit ball, the largest of all. */
export const SIGMA = (8 * Math.PI ** 2) / 15;

/** The lattice point to cut at maximizes the depth λ with Az + λ·room ≤ b, and must be deeper than `least`. */
export interface DepthRule {
  readonly room: Float64Array;
  readonly least: number;
}

/** What tells the two algorithms apart. */
export interface CuttingMethod {
  /** Undefined if the polytope's volume is below 1. */
  depth(polytope: Polytope, threshold: number, throwIfStopped: () => void): DepthRule | undefined;
  /** The largest δ for which the method's proof holds, in n dimensions and a box of side B. */
  mostGradientError(n: number, side: number, threshold: number): number;
}

export function supportsCutting(program: ConvexProgram): true | string {
  const { integer, lower, upper } = program;
  if (isPlainlyEmpty(program)) return true;
  if (integer.some((flag, j) => flag && upper[j] - lower[j] > 1e12))
    return "an integer variable has no bounds within 1e12";
  return (
    !integer.includes(0) ||
    hasTangents(program) === true ||
    "it has continuous variables, and its functions are not convex"
  );
}

/** Cuts at deep lattice points until the polytope is thin, then solves its slices in one dimension fewer. */
export function* cutAndSlice(
  given: ConvexProgram,
  context: ConvexContext,
  settings: Settings,
  method: CuttingMethod,
): Run<IntegerConvexFields> {
  if (isPlainlyEmpty(given)) return { status: "infeasible" };
  const { integer, lower, upper } = given;
  const basis = unitVectors(integer.length).filter((_, j) => integer[j]);
  const side = Math.max(1, ...basis.map((unit) => upper[unit.indexOf(1)] - lower[unit.indexOf(1)]));
  const isMixed = integer.includes(0);
  const most = isMixed ? 0 : method.mostGradientError(basis.length, side, settings.threshold);
  if (settings.gradientError > most || (isMixed && settings.valueError > 0)) {
    const message = isMixed
      ? "With continuous variables the functions must be exact."
      : `In this box it may be at most ${most}.`;
    const path = `settings.${settings.gradientError > most ? "gradientError" : "valueError"}`;
    throw new InvalidOptionsError({ code: "invalid-setting", path, message });
  }
  const isWatched = hasTangents(given) === true && settings.gradientError === 0;
  const record = new ConvexRecord(given, context, isWatched ? 2 * settings.valueError : Infinity);
  const relaxation = isMixed ? yield* relax(record, false) : undefined;
  if (isMixed && !relaxation) return record.answer();
  try {
    const oracle = relaxation ? projectedOracle(record, relaxation) : firstOrderOracle(record, settings);
    const search = new Recursion(record, oracle, yield* linearSessions(context), settings, method);
    const origin = lower.map((bound, j) => (integer[j] ? bound : 0));
    yield* search.explore({ origin, basis }, halfSpacesOf(record.program));
    // A function that is finite nowhere is more likely broken than proof of an empty set.
    if (record.x || !record.stats.undefinedPoints) record.raise(search.floor);
    else record.warning = "No feasible point was found at which every function is finite.";
    // Inexact values leave a gap that no further work could close.
    return { ...record.answer(), stoppedBy: settings.valueError > 0 ? "converged" : undefined };
  } catch (cause) {
    if (!(cause instanceof GeometryError)) throw cause;
    record.warning = cause.message;
    return record.answer();
  } finally {
    relaxation?.master.dispose();
  }
}

class Recursion {
  /** A lower bound on the objective over all that was removed so far. */
  floor = Infinity;
  private readonly findings = new Map<string, Finding>();
  private readonly record: ConvexRecord;
  private readonly oracle: Oracle;
  private readonly open: OpenLinearSession;
  private readonly settings: Settings;
  private readonly method: CuttingMethod;

  constructor(
    record: ConvexRecord,
    oracle: Oracle,
    open: OpenLinearSession,
    settings: Settings,
    method: CuttingMethod,
  ) {
    [this.record, this.oracle, this.open, this.settings, this.method] = [record, oracle, open, settings, method];
  }

  *explore(start: Lattice, given: readonly HalfSpace[]): Run<IntegerConvexFields, void> {
    const { record, settings } = this;
    if (start.basis.length === 0) {
      if (contains(given, start.origin)) yield* this.consult(start.origin);
      return;
    }
    const used = new Set<Finding>();
    for (let [lattice, halfSpaces] = [start, given]; ; ) {
      const polytope = describe(this.open, lattice, halfSpaces, record.context.throwIfStopped);
      if (polytope === undefined) return;
      const x = yield* this.deepPoint(polytope);
      const finding = x && contains(halfSpaces, x) ? yield* this.consult(x) : undefined;
      if (finding?.cut === undefined || used.has(finding)) return yield* this.slice(polytope, halfSpaces);
      const { cut } = finding;
      const seen = settings.gradientError > 0 ? cut.normal : restrict(lattice, cut.normal);
      if (seen.every((slope) => slope === 0)) return;
      used.add(finding);
      // The problem's own rows stay, since a point is checked against them exactly.
      const kept = halfSpaces.filter((halfSpace) => given.includes(halfSpace) || polytope.sources.includes(halfSpace));
      [lattice, halfSpaces] = [polytope.lattice, [...kept, cut]];
    }
  }

  private *consult(x: Float64Array): Run<IntegerConvexFields, Finding> {
    const known = this.findings.get(x.join());
    if (known) return known;
    const finding = yield* this.oracle(x);
    this.findings.set(x.join(), finding);
    this.floor = Math.min(this.floor, finding.floor);
    this.record.count("oracleCalls");
    yield this.record.progress();
    return finding;
  }

  /** Undefined if no lattice point is deep enough, which shows that the polytope is thin. */
  private *deepPoint(polytope: Polytope): Task<Float64Array | undefined> {
    const { A, b, lower, upper, lattice } = polytope;
    const { context } = this.record;
    const d = lower.length;
    // This catches flat polytopes, which have no centroid.
    if (lower.some((low, k) => Math.floor(upper[k] + OUTWARD) <= Math.ceil(low - OUTWARD))) return undefined;
    const rule = this.method.depth(polytope, this.settings.threshold, context.throwIfStopped);
    if (rule === undefined) return undefined;
    const isDeep = (point: Float64Array): boolean =>
      A.every((row, i) => dot(row, point) + rule.least * rule.room[i] <= b[i]);
    let point: Float64Array | undefined = Float64Array.of(Math.round((lower[0] + upper[0]) / 2));
    if (d > 1) {
      const rows = { matrix: A.map((row, i) => [...row, rule.room[i]]), upper: b };
      const [least, most] = [
        [...lower.map(Math.floor), rule.least],
        [...upper.map(Math.ceil), 1],
      ];
      const region = toPolyhedron({ lower: least, upper: most, integer: least.map((_, k) => k < d), rows }, d + 1);
      const objective = { linear: new Float64Array(d + 1).fill(-1, d), constant: 0 };
      this.record.count("linearSolves");
      point = (yield* solveLinear(context, { ...region, objective }, { gap: 1e-3, heuristics: false })).x?.subarray(
        0,
        d,
      );
    }
    return point && isDeep(point) ? pointOf(lattice, point) : undefined;
  }

  private *slice(polytope: Polytope, halfSpaces: readonly HalfSpace[]): Run<IntegerConvexFields, void> {
    const { lower, upper, lattice } = polytope;
    const counts = lower.map((low, k) => Math.floor(upper[k] + OUTWARD) - Math.ceil(low - OUTWARD) + 1);
    const fewest = Math.min(...counts);
    const isWorthSearching = this.settings.slicing === "thinnest" && lower.length > 1 && fewest > 1;
    const thinnest = isWorthSearching
      ? yield* thinnestDirection(this.record.context, polytope, WIDTH_NODES)
      : undefined;
    const direction = thinnest?.direction ?? unitVectors(lower.length)[counts.indexOf(fewest)];
    const range = extents(this.open, polytope, [direction]);
    if (range === undefined) return;
    const [first, last] = [Math.ceil(range.least[0] - OUTWARD), Math.floor(range.most[0] + OUTWARD)];
    const { step, within } = planesAcross(lattice, direction);
    const middle = Math.floor((first + last) / 2);
    // Central planes come first, since they are the likeliest to hold a good point.
    for (let turn = 0; turn <= last - first; turn++) {
      const level = turn % 2 === 1 ? middle + (turn + 1) / 2 : middle - turn / 2;
      this.record.count("slices");
      yield;
      yield* this.explore({ origin: pointOf({ ...lattice, basis: [step] }, [level]), basis: within }, halfSpaces);
    }
  }
}
