import { solveDc } from "@infimum/dc-bilevel";
import { expect, test } from "vitest";
import { fresh, inUnits } from "./fresh.js";
import { solveModel } from "./instances.js";

const disguises = [
  {},
  { leader: 1e-8, follower: 1e8, rows: 1e-8, variables: [1e-6, 1e6] },
  { leader: 1e8, follower: 1e-8, rows: 1e8, variables: [1e4, 1e-2] },
];

test.each(fresh)("%s, in any units", async (_, solver, truth, document) => {
  for (const units of disguises) {
    const settings = solver === "relaxation" ? { starts: 2 } : {};
    const result = await solveModel(inUnits(document, units), { settings });
    expect(result).toMatchObject({
      solver: `bilevel/${solver}`,
      status: typeof truth === "string" ? truth : "optimal",
    });
    if (typeof truth === "number") expect(result.objective / (units.leader ?? 1) / truth).toBeCloseTo(1, 5);
  }
});

test("a leader that is level along an endless branch is not called unbounded", async () => {
  const result = await solveModel({
    variables: { x: {} },
    minimize: "2*y - x + 2 + x*y",
    subjectTo: ["y <= x", "y + 1 <= x"],
    follower: { variables: { y: { upper: 3 } }, minimize: "y^2 - 2*y", subjectTo: ["y - x <= 2"] },
  });
  expect([result.status, result.objective]).toEqual(["optimal", expect.closeTo(4, 5)]);
});

test("a stopped run and the follower's report are in the stated units", async () => {
  const [, , truth, document] = fresh[0];
  const model = inUnits(document, { leader: 1e-8, follower: 1e-8 });
  const { objective, bound, followers } = await solveModel(model);
  expect([objective, bound, followers[0].objectives[0]].map((value) => value * 1e8)).toEqual(
    [truth, truth, 3].map((value) => expect.closeTo(value, 4)),
  );
  const stopped = await solveModel(model, { solver: "bilevel/relaxation", iterationLimit: 1 });
  expect(stopped.stoppedBy).toBe("iteration-limit");
  expect(Math.abs(stopped.objective)).toBeLessThan(1e-6);
});

test("DCA does not take small units for convergence", async () => {
  const objective = { g: { quadratic: [[2]] }, h: { quadratic: [[1]], linear: [2e-10] } };
  const { status, x } = await solveDc({ objective, start: [5e-10] });
  expect([status, x[0] * 1e10]).toEqual(["stationary", expect.closeTo(1, 5)]);
});
