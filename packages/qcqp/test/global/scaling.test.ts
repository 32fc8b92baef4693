import { createRandom } from "@infimum/core";
import { solveQcqp } from "@infimum/qcqp";
import fc from "fast-check";
import { expect, test } from "vitest";
import { normals, symmetric } from "../quadrics.js";
import { disguise, enumerate, randomProblem, simplexProblem } from "./instances.js";

const box = (seed) => randomProblem(seed, { continuous: 1 + (seed % 4) });
const polytope = (seed) => randomProblem(seed, { continuous: 1 + (seed % 3), rows: 1 + (seed % 2) });
const mixed = (seed) => randomProblem(seed, { continuous: 1, integers: 1 + (seed % 3), curved: seed % 3 });
const small = (seed) => randomProblem(seed, { continuous: 1 + (seed % 2), rows: seed % 2 });

/** With enough added to its diagonal to be convex. */
function convex(seed) {
  const problem = polytope(seed);
  const quadratic = problem.objective.quadratic.map((row, i) => row.map((entry, j) => entry + (i === j ? 80 : 0)));
  return { ...problem, sense: "minimize", objective: { ...problem.objective, quadratic } };
}

test.each([
  ["qcqp/global", mixed],
  ["qcqp/spatial", polytope],
  ["qcqp/eigenvector-branching", polytope],
  ["qcqp/box-semidefinite", box],
  ["qcqp/simplex-semidefinite", (seed) => simplexProblem(seed, { size: 2 + (seed % 4) })],
  ["qcqp/convex", convex],
  ["qcqp/secants", polytope],
  ["qcqp/level-sweep", polytope],
  ["qcqp/box-secants", box],
  ["unary/factored", small],
])("%s: an objective from 1e-8 to 1e8 times as large, in other units and order, has the same optimum", (solver, make) =>
  fc.assert(
    fc.asyncProperty(fc.noShrink(fc.nat()), fc.constantFrom(1e-8, 1e-8, 1e-4, 1e8), async (seed, weight) => {
      const problem = make(seed);
      const optimum = enumerate(problem);
      const { status, objective, bound } = await solveQcqp(disguise(problem, seed, 3, weight), { solver });
      expect(status).toBe(optimum === null ? "infeasible" : "optimal");
      if (optimum === null) return;
      const { quadratic, linear } = problem.objective;
      const size = Math.max(1, Math.abs(optimum), ...[...quadratic.flat(), ...linear].map(Math.abs));
      expect(Math.abs(objective / weight - optimum)).toBeLessThan(2e-5 * size);
      expect((problem.sense === "minimize" ? 1 : -1) * (bound / weight - optimum)).toBeLessThan(1e-9 * size);
    }),
    { seed: 5, numRuns: 8 },
  ),
);

test.each([
  ["their own bounds", (unit) => ({ lower: -unit, upper: unit })],
  ["an ellipse", () => ({})],
  ["an ellipse, within bounds of 1", () => ({ lower: -1, upper: 1 })],
])("variables of size 1e-6, held by %s, have the same optimum under constraints as tiny", async (_, boundsFor) => {
  for (let seed = 0; seed < 6; seed++) {
    const random = createRandom(seed);
    const [f, g, h] = [0, 1, 2].map(() => ({ quadratic: symmetric(2, random.normal), linear: normals(random, 2) }));
    const ellipse = { quadratic: symmetric(2, (i, j) => (i === j ? 4 : 3)), linear: [0, 0] };
    const solveIn = (unit) => {
      const scaled = (q) => ({ ...q, linear: q.linear.map((slope) => unit * slope) });
      const constraints = [scaled(g), scaled(h), { ...ellipse, upper: unit ** 2 }];
      return solveQcqp({ objective: scaled(f), constraints, ...boundsFor(unit) });
    };
    const [plain, tiny] = [await solveIn(1), await solveIn(1e-6)];
    expect([tiny.status, 1e12 * tiny.objective]).toEqual(["optimal", expect.closeTo(plain.objective, 5)]);
  }
});

test("the interior-point method solves a tiny objective to its true optimum", async () => {
  const disc = {
    quadratic: [
      [1, 0],
      [0, 1],
    ],
    upper: 25,
  };
  const problem = { objective: { linear: [3e-9, 4e-9] }, constraints: [disc] };
  const { status, objective } = await solveQcqp(problem, { solver: "qcqp/convex" });
  expect(status).toBe("optimal");
  expect(objective / 1e-9).toBeCloseTo(-25, 4);
});

test("bounds far wider than the constraints allow do not hide that the objective is tiny", async () => {
  const problem = polytope(2);
  const n = problem.lower.length;
  const sides = problem.lower.map((_, j) => ({
    quadratic: problem.lower.map((_, i) => problem.lower.map((_, k) => Number(i === j && k === j))),
    linear: Array(n).fill(0),
    lower: null,
    upper: 4,
  }));
  const optimum = enumerate({ ...problem, lower: Array(n).fill(-2), upper: Array(n).fill(2) });
  const wide = { ...problem, constraints: sides, lower: Array(n).fill(-1e9), upper: Array(n).fill(1e9) };
  const { status, objective } = await solveQcqp(disguise(wide, 1, 0, 1e-9), { solver: "qcqp/global" });
  expect(status).toBe("optimal");
  expect(objective / 1e-9).toBeCloseTo(optimum, 3);
});

test("a row that fixed variables meet only to rounding does not make the lift infeasible", async () => {
  const problem = small(47);
  const { objective } = await solveQcqp(disguise(problem, 47, 3), { solver: "unary/factored" });
  expect(objective).toBeCloseTo(enumerate(problem), 4);
});

test("a tiny constraint binds as it would at any size, and its multiplier is in its own units", async () => {
  const disc = (weight) => ({ quadratic: symmetric(2, (i, j) => weight * Number(i === j)), upper: 25 * weight });
  const problem = { objective: { linear: [3, 4] }, constraints: [disc(1e-9)] };
  const { objective, multipliers } = await solveQcqp(problem);
  expect([objective, 1e-9 * multipliers[0]]).toEqual([expect.closeTo(-25, 6), expect.closeTo(0.5, 6)]);
  expect((await solveQcqp({ ...problem, lower: 4 })).status).toBe("infeasible");
});
