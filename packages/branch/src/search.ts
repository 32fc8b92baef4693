import {
  type Answer,
  type Claim,
  closesGap,
  type Progress,
  type Run,
  type SolveContext,
  type Task,
  workSharers,
} from "@infimum/core";
import { searchKeepers } from "./keeper.js";
import { SearchState } from "./state.js";
import { Lender, type SubtreeJob, searchSubtrees } from "./subtrees.js";
import type { Frontier, Tree } from "./tree.js";

export type TreeContext<Fields> = Pick<SolveContext<Fields>, "allowedGap" | "report" | "extensions">;

/**
 * Runs a tree as a solver: `return yield* branchAndBound(context, tree)`. An iteration is a node, or with
 * workers a batch of them.
 *
 * The answer is `optimal` only if every part of the space was bounded to within the gap, and `infeasible` only if every
 * part was shown empty. The driver ends the run as soon as the gap closes, so evidence belongs in `tree.fields`.
 */
export function* branchAndBound<State, Point, Fields extends object>(
  context: TreeContext<Fields>,
  tree: Tree<State, Point, Fields>,
): Run<Fields> {
  const sign = tree.sense === "maximize" ? -1 : 1;
  const identity = [tree.portable, tree.root];
  const [[sharer], [keeper]] = tree.portable
    ? [context.extensions(workSharers), context.extensions(searchKeepers)]
    : [[], []];
  const saved = keeper?.resume(identity) as Frontier<State, Point> | undefined;
  const serve = (job: SubtreeJob<State, Point>): Task<Frontier<State, Point>> =>
    searchSubtrees(tree, context.allowedGap, job);
  const workers = sharer && (yield* sharer.share(identity, serve));
  const start: Frontier<State, Point> = saved ?? {
    open: [{ state: tree.root, bound: -Infinity, depth: 0 }],
    incumbent: tree.incumbent,
    closedBound: Infinity,
    nodes: 0,
  };
  const search = new SearchState(start, tree, context.allowedGap, (): void => context.report(progress()));

  const best = (): Answer<Fields> => {
    const { incumbent, nodes, bound } = search;
    const fields = incumbent && { ...tree.fields(incumbent.point), objective: sign * incumbent.value };
    const claim: Claim = {
      status: incumbent ? "feasible" : "unknown",
      bound: sign * bound,
      stats: { nodes, ...fields?.stats },
    };
    return { ...(fields as Partial<Fields>), ...claim };
  };
  const progress = (): Progress<Fields> => ({
    objective: sign * (search.incumbent?.value ?? Infinity),
    bound: sign * search.bound,
    best,
    metrics: { nodes: search.nodes, open: search.openCount },
  });

  keeper?.watch(() => search.frontier());
  context.report(progress());
  const lender = workers && new Lender(search, workers);
  try {
    for (;;) {
      while (lender && (yield* lender.waitForTurn())) yield progress();
      const node = search.next();
      if (node === undefined && !search.hasLent) break;
      if (node === undefined) continue;
      const work = tree.expand(node, search);
      search.settle("next" in work ? yield* work : work);
      if (search.openCount > 0) yield progress();
    }
  } finally {
    workers?.close();
  }
  const { incumbent, bound } = search;
  if (incumbent === undefined) return bound === Infinity ? { ...best(), status: "infeasible" } : best();
  return closesGap(context, incumbent.value, bound) ? { ...best(), status: "optimal" } : best();
}
