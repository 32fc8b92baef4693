import { createRandom } from "@infimum/core";
import { qcqp, solveQcqp } from "@infimum/qcqp";
import { conformanceChecks } from "@infimum/testkit";
import { describe, expect, test } from "vitest";
import { diagonal, disguise, dualValue, searchRays, twoConstraints } from "./quadrics.js";

test.each(["whole", "faint", "generic"])("on %s data no search beats the answer, in any coordinates", async (style) => {
  for (let seed = 0; seed < 18; seed++) {
    const random = createRandom(seed);
    const problem = twoConstraints(random, 1 + (seed % 3), style);
    const found = searchRays(problem, random, 300);
    const { status, objective, multipliers } = await solveQcqp(problem, { solver: "two-constraints" });
    expect(status === "optimal" ? objective - 1e-6 : Infinity).toBeLessThanOrEqual(found);
    if (multipliers) expect(dualValue(problem, multipliers)).toBeCloseTo(objective, 5);
    for (const solver of ["two-constraints", "enumerate"]) {
      const result = await solveQcqp(disguise(problem, random, 4), { solver });
      expect([result.status, result.objective ?? 0]).toEqual([status, expect.closeTo(objective ?? 0, 5)]);
    }
  }
});

test("a square held at zero leaves its whole plane feasible, in any coordinates", async () => {
  const form = (...entries) => ({ quadratic: diagonal(...entries), linear: [0, 0] });
  const constraints = [
    { ...form(1, 1), upper: 1 },
    { ...form(0, 1), upper: 0 },
  ];
  for (let seed = 0; seed < 30; seed++) {
    const result = await solveQcqp(disguise({ objective: form(1, 0), constraints }, createRandom(seed), 0));
    expect([result.status, result.objective]).toEqual(["optimal", expect.closeTo(0, 9)]);
  }
});

test("finds an ellipsoid as the sum of two hyperboloids", async () => {
  const constraints = [
    { quadratic: diagonal(2, -1), upper: 1 },
    { quadratic: diagonal(-1, 2), upper: 1 },
  ];
  const result = await solveQcqp({ objective: { linear: [1, 1] }, sense: "maximize", constraints });
  expect(result).toMatchObject({ solver: "qcqp/two-constraints", status: "optimal", objective: expect.closeTo(2, 9) });
});

test("a bound can leave only the local minimizer that is not global", async () => {
  const objective = { quadratic: diagonal(-2, 0), linear: [1, 0] };
  const result = await solveQcqp({
    objective,
    constraints: [{ quadratic: diagonal(1, 1), upper: 1 }],
    lower: [0, null],
  });
  expect(result).toMatchObject({
    solver: "qcqp/two-constraints",
    status: "optimal",
    objective: expect.closeTo(-1, 12),
  });
});

test("a large problem whose diagonals only suggest an ellipsoid is handed on", async () => {
  const n = 402;
  // Σ (x₂ₖ + x₂ₖ₊₁)² is singular, so the feasible set is a cylinder.
  const entries = Array.from({ length: 2 * n }, (_, k) => [k >> 1, (k >> 1) ^ (k & 1), 1]);
  const quadratic = { rows: n, columns: n, entries };
  const constraints = [1, 2].map((size) => ({ quadratic, upper: (size * n) / 2 }));
  const result = await solveQcqp({ objective: { linear: new Array(n).fill(1) }, constraints });
  expect([result.status, result.objective]).toEqual(["optimal", expect.closeTo(-n / 2, 3)]);
});

test("enumeration has a size guard", async () => {
  const problem = twoConstraints(createRandom(1), 31, "generic");
  await expect(solveQcqp(problem, { solver: "enumerate" })).rejects.toThrow("at most 30 variables");
});

describe("conformance", () => {
  const within = (objective, second) => () => ({
    kind: "qcqp",
    objective,
    constraints: [{ quadratic: diagonal(1, 1), upper: 1 }, second],
  });
  const saddle = {
    quadratic: [
      [-4, 1],
      [1, -2],
    ],
    linear: [1, 1],
  };
  const cases = ["two-constraints", "enumerate"].flatMap((solver) => [
    {
      name: `${solver}, gap`,
      problem: within(saddle, { quadratic: diagonal(3, 1), upper: 2 }),
      options: { solver },
      status: "optimal",
      objective: -4,
    },
    {
      name: `${solver}, tangent`,
      problem: within(saddle, { quadratic: diagonal(1, 1), linear: [-6, 0], upper: -5 }),
      options: { solver },
      status: "optimal",
      objective: -3,
    },
  ]);
  const slow = {
    problem: () => ({ kind: "qcqp", ...twoConstraints(createRandom(4), 22, "generic") }),
    options: { solver: "enumerate" },
  };
  for (const { name, run } of conformanceChecks({ plugins: [qcqp()], cases, slow })) test(name, run);
});
