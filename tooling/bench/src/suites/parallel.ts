import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { performance } from "node:perf_hooks";
import { fileURLToPath } from "node:url";
import type { Problem } from "@infimum/core";
import { parseMps } from "@infimum/formats";
import { createParallelOptimizer, type Executor, type ParallelOptimizer, type Setup } from "@infimum/parallel";
import { redisExecutor } from "@infimum/parallel/redis";
import { threadExecutor } from "@infimum/parallel/threads";
import { generatedBoxQp, problemOf, readBoxQp } from "../boxqp/instances.js";
import { dataPath, printTable, race, requireAgreement, type Suite, type Timed, timeOnce } from "../suite.js";

const setupUrl = new URL("../parallel/setup.mjs", import.meta.url);
const { default: setup }: { default: Setup } = await import(setupUrl.href);

type Work = (optimizer: ParallelOptimizer) => Promise<number>;

/** Starting and stopping the threads is part of the time. */
function timeWith(threads: number, work: Work): Promise<Timed<number>> {
  const executor = threads > 1 ? threadExecutor({ setup: setupUrl, threads }) : undefined;
  const optimizer = createParallelOptimizer({ ...setup, executor });
  return timeOnce(() => work(optimizer).finally(optimizer.close));
}

function batchOf(problems: readonly Problem[]): Work {
  return async (optimizer) => {
    let total = 0;
    for await (const { result } of optimizer.batch(problems)) total += result?.objective ?? Number.NaN;
    return total;
  };
}

const tiny = { kind: "qcqp", objective: { quadratic: [[-1]] }, constraints: [{ quadratic: [[1]], upper: 1 }] };

/** Seeds whose tree one thread proves within 30 s, chosen by that time alone. */
const TREE_SEEDS = [1, 5, 7];

const suite: Suite = async ({ quick }) => {
  const milps = ["pp08a", "fixnet6", "dcmulti", "mod008", "bell3a", "misc03", "rgn", "lseu"].map((name) =>
    parseMps(readFileSync(dataPath("miplib3", `${name}.mps`), "utf8")),
  );
  const front = (convex: boolean): [string, Work] => [
    `a front of 100 points with costly callbacks${convex ? ", declared convex" : ""}`,
    async (optimizer) => {
      const argument = { samples: quick ? 2e4 : convex ? 1.5e5 : 1e5, convex };
      const { points } = await optimizer.solve<{ points: { objectives: number[] }[] }>({ named: "costly", argument });
      return points.reduce((total, { objectives }) => total + objectives[0], 0);
    },
  ];
  const tree = (seed: number): [string, Work] => [
    `BoxQP, n = 200, density 0.75, seed ${seed}`,
    async (optimizer) =>
      (await optimizer.solve(problemOf(generatedBoxQp(200, 0.75, seed)), { gap: 1e-4 })).objective ?? Number.NaN,
  ];
  const works: [string, Work][] = [
    ["a batch of MILPs", batchOf(quick ? milps : [...milps, ...milps, ...milps])],
    ...[false, true].map(front),
    ...(quick ? [] : TREE_SEEDS.map(tree)),
  ];
  const rows: (string | number)[][] = [];
  for (const [name, work] of works) {
    const [one, two] = [await timeWith(1, work), await timeWith(2, work)];
    requireAgreement(name, two.value, one.value, 1e-6);
    rows.push([name, one.seconds, two.seconds, one.seconds / two.seconds]);
  }
  const small: Work = async (optimizer) =>
    (await optimizer.solve(problemOf(readBoxQp("spar020-100-1")))).objective ?? Number.NaN;
  const [one, two] = await race(
    () => timeWith(1, small),
    () => timeWith(2, small),
    100,
  );
  rows.push(["a small BoxQP", one.seconds, two.seconds, one.seconds / two.seconds]);
  printTable(["work", "one thread, s", "two threads, s", "speed-up"], rows);

  const costs = [
    await costPerJob("threads", threadExecutor({ setup: setupUrl, threads: 2 })),
    await withRedis((executor) => costPerJob("Redis on loopback", executor)),
  ];
  printTable(["executor", "trivial jobs a second", "coordinator's CPU a job, ms"], costs);
};

async function costPerJob(name: string, executor: Executor): Promise<(string | number)[]> {
  const optimizer = createParallelOptimizer({ ...setup, executor });
  const [count, work] = [2000, batchOf(Array(2000).fill(tiny))];
  await work(optimizer);
  const before = performance.eventLoopUtilization();
  const { seconds } = await timeOnce(() => work(optimizer));
  const { active } = performance.eventLoopUtilization(before);
  await optimizer.close();
  return [name, Math.round(count / seconds), active / count];
}

async function withRedis<Value>(use: (executor: Executor) => Promise<Value>): Promise<Value> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await new Promise((resolve) => probe.close(resolve));
  const children: ChildProcess[] = [];
  const start = (command: string, args: string[], ready: string): Promise<void> =>
    new Promise((resolve, reject) => {
      const child = spawn(command, args).on("error", reject);
      child.stdout.on("data", (text) => String(text).includes(ready) && resolve());
      children.push(child);
    });
  try {
    const [url, worker] = [
      `redis://127.0.0.1:${port}`,
      fileURLToPath(new URL("../parallel/worker.mjs", import.meta.url)),
    ];
    await start("redis-server", ["--port", `${port}`, "--bind", "127.0.0.1", "--save", ""], "Ready to accept");
    await Promise.all([1, 2].map(() => start(process.execPath, [worker, url], "ready")));
    return await use(await redisExecutor({ url }));
  } finally {
    for (const child of children) child.kill("SIGKILL");
  }
}

export default suite;
