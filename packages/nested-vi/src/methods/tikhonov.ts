import { type Answer, defineSolver, type Run, type SettingValues, settingsOf } from "@infimum/core";
import { addScaled, type Matrix, maxAbs, norm2, scaled, scaledMatrix } from "@infimum/linalg";
import { better, type Inequality, type Iterate, measure } from "../monotone/inequality.js";
import { Lift } from "../monotone/lift.js";
import { dampingFor, solveMonotone } from "../monotone/solve.js";
import { isCutAway } from "../problem/feasibility.js";
import { type NestedVi, type NestedViFields, nestedViKind } from "../problem/kind.js";
import type { ConvexConstraint, Region } from "../problem/region.js";
import { inBalancedUnits } from "../units/balanced-run.js";
import { answerAt, type Candidate, isSolved, progressOf, tolerances } from "./report.js";
import { type Context, rowFactors, type Setup, sharedSettings } from "./setup.js";

const settings = settingsOf(sharedSettings);
type Settings = SettingValues<typeof settings>;

/** Beyond this many variables and multipliers, Newton's dense systems are not even tried. */
const LARGEST_NEWTON = 3000;

export const newton = defineSolver({
  name: "nested-vi/newton",
  description: "Smooth monotone maps, by Newton's method along the Tikhonov path",
  kind: nestedViKind,
  priority: 10,
  settings,
  supports({ operator, select = operator, flat, size }: NestedVi): true | string {
    if (!operator.jacobian || !select.jacobian) return "a map has no Jacobian";
    if (flat === undefined || flat.curved.some((g) => !g.hessian)) return "the set is an oracle, or lacks a Hessian";
    return size + flat.rows.matrix.rows <= LARGEST_NEWTON || "the problem is too large for dense factorizations";
  },
  run: (problem: NestedVi, context: Context, given: Settings): Run<NestedViFields> =>
    run(problem, context, given, true),
});

export const regularizedExtragradient = defineSolver({
  name: "nested-vi/extragradient",
  description: "Any monotone maps, matrix-free, by accelerated extragradient steps along the Tikhonov path",
  kind: nestedViKind,
  settings,
  run: (problem: NestedVi, context: Context, given: Settings): Run<NestedViFields> =>
    run(problem, context, given, false),
});

function run(problem: NestedVi, context: Context, given: Settings, useNewton: boolean): Run<NestedViFields> {
  return inBalancedUnits(problem, context, given.monotonicityTolerance, (...view) => solveOrRefute(...view, useNewton));
}

function* solveOrRefute(problem: NestedVi, context: Context, setup: Setup, useNewton: boolean): Run<NestedViFields> {
  const region = (useNewton && problem.flat) || problem.compact;
  const answer = yield* followPath(problem, context, setup, region, useNewton);
  if (answer.status === "optimal" || !problem.flat) return answer;
  return (yield* isCutAway(context, problem.flat, setup.start)) ? { status: "infeasible" } : answer;
}

const [FIRST_WEIGHT, LAST_WEIGHT, SHRINK] = [0.1, 1e-13, 0.1];

/** Residuals cannot be computed more exactly than this. */
const NOISE = 4e-16;
const MOST_FAILURES = 3;

/** A step of the path by this share of the size of x is no sign of an end. */
const RUNNING = 0.1;

/** A force that steps fail to remove counts this many times. */
const WEAKEST = 100;

/** Below this ε, first-order steps hardly move along the solution set. */
const SLOW_WEIGHT = 5e-4;

/**
 * Solves operator + ε·select for ε falling to zero. An iteration is one ε.
 *
 * A residual r of that inequality bounds the selection's by r/ε, and the operator's own is measured. The path can rest
 * at a wrong point for decades of ε, so it ends only when both are small, and never because it stopped moving.
 */
