import { CallbackError, createRandom } from "@infimum/core";
import { minimizeOnBall, qcqp, solveMatrixFreeQcqp, solveQcqp } from "@infimum/qcqp";
import { conformanceChecks } from "@infimum/testkit";
import { describe, expect, test } from "vitest";
import { degenerate, diagonal, planted } from "./quadrics.js";

const methods = [
  ["conjugate-gradient", { factor: false }],
  ["conjugate-gradient", {}],
  ["eigenpair", {}],
  ["arnoldi", {}],
];

test.each(methods)(
  "%s %j meets planted optima through the easy, near-hard and hard cases",
  async (solver, settings) => {
    for (let seed = 0; seed < 15; seed++) {
      const softest = [1, 1e-4, 1e-8, 1e-12, 0][seed % 5];
      const { problem, optimum } = planted(2 + seed, softest, [0, 0.01, 1, 50][seed % 4], 6 * (seed % 2), seed);
      const { status, objective, stats } = await solveQcqp(problem, { solver, settings });
      expect(status).toBe("optimal");
      expect(Math.abs(objective - optimum)).toBeLessThan(1e-9 * Math.max(1, Math.abs(optimum)));
      // Only the dense fallback counts no products, and an accurate eigenpair needs no refinement.
      expect(stats.products).toBeGreaterThan(0);
      if (softest === 1 && solver !== "conjugate-gradient") expect(stats.steps).toBe(0);
    }
  },
);

test("agrees with the dense classification on degenerate and two-sided problems", async () => {
  for (let seed = 0; seed < 40; seed++) {
    const problem = degenerate(createRandom(seed));
    const { status, objective } = await solveQcqp(problem);
    const result = await solveQcqp(problem, { solver: "conjugate-gradient" });
    expect([result.status, result.objective ?? 0]).toEqual([status, expect.closeTo(objective ?? 0, 6)]);
  }
});

test("the level bisection brackets planted optima", async () => {
  for (const [seed, softest] of [1, 1, 1e-4, 0].entries()) {
    const { problem, optimum } = planted(6, softest, 1, 0, seed);
    const { status, objective, bound, assumptions } = await solveQcqp(problem, { solver: "level-bisection" });
    expect([status, assumptions.length]).toEqual(["optimal", 1]);
    expect(Math.min(objective - optimum, optimum - bound)).toBeGreaterThan(-1e-10);
  }
});

test("the level bisection keeps its relative accuracy in any units", async () => {
  for (let seed = 0; seed < 6; seed++) {
    const { problem, optimum } = planted(3 + (seed % 4), 1, 1, 6, seed);
    const inMicrons = (q, factor) => ({
      ...q,
      quadratic: q.quadratic.mul(1e12 * factor),
      linear: q.linear.mul(1e6 * factor),
    });
    const { status, objective } = await solveQcqp(
      { objective: inMicrons(problem.objective, 1e-8), constraints: [inMicrons(problem.constraints[0], 1)] },
      { solver: "level-bisection" },
    );
    expect([status, (1e8 * objective) / optimum]).toEqual(["optimal", expect.closeTo(1, 4)]);
  }
});

/** The hard case: x = (±√(1 − 1/16), −1/4, 0, …). */
const n = 4000;
const curvature = (j) => (j === 0 ? -1 : 1);
const linear = Array.from({ length: n }, (_, j) => Number(j === 1));

test("solves a large hard case from a function, and from a sparse matrix with proof", async () => {
  const free = await minimizeOnBall({ quadratic: (x) => x.map((entry, j) => curvature(j) * entry), linear, radius: 1 });
  expect(free).toMatchObject({
    status: "optimal",
    objective: expect.closeTo(-1.125, 10),
    multipliers: [expect.closeTo(1, 8)],
  });
  expect(free.assumptions).toHaveLength(1);
  const entries = linear.map((_, j) => [j, j, curvature(j)]);
  const stored = await minimizeOnBall({ quadratic: { rows: n, columns: n, entries }, linear, radius: 1 });
  expect(stored).toMatchObject({ status: "optimal", solver: "qcqp/sparse", objective: expect.closeTo(-1.125, 10) });
  expect(stored.assumptions).toBeUndefined();
});

test("classifies large problems through products", async () => {
  const objective = { quadratic: (x) => x.map((entry, j) => curvature(j) * entry), linear };
  const statusUnder = async (constraint) => (await solveMatrixFreeQcqp({ objective, constraint })).status;
  expect(await statusUnder({ quadratic: (x) => x, upper: -1 })).toBe("infeasible");
  expect(await statusUnder({ quadratic: (x) => x, lower: 1 })).toBe("unbounded");
  // Here no direction curves downward, and the objective falls along a straight one.
  const quadratic = (x) => x.map((entry, j) => (j === 1 ? 0 : entry));
  const level = await solveMatrixFreeQcqp({ objective: { quadratic, linear }, constraint: { quadratic, upper: 1 } });
  expect(level.status).toBe("unbounded");
});

test("a good preconditioner saves products", async () => {
  const size = (j) => 1 + j * j;
  const objective = { quadratic: (x) => x.map((entry, j) => size(j) * entry), linear: new Array(100).fill(1) };
  const problem = { objective, constraint: { quadratic: (x) => x, upper: 0.01 } };
  const plain = await solveMatrixFreeQcqp(problem);
  const helped = await solveMatrixFreeQcqp({
    ...problem,
    precondition: (r, mu) => r.map((entry, j) => entry / (size(j) + mu)),
  });
  expect(helped.objective).toBeCloseTo(plain.objective, 10);
  expect(helped.stats.products).toBeLessThan(plain.stats.products / 4);
});

test("refuses a function that throws, returns NaN or is not symmetric", async () => {
  const solve = (quadratic) => minimizeOnBall({ quadratic, linear: [1, 2], radius: 1 });
  await expect(solve(() => JSON.parse("{"))).rejects.toBeInstanceOf(CallbackError);
  await expect(solve(() => [1, Number.NaN])).rejects.toBeInstanceOf(CallbackError);
  await expect(solve((x) => [x[1], 0])).rejects.toMatchObject({ code: "not-symmetric" });
});

describe("conformance", () => {
  const problem = () => ({
    kind: "qcqp",
    objective: { quadratic: diagonal(2, -1, 3), linear: [0, 2, 4] },
    constraints: [{ quadratic: diagonal(-8, 8, 8), upper: -32 }],
  });
  const cases = ["conjugate-gradient", "eigenpair", "arnoldi", "level-bisection"].map((solver) => ({
    name: solver,
    problem,
    options: { solver },
    status: "optimal",
    objective: 6.2,
  }));
  const slow = () => ({
    kind: "matrix-free-qcqp",
    objective: { quadratic: (x) => x.map((entry, j) => (j * j - 1) * entry), linear: new Float64Array(20_000).fill(1) },
    constraint: { quadratic: (x) => x, upper: 1 },
  });
  for (const { name, run } of conformanceChecks({ plugins: [qcqp()], cases, slow: { problem: slow } })) test(name, run);
});
