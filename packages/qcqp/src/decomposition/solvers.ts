import { branchAndBound } from "@infimum/branch";
import { overUnits } from "@infimum/convex";
import {
  defineSolver,
  InvalidOptionsError,
  type Run,
  type SettingValues,
  type SolveContext,
  setting,
  settingsOf,
} from "@infimum/core";
import { cholesky, type DenseMatrix, maxAbs, symmetricEigenvalues } from "@infimum/linalg";
import { delegate } from "../exact/delegate.js";
import { type Qcqp, type QcqpFields, qcqpKind } from "../problem.js";
import { type Concave, concavePart, definitePart, type SplitProcedure } from "./procedures.js";
import { inUnits, rangeFinder, reducedObjective } from "./setup.js";
import { type Decomposition, type SecantTerm, secantTree } from "./tree.js";

type Context = SolveContext<QcqpFields>;

type Settings = SettingValues<typeof shared>;

interface Method {
  concavePart(A: DenseMatrix, split: (matrix: DenseMatrix, procedure: SplitProcedure) => Concave): Concave;
  /** The term to minimize exactly, if any. */
  keep(terms: readonly SecantTerm[]): SecantTerm | undefined;
}

const shared = {
  split: setting.choice("point", "midpoint"),
  order: setting.choice("depth-first", "best-bound"),
  pivots: setting.choice("scaled", "unit"),
  tolerance: setting.number(0, "a number that is at least 0", (value) => value >= 0),
};

const MOST_VARIABLES = 1000;

function isContinuousQp({ constraints, integer }: Qcqp): true | string {
  if (constraints.length > 0) return "it takes linear constraints only";
  if (integer.length > MOST_VARIABLES) return `it is a dense method, for at most ${MOST_VARIABLES} variables`;
  return !integer.includes(1) || "it takes no integer variables";
}

function widest(terms: readonly SecantTerm[]): SecantTerm | undefined {
  const width = ({ weight, range }: SecantTerm): number => weight * (range[1] - range[0]) ** 2;
  return terms.reduce((best, term) => (width(term) > width(best) ? term : best), terms[0]);
}

const directions: Method["concavePart"] = (A, split): Concave => split(A, "directions");

const secants = defineSolver({
  name: "qcqp/secants",
  description: "Branches on concave directions found by elimination, with a strictly convex QP at each node.",
  kind: qcqpKind,
  byNameOnly: true,
  settings: settingsOf(shared),
  supports: isContinuousQp,
  run: (problem: Qcqp, context: Context, settings: Settings): Run<QcqpFields> =>
    run(problem, context, settings, { concavePart: directions, keep: (): undefined => undefined }),
});

const levelSweep = defineSolver({
  name: "qcqp/level-sweep",
  description: "Minimizes the widest concave direction exactly by a parametric sweep, and branches on the others.",
  kind: qcqpKind,
  byNameOnly: true,
  settings: settingsOf(shared),
  supports: isContinuousQp,
  run: (problem: Qcqp, context: Context, settings: Settings): Run<QcqpFields> =>
    run(problem, context, settings, { concavePart: directions, keep: widest }),
});

const boxSettings = settingsOf({
  ...shared,
  scheme: setting.choice("rank-one", "minors", "diagonal", "sweep-widest", "given-direction"),
  direction: setting.list(setting.number(0)),
});

type BoxSettings = SettingValues<typeof boxSettings>;

const boxSecants = defineSolver({
  name: "qcqp/box-secants",
  description: "Branches on the variables of a box, after making the objective convex along the diagonal.",
  kind: qcqpKind,
  byNameOnly: true,
  settings: boxSettings,
  supports(problem: Qcqp): true | string {
    const { rows, lower, upper } = problem;
    if (rows.matrix.rows > 0 || ![...lower, ...upper].every(Number.isFinite))
      return "it takes a finite box and no rows";
    return isContinuousQp(problem);
  },
  run: (problem: Qcqp, context: Context, settings: BoxSettings): Run<QcqpFields> =>
    run(problem, context, settings, boxMethod(settings, problem.lower.length)),
});

export const decompositionSolvers = [secants, levelSweep, boxSecants] as const;

