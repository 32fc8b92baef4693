import { createOptimizer } from "@infimum/core";
import { writeModel } from "@infimum/formats";
import { createModel } from "@infimum/model";
import { qcqp } from "@infimum/qcqp";
import { everydayModels } from "../everyday/models.js";
import { solveOnScip } from "../everyday/scip.js";
import { geometricMean, printTable, type Suite, timeOnce } from "../suite.js";

const GAP = 1e-4;
const [LIMIT, QUICK_LIMIT] = [10, 2];

/** SCIP reports its time in hundredths of a second. */
const TICK = 0.01;

/** Small nonconvex models against native SCIP. Neither side's bound may cut off the other's point. */
const suite: Suite = async ({ quick }) => {
  const optimizer = createOptimizer({ plugins: [qcqp()] });
  const timeLimit = quick ? QUICK_LIMIT : LIMIT;
  const rows: (string | number)[][] = [];
  const ratios: number[] = [];
  for (const { name, size, document } of everydayModels().filter((_, k) => !quick || k % 2 === 0)) {
    const model = createModel(document);
    const { seconds, value } = await timeOnce(() => optimizer.solve(model, { gap: GAP, timeLimit }));
    const peer = solveOnScip(writeModel(model, "mps"), GAP, timeLimit);
    const sign = document.maximize === undefined ? 1 : -1;
    const cutsOff = (bound: number | null, objective: number | null): boolean =>
      bound !== null && objective !== null && !(sign * (bound - objective) <= GAP * Math.max(1, Math.abs(objective)));
    if (value.status === "infeasible" || cutsOff(value.bound, peer.objective) || cutsOff(peer.bound, value.objective)) {
      throw new Error(`${name}: we found ${value.objective} and ${value.bound}, SCIP ${JSON.stringify(peer)}.`);
    }
    const isProved = value.status === "optimal";
    const ratio = Math.max(TICK, peer.seconds) / seconds;
    if (isProved || peer.isProved) ratios.push(ratio);
    const shown = isProved || peer.isProved ? ratio : "";
    rows.push([name, size, isProved ? seconds : "limit", peer.isProved ? peer.seconds : "limit", shown]);
  }
  rows.push(["geometric mean", "", "", "", geometricMean(ratios)]);
  printTable(["model", "size", "ours, s", `SCIP, s (limit ${timeLimit})`, "SCIP ÷ ours"], rows);
};

export default suite;
