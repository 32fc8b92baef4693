// Models as a new user would write them, with answers worked out by hand, through all the plugins of the CLI.
import { createModel } from "@infimum/model";
import { openSolution } from "@infimum/parametric-qp";
import { describe, expect, test } from "vitest";
import { loadOptimizer } from "../../apps/cli/src/plugins.js";

const optimizer = await loadOptimizer({});
const solve = (document) => optimizer.solve(createModel(document), { timeLimit: 20 });
const near = (value, expected, tolerance = 1e-4) =>
  expect(Math.abs(value - expected), `${value} for ${expected}`).toBeLessThanOrEqual(
    tolerance * (Math.abs(expected) || 1),
  );

const free = {};
const positive = { lower: 0 };
const whole = { integer: true };
const count = { lower: 0, integer: true };
const max = (variables, maximize, subjectTo = [], more = {}) => ({ variables, maximize, subjectTo, ...more });
const min = (variables, minimize, subjectTo = [], more = {}) => ({ variables, minimize, subjectTo, ...more });
const xy = { x: free, y: free };

/** By the start of the solver's name: what is tried, the model, and its optimum or status. */
const cases = {
  "fractional-milp": [
    [
      "an LP in mixed units",
      max(xy, "3e6*x + 2e-6*y + 7", ["1e6*x + 1e-6*y + 1 <= 5", "2 + x <= 2.000003", "0 <= y", "x >= 0", "x <= x + 1"]),
      18,
    ],
    ["twelve orders in one row", max({ x: positive, y: positive }, "3e6*x + 2e-6*y", ["x + 1e-12*y <= 4e-6"]), 12],
    ["a tiny entry that helps", max({ x: free, y: { upper: 1e9 } }, "1e6*x", ["x <= 1e-12*y + 1e-3"]), 2000],
    [
      "a tiny ratio",
      max({ x: count, y: count }, "(3e-6*x + 1e-6*y)/(1e3*x + 1e3*y + 2e3)", ["x <= 4", "y <= 4"]),
      2e-9,
    ],
    ["tiny costs", max({ x: count, y: count }, "5e-6*x + 4e-6*y", ["6e6*x + 4e6*y <= 24e6", "x + 2*y + 1 <= 7"]), 2e-5],
    [
      "a ratio plus a constant",
      max({ x: count, y: count }, "10 + 100*(3*x + y)/(x + y + 2)", ["x + 3 <= 7", "y <= x", "2*x <= 100"]),
      210,
    ],
    ["a ratio in mixed units", min(xy, "(1e6*x + 2e6)/(1e-6*y + 1)", ["1 <= x <= 4", "0 <= y <= 1e6*x"]), 1.2e6],
    ["a negative denominator", max({ x: whole }, "(x + 1)/(-2 - x)", ["0 <= x", "x - 5 <= 0"]), -0.5],
    [
      "terms over one denominator",
      max({ x: count, y: count }, "3*x/(x + y + 2) + y/(x + y + 2)", ["x <= 4", "y <= 4"]),
      2,
    ],
    ["a ratio that only approaches its limit", max({ x: count }, "x/(x + 1)"), "unattained"],
    ["no whole solution", min({ x: whole, y: whole }, "x", ["2*x + 4*y + 1 = 8"]), "infeasible"],
    [
      "a forgotten bound behind a small named total",
      min({ x: { upper: 3e6 }, total: free }, "total", ["total = 1e-10*x"]),
      "unbounded",
    ],
    ["a forgotten bound", min(xy, "x + y", ["x >= 0"]), "unbounded"],
    ["absolute deviations", min(xy, "abs(x - 1) + abs(y - 2) + abs(x + y - 7)"), 4],
    ["a kink that does not bound", min(xy, "abs(x - y) - x"), "unbounded"],
    ["a ratio under a kink", max({ x: count, y: count }, "(3*x + y)/(x + y + 2)", ["2 >= abs(x - y)", "x <= 4"]), 1.75],
    [
      "the mean of the worst tenth of 1,000 losses",
      min({ v: free }, "v + sum(max(loss - v, 0))/100", [], { data: { loss: [...Array(1000).keys()] } }),
      949.5,
    ],
  ],
  "fractional-milp|integer-convex|nonlinear|qcqp": [
    ["the worst of two", max({ x: count, y: count }, "min(3*x, 2*y)", ["x + y <= 11"]), 12],
    ["squares that cancel", min(xy, "(x + 1)^2 - x^2 + y", ["x >= 1", "y - 2 >= x"]), 6],
  ],
  "integer-convex": [
    ["a concave gain", max({ x: whole, y: whole }, "log(x) + 2*log(y)", ["x + y + 5 <= 14"]), Math.log(108)],
    [
      "a tiny objective",
      min({ x: whole, y: free }, "1e-6*(exp(x - 2.4) + exp(2.4 - x) + (y - x/3)^2)"),
      2e-6 * Math.cosh(0.4),
    ],
    ["an order size", min({ q: { lower: 1, integer: true } }, "1e6/q + 1e-6*q"), 2],
    [
      "exponentials without bounds",
      min({ x: whole, y: free }, "exp(x - 2.4) + exp(2.4 - x) + 1e6*(y - x/3)^2"),
      2 * Math.cosh(0.4),
    ],
    [
      "a concave requirement",
      min({ x: count, y: count }, "2*x + 3*y", ["1 + sqrt(x) + sqrt(y) >= 6", "x + y >= 0"]),
      30,
    ],
  ],
  "integer-convex|qcqp": [
    ["tiny whole squares", min({ x: whole, y: whole }, "1e-9*((x + y - 3.2)^2 + (x - y - 0.9)^2)"), 5e-11],
    ["a tiny distance", min({ x: whole, y: whole }, "1e-9*norm2([x - 0.3, y - 1.6])"), 5e-10],
    ["whole least squares", max({ x: whole, y: whole }, "5 - (x + y - 3.2)^2 - (x - y - 0.9)^2"), 4.95],
    [
      "a deviation written out",
      min({ x: count, y: count }, "sqrt(4*x^2 + 2*x*y + 9*y^2)", ["x + y = 11"]),
      Math.sqrt(385),
    ],
    ["a distance written out", min({ x: whole, y: whole }, "sqrt((x - 0.3)^2 + (y - 1.6)^2)"), 0.5],
    ["a norm", max({ x: whole, y: whole }, "3e-6*x + 4e-6*y", ["1e6 + 1e6*norm2([x, y]) <= 6.1e6"]), 25e-6],
  ],
  qcqp: [
    [
      "a convex QP in mixed units",
      max(xy, "3 - (1e6*x - 1)^2 - (1e-6*y - 2)^2", ["1e6*x + 1e-6*y + 4 <= 5", "2e6*x + 2e-6*y <= 2"]),
      1,
    ],
    ["a repeated equality", min(xy, "x*x + y*y", ["x + y = 2", "2*x + 1 = 5 - 2*y"]), 2],
    ["a tiny disc", max(xy, "3e6*x + 4e6*y", ["1e6*x^2 + 1e6*y^2 <= 1e-6"]), 5],
    [
      "a product beside a kink",
      min({ x: { lower: -3, upper: 4, integer: true }, y: free }, "x*y + abs(x - 1)", ["abs(y) <= 5"]),
      -17,
    ],
    [
      "three points far apart",
      max(
        { x: { size: 3, lower: 0, upper: 1 }, y: { size: 3, lower: 0, upper: 1 } },
        "min((D @ x)^2 + (D @ y)^2)",
        [],
        {
          data: {
            D: [
              [1, -1, 0],
              [0, 1, -1],
              [1, 0, -1],
            ],
          },
        },
      ),
      8 - 4 * Math.sqrt(3),
    ],
    ["a fence", max(xy, "x*y", ["2*x + 2*y + 10 <= 50", "x >= 0", "y >= 0"]), 100],
    ["a sphere", max(xy, "2*x^2 + 2*x*y + 2*y^2", ["x^2 + 3 = 4 - y^2"]), 3],
    ["outside an ellipse", min(xy, "1e-6*x^2 + 1e-6*y^2", ["x^2/4e6 + y^2/1e6 >= 1"]), 1],
    ["a lens", max(xy, "y", ["(x - 3)^2 + y^2 <= 25", "25 - y^2 >= (x + 3)^2"]), 4],
    ["two balls and a saddle", min(xy, "x^2 - y^2", ["(x - 3)^2 + y^2 <= 25", "(x + 3)^2 + y^2 <= 25"]), -16],
    ["a hyperbola", min({ x: positive, y: positive }, "1e6*x + 4e-6*y", ["x*y + 1 >= 10"]), 12],
    ["whole factors", min({ x: count, y: count }, "x + y", ["x*y = 91"]), 20],
    ["discs apart", min(xy, "x", ["x^2 + y^2 <= 1", "(x - 3)^2 + y^2 <= 1"]), "infeasible"],
    ["an open parabola", max(xy, "x", ["y >= x^2"]), "unbounded"],
  ],
  nonlinear: [
    ["a box", max({ x: positive, y: positive, z: positive }, "x*y*z", ["2*(x*y + y*z + x*z) + 6 <= 30"]), 8],
    ["entropy without bounds", max(xy, "-x*log(x) - y*log(y)", ["x + y = 1", "3*x = 3 - 3*y"]), Math.LN2],
    ["utility in mixed units", max(xy, "sqrt(1e6*x) + sqrt(1e-6*y)", ["1e6*x + 1e-6*y + 2 <= 10"]), 4],
    ["a large order", min({ q: { lower: 1 } }, "1e6/q + 1e-6*q"), 2],
    ["a small objective", min(xy, "1e-6*(exp(x - 3) - x + (y - x)^4)"), -2e-6],
  ],
  bilevel: [
    [
      "a market leader",
      max({ a: positive }, "(100 - a - b)*a - 10*a", [], { follower: max({ b: positive }, "(100 - a - b)*b - 10*b") }),
      1012.5,
    ],
    [
      "a linear follower without bounds",
      min({ x: free }, "x - 4*y", ["x >= 0"], {
        follower: min({ y: free }, "1e-6*y", [
          "x + y >= 3",
          "y <= 2*x",
          "2e6*x + 1e6*y + 1e6 <= 13e6",
          "3*x - 4 <= 2*y",
          "y >= -5",
        ]),
      }),
      -12,
    ],
    [
      "a price in mixed units",
      max({ p: free }, "p*q", [], { follower: max({ q: free }, "2e6*q - 1e6*p*q - 0.5*q^2", ["q >= 0"]) }),
      1e6,
    ],
    [
      "a whole leader",
      max({ n: count }, "3*y - n", ["n + 1 <= 11"], { follower: min({ y: free }, "(y - 4.5)^2", ["y <= n"]) }),
      8.5,
    ],
    [
      "a follower with a logarithm",
      max({ p: { lower: 1, upper: 9 } }, "(p - 1)*q", [], { follower: max({ q: positive }, "9*log(1 + q) - p*q") }),
      4,
    ],
  ],
  "chance-constrained": [
    [
      "capacity from above",
      max({ x: free }, "2e6*x + 1", [], {
        chance: { probability: 0.8, scenarios: { cap: [5, 1, 4, 3, 9] }, subjectTo: ["1e6*x + 1 <= cap + 2"] },
      }),
      9,
    ],
    [
      "uncertain yields",
      min({ x: positive }, "x", ["x <= 1e6"], {
        chance: { probability: 0.75, scenarios: { r: [1e-3, 2e-3, 4e-3, 5e-4] }, subjectTo: ["r*x - 5 >= 5"] },
      }),
      1e4,
    ],
    [
      "uncertain returns without bounds",
      max({ x: free }, "x", [], {
        chance: { probability: 0.75, scenarios: { r: [1, 2, 4, 5] }, subjectTo: ["r*x <= 8"] },
      }),
      2,
    ],
    [
      "a range",
      min(xy, "y - x", [], {
        chance: { probability: 0.6, scenarios: { d: [1, 10, 12, 13, 30] }, subjectTo: ["x <= d <= y"] },
      }),
      3,
    ],
    [
      "a normal demand",
      min({ x: free }, "1e-6*x", [], {
        chance: {
          probability: 0.975,
          distribution: { d: { type: "normal", mean: 1e6, sd: 1e5 } },
          subjectTo: ["d + 10 <= x + 10"],
        },
      }),
      1.1959964,
    ],
    [
      "two uniform supplies",
      max(xy, "x + y", [], {
        chance: {
          probability: 0.81,
          distribution: { a: { type: "uniform", min: 0, max: 10 }, b: { type: "uniform", min: 0, max: 10 } },
          subjectTo: ["x <= a", "2*y <= 2*b"],
        },
      }),
      2,
    ],
    [
      "whole trucks",
      min({ n: whole }, "n", [], {
        chance: {
          probability: 0.9,
          distribution: { d: { type: "exponential", rate: 0.01 } },
          subjectTo: ["20*n >= d"],
        },
      }),
      12,
    ],
  ],
  "nested-vi": [
    [
      "the best of a line of equilibria",
      max(xy, "10 - (x - 3)^2 - y^2", [], { equilibrium: { operator: ["x + y - 1", "x + y - 1"] } }),
      8,
    ],
    [
      "large costs and a repeated row",
      min({ x: positive, y: positive }, "x^2 + y^2", ["x + y + 1 = 11", "2*x + 2*y = 20"], {
        equilibrium: { operator: ["1e6*(1 + x)", "1e6*(3 + y)"] },
      }),
      52,
    ],
    [
      "small costs and large flows",
      min(xy, "x", ["x >= 0", "y >= 0", "x + y = 1e6"], { equilibrium: { operator: ["1 + 1e-6*x", "1 + 3e-6*y"] } }),
      750000,
    ],
    [
      "a linear choice",
      max(xy, "2*x + y", ["0 <= x <= 3", "0 <= y"], {
        equilibrium: { operator: ["1e-6*(x + y - 5)", "1e-6*(x + y - 5)"] },
      }),
      8,
    ],
  ],
};

