import type { FunctionCallbacks } from "@infimum/convex";
import { solveFront } from "@infimum/vector-descent";
import { printTable, type Suite } from "../suite.js";

/** A separable quadratic whose curvatures run from 0.001 to 1 at every size, so that runs take the same course. */
function bowl(size: number, target: number): FunctionCallbacks {
  const out = new Float64Array(size);
  const curvature = (j: number): number => 0.001 + (j % 100) / 100;
  return {
    value(x: Float64Array): number {
      let total = 0;
      for (let j = 0; j < x.length; j++) total += (curvature(j) * (x[j] - target) * (x[j] - target)) / 2;
      return total;
    },
    gradient(x: Float64Array): Float64Array {
      for (let j = 0; j < x.length; j++) out[j] = curvature(j) * (x[j] - target);
      return out;
    },
  };
}

/** CPU milliseconds for a step, between the 5th and the 45th, so that setting up is left out. */
async function stepTime(
  size: number,
  solver: string,
  settings: Record<string, unknown>,
  bounds: object,
): Promise<number> {
  const times: number[] = [];
  const onProgress = (): void => void times.push(process.cpuUsage().user / 1000);
  const problem = {
    size,
    objectives: [bowl(size, 0), bowl(size, 2)],
    start: Array.from({ length: size }, (_, j) => (j % 10) - 3),
    ...bounds,
  };
  await solveFront(problem, {
    solver,
    settings: { ...settings, stepLimit: 45, tolerance: 1e-300 },
    onProgress,
    progressInterval: 0,
  });
  return (times[times.length - 1] - times[4]) / (times.length - 5);
}

/** The cost of a first-order step at two sizes. The small size runs ten times as often, for equal work. */
const suite: Suite = async ({ quick }) => {
  const box = { lower: -3, upper: 6 };
  const methods: [string, Record<string, unknown>, object][] = [
    ["steepest-descent", {}, {}],
    ["equiangular", {}, {}],
    ["barzilai-borwein", {}, {}],
    ["majorization", { smoothness: 1 }, {}],
    ["memory-gradient", {}, {}],
    ["conjugate-gradient", {}, {}],
    ["projected-descent", {}, box],
    ["proximal-gradient", {}, box],
    ["accelerated-proximal-gradient", {}, box],
    ["projected-subgradient", {}, box],
    ["nonsmooth-descent", {}, {}],
  ];
  const rows: (string | number)[][] = [];
  for (const [solver, settings, bounds] of methods) {
    let [small, large] = [Infinity, Infinity];
    for (let round = 0; round < (quick ? 1 : 2); round++) {
      let total = 0;
      for (let k = 0; k < 10; k++) total += await stepTime(10_000, solver, settings, bounds);
      small = Math.min(small, total / 10);
      large = Math.min(large, await stepTime(100_000, solver, settings, bounds));
    }
    rows.push([solver, small, large, large / small]);
  }
  printTable(["ms for a step", "n = 10,000", "n = 100,000", "ratio"], rows);
};

export default suite;
