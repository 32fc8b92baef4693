import { CallbackError, createOptimizer, createRandom, InvalidProblemError } from "@infimum/core";
import { asDense, multiplyVector } from "@infimum/linalg";
import { createModel } from "@infimum/model";
import { bestMinimizer, matrixGame, nashGame, nestedVi, solveComplementarity, solveNestedVi } from "@infimum/nested-vi";
import { conformanceChecks } from "@infimum/testkit";
import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { planted } from "./planted.js";

const runs = 25 * Number(process.env.INFIMUM_ROUNDS ?? 1);
const optimizer = createOptimizer({ plugins: [nestedVi()] });

function expectAt(result, solution, tolerance = 1e-6) {
  expect(result.status).toBe("optimal");
  const x = result.x ?? Object.values(result.values).flat();
  expect(Math.max(...Array.from(solution, (entry, j) => Math.abs(entry - x[j])))).toBeLessThan(tolerance);
}

describe.each([
  ["two-stage", (p) => p.affine, 1e-8],
  ["newton", (p) => p.nonlinear, 1e-6],
  ["extragradient", (p) => p.nonlinear.apply, 1e-5],
])("%s", (method, operatorOf, tolerance) => {
  test("finds planted solutions", async () => {
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 2, max: 20 }), fc.nat(), async (n, seed) => {
        const problem = planted(n, seed);
        const result = await solveNestedVi({
          operator: operatorOf(problem),
          select: problem.select,
          lower: 0,
          upper: 1,
        });
        expect(result.solver).toBe(`nested-vi/${method}`);
        expectAt(result, problem.solution, tolerance);
      }),
      { numRuns: runs },
    );
  });

  test("is invariant to the scale of either map, and to the order of the variables", async () => {
    const scales = fc.constantFrom(1e-8, 1e-3, 1, 1e7);
    await fc.assert(
      fc.asyncProperty(fc.nat(), scales, scales, async (seed, a, b) => {
        const { affine, select, solution } = planted(9, seed);
        const flipped = ({ matrix, offset }, scale) => ({
          matrix: Matrix.from1DArray(9, 9, asDense(matrix).data.toReversed()).mul(scale),
          offset: offset.toReversed().map((entry) => scale * entry),
        });
        const problem = { operator: flipped(affine, a), select: flipped(select, b), lower: 0, upper: 1 };
        expectAt(await solveNestedVi(problem, { solver: method }), solution.toReversed(), tolerance);
      }),
      { numRuns: runs },
    );
  });

  test("does not stop where the path rests at a wrong point", async () => {
    // Until ε falls below 1e-4 the path stays at (0, 1).
    const operator = { matrix: Matrix.zeros(2, 2), offset: [1, 1e-4] };
    const select = { matrix: Matrix.eye(2), offset: [-1, -2] };
    expectAt(await solveNestedVi({ operator, select, lower: 0, upper: 1 }, { solver: method }), [0, 0]);
  });

  test("agrees with enumeration on small complementarity problems with rows", async () => {
    await fc.assert(
      fc.asyncProperty(fc.nat(), async (seed) => {
        const random = createRandom(seed);
        const draw = (rows, columns) => Matrix.rand(rows, columns, { random: () => random.integer(5) - 2 });
        const [B, K, q, a] = [draw(1, 3), draw(3, 3), draw(1, 3).to1DArray(), draw(1, 3).to1DArray()];
        const matrix = B.transpose().mmul(B).add(K).sub(K.transpose());
        const rows = { matrix: [[1, 1, 1], a], lower: [2, null], upper: [2, Math.min(...a) * 2 + 1] };
        const { status, x } = await solveNestedVi(
          { operator: { matrix, offset: q }, lower: 0, rows },
          { solver: method },
        );
        expect(status).toBe("optimal");
        // The inequality holds over the polytope if it holds at its vertices, which lie on the simplex's edges.
        const force = multiplyVector(matrix, x).map((entry, j) => entry + q[j]);
        for (const [i, j] of [
          [0, 1],
          [1, 2],
          [2, 0],
        ]) {
          for (const t of [0, 2, (rows.upper[1] - 2 * a[j]) / (a[i] - a[j])].filter((t) => t >= 0 && t <= 2)) {
            const v = [0, 0, 0].with(i, t).with(j, 2 - t);
            if (t * a[i] + (2 - t) * a[j] > rows.upper[1] + 1e-9) continue;
            expect(v.reduce((total, entry, k) => total + force[k] * (entry - x[k]), 0)).toBeGreaterThan(-1e-5);
          }
        }
      }),
      { numRuns: runs },
    );
  });
});