for (const [family, models] of Object.entries(cases))
  describe(family, () => {
    test.each(models)("%s", async (_, document, expected) => {
      const result = await solve(document);
      expect(result.solver).toMatch(new RegExp(`^(${family})/`));
      if (typeof expected === "string") return expect(result.status).toBe(expected);
      near(result.objective, expected);
      expect(result.status).toMatch(result.solver.match(/^nonlinear|relaxation$/) ? /optimal|stationary/ : /optimal/);
    });
  });

describe("fronts", () => {
  test.each([
    [
      "two gains",
      max(xy, ["1e6*x", "1e-6*y"], ["x^2 + y^2 + 1 <= 2", "x <= 5"]),
      ([a, b]) => Math.hypot(a / 1e6, b * 1e6),
      [1e6, 1e-6],
    ],
    [
      "a linear trade",
      max(xy, ["x + 1", "y"], ["x + 2*y + 3 <= 7", "x >= 0", "y >= 0", "2*x + 4*y <= 8"]),
      ([a, b]) => (a + 2 * b) / 5,
      [5, 2],
    ],
    [
      "two distant targets",
      min({ x: free }, ["(1e-6*x)^2", "(1e-6*x - 1)^2"]),
      ([a, b]) => Math.sqrt(a) + Math.sqrt(b),
      [1, 1],
    ],
  ])("%s", async (_, document, level, largest) => {
    const { solver, points } = await solve(document);
    expect(solver).toBe("vector-descent/front");
    expect(points.length).toBeGreaterThan(10);
    for (const { objectives } of points) near(level(objectives), 1);
    for (const k of [0, 1]) near(Math.max(...points.map(({ objectives }) => objectives[k])), largest[k], 1e-2);
  });
});

