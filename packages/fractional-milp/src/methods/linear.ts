import {
  estimateSizes,
  type LinearProgress,
  linearValue,
  overUnits,
  rowsInUnits,
  solveLinear,
  timesUnits,
} from "@infimum/convex";
import { type Answer, defineSolver, type Run, type SolveContext, signOf } from "@infimum/core";
import { type FractionalMilpFields, type FractionalProgram, fractionalMilpKind, times, toList } from "../problem.js";

const MOST_RESCALED = 16;

/** LP and MILP, straight on the linear engine. An iteration is a simplex step for an LP, and a node for a MILP. */
export const linear = defineSolver({
  name: "fractional-milp/linear",
  description: "LP and MILP on the linear engine, with checked points, duals and rays",
  kind: fractionalMilpKind,
  priority: 10,
  supports: ({ denominator }: FractionalProgram): true | string => !denominator || "the objective is a ratio",
  run,
});

function* run(program: FractionalProgram, context: SolveContext<FractionalMilpFields>): Run<FractionalMilpFields> {
  const sign = signOf(program);
  // The engine misjudges rows that mix very different units. A large MILP keeps its big-Ms as they were written.
  const units =
    program.integer.includes(1) && program.lower.length > MOST_RESCALED
      ? program.lower.map(() => 1)
      : estimateSizes(program, { poll: context.throwIfStopped }).units;
  const [lower, upper] = [overUnits(program.lower, units), overUnits(program.upper, units)];
  const objective = times(sign, { ...program.numerator, linear: timesUnits(program.numerator.linear, units) });
  const restated = { ...program, lower, upper, objective, rows: rowsInUnits(program.rows, units) };
  const restored = (x: Float64Array): number[] => toList(timesUnits(x, units));
  let [best, proved] = [Infinity, -Infinity];
  const onProgress = ({ x, bound, nodes }: LinearProgress): void => {
    proved = Math.max(proved, bound);
    const news = { bound: sign * proved, metrics: { nodes } };
    if (x === undefined || linearValue(objective, x) >= best) {
      context.report(news);
      return;
    }
    best = linearValue(objective, x);
    const answer = (): Answer<FractionalMilpFields> => ({ status: "feasible", x: restored(x) });
    context.report({ ...news, objective: sign * best, best: answer });
  };

  const { iterationLimit, gap } = context;
  const options = { iterationLimit, gap, absoluteGap: context.allowedGap(0), onProgress };
  const outcome = yield* solveLinear(context, restated, options);
  const { status, x, ray, duals, reducedCosts, iterations } = outcome;
  const stats = { iterations };
  if (status === "infeasible") return { status, stats };
  if (status === "unbounded") return { status, ray: ray && restored(ray), stats };
  const found = { x: x && restored(x), objective: sign * outcome.objective, bound: sign * outcome.bound, stats };
  if (status === "optimal") {
    return {
      ...found,
      status,
      duals: duals && toList(duals, sign),
      reducedCosts: reducedCosts && toList(overUnits(reducedCosts, units), sign),
    };
  }
  const limit = iterations >= iterationLimit ? "iteration-limit" : "time-limit";
  return { ...found, status: x ? "feasible" : "unknown", stoppedBy: status === "stopped" ? limit : "numerical" };
}