test("planted solutions are met to 1e-6 at n = 150, and at n = 1,000 by first-order steps", async () => {
  for (const [n, kind] of [
    [150, "affine"],
    [150, "nonlinear"],
    [1000, "affine"],
  ]) {
    const problem = planted(n, 1);
    expectAt(
      await solveNestedVi({ operator: problem[kind], select: problem.select, lower: 0, upper: 1 }),
      problem.solution,
    );
  }
});

const pullTo = (target) => ({ matrix: Matrix.eye(target.length), offset: target.map((entry) => -entry) });

test.each(["newton", "extragradient"])("%s takes products of sets, rows and convex constraints", async (solver) => {
  const factors = [
    { type: "ball", center: [1, 0], radius: 5 },
    { type: "simplex", size: 2, total: 2 },
    { type: "polyhedron", size: 1, rows: { matrix: [[2]], upper: 2 } },
  ];
  expectAt(
    await solveNestedVi({ operator: pullTo([7, 8, 5, 0, 9]), set: { type: "product", factors } }, { solver }),
    [4, 4, 2, 0, 1],
  );
  const model = createModel({
    variables: { x: { size: 2 } },
    subjectTo: ["exp(x[0]) <= 1", "4*x[1]^2 <= 1"],
    equilibrium: { operator: ["x - 3"] },
  });
  expectAt(await optimizer.solve(model, { solver }), [0, 0.5]);
});

test("an oracle's set needs only its projection", async () => {
  const set = { type: "oracle", size: 2, project: ([a, b]) => [(a + b) / 2, (a + b) / 2] };
  expectAt(await solveNestedVi({ operator: () => [0, 0], select: pullTo([1, 5]), set }), [3, 3]);
});

test("games, complementarity and best minimizers", async () => {
  expectAt(
    await solveNestedVi(
      matrixGame([
        [3, -1],
        [-2, 1],
      ]),
    ),
    [3 / 7, 4 / 7, 2 / 7, 5 / 7],
  );
  const set = { type: "box", size: 1, lower: 0 };
  const players = [
    {
      set,
      cost: {
        quadratic: [
          [1, 1],
          [0, 0],
        ],
        linear: [-9, 0],
      },
    },
    {
      set,
      cost: {
        quadratic: [
          [0, 1],
          [0, 1],
        ],
        linear: [0, -6],
      },
    },
  ];
  expectAt(await solveNestedVi(nashGame({ players })), [4, 1]);
  expectAt(
    await solveNestedVi(nashGame({ players: players.with(1, { set, gradient: ([a, b]) => [a + 2 * b - 6] }) })),
    [4, 1],
  );
  const capped = await solveNestedVi(nashGame({ players, rows: { matrix: [[1, 1]], upper: 4 } }));
  expectAt(capped, [3.5, 0.5]);
  expect(capped.duals[0]).toBeCloseTo(-1.5, 8);
  expectAt(
    await solveComplementarity({
      operator: {
        matrix: [
          [2, 1],
          [1, 2],
        ],
        offset: [-2, 3],
      },
    }),
    [1, 0],
  );
  expectAt(
    await solveNestedVi(
      bestMinimizer({
        objective: {
          quadratic: [
            [1, 2],
            [2, 4],
          ],
          linear: [-10, -20],
        },
        tieBreaker: { quadratic: Matrix.eye(2) },
      }),
    ),
    [1, 2],
  );
});

