import { minimizeLocally, type NonlinearProgram, quadraticValue } from "@infimum/convex";
import { type Answer, defineSolver, type Run, type SolveContext, signOf, type Task } from "@infimum/core";
import { addScaled, isSemidefinite, multiplyVector, scaled } from "@infimum/linalg";
import { delegate } from "../exact/delegate.js";
import { exclusionsOf } from "../global/exclusions.js";
import { toProgram } from "../global/presolve.js";
import { type Qcqp, type QcqpFields, qcqpKind } from "../problem.js";
import { type DualPoint, evaluateDual, jacobian, lagrangianOf, liesOn, newtonStep, residuals } from "./lagrangian.js";
import { distanceTarget, QuadricProduct, separateQuadrics } from "./product.js";
import { alternating, split } from "./split.js";

/** The convex subproblems are solved by a dense active-set method. */
const MOST_VARIABLES = 2000;

const MOST_STEPS = 30;
const MOST_HALVINGS = 8;

/**
 * A convex objective over quadrics and a polyhedron, such as a projection or a dispatch with losses. Multipliers that
 * keep the Lagrangian convex give bounds by convex QP, and often prove the answer. An iteration is one Newton step.
 */
export const onQuadrics = defineSolver({
  name: "qcqp/quadrics",
  description: "A convex objective on quadrics in a polyhedron: the Lagrangian dual, then branching if a gap remains",
  kind: qcqpKind,
  priority: 90,
  supports(problem: Qcqp): true | string {
    const supports = separateQuadrics(problem);
    if (typeof supports === "string") return supports;
    if (distanceTarget(problem)) return true;
    if (problem.lower.length > MOST_VARIABLES) return `it takes at most ${MOST_VARIABLES} variables`;
    return (
      isSemidefinite(
        lagrangianOf(
          problem,
          problem.constraints.map(() => 0),
        ).quadratic,
        {},
      ) || "the objective is not convex"
    );
  },
  run,
});

/** The best feasible point so far, with its objective negated if that is maximized. */
class Best {
  x: number[] | undefined;
  value = Infinity;
  bound = -Infinity;
  readonly sign: number;
  private readonly problem: Qcqp;
  private readonly context: SolveContext<QcqpFields>;

  constructor(problem: Qcqp, context: SolveContext<QcqpFields>) {
    this.problem = problem;
    this.context = context;
    this.sign = signOf(problem);
  }

  /** Returns whether the point is feasible. */
  offer(point: Float64Array): boolean {
    const x = Array.from(point, (entry) => entry + 0);
    const { violation = Infinity, objective = Number.NaN } =
      qcqpKind.check(this.problem, { status: "feasible", x }) ?? {};
    const tolerance = 1e-4 * this.context.feasibilityTolerance;
    if (!(violation <= tolerance && this.problem.constraints.every((g) => liesOn(g, point, tolerance)))) return false;
    if (this.sign * objective < this.value) [this.x, this.value] = [x, this.sign * objective];
    this.context.report({ objective: this.sign * this.value, best: () => this.answer("feasible") });
    return true;
  }

  isProved(): boolean {
    const { context, value, bound } = this;
    return this.x !== undefined && value - bound <= context.allowedGap(value, Math.max(1e-10, context.gap));
  }

  answer(status: "optimal" | "feasible", multipliers?: ArrayLike<number>): Answer<QcqpFields> {
    const { x, sign, bound } = this;
    return {
      status: x ? status : "unknown",
      x: x?.slice(),
      bound: sign * bound,
      multipliers: multipliers && Array.from(multipliers, (entry) => entry + 0),
    };
  }
}

