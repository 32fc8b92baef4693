// The size of a tree does not depend on the machine, so it can guard what the benchmark of these models gained.
import { createOptimizer } from "@infimum/core";
import { createModel } from "@infimum/model";
import { qcqp } from "@infimum/qcqp";
import { expect, test } from "vitest";
import { everydayModels } from "../bench/src/everyday/models.js";

function solveWithin(nodes, name, size) {
  const { document } = everydayModels().find((each) => each.name === name && each.size === size);
  return createOptimizer({ plugins: [qcqp()] }).solve(createModel(document), { gap: 1e-4, iterationLimit: nodes });
}

test("the root proves that no pair of strategies beats an equilibrium, whose value is 0", async () => {
  const { bound } = await solveWithin(1, "any equilibrium of a game", 8);
  expect(bound).toBeCloseTo(0, 4);
});

test("the semidefinite bound proves a power flow, to the value that SCIP finds", async () => {
  const { status, objective, stats } = await solveWithin(5000, "power flow", 6);
  expect([status, objective]).toEqual(["optimal", expect.closeTo(25.2025, 2)]);
  expect(stats.nodes).toBeLessThan(50);
});

test("random starts find the best spread of six points, √13/6, long before its proof", async () => {
  const { objective } = await solveWithin(300, "points packed in a square", 6);
  expect(objective).toBeCloseTo(13 / 36, 6);
});