function* followPath(
  problem: NestedVi,
  context: Context,
  setup: Setup,
  region: Region,
  useNewton: boolean,
): Run<NestedViFields> {
  const { operator, select, unit, noise } = setup;
  const curved = region.curved.map((g) => normalized(g, setup.start));
  const lift = new Lift({ ...region, curved }, rowFactors(region.rows));
  const allowed = tolerances(context);
  const blur = 2 * noise;
  const alone = lift.of([[operator.weight, operator.map]], unit);
  const candidateOf = ({ z: point, residual }: Iterate, epsilon: number): Candidate => ({
    z: point,
    residuals: select
      ? { lower: measure(alone, point).residual, upper: residual / (epsilon + blur / allowed.upper) }
      : { lower: residual, upper: null },
    duals: (): Float64Array => lift.duals(point),
  });
  const solve = (
    vi: Inequality,
    from: Float64Array,
    epsilon: number,
    target: number,
    enough: number,
    isFirst: boolean,
  ): ReturnType<typeof solveMonotone> => {
    const onImprove = (best: Iterate): void =>
      context.report(progressOf(context, problem, setup, best.residual, () => candidateOf(best, epsilon)));
    const options = {
      target,
      enough,
      damping: Math.min(dampingFor(noise), 1e-3 * epsilon),
      newton: useNewton,
      poll: context.throwIfStopped,
    };
    return solveMonotone({ ...vi, noise }, from, { ...options, onImprove: isFirst ? onImprove : undefined });
  };
  const origin = lift.extend(setup.start);
  if (select === undefined) {
    const target = Math.max(10 * NOISE, blur, useNewton ? 0 : allowed.lower / 1000);
    return answerAt(
      context,
      problem,
      setup,
      candidateOf(yield* solve(alone, origin, 1, target, allowed.lower, true), 1),
    );
  }

  const path: Float64Array[] = [];
  let best: Candidate | undefined;
  let last: Candidate | undefined;
  let [stuck, leftBefore] = [0, 0];
  for (
    let [epsilon, failures] = [FIRST_WEIGHT, 0];
    epsilon > LAST_WEIGHT && failures < MOST_FAILURES;
    epsilon *= SHRINK
  ) {
    const vi = lift.of(
      [
        [operator.weight, operator.map],
        [epsilon * select.weight, select.map],
      ],
      unit,
    );
    const enough = epsilon * allowed.upper + blur;
    // At a smaller ε, the allowance for noise would excuse a whole force of the selection.
    if (enough < NOISE / 10 || epsilon < 1000 * noise) break;
    const share = useNewton || stuck > 0 ? 1e-3 : firstOrderShare(epsilon);
    const target = Math.max(NOISE, blur / 4, epsilon * allowed.upper * share);
    const from = predictions(path, origin)
      .map((guess) => measure(vi, vi.set.project(guess, guess)))
      .reduce(better);
    const solved = yield* solve(vi, from.z, epsilon, target, enough, best === undefined);
    last = candidateOf(solved, epsilon);
    // An error would change with ε. What stays the same is a weak force of the selection, which may push far.
    const left = solved.residual / epsilon;
    const isSame = left > allowed.upper / WEAKEST && Math.abs(left - leftBefore) < 0.01 * left;
    stuck = isSame && (stuck > 0 || epsilon > SLOW_WEIGHT || solved.residual > enough) ? stuck + 1 : 0;
    leftBefore = left;
    if (solved.residual > enough) {
      // On an unbounded set a large ε may leave no solution, though a small one does.
      if (best && isSolved(context, problem, best.residuals)) break;
      failures += useNewton && path.length === 0 ? 0.4 : 1;
      path.length = 0;
      if (best) origin.set(solved.z);
      yield;
      continue;
    }
    path.unshift(solved.z);
    // Noise shifts the path by noise/ε, so it cannot be followed to its end. Its last two points show where that is.
    const here = { z: solved.z, residual: last.residuals.lower };
    const { z, residual: lower } = noise > 0 && path.length > 1 ? better(here, endOf(path, alone)) : here;
    const moved: number =
      best && path.length > 1 ? maxAbs(addScaled(z.subarray(0, problem.size), -1, best.z)) / unit(z) : Infinity;
    // A path that runs off to infinity has small relative residuals too.
    const upper = moved > RUNNING && moved < Infinity ? moved : stuck > 0 ? WEAKEST * left : last.residuals.upper;
    const kept: Candidate = { z, residuals: { lower, upper }, duals: (): Float64Array => lift.duals(z) };
    best = kept;
    const isSettled = moved <= allowed.upper + (10 * noise) / epsilon || epsilon ** 2 < noise;
    if (isSolved(context, problem, kept.residuals) ? isSettled : stuck >= MOST_FAILURES) break;
    yield progressOf(context, problem, setup, kept.residuals.lower, () => kept);
  }
  const final = best ?? last;
  return final ? answerAt(context, problem, setup, final) : ({ status: "unknown" } satisfies Answer);
}

/**
 * The share of the allowed residual to aim for. Errors along the solution set die slowly once ε is small, so they are
 * removed at a middling ε. Before that the active bounds still change, and exactness would be wasted.
 */
function firstOrderShare(epsilon: number): number {
  return epsilon > 5e-3 ? 1 : epsilon > SLOW_WEIGHT ? 0.01 : 0.1;
}

/** Where the path would be at ε = 0 if it went on straight. */
function endOf([latest, before]: readonly Float64Array[], vi: Inequality): Iterate {
  const end = addScaled(latest, SHRINK / (1 - SHRINK), addScaled(latest, -1, before));
  return measure(vi, vi.set.project(end, end));
}

/** The next point of the path, by polynomials of degree 0 to 2 in ε through the latest points, which come first. */
function predictions(path: readonly Float64Array[], origin: Float64Array): Float64Array[] {
  if (path.length === 0) return [origin.slice()];
  const nodes = [0, 1, 2].map((k) => SHRINK ** -k);
  return nodes.slice(0, path.length).map((_, degree) => {
    const used = nodes.slice(0, degree + 1);
    const guess = path[0].slice();
    for (let i = 1; i <= degree; i++) {
      const weight = used.reduce(
        (product, node, k) => (k === i ? product : (product * (SHRINK - node)) / (used[i] - node)),
        1,
      );
      addScaled(guess, weight, addScaled(path[i], -1, path[0]), guess);
    }
    return guess;
  });
}

/** The constraint scaled so that its gradient has a length of about 1 where it is tight. */
function normalized(g: ConvexConstraint, x: Float64Array): ConvexConstraint {
  const step = 1e-3 * Math.max(1, maxAbs(x));
  const [here, there] = [x, x.map((entry, j) => entry + step * Math.cos(j))].map((point) =>
    g.gradient(point, new Float64Array(x.length)),
  );
  const curvature = norm2(addScaled(there, -1, here)) / (step * norm2(x.map((_, j) => Math.cos(j))));
  // Along a parabola, slope² − 2·curvature·value is the same everywhere.
  const estimate = Math.sqrt(Math.max(norm2(here) ** 2 - 2 * (curvature || 0) * g.value(x), 1e-6 * norm2(here) ** 2));
  const factor = estimate > 0 && estimate < Infinity ? 1 / estimate : 1;
  const { hessian } = g;
  return {
    value: (point: Float64Array): number => factor * g.value(point),
    gradient: (point: Float64Array, out: Float64Array): Float64Array => scaled(factor, g.gradient(point, out), out),
    hessian: hessian && ((point: Float64Array): Matrix => scaledMatrix(factor, hessian(point))),
  };
}
