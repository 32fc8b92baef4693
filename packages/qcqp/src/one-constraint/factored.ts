import type { QuadraticFunction } from "@infimum/convex";
import type { Answer, Task } from "@infimum/core";
import { type DensePencil, dot, norm2, scaled, withDensePencil } from "@infimum/linalg";
import type { QcqpFields, QuadraticConstraint } from "../problem.js";
import { type Certified, certify, gradientTerms, type Loaded, type Minimizer, minimizerAt } from "./minimizer.js";
import { estimateMultiplier } from "./quadrature.js";
import { nearestRoot } from "./quadric.js";
import { balance, factorFor, sidesOf } from "./scale.js";
import { Blends, SAFE_CURVATURE, SAFE_PIVOT, scattered, shiftOf } from "./shift.js";

/**
 * The optimum from two Cholesky factorizations, as a rule: one at a definite shift, from which the multiplier is
 * estimated, and one at that multiplier, which proves it. The hard case takes one more. Undefined if the proof fails.
 */
export function solveByFactoring(
  objective: QuadraticFunction,
  direction: number,
  constraint: QuadraticConstraint,
): Task<Answer<QcqpFields> | undefined> {
  const { sign, level, other } = sidesOf(constraint);
  return withDensePencil(objective.quadratic, constraint.quadratic, function* (pencil) {
    const sizesIn = (units: Float64Array, k: number): Float64Array =>
      entrywise(1, pencil.rowMaxima(k === 0 ? "A" : "B", units), units);
    const units = balance([objective, constraint], sizesIn);
    const forF = direction * factorFor(objective, units, sizesIn(units, 0));
    const forG = sign * factorFor(constraint, units, sizesIn(units, 1));
    pencil.scale("A", forF, units);
    pencil.scale("B", forG, units);
    const found = yield* search({
      pencil,
      f: { half: entrywise(forF / 2, objective.linear, units), constant: forF * objective.constant },
      g: { half: entrywise(forG / 2, constraint.linear, units), constant: forG * (constraint.constant - level) },
      floor: forG * (other - level),
    });
    if (found === undefined) return undefined;
    const x: number[] = [];
    for (let j = 0; j < units.length; j++) x.push(found.x[j] * units[j] + 0);
    const multipliers = [(found.multiplier * forG) / Math.abs(forF) + 0];
    return { status: "optimal" as const, x, bound: found.bound / forF, multipliers };
  });
}

function entrywise(factor: number, x: Float64Array, units: Float64Array): Float64Array {
  const product = new Float64Array(x.length);
  for (let j = 0; j < x.length; j++) product[j] = factor * units[j] * x[j];
  return product;
}

const MOST_ESTIMATES = 8;

/** The first nudge, as a share of the move that the Lagrangian's minimizer has to make. */
const ROUGH_NUDGE = 1e-3;
/** The last one, as a share of the terms of the Lagrangian's gradient. It keeps the pivots clear of rounding. */
const FINE_NUDGE = 5e-14;
/** Nearer to zero, a multiplier may be the nudge's doing alone, and its point needlessly far out. */
const LEAST_NUDGED = 1e-9;

/**
 * In the hard case the multiplier ends the definite interval, and the Lanczos subspace lacks the eigenvector that says
 * so: the estimate overshoots. A nudge to the objective's slope puts that eigenvector in, and the multiplier just inside
 * the interval. Often that shows the end itself. Otherwise, from a factorization that close to it, a few steps suffice
 * for a nudge of the size of rounding.
 */
function* search(loaded: Loaded): Task<Certified | undefined> {
  const { pencil, floor } = loaded;
  const obstacles: Obstacle[] = [];
  const first =
    (yield* findShift(pencil, 1, obstacles)) ??
    (floor > -Infinity ? yield* findShift(pencil, -1, obstacles) : undefined);
  if (first === undefined) return undefined;
  const push = scattered(loaded.f.half.length);
  const soft = pencil.solve(pencil.solveTransposed(push));
  if (!(dot(soft, push) >= SAFE_CURVATURE * (1 + Math.abs(first)) * dot(soft, soft))) return undefined;
  let minimizer = minimizerAt(loaded, first);
  let certified = certify(loaded, minimizer);
  let [share, isRough] = [ROUGH_NUDGE, false];
  for (let estimates = 0; certified === undefined && estimates < MOST_ESTIMATES; estimates++) {
    const estimate = yield* estimateMultiplier(pencil, minimizer, floor);
    const shift = estimate?.multiplier;
    const end = isRough && share === ROUGH_NUDGE ? estimate?.end() : undefined;
    const atEnd = end === undefined ? undefined : yield* solveAtEnd(loaded, minimizer, end);
    if (atEnd) return atEnd;
    if (shift === undefined && isRough) break;
    if (shift !== undefined && !isRough && Math.abs(shift - minimizer.shift) <= 1e-14 * Math.abs(shift)) break;
    const tolerance = minimizer.nudge ? Number.EPSILON : SAFE_PIVOT;
    const obstacle =
      shift === undefined
        ? push
        : (obstacles.findLast(({ a, b }) => a + shift * b < 0)?.v ?? (yield* pencil.factor(shift, tolerance)));
    if (obstacle) {
      if (isRough) share = Math.sqrt(share);
      minimizer = minimizerAt(loaded, minimizer.shift, roughNudge(loaded, minimizer, obstacle, share, shift));
    } else if (shift !== undefined) {
      if (minimizer.nudge && Math.abs(shift) < LEAST_NUDGED) break;
      minimizer = minimizerAt(loaded, shift, minimizer.nudge);
      if (isRough) minimizer = minimizerAt(loaded, shift, fineNudge(loaded, minimizer));
      certified = certify(loaded, minimizer);
    }
    isRough = obstacle !== undefined;
  }
  return certified;
}

