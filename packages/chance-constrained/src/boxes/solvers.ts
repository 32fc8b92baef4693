import { branchAndBound } from "@infimum/branch";
import { linearSessions } from "@infimum/convex";
import { type Answer, defineSolver, type SettingValues, setting, settingsOf } from "@infimum/core";
import { ProgramBuilder } from "../builder.js";
import type { ChanceRun, Context } from "../context.js";
import { chanceConstrainedKind } from "../problem.js";
import { type ChanceProgram, hasFixedMatrix, type LawBlock } from "../program.js";
import { type ChanceConstrainedFields, fieldsAt } from "../report.js";
import { settlingUnbounded } from "../unbounded.js";
import { inUnits } from "../units.js";
import { ValueFunction } from "../value-function.js";
import { continuousRegion, discreteRegion, productRegion } from "./region.js";
import { type BoxRules, BoxTree } from "./tree.js";

const leastEdge = setting.number(0, "a length, at least 0", (value) => value >= 0);
const withCuts = settingsOf({ leastEdge, strongCuts: setting.flag(false) });
const withoutCuts = settingsOf({ leastEdge });

const supports = ({ blocks }: ChanceProgram): true | string =>
  blocks.every(hasFixedMatrix) || "coefficients are uncertain";

/** It needs nothing of a law but its distribution function, so it takes what no other method does. An iteration is a box. */
export const branchReduceCut = defineSolver({
  name: "chance-constrained/branch-reduce-cut",
  description: "Any law on the right-hand side: bisects boxes, and shrinks them by the law and by cuts",
  kind: chanceConstrainedKind,
  settings: withCuts,
  supports,
  run: (program: ChanceProgram, context: Context, settings: SettingValues<typeof withCuts>): ChanceRun =>
    solve(program, context, { cuts: settings.strongCuts ? "strong" : "plain", leastEdge: settings.leastEdge }),
});

export const branchReduce = defineSolver({
  name: "chance-constrained/branch-reduce",
  description: "The same without cuts",
  kind: chanceConstrainedKind,
  byNameOnly: true,
  settings: withoutCuts,
  supports,
  run: (program: ChanceProgram, context: Context, settings: SettingValues<typeof withoutCuts>): ChanceRun =>
    solve(program, context, { cuts: "none", ...settings }),
});

function solve(program: ChanceProgram, context: Context, rules: BoxRules): ChanceRun {
  return settlingUnbounded((given, inner) => search(given, inner, rules), inUnits(program), context);
}

function* search(
  program: ChanceProgram,
  context: Context,
  rules: BoxRules,
): ChanceRun<Answer<ChanceConstrainedFields> | undefined> {
  const builder = new ProgramBuilder(program);
  const regions = program.blocks.map((block) => {
    if (block.type === "scenarios") return discreteRegion(block, program.integer);
    for (const f of block.certain) builder.addRow(f, [], -f.constant);
    return continuousRegion(block as LawBlock);
  });
  const region = productRegion(regions);
  const { lower, upper } = region;
  if (lower.includes(Infinity)) return { status: "infeasible" };
  const f = new ValueFunction(yield* linearSessions(context), builder.build(), region.rows);
  try {
    if (f.at(lower, f.wholeBox(), false).status === "unbounded") return undefined;
    const tree = new BoxTree(context, region, f, rules);
    return yield* branchAndBound(context, {
      sense: program.sense,
      root: { lower, upper },
      order: "best-bound",
      expand: tree.expand.bind(tree),
      fields: (x: Float64Array): Partial<Answer<ChanceConstrainedFields>> => ({
        ...fieldsAt(program, x),
        stats: { linearSolves: f.solves },
      }),
    });
  } finally {
    f.dispose();
  }
}
