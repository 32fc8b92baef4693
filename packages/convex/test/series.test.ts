import { Worker } from "node:worker_threads";
import { highsEngine, linearEngines, linearSeries, solveLinear } from "@infimum/convex";
import { createOptimizer, createRandom } from "@infimum/core";
import { fractionalMilp } from "@infimum/fractional-milp";
import { afterEach, describe, expect, test, vi } from "vitest";
import { engineOn } from "../src/linear/highs/engine.js";
import { loadHighs } from "../src/linear/highs/model.js";
import { inSolver, programOf } from "./linear-tasks.js";

const random = createRandom(1);
const draw = (length, scale = 1) => Array.from({ length }, () => scale * (1 + random.integer(99)));
const costs = (scale) => ({ linear: Float64Array.from(draw(12, -scale)), constant: scale });
const knapsack = (integer) =>
  programOf(draw(12, -1), {
    lower: 0,
    upper: 2,
    integer,
    rows: { matrix: [draw(12), draw(12, 1e-7)], upper: [400, 4e-5] },
  });

afterEach(() => vi.restoreAllMocks());

test.each([true, false])(
  "a series gives what fresh solves give, whatever came before (integer: %s)",
  async (integer) => {
    const program = knapsack(integer);
    const steps = [
      [costs(1), { iterationLimit: 0 }],
      [costs(1e-9), {}],
      [costs(1), { target: 0, heuristics: false, start: new Float64Array(12) }],
      [costs(1e3), {}],
    ];
    const pairs = await inSolver(function* (context) {
      const [series, found] = [yield* linearSeries(context, program), []];
      for (const [objective, options] of steps) {
        found.push([
          yield* series.solve(objective, options),
          yield* solveLinear(context, { ...program, objective }, options),
        ]);
      }
      series.dispose();
      return found;
    });
    for (const [kept, fresh] of pairs) expect(kept).toEqual(fresh);
    expect(pairs.map(([{ status }]) => status)).toEqual(["stopped", "optimal", expect.any(String), "optimal"]);
  },
);

describe("Dinkelbach's steps", () => {
  // The free variable keeps the tree out, and with fewer variables each step would get a second search.
  const problem = {
    kind: "fractional-milp",
    sense: "maximize",
    objective: { numerator: { linear: [...draw(65), 0] }, denominator: { linear: [...draw(65), 0], constant: 300 } },
    lower: [...Array(65).fill(0), null],
    upper: [...Array(65).fill(1), null],
    integer: true,
    rows: { matrix: [0, 1, 2].map(() => [...draw(65), 0]), upper: 200 },
  };

  /** Solves with a hook before each MILP run, and counts the MILP models. */
  async function watch(options, beforeRun = () => {}) {
    const highs = await loadHighs();
    const counts = { built: 0, runs: 0, alive: 0 };
    const createModel = () => {
      const model = highs.createModel();
      const [passModel, run, dispose] = [model.passModel, model.run, model.dispose].map((method) => method.bind(model));
      counts.alive++;
      model.passModel = (data) => {
        if (data.integrality) counts.built++;
        return passModel(data);
      };
      model.run = (callbacks) => {
        if (callbacks) beforeRun(++counts.runs);
        return run(callbacks);
      };
      model.dispose = () => {
        counts.alive--;
        dispose();
      };
      return model;
    };
    const { solveAside, series, ...rest } = engineOn({ createModel, errors: highs.errors, constants: highs.constants });
    const load = async () => ({ ...rest, series: () => ({ ...series(), solveAside: undefined }) });
    const plugins = [{ name: "watch", extensions: [linearEngines.provide({ name: "watch", load })] }, fractionalMilp()];
    const result = await createOptimizer({ plugins })
      .solve(problem, options)
      .catch((error) => error);
    return { result, ...counts };
  }

  test("share one model", async () => {
    const { result, ...counts } = await watch();
    expect(result.status).toBe("optimal");
    expect(result.stats.linearSolves).toBeGreaterThan(1);
    expect(counts).toEqual({ built: 1, runs: result.stats.linearSolves, alive: 0 });
  });

  test("dispose of it after a stop", async () => {
    const controller = new AbortController();
    const seen = await watch({ signal: controller.signal }, () => controller.abort());
    expect(seen).toMatchObject({ result: { stoppedBy: "cancelled" }, built: 1, alive: 0 });
  });

  test("dispose of it after an error", async () => {
    const seen = await watch({}, (runs) => runs === 2 && JSON.parse("{"));
    expect(seen).toMatchObject({ result: expect.any(Error), built: 1, runs: 2, alive: 0 });
  });
});

test("a series sends its model to the thread once, again after a cancel, and lets go of it at the end", async () => {
  const [posted, terminated] = ["postMessage", "terminate"].map((name) => vi.spyOn(Worker.prototype, name));
  const engine = await highsEngine.load();
  const [series, program] = [engine.series(), knapsack(true)];
  const limits = { seconds: Infinity, iterationLimit: Infinity, relativeGap: 0, absoluteGap: 0, target: -Infinity };
  const request = { ...limits, heuristics: true, seed: 0, careful: false };
  const check = async () => {
    const task = [{ ...program, objective: costs(1) }, request, () => {}];
    const job = series.solveAside(...task);
    expect(await job.done).toEqual(engine.solve(...task));
    job.cancel();
  };
  await check();
  await check();
  expect(terminated).not.toHaveBeenCalled();
  series.solveAside(program, request, () => {}).cancel();
  expect(terminated).toHaveBeenCalledOnce();
  await check();
  series.dispose();
  const orders = posted.mock.calls.map(([order]) => (order.change ? (order.change.rows ? "model" : "costs") : order));
  expect(orders).toEqual(["model", "costs", "costs", "model", "dispose"]);

  // The thread is used again, for another polyhedron.
  const task = [knapsack(true), request, () => {}];
  expect(await engine.solveAside(...task).done).toEqual(engine.solve(...task));
  expect(new Set(posted.mock.contexts).size).toBe(2);
});
