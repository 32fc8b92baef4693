import { branchAndBound, type Incumbent, type OpenNode, type Search } from "@infimum/branch";
import { linearSessions } from "@infimum/convex";
import { isConclusion, type Progress, relay, type SolveContext, type Task } from "@infimum/core";
import type { LocalContext } from "../formulas/local.js";
import type { KktSystem } from "../kkt/system.js";
import type { Admit } from "./incumbents.js";
import { Relaxations } from "./relaxation.js";
import { type KktNode, KktSearch } from "./search.js";
import { setUp } from "./setup.js";

interface Exploration<Point> {
  readonly incumbent: Incumbent<Point> | undefined;
  /** Infinity if the system has no point. */
  readonly bound: number;
  readonly nodes: number;
}

interface ExploreOptions<Point> {
  readonly admit: Admit<Point>;
  readonly incumbent?: Incumbent<Point>;
  readonly allowedGap: SolveContext["allowedGap"];
  /** Asked after each node. */
  isEnough(nodes: number, bound: number): boolean;
}

/** Runs a tree as one step of another method, which makes the claims. */
export function* explore<Point>(
  context: LocalContext,
  system: KktSystem,
  { admit, incumbent: known, allowedGap, isEnough }: ExploreOptions<Point>,
): Task<Exploration<Point>> {
  const relaxations = new Relaxations(yield* linearSessions(context), context.throwIfStopped);
  try {
    const kkt = new KktSearch(context, yield* setUp(system, relaxations), relaxations, admit);
    let [bound, nodes, incumbent] = [-Infinity, 0, known];
    const report = (progress: Progress): undefined => {
      bound = progress.bound ?? bound;
    };
    const run = branchAndBound<KktNode, Point, object>(
      // A tree that is one step of a method stays on this thread, so it is shown no plugins.
      { allowedGap, report, extensions: (): never[] => [] },
      {
        root: kkt.root,
        incumbent,
        fields: (): object => ({}),
        *expand(node: OpenNode<KktNode>, search: Search<Point>): ReturnType<typeof kkt.expand> {
          const expansion = yield* kkt.expand(node, search);
          incumbent = search.incumbent;
          nodes++;
          return expansion;
        },
      },
    );
    const end = yield* relay(run, report, () => isEnough(nodes, bound));
    return {
      incumbent,
      nodes,
      bound: end && isConclusion(end.status) && !incumbent ? Infinity : (end?.bound ?? bound),
    };
  } finally {
    relaxations.dispose();
  }
}
