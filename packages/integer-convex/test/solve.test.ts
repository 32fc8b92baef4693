import { CallbackError, createOptimizer, InvalidProblemError } from "@infimum/core";
import { integerConvex, solveIntegerConvex } from "@infimum/integer-convex";
import { createModel } from "@infimum/model";
import { describe, expect, test } from "vitest";
import { callbacks, solveWhole } from "./problems.js";

const valley = callbacks((x) => {
  const [across, along] = [1000 * x[0] - 1618 * x[1] - 1, x[1] - 412345];
  return { value: across ** 2 + 1e-6 * along ** 2, gradient: [2000 * across, -3236 * across + 2e-6 * along] };
});

describe("a thin valley", () => {
  const smooth = "(1000*x[0] - 1618*x[1] - 1)^2 + 0.000001*(x[1] - 412345)^2";
  const kinked = "abs(1000*x[0] - 1618*x[1] - 1) + 0.001*abs(x[1] - 412345)";
  test.each([
    ["as a quadratic", smooth, 1e6, undefined],
    ["by tangents", smooth, 1e6, "integer-convex/outer-approximation"],
    ["as a callback", valley, 1e6, undefined],
    ["with kinks", kinked, 1e6, undefined],
    ["with kinks and no upper bounds", kinked, null, undefined],
    ["by centroids", valley, 1e6, "integer-convex/centroid"],
  ])("%s", async (_, objective, upper, solver) => {
    const { status, x, stats } = await solveWhole({ objective, size: 2, lower: 0, upper }, { solver });
    expect({ status, x }).toEqual({ status: "optimal", x: [667281, 412411] });
    expect(stats.iterations).toBeLessThan(400);
  });
});

test("a quadratic with cross terms keeps its digits far from the origin", async () => {
  const [u, v] = ["(x[0] - 3000000.25)", "(x[1] - 7000000)"];
  const written = await solveWhole({ size: 2, objective: `${u}^2 + ${u}*${v} + ${v}^2` });
  expect(written).toMatchObject({ x: [3e6, 7e6], objective: expect.closeTo(1 / 16, 7) });
  const expanded = {
    quadratic: [
      [1, 1],
      [0, 1],
    ],
    linear: [-13e6, -17e6],
    constant: 79e12,
  };
  expect(await solveWhole({ objective: expanded })).toMatchObject({
    x: [3e6, 7e6],
    objective: expect.closeTo(0, 7),
  });
});

describe("statuses", () => {
  test("an equality that misses the lattice is seen at once in a huge box", async () => {
    const rows = { matrix: [[6, 10, -14]], lower: 11, upper: 11 };
    const result = await solveWhole({ objective: "exp(x[0]/1e5)", lower: 0, upper: 1e6, rows }, { iterationLimit: 50 });
    expect(result.status).toBe("infeasible");
  });

  test("an objective that falls ever more slowly is not called optimal", async () => {
    const result = await solveWhole({ objective: "-log(x[0])", lower: [1] });
    expect(result).toMatchObject({ status: "feasible", bound: null, warnings: [expect.stringMatching(/without end/)] });
  });

  test("an objective that falls for ever through a kink is not called optimal", async () => {
    const objective = "3*x[0] + 3*x[1] + max(5*x[0] + x[1] - 5, x[1] - 5*x[0] - 1)";
    const rows = { matrix: [[1, 1]], upper: -5 };
    const result = await solveWhole({ objective, lower: [-1000, null], upper: [1000, 6], rows });
    expect(result).toMatchObject({ status: "feasible", bound: null });
  });

  test("nearly parallel cuts do not make the LP infeasible and the first point optimal", async () => {
    // The infimum, 2 − 2·log 2, is neared as both variables grow.
    const variables = { x: { integer: true }, y: { lower: -2 } };
    const model = createModel({ variables, minimize: "1 - 2*x + exp(x - y - 1) + log(1 + exp(2*y + 1))" });
    const { bound } = await createOptimizer({ plugins: [integerConvex()] }).solve(model);
    expect(bound ?? -Infinity).toBeLessThan(2 - 2 * Math.LN2 + 1e-6);
  });

  test("a ray proves nothing without a feasible point", async () => {
    const around = (upper) => ({ size: 2, objective: "x[1]", constraints: [{ formula: "(x[0] - 0.5)^2", upper }] });
    expect(await solveWhole(around(0.3))).toMatchObject({ status: "unbounded", ray: [0, -1] });
    expect((await solveWhole(around(0.2))).status).toBe("infeasible");
  });

  test("a formula's domain counts as a constraint", async () => {
    const result = await solveWhole({ size: 2, objective: "x[0]^1.5 + x[0] + x[1] - 2*log(x[1] - 3)" });
    expect(result).toMatchObject({ status: "optimal", x: [0, 5] });
    expect(result.assumptions).toBeUndefined();
  });

  test.each(["outer-approximation", "deep-point"])("%s keeps to where a callback is finite", async (method) => {
    const objective = { value: ([x]) => x - 3 * Math.log(x - 4), gradient: ([x]) => [1 - 3 / (x - 4)] };
    const result = await solveWhole({ objective, lower: [0], upper: 30 }, { solver: `integer-convex/${method}` });
    expect(result).toMatchObject({ status: "optimal", x: [7] });
  });

  test.each(["outer-approximation", "deep-point"])(
    "%s proves nothing from a callback that is all NaN",
    async (method) => {
      const objective = { value: () => Number.NaN, gradient: () => [0] };
      const result = await solveWhole({ objective, lower: [0], upper: 9 }, { solver: `integer-convex/${method}` });
      expect(result).toMatchObject({ status: "unknown", warnings: [expect.stringMatching(/finite/)] });
    },
  );

  test("a constraint takes any form of function, and without bounds reads ≤ 0", async () => {
    const forms = [
      { formula: "x[0]^2 - 30" },
      { quadratic: [[-1]], lower: -30 },
      { value: ([x]) => x * x, gradient: ([x]) => [2 * x], upper: 30 },
    ];
    for (const constraint of forms) {
      const result = await solveIntegerConvex({ size: 1, integer: true, objective: "x[0]", constraints: [constraint] });
      expect(result).toMatchObject({ status: "optimal", x: [-5] });
    }
  });

  test("a continuous variable meets a curved constraint with large terms", async () => {
    const constraints = [{ formula: "x[0]^2 - x[1]", upper: 0 }];
    const result = await solveWhole({ integer: [false, true], objective: "x[1] - 2000.7*x[0]", constraints });
    expect(result.status).toBe("optimal");
    expect(result.objective / -(1000.35 ** 2)).toBeCloseTo(1, 5);
  });
});