test("a map that is not monotone is refused with a witness, within a tolerance that can be changed", async () => {
  const problem = {
    operator: {
      matrix: [
        [1, 0],
        [0, -1e-5],
      ],
      offset: [0, 1],
    },
    lower: -1,
    upper: 1,
  };
  await expect(solveNestedVi(problem)).rejects.toMatchObject({
    code: "not-monotone",
    path: "operator",
    witness: { curvature: -1e-5 },
  });
  expectAt(await solveNestedVi(problem, { settings: { monotonicityTolerance: 1e-4 } }), [0, -1]);
  await expect(solveNestedVi({ size: 1, operator: () => [0], select: ([x]) => [-x] })).rejects.toMatchObject({
    code: "not-monotone",
    path: "select",
  });
});

test("monotonicity is needed only along the equalities", async () => {
  const operator = {
    matrix: [
      [0, -1],
      [-1, 0],
    ],
    offset: [0, -1],
  };
  expectAt(await solveNestedVi({ operator, rows: { matrix: [[1, 1]], lower: 3, upper: 3 } }), [1, 2]);
});

test("a map may be undefined on the boundary", async () => {
  const model = createModel({
    variables: { x: { size: 2, lower: 0 } },
    equilibrium: { operator: ["log(x[0]) + 5", "1 - 2/sqrt(x[1])"] },
  });
  for (const solver of ["newton", "extragradient"])
    expectAt(await optimizer.solve(model, { solver }), [Math.exp(-5), 4], 1e-5);
});

test("bad input and bad callbacks get typed errors", async () => {
  await expect(solveNestedVi({ operator: { matrix: [[Number.NaN]] } })).rejects.toThrow(InvalidProblemError);
  await expect(solveNestedVi({ operator: { matrix: [[1]] }, lower: [0, 0] })).rejects.toThrow(
    /lower: Expected 1 entries/,
  );
  await expect(solveNestedVi({ operator: (x) => x })).rejects.toThrow(/size: The number of variables is unknown/);
  for (const operator of [() => [Number.NaN], () => [1, 2], () => JSON.parse("{")]) {
    await expect(solveNestedVi({ operator, size: 1 })).rejects.toThrow(CallbackError);
  }
});

describe("conformance", () => {
  const model = (equilibrium, rest) => () =>
    createModel({ variables: { x: { size: 2, lower: 0 } }, equilibrium, ...rest });
  const line = ["sum(x) - 2", "sum(x) - 2"];
  const cases = [
    { name: "by an objective", problem: model({ operator: line }, { maximize: "x[0] - x[1]^2" }), status: "optimal" },
    {
      name: "nonlinear",
      problem: model({ operator: ["exp(sum(x)) - 3", "exp(sum(x)) - 3"], select: "x" }),
      status: "optimal",
    },
    {
      name: "an empty polyhedron",
      problem: model({ operator: line }, { subjectTo: ["sum(x) <= -1"] }),
      status: "infeasible",
    },
    {
      name: "an empty curved set",
      problem: model({ operator: line }, { subjectTo: ["norm2(x + 1) <= 1"] }),
      status: "infeasible",
    },
    { name: "no equilibrium", problem: model({ operator: ["x[0]", "-1"] }), status: "unbounded" },
    {
      name: "no best equilibrium",
      problem: model({ operator: ["x[0]", "0"] }, { maximize: "x[1]" }),
      status: "unbounded",
    },
    {
      name: "averaging",
      problem: model({ operator: "x - 1" }, { subjectTo: ["sum(x) <= 1"] }),
      options: { solver: "averaging" },
      status: "optimal",
    },
  ];
  const slow = () => {
    const { nonlinear, select } = planted(5000, 1);
    return { kind: "nested-vi", operator: nonlinear.apply, select, lower: 0, upper: 1 };
  };
  for (const { name, run } of conformanceChecks({ plugins: [nestedVi()], cases, slow: { problem: slow } }))
    test(name, run);
});