/**
 * Just inside the end of the interval, a step along the null vector reaches the constraint (Moré and Sorensen, 1983).
 * The factor may be replaced even if the proof fails.
 */
function* solveAtEnd(loaded: Loaded, rough: Minimizer, end: number): Task<Certified | undefined> {
  const { pencil, floor } = loaded;
  const { nudge = rough.normal } = rough;
  const soft = pencil.solve(pencil.solveTransposed(nudge));
  const margin = (FINE_NUDGE * (1 + Math.abs(end)) * dot(soft, soft)) / Math.abs(dot(soft, pencil.multiply("B", soft)));
  const shift = end + Math.sign(rough.shift - end) * margin;
  if (!(Math.abs(shift) >= LEAST_NUDGED) || (yield* pencil.factor(shift, Number.EPSILON))) return undefined;
  const { level, normal } = minimizerAt(loaded, shift);
  const v = pencil.solve(pencil.solveTransposed(nudge));
  const t = nearestRoot(dot(v, pencil.multiply("B", v)), dot(v, normal), level - (shift > 0 ? 0 : floor));
  return certify(loaded, minimizerAt(loaded, shift, scaled(-t, nudge)));
}

/** Along Bv, for a direction v that ruled out the multiplier `estimate`. Sizes are in the norm of the factor. */
function roughNudge(
  { pencil, floor }: Loaded,
  { shift, level, slope, normal }: Minimizer,
  v: Float64Array,
  share: number,
  estimate = shift + 1 + Math.abs(shift),
): Float64Array {
  const stride = Math.abs(estimate - shift);
  const miss = Math.abs(estimate < 0 && floor > -Infinity ? level - floor : level);
  const move = Math.sqrt(stride * miss) + stride * norm2(slope);
  const image = pencil.multiply("B", v);
  const size = (share * move) / norm2(pencil.solveTransposed(image));
  // The sign adds to the slope that g has along v, and so cannot cancel it.
  return scaled(dot(v, normal) > 0 ? -size : size, image);
}

/** Along the softest direction of the factor, which a step of inverse iteration draws from the last nudge. */
function fineNudge(loaded: Loaded, minimizer: Minimizer): Float64Array {
  const { pencil } = loaded;
  const { nudge = minimizer.normal, normal } = minimizer;
  const v = pencil.solve(pencil.solveTransposed(nudge));
  const size = (FINE_NUDGE * gradientTerms(loaded, minimizer)) / norm2(v);
  const curvature = dot(v, pencil.multiply("B", v));
  // The last nudge moved the minimizer by −v.
  return scaled((dot(v, normal) + curvature) * curvature > 0 ? -size : size, v);
}

/** A direction that a factorization failed along, with the curvatures of A and B there. */
interface Obstacle {
  readonly v: Float64Array;
  readonly a: number;
  readonly b: number;
}

/** No trial is nearer than this share of the remaining blends to one of their ends. */
const LEAST_SHARE = 1 / 16;

/**
 * A definite shift of the given sign, left factored. The first try is the blend that looks most like the identity. The
 * later a factorization fails, the nearer it is taken to be, so the next try lies toward the end that got further.
 */
function* findShift(pencil: DensePencil, sign: number, obstacles: Obstacle[]): Task<number | undefined> {
  const blends = new Blends();
  const [alpha, beta] = pencil.nearestToIdentity();
  const guess = alpha > 0 ? Math.max(0, (sign * beta) / alpha) : Infinity;
  let blend = guess < 1e3 ? guess / (1 + guess) : blends.next();
  const distances = [1, 1];
  for (let lastEnd = -1; blend !== undefined; ) {
    const shift = sign * shiftOf(blend);
    const v = yield* pencil.factor(shift, SAFE_PIVOT);
    if (v === undefined) return shift;
    const [a, b] = [dot(v, pencil.multiply("A", v)), dot(v, pencil.multiply("B", v))];
    obstacles.push({ v, a, b });
    const slope = sign * b - a;
    blends.exclude(Math.min(a, -slope * blend), slope);
    const [end, depth] = [slope > 0 ? 0 : 1, (1 + v.findLastIndex((entry) => entry !== 0)) / v.length];
    distances[end] = (1.01 - depth) / Math.sqrt(depth);
    if (end === lastEnd) distances[1 - end] /= 2;
    lastEnd = end;
    const share = distances[0] / (distances[0] + distances[1]);
    blend = blends.next(Math.min(1 - LEAST_SHARE, Math.max(LEAST_SHARE, share)));
    yield;
  }
  return undefined;
}
