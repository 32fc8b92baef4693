import { branchAndBound, type Expansion, type OpenNode, type Search } from "@infimum/branch";
import { linearSessions } from "@infimum/convex";
import {
  type Answer,
  defineSolver,
  type Progress,
  relay,
  type SettingValues,
  setting,
  settingsOf,
  signOf,
  type Task,
} from "@infimum/core";
import type { ChanceRun, Context } from "../context.js";
import { chanceConstrainedKind } from "../problem.js";
import { type ChanceProgram, type ScenarioBlock, takesOutcomes } from "../program.js";
import { type ChanceConstrainedFields, fieldsAt } from "../report.js";
import { Grid } from "../scenarios/grid.js";
import { settlingUnbounded } from "../unbounded.js";
import { inUnits } from "../units.js";
import { ValueFunction } from "../value-function.js";
import { finishByMilp, patienceFor } from "./hand-over.js";
import { type LevelNode, LevelTree } from "./tree.js";

const settings = settingsOf({ handOver: setting.flag(true) });

/**
 * Branch-reduce-cut over the right-hand sides, where every solved LP gives a cut against the incumbent, and a box is
 * bounded by the cheapest way to spend the budget of scenarios in it. Its cost grows with the number of rows that
 * bind, which is not known beforehand, so a search that drags on is finished by the extended MILP. An iteration is a box.
 */
export const levelSearch = defineSolver({
  name: "chance-constrained/level-search",
  description: "Scenarios on the right-hand side: branch-reduce-cut with strong cuts and a budget bound",
  kind: chanceConstrainedKind,
  priority: 10,
  settings,
  supports: takesOutcomes,
  run: (program: ChanceProgram, context: Context, { handOver }: SettingValues<typeof settings>): ChanceRun =>
    settlingUnbounded((given, inner) => search(given, inner, handOver), inUnits(program), context),
});

/** Open boxes are small, so this holds hundreds of thousands of them. */
const MEMORY_LIMIT = 256 * 2 ** 20;

function* search(
  program: ChanceProgram,
  context: Context,
  handOver: boolean,
): ChanceRun<Answer<ChanceConstrainedFields> | undefined> {
  const blocks = program.blocks as ScenarioBlock[];
  const rows = blocks.flatMap(({ table }) => table.rows);
  const grids: Grid[] = [];
  for (let b = 0, first = 0; b < blocks.length; first += grids[b++].size) {
    grids.push(new Grid(blocks[b], program.integer, first));
    yield;
  }
  const f = new ValueFunction(yield* linearSessions(context), program, rows);
  try {
    const tree = new LevelTree(grids, rows, f);
    const { root } = tree;
    if (f.at(tree.valuesAt(root.lower), root.integers, false).status === "unbounded") return undefined;
    let patience = handOver ? undefined : Infinity;
    let points = undefined as Search<Float64Array> | undefined;
    let bound = -Infinity;
    const expand = (node: OpenNode<LevelNode>, given: Search<Float64Array>): Task<Expansion<LevelNode>> => {
      points = given;
      return tree.expand(node, given);
    };
    const fields = (x: Float64Array): Partial<Answer<ChanceConstrainedFields>> => ({
      ...fieldsAt(program, x),
      stats: { linearSolves: f.solves },
    });
    const run = branchAndBound(context, { sense: program.sense, root, memoryLimit: MEMORY_LIMIT, expand, fields });
    const note = (news: Progress<ChanceConstrainedFields>): Progress<ChanceConstrainedFields> => {
      bound = signOf(program) * (news.bound as number);
      return news;
    };
    const isDue = (): boolean => {
      patience ??= patienceFor(grids, tree.bindingRows);
      return tree.work > patience;
    };
    const answer = yield* relay(run, note, isDue);
    if (answer) return answer;
    const incumbent = points?.incumbent;
    // Rounding must not cut off the incumbent itself.
    const ceiling = incumbent ? incumbent.value + context.allowedGap(incumbent.value, 1e-8) : Infinity;
    const box = (yield* tree.boxBelow(ceiling)) ?? root;
    return yield* finishByMilp(program, context, grids, box, incumbent?.point, bound);
  } finally {
    f.dispose();
  }
}
