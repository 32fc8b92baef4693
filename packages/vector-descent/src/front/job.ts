import { type Polyhedron, tightenedBounds } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { type Frame, frameOf } from "../frame/frame.js";
import { centredOn } from "../frame/monomials.js";
import type { Readings } from "../functions/call-log.js";
import { proximalTermsOf } from "../functions/composite.js";
import { allFinite, createMeter, largest, type Meter } from "../functions/evaluator.js";
import { fromFormula, type Scalar } from "../functions/scalar.js";
import { type Aim, Scalarization } from "../local/aim.js";
import { type LocalAnswer, type LocalRequest, LocalSolver } from "../local/local-solver.js";
import { limitsOf, type Program, withDomains } from "../local/program.js";
import type { Multiobjective } from "../problem.js";
import { placedIn } from "./placement.js";
import { isHopeless, lagOf, type Rivals } from "./prospects.js";

/** One search for one point, as plain data. It holds all its randomness, so jobs may run in any order, anywhere. */
export interface Job {
  /** The one that is best for the first aim is used. They need not be feasible. */
  readonly starts: readonly Float64Array[];
  /** The front so far. A run ends early once it is plain that it will add nothing to it. */
  readonly rivals?: Rivals;
  /** Each start's distance from known points. With it, starts are judged against the rivals and not by the first aim. */
  readonly remoteness?: readonly number[];
  /** The starts lie in order on a line, and this one is known. Only the bottom of another valley is worth a run. */
  readonly home?: number;
  /** Pursued in turn, each from the end of the one before. */
  readonly aims: readonly Aim[];
  readonly units: Float64Array;
  readonly tolerance: number;
  readonly curvature?: Float64Array;
  /** For a search that is likely to be in vain. */
  readonly stepLimit?: number;
}

export interface JobResult {
  /** Absent if no feasible point was reached. */
  readonly answer?: LocalAnswer;
  readonly readings?: Readings;
  /** Whether an aim kept falling without end. */
  readonly diverged: boolean;
  readonly evaluations: number;
  readonly jacobians: number;
}

/** What is compiled once for a problem. No job leaves a trace in it. */
interface Workshop {
  readonly program: Program;
  /** Bounds count the same whether they were declared or follow from the constraints. */
  readonly bounds: Polyhedron;
  readonly frame: Frame;
  readonly solver: LocalSolver;
  /** Finds points that meet the limits, where the goals may not be defined yet. */
  restorer?: LocalSolver;
}

const workshops = new WeakMap<Multiobjective, Workshop>();

/** The first call for a problem does the work, so it should `poll`. */
export function workshopOf(problem: Multiobjective, poll?: () => void): Workshop {
  const known = workshops.get(problem);
  if (known) return known;
  const { size, goals, smooth, constraints, region, prox } = problem;
  const plain = withDomains({ size, goals, limits: limitsOf(constraints), region });
  const terms = proximalTermsOf({ ...problem, region: plain.region });
  const implied = tightenedBounds(plain.region);
  const bounds = implied.lower.some((low, j) => low > implied.upper[j]) ? plain.region : implied;
  const frame = frameOf(plain, bounds, poll);
  const centred = (functions: readonly Scalar[]): Scalar[] =>
    functions.map(({ formula, calls }) => ({ formula: centredOn(frame.origin, formula), calls }));
  const composite = terms && { smooth, terms };
  const program = { ...plain, goals: centred(goals), limits: centred(plain.limits), composite };
  const workshop = { program, bounds, frame, solver: new LocalSolver(program, prox !== undefined) };
  workshops.set(problem, workshop);
  return workshop;
}

/** An aim that only prepares the next need not converge. */
const PREPARATION = { tolerance: 10, steps: 25 };

export function* runJob(problem: Multiobjective, job: Job, poll: () => void): Task<JobResult> {
  const workshop = workshopOf(problem, poll);
  const { aims, units, rivals } = job;
  const meter = createMeter(poll);
  let start = yield* chooseStart(workshop, job, meter);
  let answer: LocalAnswer | undefined;
  let diverged = false;
  for (let k = 0; k < aims.length && start; k++) {
    const isLast = k === aims.length - 1;
    const reached: LocalAnswer = yield* workshop.solver.solve(
      {
        ...start,
        aim: aims[k],
        isHopeless: rivals && ((goals: Float64Array, hope: number): boolean => isHopeless(rivals, goals, hope)),
        units,
        curvature: job.curvature,
        tolerance: job.tolerance * (isLast ? 1 : PREPARATION.tolerance),
        stepLimit: isLast ? job.stepLimit : PREPARATION.steps + 2 * Math.min(problem.size, 100),
      },
      meter,
    );
    diverged ||= reached.end === "diverged";
    const isUsable = reached.end === "critical" || (reached.end !== "infeasible" && answer?.end !== "critical");
    if (isUsable) answer = reached;
    if (diverged) break;
    start = { start: reached.x };
  }
  const readings = answer && problem.log.readingsAt(answer.x);
  return { answer, readings, diverged, evaluations: meter.evaluations, jacobians: meter.jacobians };
}

function* chooseStart(
  workshop: Workshop,
  job: Job,
  meter: Meter,
): Task<Pick<LocalRequest, "start" | "values"> | undefined> {
  const { starts, rivals, remoteness, home, aims, units, tolerance } = job;
  const { program, solver } = workshop;
  const { region, goals, limits, size } = program;
  const placed = starts.map((start) => placedIn(region, start, units, meter.poll));
  const aim = new Scalarization(aims[0], goals.length);
  if (placed.length === 1 && limits.length === 0) return { start: placed[0] };
  meter.evaluations += placed.length;
  const readings = placed.map((x) => solver.evaluator.values(x));
  const scores = readings.map((values, k) => {
    if (!allFinite(values)) return Infinity;
    const penalty = 1e3 * Math.max(0, largest(values.subarray(goals.length)));
    if (!rivals || !remoteness) return largest(aim.levels(values)) + penalty;
    return lagOf(rivals, remoteness[k], values.subarray(0, goals.length), penalty);
  });
  const best =
    home === undefined
      ? scores.reduce((least, value, k) => (value < scores[least] ? k : least), 0)
      : otherValley(scores, home);
  if (best === undefined) return undefined;
  // Callbacks remember only their last point, and a run may end where it starts.
  const values = best === placed.length - 1 ? readings[best] : undefined;
  if (scores[best] < Infinity || limits.length === 0) return { start: placed[best], values };
  workshop.restorer ??= new LocalSolver({ size, region, limits: [], goals: [...limits, fromFormula(-1e-3)] });
  const request = { start: placed[best], aim: { weights: [[1]] }, units, tolerance, stepLimit: 50 };
  return { start: (yield* workshop.restorer.solve(request, meter)).x };
}

/** The lowest of the scores that are below both their neighbours, other than that at `home`. */
function otherValley(scores: readonly number[], home: number): number | undefined {
  const isBottom = (k: number): boolean =>
    k !== home && scores[k] < (scores[k - 1] ?? Infinity) && scores[k] <= (scores[k + 1] ?? Infinity);
  return [...scores.keys()].filter(isBottom).sort((a, b) => scores[a] - scores[b])[0];
}
