import type { Result } from "@infimum/core";
import { printedMeans } from "../descent/printed.js";
import { documentOf, drawn, grid, listed, type Settings, statsOf } from "../descent/problems.js";
import { geometricMean, printTable, type Suite } from "../suite.js";

type Row = (string | number)[];
type Variant = readonly [name: string, solver: string, settings: Settings];

async function meanSteps(starts: number): Promise<void> {
  const rows: Row[] = [];
  for (const [name, document, solver, settings, printed] of printedMeans(starts)) {
    const stats = await statsOf(document, solver, settings);
    rows.push([name, solver, String(printed), (stats.steps / stats.starts).toFixed(1)]);
  }
  printTable(["problem", "solver", "printed mean steps", "ours"], rows);
}

/** Totals over a grid of 100 starts. Values and subgradients count single objectives. */
async function nonsmoothTable(count: number): Promise<void> {
  const rows: Row[] = [];
  for (const { name, objectives, box, steps, values, subgradients } of listed.nonsmooth.slice(0, count)) {
    const [low, high] = box.map((side) => (typeof side === "number" ? [side, side] : side));
    const starts = grid([0, 1].map((j) => Array.from({ length: 10 }, (_, k) => low[j] + (k * (high[j] - low[j])) / 9)));
    const document = documentOf(2, objectives);
    const row: Row = [name];
    for (const [k, radii] of [1e-3, undefined].entries()) {
      const ours = await statsOf(document, "nonsmooth-descent", { starts, radii });
      row.push(
        `${steps[k]} / ${ours.steps}`,
        `${subgradients[k]} / ${2 * ours.jacobians}`,
        `${values[k]} / ${2 * ours.evaluations}`,
      );
    }
    rows.push([...row, `${steps[2]} / ${(await statsOf(document, "proximal-bundle", { starts })).steps}`]);
  }
  const columns = ["one radius", "three radii"].flatMap((method) => [`${method}: steps`, "subgradients", "values"]);
  printTable(["totals, printed / ours", ...columns, "bundle: steps"], rows);
}

async function rastriginGrid(count: number): Promise<void> {
  const rastrigin = `40 + ${[1, 2, 3, 4].map((j) => `x${j}^2 - 10*cos(2*pi*x${j})`).join(" + ")}`;
  const starts = grid(Array(4).fill([-5.12, 0, 5.12]));
  const rows: Row[] = [];
  for (const rule of ["monotone", "average", "metropolis", "hybrid"]) {
    let [solved, runs] = [0, 0];
    for (const { objective } of listed.rastrigin.slice(0, count)) {
      const stats = await statsOf(documentOf(4, [rastrigin, objective], 5.12), "projected-descent", { starts, rule });
      [solved, runs] = [solved + stats.solved, runs + stats.starts];
    }
    rows.push([rule, `${solved} of ${runs}`]);
  }
  printTable(["rule", "solved"], rows);
}

/** Ranks methods on one list of problems, from the same starts, against the first of them. */
async function ranking(
  list: string,
  starts: number,
  variants: readonly Variant[],
  costName: string,
  cost: (stats: Result["stats"]) => number,
): Promise<void> {
  const costs: number[][] = [];
  for (const { size, objectives, box } of listed[list]) {
    const row: number[] = [];
    for (const [, solver, settings] of variants) {
      row.push(cost(await statsOf(documentOf(size, objectives), solver, { ...drawn(starts, box), ...settings })));
    }
    costs.push(row.map((value) => Math.max(1, value)));
  }
  printTable(
    ["method", `${costName}, geometric mean ratio`, "least on"],
    variants.map(([name], k) => [
      name,
      geometricMean(costs.map((row) => row[k] / row[0])),
      `${costs.filter((row) => row[k] === Math.min(...row)).length} of ${costs.length}`,
    ]),
  );
}

const protocol = { scale: true, tolerance: Math.sqrt(2e-6), stepLimit: 2000 };
const memoryVariants: Variant[] = [
  ["memory-gradient", "memory-gradient", protocol],
  ["memory-gradient, gamma one", "memory-gradient", { ...protocol, gamma: "one" }],
  ["steepest-descent", "steepest-descent", protocol],
  ...["fletcher-reeves", "conjugate-descent", "hestenes-stiefel"].map(
    (formula): Variant => [formula, "conjugate-gradient", { ...protocol, formula }],
  ),
];
const conjugateVariants: Variant[] = [
  ["polak-ribiere, spectral", "conjugate-gradient", { stepLimit: 600 }],
  ["polak-ribiere, as printed", "conjugate-gradient", { stepLimit: 600, search: "lipschitz" }],
  ...["liu-storey", "hager-zhang"].map(
    (formula): Variant => [formula, "conjugate-gradient", { stepLimit: 600, formula }],
  ),
];

/** Step counts against the printed ones, and the rankings of the papers that print no counts we can match. */
const suite: Suite = async ({ quick }) => {
  await meanSteps(quick ? 5 : 200);
  await nonsmoothTable(quick ? 2 : 18);
  await rastriginGrid(quick ? 2 : 15);
  await ranking("memory", quick ? 2 : 40, memoryVariants, "steps", ({ steps }) => steps);
  await ranking(
    "conjugate",
    quick ? 2 : 40,
    conjugateVariants,
    "values + 5 Jacobians",
    ({ evaluations, jacobians }) => evaluations + 5 * jacobians,
  );
};

export default suite;
