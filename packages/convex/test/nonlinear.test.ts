import { expressionProgram, localNonlinear, minimizeLocally, solveNonlinear } from "@infimum/convex";
import { CallbackError, createOptimizer, createRandom, InvalidProblemError } from "@infimum/core";
import { finish } from "@infimum/linalg";
import { compileModel, createModel } from "@infimum/model";
import { conformanceChecks } from "@infimum/testkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { convexModels, hockSchittkowski } from "./nonlinear-models.js";

const optimizer = createOptimizer({ plugins: [localNonlinear()] });
const solve = (document, options) => optimizer.solve(createModel(document), options);
const error = (value, truth) => Math.abs(value - truth) / Math.max(1, Math.abs(truth));
const xy = { x: {}, y: {} };

test.each(hockSchittkowski)("Hock–Schittkowski $name, with and without the Hessian", ({ document, objective }) => {
  const model = compileModel(createModel(document));
  const program = expressionProgram({ ...model, objective: model.objectives[0] });
  for (const hessian of [program.hessian, undefined]) {
    const outcome = finish(minimizeLocally({ ...program, hessian }, model.start));
    expect(outcome.status).toBe("stationary");
    expect(error(outcome.objective, objective)).toBeLessThan(1e-7);
  }
});

test.each(convexModels)("$name is solved to optimality", async ({ document, objective }) => {
  const result = await solve(document);
  expect(result.status).toBe("optimal");
  expect(error(result.objective, objective)).toBeLessThan(1e-7);
  expect(result.bound).toBeLessThanOrEqual(objective + 1e-9);
});

test("the optimum does not depend on units, order or sense", async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(), async (seed) => {
      const random = createRandom(seed);
      const [a, b, weight, row] = [0, 1, 2, 3].map(() => 10 ** (8 * random.uniform() - 4));
      const result = await solve({
        variables: seed % 2 ? xy : { y: {}, x: {} },
        maximize: `${weight}*(1 + log(${a}*x) + 2*log(${b}*y))`,
        subjectTo: [`${row}*((${a}*x)^4 + 2*(${b}*y)^4) <= ${row}*3`],
      });
      expect(result.status).toBe("optimal");
      expect(Math.abs(result.objective / weight - 1)).toBeLessThan(1e-4);
    }),
    { seed: 1, numRuns: Number(process.env.RUNS ?? 30) },
  );
});

