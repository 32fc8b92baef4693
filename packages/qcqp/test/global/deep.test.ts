// Problems that the root cannot settle, so that branching and the costlier searches for points must be right too.
import { createRandom } from "@infimum/core";
import { solveQcqp } from "@infimum/qcqp";
import fc from "fast-check";
import { expect, test } from "vitest";
import { solveModel } from "../written.js";
import { enumerate, range } from "./instances.js";

const forSeeds = (numRuns, check) => fc.assert(fc.asyncProperty(fc.noShrink(fc.nat()), check), { numRuns });

test("over a box, a near-even split of nearly equal weights needs branching, and agrees with enumeration", async () => {
  let mostNodes = 0;
  await forSeeds(8, async (seed) => {
    const random = createRandom(seed);
    // (a·x − 3.5)², with every variable pushed to its ends. The first five stay convex, so they may stop inside.
    const a = range(9, () => 1 + 0.1 * random.normal());
    const bend = a.map((weight, j) => (j < 5 ? -0.9 * weight ** 2 : -1.5));
    const problem = {
      sense: "minimize",
      objective: {
        quadratic: a.map((left, i) => a.map((right, j) => left * right + (i === j ? bend[i] : 0))),
        linear: a.map((weight, j) => -7 * weight - bend[j] + 0.02 * random.normal()),
        constant: 3.5 ** 2,
      },
      lower: a.map(() => 0),
      upper: a.map(() => 1),
      integer: a.map((_, j) => j > 4),
      rows: { matrix: [], lower: [], upper: [] },
      constraints: [],
    };
    const { status, objective, stats } = await solveQcqp(problem, { solver: "qcqp/box-semidefinite" });
    expect([status, objective]).toEqual(["optimal", expect.closeTo(enumerate(problem), 5)]);
    mostNodes = Math.max(mostNodes, stats.nodes);
  });
  expect(mostNodes).toBeGreaterThan(3);
});

test("clusters on a line, with products of binary and continuous variables, are the best cut of the sorted points", () =>
  forSeeds(2, async (seed) => {
    const random = createRandom(seed);
    const points = range(8, random.uniform).sort();
    const spread = (part) =>
      part.reduce((total, p) => total + p * p, 0) - part.reduce((a, b) => a + b) ** 2 / part.length;
    const best = Math.min(...range(7, (k) => spread(points.slice(0, k + 1)) + spread(points.slice(k + 1))));
    const costs = { size: 8, lower: 0, upper: 1 };
    const { status, objective } = await solveModel({
      variables: { centre: { size: 2, lower: 0, upper: 1 }, first: { ...costs, integer: true }, a: costs, b: costs },
      data: { points },
      minimize: "dot(first, a) + dot(1 - first, b)",
      subjectTo: ["(centre[0] - points)^2 <= a", "(centre[1] - points)^2 <= b"],
    });
    expect([status, objective]).toEqual(["optimal", expect.closeTo(best, 5)]);
  }));

test("beyond the size of local solves, successive LPs find a point on many hyperbolas", async () => {
  const factor = { size: 260, lower: 0.5, upper: 4 };
  const areas = range(260, (k) => 1 + k / 100);
  const { status, objective, bound } = await solveModel(
    {
      variables: { x: factor, y: factor },
      data: { areas },
      minimize: "sum(x + y)",
      subjectTo: ["x*y == areas", "sum(x) >= sum(y)"],
    },
    { solver: "qcqp/global", iterationLimit: 3 },
  );
  const squares = areas.reduce((total, area) => total + 2 * Math.sqrt(area), 0);
  expect(["feasible", "optimal"]).toContain(status);
  expect(bound).toBeLessThanOrEqual(squares);
  expect(objective / squares).toBeCloseTo(1, 2);
});