function* run(problem: Qcqp, context: SolveContext<QcqpFields>): Run<QcqpFields> {
  const stop = { poll: context.throwIfStopped };
  const [supports, target, best] = [separateQuadrics(problem), distanceTarget(problem), new Best(problem, context)];
  if (typeof supports === "string") return { status: "unknown" };
  const quadrics = new QuadricProduct(problem.constraints, supports, stop);
  let start = target?.point;
  if (target) {
    // Without the polyhedron the problem separates, and each part is solved exactly.
    const multipliers: number[] = [];
    const free = quadrics.map(target.point, (surface, part) => {
      const foot = surface.nearest(part);
      multipliers.push(target.weight * (foot?.multiplier ?? Number.NaN));
      return foot?.x;
    });
    if (free === undefined) return { status: "infeasible" };
    best.bound = best.sign * quadraticValue(problem.objective, free);
    if (best.offer(free)) return best.answer("optimal", multipliers.every(Number.isFinite) ? multipliers : undefined);
    yield;
  }

  const isSmall = problem.lower.length <= MOST_VARIABLES;
  const top = isSmall ? yield* climbDual(problem, best, start, context) : undefined;
  if (top === "infeasible") return { status: "infeasible" };
  if (best.isProved()) return best.answer("optimal", top?.objective === best.bound ? top.multipliers : undefined);

  start = top?.x ?? start ?? new Float64Array(problem.lower.length);
  // Where two planes cross, local steps are slow, and the tree finds points by choosing one of them.
  const areCrossings = isSmall && exclusionsOf(toProgram(problem, stop)).isComplete;
  if (!areCrossings && (isSmall || problem.rows.matrix.rows === 0)) {
    const found = yield* split(problem, quadrics, start, alternating("exact"), { stepLimit: 100, starts: 3 }, context);
    if (found) best.offer(found);
    if (isSmall) best.offer(yield* polished(problem, found ?? start, context));
  }
  return best.isProved() ? best.answer("optimal") : yield* delegate(problem, context, best.answer("feasible"));
}

/** Newton's method on the dual, kept within the multipliers that make the Lagrangian convex. */
function* climbDual(
  problem: Qcqp,
  best: Best,
  start: Float64Array | undefined,
  context: SolveContext<QcqpFields>,
): Run<QcqpFields, DualPoint | "infeasible" | undefined> {
  const stop = { poll: context.throwIfStopped };
  const first = evaluateDual(problem, new Float64Array(problem.constraints.length), { start }, stop);
  if (typeof first !== "object") return first;
  let top = first;
  for (let step = 0, blocked = 0; step < MOST_STEPS && blocked < 4; step++) {
    best.bound = Math.max(best.bound, top.objective);
    if (best.offer(top.x) && best.isProved()) break;
    yield { metrics: { dualSteps: step } };
    const newton = newtonStep(problem, top, stop);
    if (newton === undefined) break;
    best.offer(newton.x);
    let next: DualPoint | undefined;
    let halvings = 0;
    for (; next === undefined && halvings <= MOST_HALVINGS; halvings++) {
      const trial = evaluateDual(
        problem,
        addScaled(top.multipliers, 2 ** -halvings, newton.step),
        { start: newton.x, activeSet: newton.activeSet },
        stop,
      );
      if (typeof trial === "object" && trial.objective >= top.objective - 1e-14 * Math.abs(top.objective)) next = trial;
      yield;
    }
    if (next === undefined) break;
    blocked = halvings > 2 ? blocked + 1 : 0;
    const hasSettled = next.objective - top.objective <= 1e-13 * Math.abs(top.objective);
    top = next;
    best.bound = Math.max(best.bound, top.objective);
    if (hasSettled && best.isProved()) break;
  }
  return top;
}

function* polished(problem: Qcqp, start: Float64Array, context: SolveContext<QcqpFields>): Task<Float64Array> {
  const { lower, upper, rows } = problem;
  const levels = new Float64Array(problem.constraints.length);
  const f = lagrangianOf(problem, levels);
  const program: NonlinearProgram = {
    lower,
    upper,
    rows,
    constraints: {
      lower: levels,
      upper: levels,
      values: (x) => residuals(problem, x),
      jacobian: (x) => jacobian(problem, x),
    },
    objective: (x) => quadraticValue(f, x),
    gradient: (x) => addScaled(f.linear, 2, multiplyVector(f.quadratic, x)),
    hessian: (_, weight, weights) => lagrangianOf(problem, scaled(2, weights), 2 * weight).quadratic,
  };
  return (yield* minimizeLocally(program, start, {
    poll: context.throwIfStopped,
    feasibilityTolerance: 1e-11,
    iterationLimit: 30,
  })).x;
}
