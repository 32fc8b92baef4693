import { createRandom } from "@infimum/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { dot, enumerate, solveWhole, tinyConvex } from "./problems.js";

const ROUNDS = Number(process.env.INFIMUM_ROUNDS ?? 1);

function expectOptimum(result, truth, label, scale = 1) {
  expect(result.status, label).toBe(Number.isFinite(truth) ? "optimal" : "infeasible");
  if (!Number.isFinite(truth)) return;
  // A small objective's gap is measured against its slopes, which here reach 100 times its scale.
  expect(Math.abs(result.objective - truth), label).toBeLessThan(
    3e-6 * Math.max(Math.min(1, 100 * scale), Math.abs(truth)),
  );
}

test.each([
  ["outer-approximation", 120, false, undefined],
  ["outer-approximation", 50, true, undefined],
  ["deep-point", 10, false, {}],
  ["deep-point", 8, true, { slicing: "reduced" }],
  ["centroid", 15, false, { slicing: "reduced", deepCuts: true }],
])("%s agrees with enumeration on %i problems, mixed: %s", async (method, count, mixed, settings) => {
  for (let seed = 0; seed < count * ROUNDS; seed++) {
    const tiny = tinyConvex(seed, { mixed });
    const result = await solveWhole(tiny.problem, { solver: `integer-convex/${method}`, settings });
    expectOptimum(result, tiny.sign * enumerate(tiny), `seed ${seed}`);
  }
});

test("convex quadratics agree with enumeration, whether or not the box and a row bind", async () => {
  for (let seed = 0; seed < 120 * ROUNDS; seed++) {
    const random = createRandom(seed);
    const n = 1 + random.integer(4);
    const list = (entry) => Array.from({ length: n }, entry);
    const A = Array.from({ length: 1 + random.integer(6) }, () => list(() => random.integer(9) - 4));
    const quadratic = list((_, i) => list((_, j) => A.reduce((total, row) => total + row[i] * row[j], 0)));
    const linear = list(() => random.normal() * (seed % 2 ? 8 : 60));
    const [lower, row] = [list(() => -random.integer(4)), list(() => random.integer(5) - 2)];
    const limit = seed % 3 ? 100 : random.integer(5) - 3;
    const upper = lower.map((bound) => bound + random.integer(7));
    const problem = { objective: { quadratic, linear }, lower, upper, rows: { matrix: [row], upper: limit } };
    const value = (x) => A.reduce((total, a) => total + dot(a, x) ** 2, dot(linear, x));
    const truth = enumerate({ problem, value, violation: (x) => dot(row, x) - limit });
    expectOptimum(await solveWhole(problem), truth, `seed ${seed}`);
  }
});

test("scaling, reordering, shifting and shearing the lattice change nothing", async () => {
  const scales = fc.constantFrom(1e-8, 1e-2, 1, 1e8);
  const property = fc.asyncProperty(
    fc.nat(),
    scales,
    fc.integer({ min: -300, max: 300 }),
    async (seed, scale, shear) => {
      const tiny = tinyConvex(seed, { scale });
      const { objective, constraints, sense, lower, upper, rows } = tiny.problem;
      const n = lower.length;
      // The old variables in the new ones: reversed, moved far away, and one of them mixed with another.
      const old = lower.map((_, j) => `(x[${n - 1 - j}] - 5000${j === 0 ? ` + ${shear}*x[0]` : ""})`);
      const restate = (formula) => formula.replace(/x\[(\d)\]/g, (_, j) => old[j]);
      const linear = rows.matrix.map((row, i) => ({
        formula: row.map((entry, j) => `${entry}*x[${j}]`).join(" + "),
        lower: rows.lower?.[i],
        upper: rows.upper[i],
      }));
      const box = lower.map((low, j) => ({ formula: `x[${j}]`, lower: low, upper: upper[j] }));
      // The sign of a reciprocal's argument is proved from bounds, which the shear hides.
      fc.pre(!JSON.stringify(tiny.problem).includes("9/(x[0]"));
      const all = [...constraints, ...linear, ...box].map((given) => ({ ...given, formula: restate(given.formula) }));
      const result = await solveWhole({ size: n, sense, objective: restate(objective), constraints: all });
      expectOptimum(result, tiny.sign * enumerate(tiny), `seed ${seed}`, scale);
    },
  );
  await fc.assert(property, { numRuns: 40 * ROUNDS });
});

test("the units of the objective, the rows and a continuous variable change nothing", async () => {
  const factor = fc.constantFrom(1e-8, 1e-3, 1, 1e8);
  const property = fc.asyncProperty(
    fc.nat(),
    factor,
    factor,
    fc.constantFrom(1e-6, 1, 1e6),
    async (seed, scale, perRow, unit) => {
      const tiny = tinyConvex(seed, { mixed: true, scale });
      const { objective, constraints, lower, upper, rows } = tiny.problem;
      const restate = (formula) => formula.replaceAll("x[0]", `(${unit}*x[0])`);
      const result = await solveWhole({
        ...tiny.problem,
        objective: restate(objective),
        constraints: constraints.map((given) => ({ ...given, formula: restate(given.formula) })),
        lower: lower.with(0, lower[0] / unit),
        upper: upper.with(0, upper[0] / unit),
        rows: {
          matrix: rows.matrix.map((row) => row.with(0, row[0] * unit).map((entry) => entry * perRow)),
          upper: rows.upper.map((limit) => limit * perRow),
        },
      });
      expectOptimum(result, tiny.sign * enumerate(tiny), `seed ${seed}`, scale);
    },
  );
  await fc.assert(property, { numRuns: 25 * ROUNDS });
});

test.each([1e-8, 1e8])("callbacks times %d give the same point", async (scale) => {
  const objective = {
    value: ([a, b]) => scale * (Math.exp(a / 3) + (a + 2 * b - 20.6) ** 2 + b),
    gradient: ([a, b]) =>
      [Math.exp(a / 3) / 3 + 2 * (a + 2 * b - 20.6), 4 * (a + 2 * b - 20.6) + 1].map((slope) => scale * slope),
  };
  const problem = { objective, lower: [-9, -9], upper: [20, 20] };
  const truth = enumerate({ problem, value: objective.value, violation: () => 0 });
  expectOptimum(await solveWhole(problem), truth, "", scale);
});

test.each([1e-6, 1e6])("a variable that only the objective shows to be of size 1/%d", async (unit) => {
  const y = `(${unit}*x[1])`;
  const objective = `1e-6*((x[0] - 2.25)^2 + (${y} - x[0] - 1)^2 + exp(${y} - 3) - ${y})`;
  const result = await solveWhole({ objective, lower: 0, integer: [true, false] });
  expect([result.status, 1e6 * result.objective]).toEqual(["optimal", expect.closeTo(0.0625 - 2, 5)]);
});

test("the steep slope of a tiny variable does not widen a small callback's gap", async () => {
  const objective = {
    value: ([k, y]) => 1e-5 * ((k - 2.25) ** 2 + (100 * y - 3) ** 2 + 1),
    gradient: ([k, y]) => [2e-5 * (k - 2.25), 2e-3 * (100 * y - 3)],
  };
  const result = await solveWhole({ objective, lower: 0, integer: [true, false] });
  expect([result.status, 1e5 * result.objective]).toEqual(["optimal", expect.closeTo(1.0625, 5)]);
});
