import {
  clamped,
  estimateSizes,
  overUnits,
  rowsInUnits,
  stackRows,
  tightenedBounds,
  timesUnits,
} from "@infimum/convex";
import { forEachEntry, maxAbs, SparseBuilder, type Stoppable, type Vector } from "@infimum/linalg";
import { sum, variable } from "@infimum/model";
import type { SparseRow } from "./affine.js";
import { marginalQuantile } from "./laws/cdf.js";
import type { Block, ChanceProgram } from "./program.js";
import { type RandomRow, rowIn, type Table } from "./scenarios/table.js";

type Sizes = Pick<ChanceProgram, "units" | "objectiveScale">;

/** An LP's tolerances are absolute, so they swallow a tiny variable, and the cost of a huge one. */
export function sizesOf(program: Omit<ChanceProgram, keyof Sizes>, stop: Stoppable): Sizes {
  const { objective, lower, upper, rows, blocks } = program;
  const random = blocks.flatMap(sizedRows);
  const builder = new SparseBuilder();
  random.forEach(([{ indices, values }], i) => {
    for (let k = 0; k < indices.length; k++) builder.add(i, indices[k], values[k]);
  });
  const [matrix, limits] = [
    builder.build(random.length, lower.length),
    Float64Array.from(random, ([, limit]) => limit),
  ];
  const costs = Array.from(objective.linear, (cost, j) => (lower[j] === upper[j] ? 0 : cost));
  const variables = costs.map((_, j) => variable(j));
  const all = stackRows(rows, { matrix, lower: limits, upper: limits });
  const { units, objectives } = estimateSizes({ ...program, objectives: [sum(variables, costs)], rows: all }, stop);
  // Units are rough. If every random row is met by a fraction of them, the objective is as much smaller.
  const terms = new Float64Array(limits.length);
  forEachEntry(matrix, (i, j, value) => {
    terms[i] = Math.max(terms[i], Math.abs(value) * units[j]);
  });
  const fraction = finiteSize(Array.from(limits, (limit, i) => limit / terms[i]));
  // Far from zero, units tell where a variable lies. Only its room to move changes the objective.
  const box = tightenedBounds(program);
  const swing = maxAbs(costs.map((cost, j) => cost && cost * (box.upper[j] - box.lower[j])));
  return { units, objectiveScale: Math.min(objectives[0].size * Math.min(1, fraction || 1), swing || Infinity) };
}

function finiteSize(values: readonly number[]): number {
  return maxAbs(values.filter(Number.isFinite));
}

/** The block's rows, each with the size of its right-hand side. */
function sizedRows(block: Block): [SparseRow, number][] {
  if (block.type === "scenarios") return block.table.rows.map((row) => [largestEntries(row), maxAbs(row.rhs)]);
  const certain = block.certain.map((f): [SparseRow, number] => [f, Math.abs(f.constant)]);
  if (block.type === "normal-row") {
    const all = [block.mean, ...block.loadings];
    const limit = maxAbs(all.map(({ constant }) => constant));
    return [...certain, ...all.map((f): [SparseRow, number] => [f, limit])];
  }
  const { rows, cdf } = block;
  const limitOf = (j: number): number =>
    finiteSize([0.25, 0.75].map((level) => marginalQuantile(cdf, rows.length, j, level) - rows[j].constant));
  return [...certain, ...rows.map((f, j): [SparseRow, number] => [f, limitOf(j)])];
}

function largestEntries(row: RandomRow): SparseRow {
  if (!row.varies) return rowIn(row, 0);
  const { indices, values } = row;
  const largest = new Float64Array(indices.length);
  for (let k = 0; k < values.length; k++)
    largest[k % indices.length] = Math.max(largest[k % indices.length], Math.abs(values[k]));
  return { indices, values: largest };
}

/** The same program in the variables x / units. Its rows and its objective keep their values exactly. */
export function inUnits(program: ChanceProgram): ChanceProgram {
  const { objective, rows, units } = program;
  if (units.every((unit) => unit === 1)) return program;
  const row = <Row extends SparseRow>(given: Row): Row => ({
    ...given,
    values: Float64Array.from(given.values, (value, k) => value * units[given.indices[k % given.indices.length]]),
  });
  const table = (given: Table): Table => ({ ...given, rows: given.rows.map(row) });
  const blocks = program.blocks.map((block): Block => {
    const holdout = block.holdout && table(block.holdout);
    if (block.type === "scenarios") return { ...block, holdout, table: table(block.table) };
    const certain = block.certain.map(row);
    if (block.type === "law") return { ...block, holdout, certain, rows: block.rows.map(row) };
    return { ...block, holdout, certain, mean: row(block.mean), loadings: block.loadings.map(row) };
  });
  return {
    ...program,
    objective: { ...objective, linear: timesUnits(objective.linear, units) },
    lower: overUnits(program.lower, units),
    upper: overUnits(program.upper, units),
    rows: rowsInUnits(rows, units),
    blocks,
  };
}

/** A point of a program in units, as the caller measures it. A large unit or row would magnify a slip past a bound. */
export function outOfUnits(program: ChanceProgram, x: Vector): number[] {
  return [...timesUnits(clamped(tightenedBounds(program), x), program.units)];
}