describe("statuses", () => {
  test("a nonconvex model is stationary, with the slopes of its constraints", async () => {
    const subjectTo = [{ area: "x*y = 4" }, { spare: "x + y <= 100" }];
    const result = await solve({ variables: { x: { lower: 0 }, y: {} }, maximize: "-x^3 - y^3", subjectTo });
    expect(result).toMatchObject({ status: "stationary", bound: null, objective: expect.closeTo(-16, 7) });
    expect(result.duals).toEqual({ area: expect.closeTo(-6, 6), spare: 0 });
  });

  test("an assumption gives optimal, and is listed", async () => {
    const document = { variables: xy, minimize: "exp(x)*exp(y) + exp(-x) + exp(-y)" };
    expect((await solve(document)).status).toBe("stationary");
    const result = await solve({ ...document, assume: "convex" });
    expect(result).toMatchObject({ status: "optimal", objective: expect.closeTo(3, 8) });
    expect(result.assumptions).toHaveLength(1);
    expect((await solve({ ...document, assume: "convex", subjectTo: ["x^4 + y^4 = 1"] })).status).toBe("stationary");
  });

  test.each([
    ["linear rows", ["x + y >= 2", "x + y <= 1"]],
    ["intervals", ["sin(x) + cos(y) >= 3"]],
    ["tangent planes", ["exp(x) + exp(y) <= 2", "x + y >= 0.01", "sin(x*y) <= 0.9"]],
    ["the domain", ["log(x) <= y", "x <= -1"]],
  ])("infeasibility is proved by %s", async (_, subjectTo) => {
    expect((await solve({ variables: xy, minimize: "x^4", subjectTo })).status).toBe("infeasible");
  });

  test("without a proof, an empty set is unknown", async () => {
    const document = { variables: xy, minimize: "y^4", subjectTo: ["sin(x) + cos(x) >= 1.5"] };
    expect(await solve(document, { settings: { starts: 1, retries: 2 } })).toMatchObject({
      status: "unknown",
      stats: { starts: 3 },
    });
  });

  test("another start is tried when the first ends at a local minimum of the violation", async () => {
    const result = await solve({ variables: { x: { start: 1 } }, minimize: "x^4", subjectTo: ["x^3 - 3*x + 3 = 0"] });
    expect(result).toMatchObject({ status: "stationary", values: { x: expect.closeTo(-2.1038034, 6) } });
  });

  test("a small model without hints gets several starts", async () => {
    const wells = (x) => solve({ variables: { x: { lower: -3, upper: 3, ...x } }, minimize: "x^4 - 4*x^2 + x" });
    expect((await wells({})).values.x).toBeCloseTo(-1.473, 3);
    expect((await wells({ start: 1 })).values.x).toBeCloseTo(1.347, 3);
  });

  test("more starts find a better minimum", async () => {
    const document = { variables: { x: { lower: -10, upper: 10, start: 9 } }, minimize: "x^2/20 - cos(x)" };
    expect((await solve(document)).objective).toBeGreaterThan(0);
    expect((await solve(document, { settings: { starts: 12 } })).objective).toBeCloseTo(-1, 9);
  });

  test.each([
    "-log(x)",
    "1e-9*x + exp(y) - y",
    "-sqrt(x)",
    "log(x)",
    "exp(x - y) + exp(y - x) + 1e-9*(x + y)",
    "1e6*abs(y - 1e6) + 1e12 + 1e-6*x",
  ])("%s has no minimum, and none is claimed", async (minimize) => {
    const { status } = await solve({ variables: xy, minimize }, { settings: { retries: 0 } });
    expect(["feasible", "stationary"]).toContain(status);
  });

  test("rounding far out does not pass for stationarity", async () => {
    const subjectTo = ["(-2*x[0] + x[1] + 2*x[3] + 2)^2 + 2*x[1] - 2*x[2] - x[3] + 1 <= 0"];
    const document = { variables: { x: { size: 4 } }, minimize: "-2*x[0] + 2*x[2] + x[3]", subjectTo };
    expect(["feasible", "unknown"]).toContain((await solve(document, { settings: { retries: 1 } })).status);
  });

  test("a kink that should be large is not lifted", async () => {
    const result = await solve({ variables: { x: { lower: -1, upper: 2, start: 1 } }, maximize: "abs(x)^3" });
    expect(result).toMatchObject({ status: "stationary", objective: 8 });
  });

  test("integer variables are declined", async () => {
    await expect(solve({ variables: { x: { integer: true } }, minimize: "sin(x)" })).rejects.toThrow(/integer/);
  });
});

describe("callbacks", () => {
  const circle = { value: ([x, y]) => x * x + y * y - 2 };

  test("values alone are enough", async () => {
    const result = await solveNonlinear({
      objective: { value: ([x, y]) => x + y },
      constraints: [circle],
      start: [3, 0],
    });
    expect(result).toMatchObject({
      status: "stationary",
      objective: expect.closeTo(-2, 7),
      duals: [expect.closeTo(-0.5, 5)],
    });
  });

  test("derivatives are used, with the sense applied to them", async () => {
    const objective = { value: ([x]) => -((x - 5) ** 2), gradient: ([x]) => [10 - 2 * x], hessian: () => [[-2]] };
    const result = await solveNonlinear({ objective, sense: "maximize", start: [2], upper: 4, assume: "convex" });
    expect(result).toMatchObject({ status: "optimal", x: [4], reducedCosts: [expect.closeTo(2, 8)] });
    expect(result.stats.iterations).toBe(1);
  });

  test("functions are called only within the bounds", async () => {
    const value = ([x]) => {
      if (x < 0) throw new Error("outside");
      return x + x * Math.sqrt(x);
    };
    expect(await solveNonlinear({ objective: { value }, start: [-4], lower: 0 })).toMatchObject({
      status: "stationary",
      x: [0],
    });
  });

  test("a function that is never defined gives unknown", async () => {
    expect((await solveNonlinear({ objective: { value: () => Number.NaN }, start: [0] })).status).toBe("unknown");
  });

  test.each([
    [{ objective: { value: () => JSON.parse("{") } }, CallbackError, /objective\.value/],
    [{ objective: { value: () => "1" } }, CallbackError, /a number/],
    [{ objective: { ...circle, gradient: () => [1] } }, CallbackError, /objective\.gradient.*2 numbers/],
    [{ objective: circle, constraints: [{ value: 1 }] }, InvalidProblemError, /constraints\[0\]\.value/],
    [{ objective: circle, start: [Number.NaN] }, InvalidProblemError, /start\[0\]/],
    [{ objective: circle, integer: true }, InvalidProblemError, /integer/],
  ])("bad input %# names its place", async (problem, type, message) => {
    const thrown = await solveNonlinear({ start: [1, 1], ...problem }).catch((caught) => caught);
    expect(thrown).toBeInstanceOf(type);
    expect(thrown.message).toMatch(message);
  });
});

