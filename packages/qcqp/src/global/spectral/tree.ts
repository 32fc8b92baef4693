import type { Expansion, OpenNode, Search } from "@infimum/branch";
import {
  type ActiveSet,
  openQuadratic,
  type QuadraticOptimum,
  type QuadraticUnbounded,
  type Rows,
  stackRows,
} from "@infimum/convex";
import type { Task } from "@infimum/core";
import { addScaled, asSparse, dot, multiplyVector, SparseBuilder } from "@infimum/linalg";
import { canSplit, fractionOf, PseudoCosts, type Rounding, roundingTo, splitBox } from "../branching.js";
import { distanceAt, exclusionsOf, splitOnExclusion } from "../exclusions.js";
import { Incumbents } from "../primal/incumbents.js";
import { type Box, clamp, copyBox, highest, indicesWhere, polyhedronOf, toRows } from "../program.js";
import { Propagator } from "../propagate.js";
import { type Job, type PointTree, pointTree } from "../search.js";
import type { ConcaveSplit } from "./concave.js";

/** Bounds on the variables, then on the sums that are factors of exclusions, then on the concave directions. */
interface State extends Box {
  readonly activeSet?: ActiveSet;
  readonly rounding?: Rounding;
}

export interface SpectralTree extends PointTree<State> {
  /** Whether some node has shown that the objective falls without end. */
  hasEscaped(): boolean;
}

/**
 * Branch and bound for linear constraints, exclusions and few concave directions, or none. Each concave square gives
 * way to its secant, so a node is one warm convex QP, and only the exclusions, those directions and the integers are
 * branched on. Undefined if the first solves fail, if a direction is unbounded, or if without exclusions the relaxation is.
 */
