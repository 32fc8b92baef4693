import { solveChanceConstrained, sweepProbability } from "@infimum/chance-constrained";
import { createRandom } from "@infimum/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { dot, enumerate, list, recipe, rowsIn, tinyProblem } from "./instances.js";

const seeds = fc.integer({ min: 0, max: 2 ** 30 });
const methods = [
  {},
  { solver: "extended-milp" },
  { solver: "branch-reduce-cut" },
  { solver: "branch-reduce-cut", settings: { strongCuts: true } },
  { solver: "branch-reduce" },
  { solver: "big-m" },
  { solver: "big-m", settings: { dominance: true } },
];

function expectSame(result, { status, objective }) {
  expect(result.status).toBe(status);
  if (status === "optimal")
    expect(Math.abs(result.objective - objective)).toBeLessThan(2e-6 * Math.max(1, Math.abs(objective)));
}

function expectTrueReports({ chance }, { x, blocks }) {
  chance.forEach((block, b) => {
    const holds = ({ matrix, lower, upper }) =>
      matrix.every((row, i) => dot(row, x) >= lower[i] - 1e-7 && dot(row, x) <= (upper ?? Infinity) + 1e-7);
    const violated = [...block.scenarios.keys()].filter((k) => !holds(rowsIn(block, k)));
    expect(blocks[b].violatedScenarios).toEqual(violated);
    expect(blocks[b].probability).toBeGreaterThan(block.probability - 1e-9);
  });
}

test.each([false, true])("tiny problems agree with enumeration (uncertain matrix: %s)", (uncertainMatrix) =>
  fc.assert(
    fc.asyncProperty(seeds, async (seed) => {
      const problem = tinyProblem(seed, { uncertainMatrix });
      const truth = await enumerate(problem);
      for (const options of uncertainMatrix ? [{}] : methods) {
        const result = await solveChanceConstrained(problem, options);
        expectSame(result, truth);
        if (result.x) expectTrueReports(problem, result);
      }
    }),
    { numRuns: 20 },
  ),
);

test.each(methods)("nine scenarios of weight 0.1 meet 0.9 with %j", async (options) => {
  const scenarios = [...list(9, (k) => [k + 1, 9 - k]), [50, 50]];
  const chance = {
    probability: 0.9,
    matrix: [
      [1, 0],
      [0, 1],
    ],
    scenarios,
    weights: Array(10).fill(0.1),
  };
  const result = await solveChanceConstrained({ objective: { linear: [1, 1] }, lower: 0, chance }, options);
  expect(result).toMatchObject({ status: "optimal", objective: 18, probability: 0.9, violatedScenarios: [9] });
});

test("the level search agrees with the extended MILP, alone and after handing over", async () => {
  const random = createRandom(3);
  const m = 24;
  const matrix = list(m, (i) => list(m, (j) => Number(i === j)));
  const scenarios = list(60, () => list(m, () => random.normal()));
  const wide = {
    objective: { linear: list(m, () => 1 + random.uniform()) },
    chance: { probability: 0.8, matrix, scenarios },
  };
  for (const [problem, handOver] of [
    [recipe(6, 150, 2), false],
    [wide, true],
  ]) {
    const result = await solveChanceConstrained(problem, { settings: { handOver } });
    expectSame(result, await solveChanceConstrained(problem, { solver: "extended-milp" }));
    expect("linearSolves" in result.stats).toBe(!handOver);
  }
});

test("a first plan does not hide that the problem is unbounded", async () => {
  expect((await solveChanceConstrained(tinyProblem(393, { uncertainMatrix: true }))).status).toBe("unbounded");
});

test("held-out scenarios give Wilson's interval", async () => {
  const holdout = list(100, (k) => [k < 81 ? 1 : 9]);
  const result = await solveChanceConstrained({
    objective: { linear: [1] },
    chance: { probability: 1, matrix: [[1]], scenarios: [[5]], holdout },
  });
  expect(result.holdout).toEqual({
    scenarios: 100,
    probability: 0.81,
    interval: [expect.closeTo(0.7222, 4), expect.closeTo(0.8749, 4)],
    confidence: 0.95,
  });
});

test("a sweep varies one block", async () => {
  const block = { probability: 0.5, matrix: [[1]], scenarios: [[1], [2], [3], [4]] };
  const problem = { objective: { linear: [1] }, chance: [block, block] };
  const points = await sweepProbability(problem, [0.25, 0.75, 1], { block: 1 });
  expect(points.map(({ result }) => result.objective)).toEqual([2, 3, 4]);
  await expect(sweepProbability(problem, [0.5], { block: 2 })).rejects.toMatchObject({ path: "block" });
});

test.each([
  [{ probability: 95 }, "chance.probability"],
  [{ scenarios: [[1], [Number.NaN]] }, "chance.scenarios[1][0]"],
  [{ scenarios: [[1, 2]] }, "chance.scenarios"],
  [{ scenarios: [] }, "chance.scenarios"],
  [{ weights: [0.5, 0.6] }, "chance.weights"],
  [{ weights: [2, -1] }, "chance.weights[1]"],
  [{ matrix: undefined }, "chance.scenarios"],
  [{ distribution: { type: "exponential", rate: 1 } }, "chance"],
  [{ weight: [1, 1] }, "chance.weight"],
])("%j is refused at %s", async (change, path) => {
  const chance = { probability: 0.5, matrix: [[1]], scenarios: [[1], [2]], ...change };
  await expect(solveChanceConstrained({ objective: { linear: [1] }, chance })).rejects.toMatchObject({
    name: "InvalidProblemError",
    path,
  });
});