const caseOf = ({ name, document }, status, objective?) => ({
  name,
  problem: () => createModel(document),
  status,
  objective,
});
const cases = [
  caseOf(convexModels[0], "optimal", convexModels[0].objective),
  caseOf(hockSchittkowski[2], "stationary"),
];
const waves = { variables: { x: { size: 300, lower: -5, upper: 5 } }, minimize: "sum(sin(3*x)) + norm2(x - 1)" };
const slow = { problem: () => createModel(waves), options: { settings: { starts: 10_000 } } };
for (const { name, run } of conformanceChecks({ plugins: [localNonlinear()], cases, slow })) test(name, run);

test("a small objective of variables in unlike units is solved, and its prices are in the stated units", async () => {
  const { status, objective, values, duals, reducedCosts } = await solve({
    variables: { a: { lower: 0 }, b: { lower: 0 }, c: { lower: 0 } },
    maximize: "-1e-8*((1e-5*a - 3)^2 + (1000*b - 1)^2 + 1e4*c)",
    subjectTo: [{ cap: "1e-14*a^2 <= 4e-4" }],
  });
  expect(status).toBe("optimal");
  const ratios = [objective / -1e-8, values.a / 2e5, values.b / 1e-3, duals.cap / 5e-5, reducedCosts.c / -1e-4];
  expect(ratios).toEqual(ratios.map(() => expect.closeTo(1, 5)));
});

test("a variable that has far to go is not left at its bound", async () => {
  const { status, objective } = await solve({
    variables: { a: { lower: 0, upper: 5000 }, b: { lower: 0 }, c: { lower: 0 }, d: { lower: 0 } },
    minimize:
      "1e-6*(3*(1e-3*a)^2 + 3*(10*b - 4.5)^2 + 2*(1000*c - 3.5)^2 + 3*(1e-4*d - 3.5)^2 - 3*log(1 + 1e-3*a) + exp(2*b + 200*c + 0.7) + 1)",
    subjectTo: ["(1e-3*a)^2 + (10*b)^2 + (1000*c)^2 + (1e-4*d)^2 <= 36"],
  });
  expect([status, 1e6 * objective]).toEqual(["optimal", expect.closeTo(9.96874, 4)]);
});

test("a bound that is written as a constraint proves convexity too", async () => {
  const result = await solve({ variables: { n: {} }, minimize: "100/n + n", subjectTo: ["2*n >= 2"] });
  expect(result).toMatchObject({ status: "optimal", objective: expect.closeTo(20, 6) });
});

test("multipliers that were huge far away do not excuse a slope later", async () => {
  const { status, objective } = await solve({
    variables: {
      a: { lower: 1000, upper: 1005 },
      b: { lower: 0, upper: 5 },
      c: { lower: -1000, upper: -995 },
      d: { lower: -1000 },
    },
    minimize: "(a - 1004)^2 + 3*(b - 1.5)^2 + (c + 1000)^2 + (d + 997.5)^2 + exp(0.2*b + 0.3*(d + 1000) + 0.4) + 50",
    subjectTo: ["(a - 1000)^2 + b^2 + (c + 1000)^2 + (d + 1000)^2 <= 36"],
  });
  expect([status, objective]).toEqual(["optimal", expect.closeTo(53.87427, 4)]);
});

test("rounding in a move to another origin proves no contradiction", async () => {
  const place = fc.integer({ min: 1e5, max: 1e7 }).map((tenths) => tenths / 10);
  const property = fc.asyncProperty(place, place, async (a, b) => {
    const result = await solve({
      variables: xy,
      minimize: `(x - ${a} - 1)^4 + (y - ${b})^4`,
      subjectTo: [`0.1*x + 0.7*y = 0.1*${a} + 0.7*${b}`, `0.3*x + 2.1*y = 0.3*${a} + 2.1*${b}`, `x <= ${a}`],
    });
    expect(result).toMatchObject({ status: "optimal", objective: expect.closeTo(1, 6) });
  });
  await fc.assert(property, { numRuns: Number(process.env.RUNS ?? 20) });
});
