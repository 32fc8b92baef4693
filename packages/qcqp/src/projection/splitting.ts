import { defineSolver, type Run, type SolveContext, type Solver, setting, settingsOf } from "@infimum/core";
import { type Qcqp, type QcqpFields, qcqpKind } from "../problem.js";
import { distanceTarget, QuadricProduct, separateQuadrics } from "./product.js";
import { alternating, douglasRachford, type SplitLimits, type SplitStep, split } from "./split.js";

// The five methods of Van Hoorebeeck, Absil and Papavasiliou (2022). They find a feasible point, and prove nothing.

const limits = { starts: setting.whole(11), stepLimit: setting.whole(1000) };

const gamma = setting.number(
  0.2,
  "a number above 0 and below √1.5 − 1 ≈ 0.2247",
  (value) => value > 0 && value < Math.sqrt(1.5) - 1,
);

function splitting<Settings extends SplitLimits>(
  name: string,
  description: string,
  settings: Solver<Qcqp, QcqpFields, Settings>["settings"],
  stepFor: (settings: Settings) => SplitStep,
): Solver<Qcqp, QcqpFields, Settings> {
  return defineSolver({
    name,
    description,
    kind: qcqpKind,
    byNameOnly: true,
    settings,
    supports(problem: Qcqp): true | string {
      const supports = separateQuadrics(problem);
      if (typeof supports === "string") return supports;
      return distanceTarget(problem) !== undefined || "the objective is not the squared distance to a point";
    },
    *run(problem: Qcqp, context: SolveContext<QcqpFields>, given: Settings): Run<QcqpFields> {
      const [supports, target] = [separateQuadrics(problem), distanceTarget(problem)];
      if (typeof supports === "string" || target === undefined) return { status: "unknown" };
      const quadrics = new QuadricProduct(problem.constraints, supports, { poll: context.throwIfStopped });
      const x = yield* split(problem, quadrics, target.point, stepFor(given), given, context);
      if (x) return { status: "feasible", stoppedBy: "converged", x: Array.from(x, (entry) => entry + 0) };
      return {
        status: "unknown",
        stoppedBy: "iteration-limit",
        warnings: ["No feasible point was found. There may be one."],
      };
    },
  });
}

const plain = settingsOf(limits);

export const splittingSolvers = [
  splitting("qcqp/alternating-exact", "A point on quadrics in a polyhedron, by alternating projections", plain, () =>
    alternating("exact"),
  ),
  splitting(
    "qcqp/alternating-centre",
    "Alternating projections that meet each quadric on the line to its centre",
    plain,
    () => alternating("centre"),
  ),
  splitting(
    "qcqp/alternating-gradient",
    "Alternating projections that meet each quadric along its gradient",
    plain,
    () => alternating("gradient"),
  ),
  splitting("qcqp/douglas-rachford", "A point on quadrics in a polyhedron, by Douglas-Rachford splitting", plain, () =>
    douglasRachford(Infinity),
  ),
  splitting(
    "qcqp/douglas-rachford-feasibility",
    "Douglas-Rachford splitting on the squared distance to the polyhedron",
    settingsOf({ ...limits, gamma }),
    (given) => douglasRachford(given.gamma),
  ),
] as const;
