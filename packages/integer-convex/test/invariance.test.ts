import { createOptimizer } from "@infimum/core";
import { integerConvex } from "@infimum/integer-convex";
import { createModel } from "@infimum/model";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { callbacks, solveWhole } from "./problems.js";
import { rewritten } from "./rewritten.js";

const ROUNDS = Number(process.env.INFIMUM_ROUNDS ?? 1);

const optimizer = createOptimizer({ plugins: [integerConvex()] });

const STYLES = {
  far: { shift: true },
  "far and scaled": { shift: true, scale: true },
  "far and tiny": { shift: true, tiny: true, units: true },
  "with constants": { scale: true, extras: true },
  "as a model": { shift: true, units: true, scale: true, extras: true, model: true },
  "as callbacks": { units: true, scale: true, callbacks: true, extras: true },
  "as far callbacks": { shift: true, callbacks: true, scale: true, units: true },
  "as far callbacks with constants": { shift: true, callbacks: true, scale: true, units: true, extras: true },
  "as tiny callbacks": { callbacks: true, tiny: true, unit: 1e-6, mixed: true, open: true, unbounded: true },
};

async function verdict(style, seed, solver) {
  const { problem, judge } = rewritten(seed, STYLES[style]);
  return judge(await optimizer.solve(problem, { solver }));
}

test.each(["far and tiny", "as a model", "as callbacks", "as tiny callbacks"])(
  "the optimum is the same %s",
  async (style) => {
    const property = fc.asyncProperty(fc.nat(), async (seed) => {
      expect(await verdict(style, seed)).toBe("ok");
    });
    await fc.assert(property, { numRuns: 20 * ROUNDS });
  },
);

test.each([
  ["a gap measured near zero is too wide", "far and scaled", 61],
  ["a row with a large limit still binds", "far", 270],
  ["an exponential overflows near zero", "far", 15],
  ["a singular quadratic has minima far from the problem", "far", 274],
  ["a constant on both sides buys no room", "as a model", 70],
  ["a loose bound inflates a unit", "as a model", 3612],
  ["the first LP fails", "as a model", 2487],
  ["the middle of a loose box is astronomical", "with constants", 15],
  ["a callback's variable is tiny", "as tiny callbacks", 8],
  ["a callback's variable is huge", "as far callbacks", 56],
  ["the first whole point is poor", "far and tiny", 3645],
  ["the ellipsoid drifts off an equality", "as callbacks", 864],
  ["a tiny variable has a huge entry in a row", "as far callbacks with constants", 200310],
  ["a row is parallel to the only argument", "as far callbacks with constants", 200766],
  ["a cut is weaker than the bound before it", "as far callbacks", 4, "integer-convex/centroid"],
])("%s", async (_, style, seed, solver = undefined) => {
  expect(await verdict(style, seed, solver)).toBe("ok");
});

test("a small callback that no integer moves is not judged by a unit that it never showed", async () => {
  const objective = callbacks(([, y]) => ({
    value: 1e-12 * ((1e6 * y - 100000.3) ** 2 - 2),
    gradient: [0, 2e-6 * (1e6 * y - 100000.3)],
  }));
  const result = await solveWhole({ objective, integer: [true, false], lower: [0, null], upper: [3, null] });
  expect([result.status, 1e12 * result.objective]).toEqual(["optimal", expect.closeTo(-2, 5)]);
});

test.each([
  ["centroid", 2],
  ["outer-approximation", 34],
])("%s does not overlook a callback's faint slope among %i variables", async (method, size) => {
  const objective = callbacks((x) => ({
    value: 1e-4 * Math.abs(x[1] - 1e11),
    gradient: x.map((value, j) => (j === 1 ? 1e-4 * Math.sign(value - 1e11) : 0)),
  }));
  const [lower, upper] = [0, 3].map((bound) => new Array(size).fill(bound).with(1, null));
  const problem = { objective, lower, upper, integer: lower.map((_, j) => j === 0) };
  const { bound } = await solveWhole(problem, { solver: `integer-convex/${method}` });
  expect(bound ?? -Infinity).toBeLessThanOrEqual(0);
});

test("a row and bounds that meet in one point far from zero are feasible", async () => {
  const result = await solveWhole({
    objective: "x[0]^2 + (1e-6*x[1] + 1e6)^4 + (0.001*x[2] - 1001.2428824088647)^2",
    constraints: [{ formula: "0.0001*(0.000001*x[1] - 0.001*x[2] + 1001001.2428824089)" }],
    integer: [true, false, false],
    lower: [null, -1e12, 998242.8824088647],
    upper: [null, null, 1001242.8824088647],
  });
  expect(result).toMatchObject({ status: "optimal", objective: expect.closeTo(0, 9) });
});

test("a gap of zero closes at an optimum of zero along an endless valley", async () => {
  const result = await solveWhole({ size: 2, objective: "(x[0] - x[1])^4" }, { gap: 0, iterationLimit: 100 });
  expect(result).toMatchObject({ status: "optimal", objective: 0 });
});

describe("rows that leave no point", () => {
  const variables = { n: { lower: -3, upper: 9, integer: true }, y: { lower: 0 } };
  test.each([
    ["contradict each other", ["n >= 2", "n + y <= 1"]],
    ["contradict a bound", ["n >= 10"]],
    ["miss the lattice", ["n >= 0.2", "n <= 0.8", "y^2 = n"]],
    ["hold no variable", ["0*n >= 1"]],
  ])("make a model infeasible, convex or not, if they %s", async (_, subjectTo) => {
    const result = await optimizer.solve(createModel({ variables, minimize: "1/n + y", subjectTo }));
    expect([result.status, result.assumptions]).toEqual(["infeasible", undefined]);
  });

  test.each(["outer-approximation", "deep-point", "centroid"])("are infeasible to %s", async (method) => {
    const rows = {
      matrix: [
        [1, 0],
        [2, 0],
      ],
      lower: [2, null],
      upper: [null, 3],
    };
    const result = await solveWhole({ objective: "1/x[0] + x[1]", rows }, { solver: `integer-convex/${method}` });
    expect(result.status).toBe("infeasible");
  });
});
