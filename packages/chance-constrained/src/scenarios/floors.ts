import {
  clamped,
  type LinearProgram,
  type LinearSession,
  linearSessions,
  type OpenLinearSession,
} from "@infimum/convex";
import type { Task } from "@infimum/core";
import { rowValue, type SparseRow } from "../affine.js";
import { ProgramBuilder } from "../builder.js";
import type { Context } from "../context.js";
import type { ScenarioBlock } from "../program.js";
import { knapsackBounds, leastInBox, type RowBox } from "./knapsack.js";
import { quantile, type RandomRow, rowIn } from "./table.js";

/** Limits on work that only tightens a bound, in coefficients visited and in LPs. */
const KNAPSACK_WORK = 2e7;
const OPTIONAL_LPS = 3000;
/** The limit on LPs without which a row would have no bound. Past it, the search branches on those scenarios. */
const NEEDED_LPS = 200_000;

/**
 * For each row with uncertain coefficients and each scenario, a value that the row reaches at every feasible point.
 * It is −Infinity where none was found.
 *
 * Meeting another scenario, a witness, keeps the row above some value. A feasible point gives up only so much weight,
 * so the row stays above a quantile of these values (Song, Luedtke and Küçükyavuz, 2014).
 */
export function* floorsOf(
  context: Context,
  program: LinearProgram,
  block: ScenarioBlock,
): Task<Map<RandomRow, Float64Array>> {
  const { table, budget } = block;
  const rows = table.rows.filter(({ varies }) => varies);
  const floors = new Map(rows.map((row) => [row, table.weights.map(() => -Infinity)]));
  if (rows.length === 0 || budget === 0) return floors;
  const open = yield* linearSessions(context);
  const session = open(program);
  try {
    const { x = clamped(program, []) } = session.solve();
    const box = yield* boxOf(session, program, new Set(rows.flatMap(({ indices }) => [...indices])));
    for (const [row, floor] of floors) {
      const own = {
        lower: Float64Array.from(row.indices, (j) => box.lower[j]),
        upper: Float64Array.from(row.indices, (j) => box.upper[j]),
      };
      const share = 1 / rows.length;
      const witnesses = hardestFirst(row, table.weights, x);
      yield* byKnapsacks(row, block, own, witnesses, share, floor);
      if (program.rows.matrix.rows > 0 || floor.includes(-Infinity))
        yield* byLps(open, program, row, block, witnesses, share, floor);
    }
  } finally {
    session.dispose();
  }
  return floors;
}

/** The least of row·x over the session's set, a little relaxed for the LP's tolerance. */
function leastOf(session: LinearSession, size: number, { indices, values }: SparseRow): number {
  const linear = new Float64Array(size);
  for (let k = 0; k < indices.length; k++) linear[indices[k]] = values[k];
  session.setObjective({ linear, constant: 0 });
  const { status, bound } = session.solve();
  return status === "optimal" ? bound - 1e-9 * Math.abs(bound) : bound;
}

/** Fills in missing bounds from the rows. */
function* boxOf(session: LinearSession, program: LinearProgram, variables: ReadonlySet<number>): Task<RowBox> {
  const [lower, upper] = [program.lower.slice(), program.upper.slice()];
  for (const j of program.rows.matrix.rows > 0 ? variables : []) {
    for (const [side, sign] of [
      [lower, 1],
      [upper, -1],
    ] as const) {
      if (Number.isFinite(side[j])) continue;
      const least = leastOf(session, lower.length, { indices: [j], values: [sign] });
      if (Number.isFinite(least)) side[j] = sign * least;
    }
    yield;
  }
  return { lower, upper };
}

function hardestFirst(row: RandomRow, weights: Float64Array, x: Float64Array): number[] {
  const slacks = row.rhs.map((rhs, k) => rowValue(rowIn(row, k), x) - rhs);
  return [...weights.keys()].filter((k) => weights[k] > 0).sort((a, b) => slacks[a] - slacks[b]);
}

/** How many of the first witnesses outweigh the budget. */
function fewestOf(witnesses: readonly number[], { table, budget }: ScenarioBlock): number {
  let count = 0;
  for (let weight = 0; weight <= budget && count < witnesses.length; count++) weight += table.weights[witnesses[count]];
  return count;
}

function* byKnapsacks(
  row: RandomRow,
  block: ScenarioBlock,
  box: RowBox,
  witnesses: readonly number[],
  share: number,
  floor: Float64Array,
): Task<void> {
  const affordable = (share * KNAPSACK_WORK) / row.values.length;
  const chosen = affordable < fewestOf(witnesses, block) ? [] : witnesses.slice(0, affordable);
  const weights = Float64Array.from(chosen, (k) => block.table.weights[k]);
  const others = chosen.map((k) => rowIn(row, k).values);
  const values = new Float64Array(chosen.length);
  const bound = knapsackBounds(box);
  for (const k of witnesses) {
    const cost = rowIn(row, k).values;
    floor[k] = leastInBox(cost, box);
    if (floor[k] >= row.rhs[k] || chosen.length === 0) continue;
    for (let w = 0; w < chosen.length; w++) values[w] = bound(cost, others[w], row.rhs[chosen[w]]);
    floor[k] = Math.max(floor[k], quantile(values, weights, block.budget));
    yield;
  }
}

/** The same with the problem's own rows, and all rows of each witness. */
function* byLps(
  open: OpenLinearSession,
  program: LinearProgram,
  row: RandomRow,
  block: ScenarioBlock,
  witnesses: readonly number[],
  share: number,
  floor: Float64Array,
): Task<void> {
  const { table, budget } = block;
  function* least(targets: readonly number[], witness?: number): Task<Float64Array> {
    const builder = new ProgramBuilder(program);
    if (witness !== undefined)
      for (const other of table.rows) builder.addRow(rowIn(other, witness), [], other.rhs[witness]);
    const session = open(builder.build());
    const values = new Float64Array(targets.length);
    try {
      for (const [t, k] of targets.entries()) {
        values[t] = leastOf(session, program.lower.length, rowIn(row, k));
        yield;
      }
    } finally {
      session.dispose();
    }
    return values;
  }
  /** The rows that can still be violated, or only those without a bound if the others would cost too much. */
  const targetsAt = (lpsEach: number): number[] => {
    const open = witnesses.filter((k) => floor[k] < row.rhs[k]);
    if (open.length * lpsEach <= share * OPTIONAL_LPS) return open;
    return open.filter((k) => floor[k] === -Infinity).slice(0, (share * NEEDED_LPS) / lpsEach);
  };

  const first = targetsAt(1);
  for (const [t, value] of (yield* least(first)).entries()) floor[first[t]] = Math.max(floor[first[t]], value);
  const chosen = witnesses.slice(0, Math.ceil(1.5 * fewestOf(witnesses, block)) + 2);
  const targets = targetsAt(chosen.length);
  if (targets.length === 0) return;
  const columns: Float64Array[] = [];
  for (const witness of chosen) columns.push(yield* least(targets, witness));
  const weights = Float64Array.from(chosen, (k) => table.weights[k]);
  for (const [t, k] of targets.entries()) {
    floor[k] = Math.max(
      floor[k],
      quantile(
        Float64Array.from(columns, (column) => column[t]),
        weights,
        budget,
      ),
    );
  }
}
