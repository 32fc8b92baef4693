import { createRandom } from "@infimum/core";
import { minimizeOnBall, qcqp, solveQcqp } from "@infimum/qcqp";
import { conformanceChecks } from "@infimum/testkit";
import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { borderline, degenerate, diagonal, disguise, dualValue, evaluate, inner, planted } from "./quadrics.js";

test("meets planted optima through the easy, near-hard and hard cases", async () => {
  const softness = fc.constantFrom(1, 1e-4, 1e-8, 1e-12, 0);
  const [order, multipliers] = [fc.integer({ min: 1, max: 12 }), fc.constantFrom(0, 0.01, 1, 50)];
  await fc.assert(
    fc.asyncProperty(order, softness, multipliers, fc.constantFrom(0, 6), fc.nat(), async (...shape) => {
      const { problem, optimum } = planted(...shape);
      const result = await solveQcqp(problem);
      expect(result.status).toBe("optimal");
      expect(Math.abs(result.objective - optimum)).toBeLessThan(1e-9 * Math.max(1, Math.abs(optimum)));
      expect(result.multipliers[0]).toBeCloseTo(shape[2], 4);
    }),
    { numRuns: 200, seed: 1 },
  );
});

test("degenerate problems come with evidence, and keep their answer under rotation and scaling", async () => {
  const seen = new Set();
  for (let seed = 0; seed < 410; seed++) {
    const random = createRandom(seed);
    const problem = degenerate(random);
    const [{ lower = -Infinity, upper = Infinity, ...g }] = problem.constraints;
    const expectFeasible = (x) =>
      expect(Math.max(lower - evaluate(g, x), evaluate(g, x) - upper)).toBeLessThan(1e-12 * (1 + inner(x, x)));
    const { status, objective, multipliers, nearOptimal, escape: curve } = await solveQcqp(problem);
    seen.add(status);
    if (multipliers) expect(dualValue(problem, multipliers)).toBeCloseTo(objective, 7);
    if (status === "unattained") {
      expectFeasible(nearOptimal);
      expect(evaluate(problem.objective, nearOptimal)).toBeCloseTo(objective, 5);
    }
    if (status === "unbounded") {
      const points = [1, 30, 1000].map((t) =>
        curve.origin.map((entry, j) => entry + t * curve.direction[j] + t * t * curve.bend[j] + curve.tail[j] / t),
      );
      points.forEach(expectFeasible);
      expect(evaluate(problem.objective, points[2])).toBeLessThan(evaluate(problem.objective, points[0]) - 1);
    }
    const disguised = await solveQcqp(disguise(problem, random, 6));
    expect(disguised.status).toBe(status);
    expect(disguised.objective ?? 0).toBeCloseTo(objective ?? 0, 6);
  }
  expect([...seen].sort()).toEqual(["infeasible", "optimal", "unattained", "unbounded"]);
});

test.each(["diagonalize", "conjugate-gradient"])(
  "%s classifies problems in which one multiplier alone has a finite dual",
  async (solver) => {
    for (let seed = 0; seed < 170; seed++) {
      const random = createRandom(seed);
      const { problem, status, infimum = null } = borderline(random);
      for (const given of [problem, disguise(problem, random, 6)]) {
        const result = await solveQcqp(given, { solver });
        expect([result.status, result.objective], `seed ${seed}`).toEqual([
          status,
          infimum === null ? null : expect.closeTo(infimum, 8),
        ]);
        expect(result.nearOptimal !== undefined).toBe(status === "unattained");
      }
    }
  },
);

test("a tiny ball under a steep slope keeps its digits", async () => {
  const { x } = await minimizeOnBall({ quadratic: diagonal(1, -1), linear: [3e6, 4e6], radius: 1e-6 });
  expect(x[0] * 1e6).toBeCloseTo(-0.6, 9);
  expect(x[1] * 1e6).toBeCloseTo(-0.8, 9);
  for (const radius of [-1, 1e200])
    await expect(minimizeOnBall({ linear: [1], radius })).rejects.toMatchObject({ path: "radius" });
});

test("linear equalities are eliminated, redundant or not", async () => {
  const sphere = {
    objective: { linear: [0, 1, 5] },
    constraints: [{ quadratic: diagonal(1, 1, 1), lower: 25, upper: 25 }],
  };
  const matrix = [
    [0, 0, 1],
    [0, 0, 2],
  ];
  const result = await solveQcqp({ ...sphere, rows: { matrix, lower: [3, 6], upper: [3, 6] } });
  expect(result).toMatchObject({ solver: "qcqp/diagonalize", objective: expect.closeTo(11, 10) });
  expect((await solveQcqp({ ...sphere, rows: { matrix, lower: [3, 7], upper: [3, 7] } })).status).toBe("infeasible");
});

const problemOf = (A, a, B, b, upper) => () => ({
  kind: "qcqp",
  objective: { quadratic: A, linear: a },
  constraints: [{ quadratic: B, linear: b, upper }],
});
const swap = Matrix.from1DArray(2, 2, [0, -1, 0, 0]).to2DArray();

describe("conformance", () => {
  const cases = [
    {
      name: "hard case",
      problem: problemOf(diagonal(-1, 1), [0, 2], diagonal(1, 1), [0, 0], 1),
      status: "optimal",
      objective: -1.5,
    },
    {
      name: "one feasible point",
      problem: problemOf(diagonal(-1), [3], diagonal(1), [-2], -1),
      status: "optimal",
      objective: 2,
    },
    {
      name: "unattained",
      problem: problemOf(diagonal(1, 0), [0, 0], swap, [0, 0], -1),
      status: "unattained",
      objective: 0,
    },
    { name: "unbounded", problem: problemOf(diagonal(-2, 1), [0, 2], diagonal(1, -1), [0, 0], 1), status: "unbounded" },
    {
      name: "infeasible",
      problem: problemOf(diagonal(1, -1), [0, 2], diagonal(1, 2), [2, 0], -2),
      status: "infeasible",
    },
  ];
  // With a singular constraint this takes several eigendecompositions of order 1200, or over 10¹⁰ flops.
  const slow = () => {
    const [n, random] = [1200, createRandom(1)];
    const quadratic = { rows: n, columns: n, data: new Float64Array(n * n).map(() => random.normal()) };
    const entries = Array.from({ length: n / 2 }, (_, j) => [j, j, 1]);
    const constraints = [{ quadratic: { rows: n, columns: n, entries }, upper: 1 }];
    return { kind: "qcqp", objective: { quadratic }, constraints };
  };
  for (const { name, run } of conformanceChecks({ plugins: [qcqp()], cases, slow: { problem: slow } })) test(name, run);
});
