import { createOptimizer, createRandom } from "@infimum/core";
import { asDense } from "@infimum/linalg";
import { createModel } from "@infimum/model";
import { nestedVi, solveNestedVi } from "@infimum/nested-vi";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fresh, inUnits } from "./fresh.js";
import { planted } from "./planted.js";

const optimizer = createOptimizer({ plugins: [nestedVi()] });

const disguises = [
  { units: [1] },
  { lower: 1e-8, upper: 1e8, rows: 1e-8, units: [1e-6, 1e6] },
  { lower: 1e8, upper: 1e-8, rows: 1e8, units: [1e4] },
];

test.each(fresh)("%s, in any units", async (_, method, truth, document) => {
  const isSolvable = typeof truth !== "string";
  for (const disguise of disguises) {
    for (const solver of isSolvable ? [undefined, "extragradient"] : [undefined]) {
      const result = await optimizer.solve(createModel(inUnits(document, disguise)), { solver });
      expect(result).toMatchObject({ solver: `nested-vi/${solver ?? method}`, status: isSolvable ? "optimal" : truth });
      if (!isSolvable) continue;
      const x = Object.values(result.values).map((value, j) => value * disguise.units[j % disguise.units.length]);
      expect(x).toEqual(truth.map((value) => expect.closeTo(value, 4)));
    }
  }
});

test.each(["two-stage", "newton", "extragradient"])("%s is invariant to the units of variables and rows", (solver) =>
  fc.assert(
    fc.asyncProperty(fc.noBias(fc.nat()), async (seed) => {
      const [n, random] = [7, createRandom(seed)];
      const { affine, select, solution } = planted(n, seed);
      const [units, rows] = [6, 8].map((most) =>
        Array.from(solution, () => 10 ** (random.integer(2 * most + 1) - most)),
      );
      const restated = ({ matrix, offset }) => ({
        matrix: units.map((a, i) => units.map((b, j) => a * b * asDense(matrix).data[i * n + j])),
        offset: units.map((a, i) => a * offset[i]),
      });
      const bounds = {
        matrix: units.map((a, i) =>
          Array(n)
            .fill(0)
            .with(i, a * rows[i]),
        ),
        lower: 0,
        upper: rows,
      };
      const { status, x } = await solveNestedVi(
        { operator: restated(affine), select: restated(select), rows: bounds },
        { solver },
      );
      expect(status).toBe("optimal");
      expect(x.map((entry, j) => entry * units[j])).toEqual(Array.from(solution, (entry) => expect.closeTo(entry, 4)));
    }),
    { numRuns: 8, seed: 3 },
  ),
);

test.each([1e-7, 1e7])("a ball of radius %d is not mistaken for a point or for everything", async (radius) => {
  const set = { type: "ball", center: [0, 0], radius };
  const { status, x } = await solveNestedVi({ operator: () => [-3, -4], set });
  expect([status, x[0] / radius, x[1] / radius]).toEqual(["optimal", expect.closeTo(0.6, 5), expect.closeTo(0.8, 5)]);
});

test("Newton–Krylov steps solve a badly conditioned problem without its Jacobian", async () => {
  // The second differences of 300 points, whose condition is 4e4.
  const n = 300;
  const operator = (x) => x.map((entry, j) => 2 * entry - (x[j - 1] ?? 0) - (x[j + 1] ?? 0) - 8 / (n + 1) ** 2);
  const { status, x, stats } = await solveNestedVi({ operator, size: n, lower: 0 });
  expect(status).toBe("optimal");
  expect(Math.max(...x.map((entry, j) => Math.abs(entry - (4 * (j + 1) * (n - j)) / (n + 1) ** 2)))).toBeLessThan(1e-6);
  expect(stats.evaluations).toBeLessThan(5000);
});

test("a steep component far from zero does not hide the force on another", async () => {
  const [a, b, c] = ["(a + 1e4)", "(b - 1e4)", "(c - 1e4)"];
  const { status, values } = await optimizer.solve(
    createModel({
      variables: { a: { lower: -1e4, upper: -9996 }, b: {}, c: { lower: 1e4 } },
      equilibrium: {
        operator: [
          `6*${a} - 6*${b} - ${c} - 3 + ${a}^3`,
          `-4*${a} + 10*${b} - 5*${c} + 2 + ${b}^3`,
          `${a} - 3*${b} + 10*${c} - 8 + ${c}^3`,
        ],
      },
    }),
  );
  expect(status === "feasible" || Math.abs(values.b - 1e4) < 1).toBe(true);
});
