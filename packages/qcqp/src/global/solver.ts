import { branchAndBound } from "@infimum/branch";
import { defineSolver, type Run, type SettingValues, type SolveContext, setting, settingsOf } from "@infimum/core";
import { type Qcqp, type QcqpFields, qcqpKind } from "../problem.js";
import { likelyBox } from "../scale.js";
import { boxTree, isBoxProgram } from "./box/tree.js";
import { boundingFor, LARGEST_DENSE_ORDER, mostConcaveDirections, suitsBoxTree, suitsMilp } from "./choice.js";
import { EarlyBest } from "./early.js";
import { withEllipsoidBounds } from "./ellipsoids.js";
import { exclusionsOf } from "./exclusions.js";
import { solveAsMilp } from "./linearized.js";
import { hasCrossedBounds, toProgram } from "./presolve.js";
import { Incumbents } from "./primal/incumbents.js";
import { isLinear } from "./program.js";
import type { Job } from "./search.js";
import { type Simplex, simplexOf } from "./simplex/quadratic.js";
import { simplexTree } from "./simplex/tree.js";
import { solveSpatially } from "./spatial/solve.js";
import { leastConcaveDirections, splitObjective } from "./spectral/concave.js";
import { solveSpectrally } from "./spectral/solve.js";

type Context = SolveContext<QcqpFields>;

const globalSolver = defineSolver({
  name: "qcqp/global",
  description: "Branch and bound for any quadratic program, with the relaxation that suits its structure",
  kind: qcqpKind,
  priority: 50,
  run: (problem: Qcqp, context: Context): Run<QcqpFields> => presolved(problem, context, solveByStructure),
});

const spatialSettings = settingsOf({ bound: setting.choice("auto", "linear", "semidefinite") });

const spatialSolver = defineSolver({
  name: "qcqp/spatial",
  description: "Spatial branch and cut with McCormick, RLT and triangle cuts, or with the semidefinite bound",
  kind: qcqpKind,
  byNameOnly: true,
  settings: spatialSettings,
  run: (problem: Qcqp, context: Context, { bound }: SettingValues<typeof spatialSettings>): Run<QcqpFields> =>
    presolved(problem, context, (job) => solveSpatially(job, bound === "auto" ? boundingFor(job.program) : bound)),
});

const eigenvectorSolver = defineSolver({
  name: "qcqp/eigenvector-branching",
  description:
    "Branch and bound on the concave directions, complementarities and integers, with a warm convex QP at each node",
  kind: qcqpKind,
  byNameOnly: true,
  supports: (problem: Qcqp): true | string =>
    exclusionsOf(toProgram(problem)).isComplete || "it takes linear and complementarity constraints only",
  run: (problem: Qcqp, context: Context): Run<QcqpFields> =>
    presolved(problem, context, function* (job: Job): Run<QcqpFields> {
      const split = splitObjective(job.program, { poll: context.throwIfStopped });
      return (yield* solveSpectrally(job, split)) ?? (yield* solveSpatially(job, "linear"));
    }),
});

const boxSolver = defineSolver({
  name: "qcqp/box-semidefinite",
  description: "Finite branching over a box, with a semidefinite bound strengthened by McCormick and triangle cuts",
  kind: qcqpKind,
  byNameOnly: true,
  supports: (problem: Qcqp): true | string => isBoxProgram(toProgram(problem)),
  run: (problem: Qcqp, context: Context): Run<QcqpFields> =>
    presolved(problem, context, (job) => branchAndBound(context, boxTree(job))),
});

const simplexSolver = defineSolver({
  name: "qcqp/simplex-semidefinite",
  description: "Finite branching over a simplex, on the vertices that have weight, with a semidefinite bound",
  kind: qcqpKind,
  byNameOnly: true,
  supports: (problem: Qcqp): true | string =>
    simplexOf(toProgram(problem)) !== undefined || "the variables must be continuous and range over a simplex",
  run: (problem: Qcqp, context: Context): Run<QcqpFields> =>
    presolved(problem, context, (job) => branchAndBound(context, simplexTree(job, simplexOf(job.program) as Simplex))),
});

export const globalSolvers = [globalSolver, spatialSolver, eigenvectorSolver, boxSolver, simplexSolver] as const;

function* presolved(problem: Qcqp, context: Context, method: (job: Job) => Run<QcqpFields>): Run<QcqpFields> {
  const stop = { poll: context.throwIfStopped };
  const program = withEllipsoidBounds(toProgram(problem, stop), stop);
  if (hasCrossedBounds(program)) return { status: "infeasible" };
  yield;
  const { lower, upper } = likelyBox(problem);
  const sizes = lower.map((least, j) => Math.min(1, Math.max(-least, upper[j])));
  return yield* method({ program, sizes, sense: problem.sense, context });
}

function* solveByStructure(job: Job): Run<QcqpFields> {
  const { program, context } = job;
  if ([program.objective, ...program.constraints].every(isLinear)) return yield* solveAsMilp(job);
  const best = new EarlyBest(job);
  const most = mostConcaveDirections(program);
  if (most >= 0 && leastConcaveDirections(program) <= most) {
    const split = splitObjective(program, { poll: context.throwIfStopped });
    const answer = split.significant <= most && (yield* solveSpectrally(job, split, best));
    if (answer) return answer;
  }
  if (suitsBoxTree(program)) return yield* branchAndBound(context, { ...boxTree(job), incumbent: best.incumbent });
  const simplex = program.lower.length <= LARGEST_DENSE_ORDER && simplexOf(program);
  if (simplex) return yield* branchAndBound(context, { ...simplexTree(job, simplex), incumbent: best.incumbent });
  if (suitsMilp(program)) return yield* solveAsMilp(job);
  // On a large problem the first relaxation may outlast the time limit.
  new Incumbents(job).consider(new Float64Array(program.lower.length), best);
  return yield* solveSpatially(job, boundingFor(program), best);
}