function boxMethod({ scheme, direction }: BoxSettings, n: number): Method {
  const ofDirection = (terms: readonly SecantTerm[]): SecantTerm | undefined =>
    terms.find(({ variable }) => variable === undefined);
  if (scheme === "given-direction" ? direction?.length !== n : direction !== undefined) {
    const message = `The scheme "given-direction", and no other, takes a direction, which has ${n} entries.`;
    throw new InvalidOptionsError({ code: "invalid-settings", path: "settings.direction", message });
  }
  if (scheme !== "given-direction") {
    return {
      concavePart: (A, split): Concave => split(A, scheme === "sweep-widest" ? "diagonal" : scheme),
      keep: scheme === "sweep-widest" ? widest : ofDirection,
    };
  }
  const given = { directions: [Float64Array.from(direction ?? [])], weights: new Float64Array(n) };
  return {
    concavePart: (A, split): Concave => ({ ...given, weights: split(definitePart(A, given), "diagonal").weights }),
    keep: ofDirection,
  };
}

/** Beyond this growth of the entries, rounding in the relaxation would show in the bounds. */
const GROWTH = 1e8;

function* run(problem: Qcqp, context: Context, settings: Settings, method: Method): Run<QcqpFields> {
  const stop = { poll: context.throwIfStopped };
  const { point, rangeOf } = rangeFinder(problem, stop);
  if (point === "infeasible") return { status: "infeasible" };
  if (!point) return { status: "unknown" };
  const { lower, upper } = problem;
  const n = lower.length;
  const axis = (j: number): Float64Array => new Float64Array(n).with(j, 1);
  const units = lower.map((bound, j) => {
    const [low, high] = upper[j] - bound < Infinity ? [bound, upper[j]] : rangeOf(axis(j));
    const isWide = high - low > 1e-9 * Math.abs(high) && high - low < Infinity;
    return settings.pivots === "scaled" && isWide ? high - low : 1;
  });
  const objective = reducedObjective(problem, point, units, stop);
  const balanced = inUnits(objective.A, units);
  const size = maxAbs(balanced.data);
  const isConvex = symmetricEigenvalues(balanced, stop)[0] >= -1e-14 * size;
  yield;

  const split = (matrix: DenseMatrix, procedure: SplitProcedure): Concave => {
    const found = concavePart(inUnits(matrix, units), procedure, { ...stop, pivots: settings.pivots });
    return {
      directions: found.directions.map((d) => overUnits(d, units)),
      weights: found.weights.map((weight, j) => weight / units[j] ** 2),
    };
  };
  const concave = isConvex ? { directions: [], weights: new Float64Array(n) } : method.concavePart(objective.A, split);
  const Q = definitePart(objective.A, concave);
  if (!isConvex && !(maxAbs(inUnits(Q, units).data) <= GROWTH * size && cholesky(Q, stop).definite)) {
    const advice = settings.pivots === "unit" ? ' Set pivots to "scaled".' : "";
    const warnings = [`The entries of the decomposition grew too large to trust.${advice}`];
    return { status: "feasible", x: Array.from(point), stoppedBy: "numerical", warnings };
  }
  const all: SecantTerm[] = [
    ...concave.directions.map((form) => ({ weight: 1, form, range: rangeOf(form) })),
    ...[...lower.keys()]
      .filter((j) => concave.weights[j] > 0)
      .map(
        (j): SecantTerm => ({ weight: concave.weights[j], form: axis(j), range: [lower[j], upper[j]], variable: j }),
      ),
  ];
  const isOpen = all.some(({ range }) => range[1] - range[0] === Infinity);
  if (!isOpen) {
    const decomposition = withKept({ ...objective, A: Q }, all, method.keep(all));
    const answer = yield* branchAndBound(context, secantTree(problem, decomposition, context, settings));
    if (answer.status === "feasible" && settings.tolerance > 0) return { ...answer, stoppedBy: "converged" };
    if (answer.bound !== (problem.sense === "minimize" ? -Infinity : Infinity)) return answer;
  }
  const answer = yield* delegate(problem, context, { status: "unknown" });
  return { ...answer, warnings: ["The relaxation has no finite bound over this region, so qcqp/global took over."] };
}

function withKept(convex: Decomposition["convex"], all: SecantTerm[], term: SecantTerm | undefined): Decomposition {
  if (!term) return { convex, terms: all };
  const root = Math.sqrt(term.weight);
  const range = [root * term.range[0], root * term.range[1]] as const;
  const kept = { direction: term.form.map((entry) => root * entry), range };
  return { convex, terms: all.filter((other) => other !== term), kept };
}
