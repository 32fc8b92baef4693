// Sparse MILPs around a planted point, with the ranged rows on which the engine's presolve sometimes errs.
import { createRandom } from "@infimum/core";
import { solveFractionalMilp } from "@infimum/fractional-milp";
import fc from "fast-check";
import { expect, test } from "vitest";

function planted(seed) {
  const random = createRandom(seed);
  const between = (least, most) => least + random.integer(most - least + 1);
  const size = between(17, 40);
  const [count, share, entries] = [between(size >> 2, size - 4), [0.4, 0.6, 1][between(0, 2)], between(2, 4)];
  const upper = Array.from({ length: size }, () => between(1, 6));
  const integer = upper.map((_, j) => j === 0 || random.uniform() < share);
  const x = upper.map((most, j) => (integer[j] ? between(0, most) : between(0, 2 * most) / 2));
  const levelOf = (row) => row.reduce((total, entry, j) => total + entry * x[j], 0);
  const rows = { matrix: [], lower: [], upper: [] };
  for (let i = 0; i < count; i++) {
    const row = upper.map(() => (random.uniform() < entries / size ? between(-4, 7) : 0));
    const [value, shape] = [levelOf(row), between(0, 6)];
    rows.matrix.push(row);
    rows.lower.push(shape === 0 ? value : shape <= 2 ? null : value - between(0, 8) / 2);
    rows.upper.push(shape === 0 ? value : shape === 3 ? null : value + between(0, 8) / 2);
  }
  const linear = upper.map(() => between(-6, 6));
  return { problem: { objective: { linear }, lower: 0, upper, integer, rows }, value: levelOf(linear) };
}

test("the optimum is no worse than the planted point, and a tree without presolve agrees", async () => {
  const property = fc.asyncProperty(fc.nat(), async (seed) => {
    const { problem, value } = planted(seed);
    const result = await solveFractionalMilp(problem);
    const objective = {
      numerator: problem.objective,
      denominator: { linear: problem.upper.map(() => 0), constant: 1 },
    };
    const tree = await solveFractionalMilp({ ...problem, objective }, { solver: "single-tree" });
    expect(result).toMatchObject({ status: "optimal", objective: expect.closeTo(tree.objective, 3) });
    expect(result.objective).toBeLessThanOrEqual(value + 1e-4);
  });
  await fc.assert(property, { numRuns: 20 });
});

test.each([
  [8301, -84.2057],
  [104_561, -143.5],
  [106_248, -47.5952],
  [201_974, -13.0889],
])("the points that presolve cuts off for seed %i are found", async (seed, objective) => {
  const result = await solveFractionalMilp(planted(seed).problem);
  expect(result).toMatchObject({ status: "optimal", objective: expect.closeTo(objective, 3) });
});
