import { type ConvexSet, polyhedronSet } from "@infimum/convex";
import {
  type Answer,
  defineSolver,
  InvalidOptionsError,
  type Run,
  type SettingValues,
  setting,
  settingsOf,
} from "@infimum/core";
import { addScaled, dot, norm2, scaled } from "@infimum/linalg";
import { type Inequality, measure } from "../monotone/inequality.js";
import { type NestedVi, type NestedViCertificate, type NestedViFields, nestedViKind } from "../problem/kind.js";
import { hasOrdinaryFrame } from "../units/balanced-run.js";
import { answerAt } from "./report.js";
import { type Context, type Setup, setUp, sharedSettings } from "./setup.js";

const settings = settingsOf({
  ...sharedSettings,
  /** `power` is min(1, stepSize/k^stepPower). `recursive` starts there and goes on with γ ← γ(1 − stepDecay·γ). */
  stepRule: setting.choice("power", "recursive"),
  stepSize: setting.positive(0.5),
  stepPower: setting.number(0.5, "a number above 0, at most 1", (value) => value > 0 && value <= 1),
  stepDecay: setting.number(0.5, "a number above 0 and below 1", (value) => value > 0 && value < 1),
  /** The subproblem of weight τ is solved to τ^−accuracyPower. */
  accuracyPower: setting.number(2, "a number above 1", (value) => value > 1),
  /** The method ends with the first subproblem that is solved this well. */
  tolerance: setting.positive(1e-3),
  test: setting.choice("gap", "residual"),
  /** Without averaging, steps circle for ever on a rotation. */
  averaging: setting.flag(true),
  /** Solve the one subproblem with this τ. */
  fixedWeight: setting.optional(setting.positive(1)),
});
type Settings = SettingValues<typeof settings>;

/** Unless the caller sets an iteration limit. */
const MOST_STEPS = 1e6;

/**
 * Projected steps on operator + select/τ, whose weighted average is tested, for τ = 1, 2, … (Lampariello, Priori and
 * Sagratella, "On the solution of monotone nested variational inequalities", 2022). An iteration is one step.
 */
export const averaging = defineSolver({
  name: "nested-vi/averaging",
  description: "The projected averaging Tikhonov method, with its certificates",
  kind: nestedViKind,
  byNameOnly: true,
  settings,
  supports: ({ compact, flat }: NestedVi): true | string =>
    compact.rows.matrix.rows + compact.curved.length === 0 ||
    flat?.curved.length === 0 ||
    "it cannot project onto this set",
  run,
});

function* run(problem: NestedVi, context: Context, given: Settings): Run<NestedViFields> {
  const setup = yield* setUp(problem, context, given.monotonicityTolerance);
  if (setup === "infeasible") return { status: setup };
  const { compact, flat, size } = problem;
  const Y =
    flat && compact.rows.matrix.rows > 0
      ? polyhedronSet({ ...flat.box, rows: flat.rows }, { poll: context.throwIfStopped })
      : compact.base;
  const diameter = diameterOf(Y, context);
  if (given.test === "gap" && diameter === Infinity) {
    const message = 'The gap test needs a bounded set with a linear minimizer. Use the test "residual".';
    throw new InvalidOptionsError({ code: "invalid-setting", path: "settings.test", message });
  }
  const [y, mean, force, scratch] = [
    setup.start.slice(),
    setup.start.slice(),
    new Float64Array(size),
    new Float64Array(size),
  ];
  let tau = given.fixedWeight ?? 1;
  const Phi = (x: Float64Array): Float64Array => {
    setup.operator.map.apply(x, force);
    return setup.select ? addScaled(force, 1 / tau, setup.select.map.apply(x, scratch), force) : force;
  };
  const errorAt = (x: Float64Array): number => (given.test === "gap" ? gapOf : residualOf)(Y, x, Phi(x), scratch);
  const best = (): Answer<NestedViFields> => conclude(problem, context, setup, Y, mean, tau, diameter, errorAt(mean));
  const unfinished = (): Answer<NestedViFields> => ({ ...best(), status: "feasible" });

  let [sinceRestart, total, gamma] = [0, 0, 0];
  for (let k = 1; k <= MOST_STEPS || context.iterationLimit < Infinity; k++) {
    const isRecursive = given.stepRule === "recursive" && sinceRestart > 0;
    sinceRestart++;
    gamma = isRecursive
      ? gamma * (1 - given.stepDecay * gamma)
      : Math.min(1, given.stepSize / sinceRestart ** given.stepPower);
    const epsilon = given.fixedWeight === undefined ? tau ** -given.accuracyPower : given.tolerance;
    Y.project(addScaled(y, -gamma, Phi(y), y), y);
    if (!Number.isFinite(dot(y, y))) return { ...unfinished(), stoppedBy: "numerical" };
    const share = given.averaging ? gamma / (total + gamma) : 1;
    addScaled(scaled(1 - share, mean, mean), share, y, mean);
    total += gamma;
    if (errorAt(mean) <= epsilon) {
      if (epsilon <= given.tolerance) {
        const answer = best();
        // The method keeps the stated frame, in which its residuals prove nothing unless it suits the problem.
        const isTrusted = answer.status !== "optimal" || (yield* hasOrdinaryFrame(problem, context, setup.start, mean));
        return {
          ...(isTrusted ? answer : unfinished()),
          stoppedBy: "converged",
          stats: { ...answer.stats, iterations: k },
        };
      }
      [tau, sinceRestart, total] = [tau + 1, 0, 0];
    }
    yield { best: unfinished, metrics: { weight: tau } };
  }
  return { ...unfinished(), stoppedBy: "iteration-limit" };
}

