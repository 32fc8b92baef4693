import { type Answer, type Progress, type Run, relay, type SolveContext, type Solver } from "@infimum/core";
import type { BilevelFields } from "../bilevel/input.js";
import { bilevelKind } from "../bilevel/kind.js";
import type { Bilevel } from "../bilevel/standard.js";

type BilevelSolver<Settings> = Solver<Bilevel, BilevelFields, Settings>;

/** A solver that sees only the balanced objective. Its values and bounds reach the driver in the stated units. */
export function bilevelSolver<Settings = undefined>(
  solver: Omit<BilevelSolver<Settings>, "kind">,
): BilevelSolver<Settings> {
  return {
    ...solver,
    kind: bilevelKind,
    run: (problem: Bilevel, context: SolveContext<BilevelFields>, settings: Settings): Run<BilevelFields> =>
      problem.factors.length > 1 || problem.factors[0] === 1
        ? solver.run(problem, context, settings)
        : restated((inner) => solver.run(problem, inner, settings), context, problem.factors[0]),
  };
}

function* restated(
  start: (context: SolveContext<BilevelFields>) => Run<BilevelFields>,
  context: SolveContext<BilevelFields>,
  factor: number,
): Run<BilevelFields> {
  const values = <Item extends Pick<Answer, "objective" | "bound">>(item: Item): Item => ({
    ...item,
    ...(typeof item.objective === "number" && { objective: item.objective / factor }),
    ...(typeof item.bound === "number" && { bound: item.bound / factor }),
  });
  const news = ({ best, ...rest }: Progress<BilevelFields>): Progress<BilevelFields> => ({
    ...values(rest),
    ...(best && { best: (): Answer<BilevelFields> => values(best()) }),
  });
  const run = start({
    ...context,
    allowedGap: (objective: number, gap?: number): number => factor * context.allowedGap(objective / factor, gap),
    report: (progress: Progress<BilevelFields>): void => context.report(news(progress)),
  });
  return values(yield* relay(run, news));
}