describe("convexity", () => {
  const wavy = { value: ([x]) => 5 * Math.sin(x) + 0.1 * x ** 2, gradient: ([x]) => [5 * Math.cos(x) + 0.2 * x] };

  test.each(["outer-approximation", "deep-point"])("%s reports a value below a tangent", async (method) => {
    const solving = solveWhole({ objective: wavy, lower: [-40], upper: 90 }, { solver: `integer-convex/${method}` });
    await expect(solving).rejects.toMatchObject({
      code: "not-convex",
      path: "objective",
      witness: { x: [expect.any(Number)] },
    });
  });

  test("a formula that is not proved convex needs an assumption, which the result repeats", async () => {
    const problem = { objective: "exp(x[0]) - x[0]^2/2 - 20*x[0]", lower: [0], upper: 9 };
    await expect(solveWhole(problem)).rejects.toMatchObject({ code: "not-convex" });
    expect(await solveWhole({ ...problem, assume: "convex" })).toMatchObject({
      x: [3],
      assumptions: [expect.any(String)],
    });
  });

  test("a model that is not proved convex is declined", async () => {
    const model = createModel({ variables: { n: { lower: 0, upper: 9, integer: true } }, minimize: "sin(n)" });
    await expect(createOptimizer({ plugins: [integerConvex()] }).solve(model)).rejects.toThrow(/not proved convex/);
  });
});

describe("bad input", () => {
  const box = { lower: [0], upper: 9 };
  test.each([
    [{ objective: "x[0]^2" }, InvalidProblemError, "size"],
    [{ ...box, objective: "x[0] +" }, InvalidProblemError, "objective"],
    [{ ...box, objective: null }, InvalidProblemError, "objective"],
    [{ ...box, objective: { linear: [Number.NaN] } }, InvalidProblemError, "objective.linear[0]"],
    [{ ...box, objective: "x[0]", integer: undefined }, InvalidProblemError, "integer"],
    [{ ...box, objective: "x[0]", constraints: [{ formula: [] }] }, InvalidProblemError, "constraints[0].formula"],
    [
      { ...box, objective: "x[0]", constraints: [{ formulas: "x[0]" }] },
      InvalidProblemError,
      "constraints[0].formulas",
    ],
    [{ ...box, objective: () => 3 }, InvalidProblemError, "objective"],
    [{ ...box, objective: { value: () => 3 } }, InvalidProblemError, "objective.gradient"],
    [{ ...box, objective: { value: () => 3, gradient: () => [0, 0] } }, CallbackError, "objective.gradient"],
    [{ ...box, objective: { value: () => JSON.parse("{"), gradient: () => [0] } }, CallbackError, "objective.value"],
  ])("case %#", async (problem, type, path) => {
    const error = await solveWhole(problem).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(type);
    expect(error.path).toBe(path);
  });
});
