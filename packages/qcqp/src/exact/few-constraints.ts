import { toPolyhedron } from "@infimum/convex";
import {
  type Answer,
  defineSolver,
  isConclusion,
  type Run,
  relay,
  type SolveContext,
  signOf,
  type Task,
} from "@infimum/core";
import { globalSolvers } from "../global/solver.js";
import { mapCurve } from "../one-constraint/curve.js";
import { solveByFactoring } from "../one-constraint/factored.js";
import { MOST_DENSE_VARIABLES } from "../one-constraint/solver.js";
import { type Qcqp, type QcqpFields, type QuadraticConstraint, qcqpKind } from "../problem.js";
import { MOST_ENUMERATED_BY_DEFAULT, solveInEllipsoid } from "../two-constraints/solvers.js";
import { coordinatesOn, mostViolated, splitLinear } from "./linear-part.js";
import { type Merged, mergeConstraints, unmerge } from "./merge.js";

type Context = SolveContext<QcqpFields>;

/** With fewer variables, branching is as quick as trying to do without the linear inequalities. */
const LEAST_RELAXED = 10;
/** With more, the dual of two constraints takes long enough to hold up the first feasible point. */
const MOST_FOR_TWO = 1000;

/**
 * Problems that have one or two constraints in all but name: a range written as two inequalities, repeated constraints,
 * fixed variables, linear equalities, or bounds and rows that turn out not to matter. Any other goes on to branching.
 */
export const fewConstraints = defineSolver({
  name: "qcqp/few-constraints",
  description: "One or two distinct quadratic constraints, exactly if few linear ones matter; otherwise by branching",
  kind: qcqpKind,
  priority: 60,
  supports(problem: Qcqp): true | string {
    const { constraints, integer, lower } = problem;
    if (integer.includes(1)) return "it takes no integer variables";
    if (!mergeConstraints(constraints, 2)?.length) return "it takes one or two distinct quadratic constraints";
    return (
      lower.length >= LEAST_RELAXED ||
      splitLinear(problem).inequalities.matrix.rows === 0 ||
      `with linear inequalities, it takes at least ${LEAST_RELAXED} variables`
    );
  },
  *run(problem: Qcqp, context: Context): Run<QcqpFields> {
    const answer = yield* solveReduced(problem, mergeConstraints(problem.constraints, 2) ?? [], context);
    // Run in place, the tree keeps the caller's iteration limit and progress.
    return answer ?? (yield* globalSolvers[0].run(problem, context, undefined));
  },
});

function* solveReduced(
  problem: Qcqp,
  groups: readonly Merged[],
  context: Context,
): Task<Answer<QcqpFields> | undefined> {
  const { equalities, inequalities } = splitLinear(problem);
  const constraints = groups.map(({ constraint }) => constraint);
  if (constraints.some(({ lower, upper }) => lower > upper)) return { status: "infeasible" };
  const isLarge = problem.lower.length > (groups.length === 1 ? MOST_DENSE_VARIABLES : MOST_FOR_TWO);
  if (isLarge && groups.length + equalities.matrix.rows > 1) return undefined;
  const coordinates = coordinatesOn(equalities, [problem.objective, ...constraints], { poll: context.throwIfStopped });
  if (coordinates === undefined || coordinates.size === 0) return undefined;
  const { express, point, vector } = coordinates;
  const reduced: Qcqp = {
    ...toPolyhedron({}, coordinates.size),
    sense: problem.sense,
    objective: express(problem.objective),
    constraints: constraints.map(express),
  };

  const isExact = inequalities.matrix.rows === 0;
  let found = yield* groups.length === 1 ? solveOne(reduced, isExact, context) : solveTwo(reduced, isExact, context);
  const violated = (): QuadraticConstraint | undefined =>
    found?.x ? mostViolated(inequalities, point(found.x)) : undefined;
  const row = violated();
  if (row && groups.length === 1 && coordinates.size <= MOST_FOR_TWO) {
    found = yield* solveTwo({ ...reduced, constraints: [...reduced.constraints, express(row)] }, false, context);
  }
  if (found === undefined || !isConclusion(found.status) || violated()) return undefined;
  if (!isExact && found.status !== "optimal" && found.status !== "infeasible") return undefined;

  const { x, multipliers, nearOptimal, escape: curve } = found;
  const answer: Answer<QcqpFields> = {
    ...found,
    x: x && withinBounds(problem, point(x)),
    multipliers: multipliers && unmerge(groups, multipliers, problem.constraints.length),
    nearOptimal: nearOptimal && point(nearOptimal),
    escape: curve && mapCurve(curve, point, vector),
  };
  return (qcqpKind.check(problem, answer)?.violation ?? 0) <= context.feasibilityTolerance ? answer : undefined;
}

/** Only when nothing was left out is a full classification worth its cost. */
function* solveOne(problem: Qcqp, isExact: boolean, context: Context): Task<Answer<QcqpFields> | undefined> {
  const { objective, constraints, lower } = problem;
  if (!isExact && lower.length <= MOST_DENSE_VARIABLES) {
    return yield* solveByFactoring(objective, signOf(problem), constraints[0]);
  }
  const {
    status,
    x,
    bound,
    objective: value,
    multipliers,
    nearOptimal,
    escape: curve,
    assumptions,
  } = yield* context.solve<QcqpFields>({ kind: "qcqp", ...problem });
  const infimum = status === "unattained" ? value : undefined;
  return { status, x, bound, objective: infimum, multipliers, nearOptimal, escape: curve, assumptions };
}

/** The same holds for enumeration. The points met on the way are of the reduced problem, so they are not reported. */
function solveTwo(problem: Qcqp, isExact: boolean, context: Context): Task<Answer<QcqpFields> | undefined> {
  const run = solveInEllipsoid(problem, context, isExact ? MOST_ENUMERATED_BY_DEFAULT : 0);
  return relay(run, () => undefined);
}

function withinBounds({ lower, upper }: Qcqp, x: readonly number[]): number[] {
  return x.map((entry, j) => Math.min(upper[j], Math.max(lower[j], entry)));
}
