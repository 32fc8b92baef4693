import { type Answer, relay } from "@infimum/core";
import { withoutObjective } from "./builder.js";
import type { ChanceRun, Context } from "./context.js";
import type { ChanceProgram } from "./program.js";
import type { ChanceConstrainedFields } from "./report.js";

/** A search that returns undefined if its first relaxation is unbounded. */
type Method = (program: ChanceProgram, context: Context) => ChanceRun<Answer<ChanceConstrainedFields> | undefined>;

/**
 * With a fixed matrix, every choice of right-hand sides has the same rays. So if one relaxation is unbounded, the
 * problem is unbounded exactly if it is feasible.
 */
export function* settlingUnbounded(method: Method, program: ChanceProgram, context: Context): ChanceRun {
  const answer = yield* method(program, context);
  if (answer) return answer;
  // The progress of a search without the objective says nothing about this one.
  const search = method(withoutObjective(program), { ...context, report: (): void => undefined });
  const found = yield* relay(search, () => ({}));
  return { status: found?.x ? "unbounded" : found?.status === "infeasible" ? "infeasible" : "unknown" };
}