describe("parameters", () => {
  const t = { lower: 0, upper: 4 };
  test.each([
    [
      "a price",
      max({ q: free }, "(6 - 2*t)*q - q^2 + 1", ["q + 1 >= 1", "2*q >= -1"]),
      (t) => Math.max(0, 3 - t) ** 2 + 1,
    ],
    [
      "an LP's budget",
      max(xy, "3*x + y", ["x + y + 1 <= t + 2", "0 <= x <= 2", "y >= 0"]),
      (t) => t + 1 + 2 * Math.min(2, t + 1),
    ],
    [
      "mixed units",
      min(xy, "(1e6*x - 3)^2 + (1e-6*y - 3)^2 + 1", ["1e6*x + 1e-6*y <= 2*t"]),
      (t) => 1 + 2 * Math.max(0, 3 - t) ** 2,
    ],
    ["a repeated equality", min(xy, "x*x + y*y + 1", ["x + y = t", "2*t - 2*y = 2*x"]), (t) => 1 + (t * t) / 2],
    ["a penalty", min({ x: free }, "1e6*(x - 1)^2 + 1e6*t*abs(x) + 1"), (t) => 1 + 1e6 * (t < 2 ? t - (t * t) / 4 : 1)],
  ])("%s", async (_, document, value) => {
    const result = await solve({ ...document, parameters: { t } });
    expect([result.solver.split("/")[0], result.status]).toEqual(["parametric-qp", "optimal"]);
    const solution = openSolution(result);
    for (const at of [0, 0.7, 2, 3.3, 4]) near(solution.evaluate({ t: at }).objective, value(at));
  });

  test("a budget shared by 100 items", async () => {
    const data = { want: Array.from({ length: 100 }, (_, j) => (j % 2 === 0 ? 5 : -1)) };
    const variables = { x: { size: 100, lower: 0 } };
    const result = await solve(
      min(variables, "sum((x - want)^2)", ["sum(x) <= 50*t + 25"], { data, parameters: { t } }),
    );
    expect(result.status).toBe("optimal");
    for (const at of [0, 1.3, 4]) near(openSolution(result).evaluate({ t: at }).objective, 50 + 50 * (4.5 - at) ** 2);
  });
});
