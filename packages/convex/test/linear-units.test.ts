import { solveLinear } from "@infimum/convex";
import { createRandom } from "@infimum/core";
import { dot } from "@infimum/linalg";
import fc from "fast-check";
import { expect, test } from "vitest";
import { inSolver, programOf } from "./linear-tasks.js";

const solve = (program, options) => inSolver((context) => solveLinear(context, program, options));

test("the units of costs, rows and continuous variables change neither status nor optimum", async () => {
  const property = fc.asyncProperty(fc.nat(), fc.constantFrom(1e-8, 0.01, 1, 1e8), async (seed, scale) => {
    const random = createRandom(seed);
    const pick = (...values) => values[random.integer(values.length)];
    const list = (entry) => Array.from({ length: 5 }, entry);
    const integer = list((_, j) => seed % 5 > 0 && j < 2);
    const [inside, costs] = [list(() => random.integer(4)), list(() => random.integer(17) - 8)];
    const upper = integer.map((flag) => (flag ? 4 : pick(5, Infinity)));
    const matrix = [0, 1, 2].map(() => list(() => pick(0, random.integer(12) - 4)));
    const limits = matrix.map((row) => [dot(row, inside) - pick(0, 2, Infinity), dot(row, inside) + pick(0, 2.5)]);
    const inUnits = (factor, units, weights) =>
      programOf(
        costs.map((cost, j) => factor * cost * units[j]),
        {
          lower: 0,
          upper: upper.map((bound, j) => bound / units[j]),
          integer,
          rows: {
            matrix: matrix.map((row, i) => row.map((entry, j) => weights[i] * entry * units[j])),
            lower: limits.map(([low], i) => weights[i] * low),
            upper: limits.map(([, high], i) => weights[i] * high),
          },
        },
      );
    const plain = await solve(inUnits(1, [1, 1, 1, 1, 1], [1, 1, 1]), { absoluteGap: 1e-7 });
    const units = integer.map((flag) => (flag ? 1 : pick(1e-6, 1e-3, 1, 1e3, 1e6)));
    const weights = matrix.map(() => pick(1e-6, 1, 1e6));
    const scaled = await solve(inUnits(scale, units, weights), { absoluteGap: 1e-7 * scale });
    expect(scaled.status).toBe(plain.status);
    if (plain.status === "optimal") expect(scaled.objective / scale).toBeCloseTo(plain.objective, 3);
  });
  await fc.assert(property, { numRuns: 60 * Number(process.env.INFIMUM_ROUNDS ?? 1) });
});

test("reduced costs come back in the units of a narrow variable", async () => {
  const program = programOf([-3e6, -1], { lower: 0, upper: [1e-6, 9], rows: { matrix: [[1e6, 1]], upper: 4 } });
  const { x, duals, reducedCosts } = await solve(program);
  expect([1e6 * x[0], x[1], duals[0], reducedCosts[0] / 1e6]).toEqual([1, 3, -1, -2].map((v) => expect.closeTo(v, 9)));
});

// The presolve of HiGHS 1.15 calls the first of these infeasible, and ends the second at −7.5.
test("points that presolve cuts off are found again", async () => {
  const matrix = [
    [0, -3, 1],
    [5, 0, 1],
    [-2, 3, 0],
    [7, 5, 7],
    [2, 0, -2],
  ];
  const rows = { matrix, lower: [3, null, -4, 35, -2], upper: [8, 14, -1.5, 35, 0.5] };
  const single = programOf([1, -2, -1], { lower: 0, upper: [5, 5, 4], integer: [1, 1, 0], rows });
  expect(await solve(single)).toMatchObject({ status: "optimal", x: Float64Array.of(2, 0, 3) });

  const other = programOf([-5, 6, 2, 6, 3, -3], {
    lower: 0,
    upper: [4, 6, 4, 4, 3, 5],
    integer: [1, 0, 0, 1, 1, 0],
    rows: {
      matrix: [
        [0, 4, 0, 2, 0, 6],
        [0, 0, 0, -4, 0, 0],
        [0, 1, 2, 0, -3, 3],
        [5, 6, 0, 7, 0, 0],
      ],
      lower: [null, -2, -4, null],
      upper: [11, 1, 3, 6],
    },
  });
  expect(await solve(other)).toMatchObject({ status: "optimal", objective: expect.closeTo(-8, 7) });
});

test("a start does not make an unbounded MILP optimal", async () => {
  const program = programOf([1, -1], { lower: 0, integer: [1, 0], rows: { matrix: [[1, -1]], upper: 3 } });
  expect((await solve(program, { start: Float64Array.of(1, 1) })).status).toBe("unbounded");
});