/** max over v of force·(x − v). */
function gapOf(Y: ConvexSet, x: Float64Array, force: Float64Array, scratch: Float64Array): number {
  return dot(force, x) - Y.minimizeLinear(force, scratch);
}

function residualOf(Y: ConvexSet, x: Float64Array, force: Float64Array, scratch: Float64Array): number {
  return norm2(addScaled(Y.project(addScaled(x, -1, force, scratch), scratch), -1, x, scratch));
}

/** The diagonal of the smallest box around the set. */
function diameterOf(Y: ConvexSet, { throwIfStopped }: Context): number {
  const [axis, out] = [new Float64Array(Y.size), new Float64Array(Y.size)];
  let squares = 0;
  for (let j = 0; j < Y.size && squares < Infinity; j++) {
    throwIfStopped();
    axis[j] = 1;
    const least = Y.minimizeLinear(axis, out);
    axis[j] = -1;
    squares += (Y.minimizeLinear(axis, out) + least) ** 2;
    axis[j] = 0;
  }
  return Math.sqrt(squares);
}

/** The status is judged by the same scale-free residuals as the default's: the method's own test bounds only a subproblem. */
function conclude(
  problem: NestedVi,
  context: Context,
  setup: Setup,
  Y: ConvexSet,
  x: Float64Array,
  tau: number,
  diameter: number,
  error: number,
): Answer<NestedViFields> {
  const { operator, select, unit } = setup;
  const [F, G, scratch] = [0, 1, 2].map(() => new Float64Array(x.length));
  operator.map.apply(x, F);
  select?.map.apply(x, G);
  const Phi = addScaled(F, 1 / tau, G);
  const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);
  const gap = gapOf(Y, x, Phi, scratch);
  const certificate: NestedViCertificate = {
    weight: tau,
    lowerGap: finite(gapOf(Y, x, F, scratch)),
    lowerGapBound: finite(gap + (norm2(G) * diameter) / tau),
    upperGap: finite(gap * tau),
    naturalResidual: residualOf(Y, x, F, scratch),
    merit: Math.max(error * tau, error + 1 / tau),
  };
  const residual = (force: Float64Array): number => {
    const vi: Inequality = { set: Y, unit, apply: (_, out): Float64Array => scaled(operator.weight, force, out) };
    return measure(vi, x).residual;
  };
  const residuals = {
    lower: residual(F),
    upper: select ? (residual(Phi) * tau * select.weight) / operator.weight : null,
  };
  const answer = answerAt(context, problem, setup, { z: x, residuals });
  return answer.x && Number.isFinite(certificate.merit) ? { ...answer, certificate } : answer;
}