export function* spectralTree(job: Job, { convex, directions }: ConcaveSplit): Task<SpectralTree | undefined> {
  const { program, context } = job;
  const n = program.lower.length;
  const region = polyhedronOf(program);
  const first = region.rows.matrix.rows;
  const options = { poll: context.throwIfStopped, tolerance: 1e-10 };
  const { pairs, sums } = exclusionsOf(program);
  const root = yield* rootBox(job, sums.length, directions);
  if (root === undefined) return undefined;
  const derived = stackRows(toRows(sums, n), freeRows(directions, n));
  const firstConcave = n + sums.length;
  const coordinatesOf = (x: Float64Array): Float64Array => {
    const point = new Float64Array(root.lower.length);
    point.set(x);
    multiplyVector(derived.matrix, x, point.subarray(n));
    return point;
  };
  const session = openQuadratic({ ...region, rows: stackRows(region.rows, derived), objective: convex }, options);
  const incumbents = new Incumbents(job);
  const propagator = new Propagator(program);
  const pseudoCosts = new PseudoCosts(n);
  const integers = indicesWhere(n, (j) => program.integer[j]);
  /** The active set that the session has factored. */
  let held: ActiveSet | undefined;
  let hasEscaped = false;

  const relax = ({ lower, upper }: Box): ReturnType<typeof session.solve> => {
    const linear = convex.linear.slice();
    let { constant } = convex;
    directions.forEach((direction, k) => {
      const j = firstConcave + k;
      addScaled(linear, -(lower[j] + upper[j]), direction, linear);
      constant += lower[j] * upper[j];
    });
    for (let j = n; j < lower.length; j++) session.setRowBounds(first + j - n, lower[j], upper[j]);
    session.setLinear(linear, constant);
    session.setBounds(lower, upper);
    return session.solve();
  };
  const { status } = relax(root);
  if (status === "failed" || (status === "unbounded" && pairs.length === 0)) return undefined;

  /** Replaces the concave squares by their tangents, again and again, with the integers held. */
  const descend = (start: Float64Array, search: Search<Float64Array>): void => {
    const pinned = (ends: Float64Array): Float64Array =>
      ends.map((end, j) => (program.integer[j] ? Math.round(start[j]) : end));
    session.setBounds(pinned(program.lower), pinned(program.upper));
    held = undefined;
    for (let k = 0; k < directions.length; k++) session.setRowBounds(first + sums.length + k, -Infinity, Infinity);
    for (let x = start, step = 0; step < 20; step++) {
      const linear = convex.linear.slice();
      for (const direction of directions) addScaled(linear, -2 * dot(direction, x), direction, linear);
      session.setLinear(linear);
      const outcome = session.solve();
      if (outcome.status !== "optimal" || !incumbents.consider(outcome.x, search)) return;
      x = outcome.x;
    }
  };

  /** A bound with multiplier μ cannot be left by more than room/μ. */
  const tighten = ({ lower, upper }: Box, { reducedCosts, duals }: QuadraticOptimum, room: number): void => {
    for (let j = 0; j < lower.length; j++) {
      const slope = j < n ? reducedCosts[j] : duals[first + j - n];
      const exact = (1 + 1e-6) * (room / Math.abs(slope));
      const reach = program.integer[j] ? Math.floor(exact + 1e-6) : exact;
      if (slope > 0) upper[j] = Math.min(upper[j], lower[j] + reach);
      else if (slope < 0) lower[j] = Math.max(lower[j], upper[j] - reach);
    }
  };

  /** A ray proves nothing until every exclusion is decided and it starts from a whole point. */
  const splitUnbounded = (box: Box, { x, ray }: QuadraticUnbounded): Expansion<State> => {
    const [near, far] = [x, addScaled(x, 1, ray)].map((point) => distanceAt(coordinatesOf(point), box));
    const j = pseudoCosts.choose(integers, x);
    const parts =
      splitOnExclusion(pairs, box, (zero) => near(zero) + far(zero) + 1e-9, 0) ??
      (j < 0 ? undefined : splitBox(box, j, x[j], true));
    hasEscaped = parts === undefined;
    return { bound: parts?.length === 0 ? Infinity : -Infinity, children: parts?.map((state) => ({ state })) };
  };

  function* expand(node: OpenNode<State>, search: Search<Float64Array>): Task<Expansion<State>> {
    if (hasEscaped) return { bound: -Infinity };
    const box = copyBox(node.state);
    if (integers.length > 0 && !propagator.tighten(box, Infinity)) return { bound: Infinity };
    if (node.state.activeSet && node.state.activeSet !== held) session.setActiveSet(node.state.activeSet);
    const outcome = relax(box);
    held = undefined;
    if (outcome.status === "infeasible") return { bound: Infinity };
    if (outcome.status === "unbounded" && node.bound === -Infinity) return splitUnbounded(box, outcome);
    if (outcome.status !== "optimal") return { bound: node.bound };
    const { x, objective: bound, activeSet } = outcome;
    held = activeSet;
    pseudoCosts.record(node.state.rounding, bound - node.bound);
    if (bound >= search.cutoff) return { bound };
    const isBetter = incumbents.consider(x, search);
    const isDue = (search.nodes & (search.nodes - 1)) === 0;
    if (bound < search.cutoff && integers.length > 0 && isDue) yield* incumbents.searchFrom(x, search);
    if (bound < search.cutoff && directions.length > 0 && isBetter) descend(x, search);
    if (bound >= search.cutoff) return { bound };

    const point = coordinatesOf(x);
    const errors = point.map((z, j) =>
      j >= firstConcave && canSplit(box, j) ? (z - box.lower[j]) * (box.upper[j] - z) : 0,
    );
    const concave = highest(errors.keys(), (j) => errors[j]);
    const fractional = pseudoCosts.choose(integers, x);
    const room = search.cutoff - bound;
    let j = concave >= 0 && (fractional < 0 || errors[concave] > 0.3 * room) ? concave : fractional;
    if (j < 0) j = highest(integers, (k) => (box.lower[k] < box.upper[k] ? fractionOf(x[k]) : 0));
    if (room < Infinity) tighten(box, outcome, room);
    const choices = splitOnExclusion(pairs, box, distanceAt(point, root as Box), j < 0 ? 0 : 1e-12);
    if (choices?.length === 0) return { bound: Infinity };
    if (choices) return { bound, children: choices.map((part) => ({ state: { ...part, activeSet } })) };
    if (j < 0) return { bound };
    const at = clamp(point[j], box.lower[j], box.upper[j]);
    const parts = box.lower[j] < box.upper[j] ? splitBox(box, j, at, j < n) : [box];
    return {
      bound,
      children: parts.map((part) => ({
        state: { ...part, activeSet, rounding: j < n ? roundingTo(part, j, at) : undefined },
      })),
    };
  }

  const tree = { ...pointTree(job, root, expand), hasEscaped: (): boolean => hasEscaped };
  // A worker could not tell of an escape.
  return status === "unbounded" ? { ...tree, portable: undefined } : tree;
}

function freeRows(directions: readonly Float64Array[], size: number): Rows {
  const matrix = directions.length > 0 ? asSparse(directions) : new SparseBuilder().build(0, size);
  const ends = new Float64Array(directions.length);
  return { matrix, lower: ends.map(() => -Infinity), upper: ends.map(() => Infinity) };
}

/** The program's box, and the range of each direction over its polyhedron. */
function* rootBox({ program, context }: Job, sums: number, directions: readonly Float64Array[]): Task<Box | undefined> {
  const n = program.lower.length;
  const objective = { quadratic: new SparseBuilder().build(n, n), linear: new Float64Array(n), constant: 0 };
  const session = openQuadratic({ ...polyhedronOf(program), objective }, { poll: context.throwIfStopped });
  const [lower, upper] = [[...program.lower], [...program.upper]];
  for (let k = 0; k < sums; k++) [lower[n + k], upper[n + k]] = [-Infinity, Infinity];
  for (const direction of directions) {
    for (const sign of [1, -1]) {
      session.setLinear(direction.map((entry) => sign * entry));
      const outcome = session.solve();
      if (outcome.status !== "optimal") return undefined;
      const margin = 1e-10 * outcome.x.reduce((total, entry, j) => total + Math.abs(entry * direction[j]), 0);
      (sign > 0 ? lower : upper).push(sign * (outcome.objective - margin));
      yield;
    }
  }
  return { lower: Float64Array.from(lower), upper: Float64Array.from(upper) };
}
