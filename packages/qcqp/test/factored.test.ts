import { createRandom } from "@infimum/core";
import { finish, identity, withDensePencil } from "@infimum/linalg";
import { solveQcqp } from "@infimum/qcqp";
import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { expect, test, vi } from "vitest";
import { solveByFactoring } from "../src/one-constraint/factored.js";
import { escapeInFewDirections } from "../src/one-constraint/few-directions.js";
import { times } from "../src/one-constraint/quadric.js";
import { toQuadric } from "../src/one-constraint/scale.js";
import { qcqpKind } from "../src/problem.js";
import { degenerate, disguise, evaluate, inner, normals, planted, symmetric } from "./quadrics.js";

const negated = ({ quadratic, linear }) => ({ quadratic: Matrix.mul(quadratic, -1), linear: Matrix.mul(linear, -1) });
const expectOptimum = (found, optimum) =>
  expect(Math.abs(found - optimum)).toBeLessThan(1e-9 * Math.max(1, Math.abs(optimum)));

/** Statements of one constraint that keep the optimum, each with the sign of its multiplier. */
const statements = [
  (g) => [g, 1],
  (g) => [{ ...g, lower: g.upper - 2 }, 1],
  (g) => [{ ...negated(g), lower: -g.upper }, -1],
  (g) => [{ ...negated(g), lower: -g.upper, upper: 2 - g.upper }, -1],
];

test("larger planted optima are met in every case, on either side and in either sense", async () => {
  const shapes = fc.tuple(
    fc.integer({ min: 24, max: 43 }),
    fc.constantFrom(1, 1e-2, 1e-4, 1e-8, 1e-12, 0),
    fc.constantFrom(0, 0.01, 1, 50),
    fc.constantFrom(0, 6),
    fc.nat(),
  );
  await fc.assert(
    fc.asyncProperty(shapes, fc.constantFrom(...statements), fc.boolean(), async (shape, state, maximize) => {
      const { problem, optimum } = planted(...shape);
      const [constraint, sign] = state(problem.constraints[0]);
      const goal = maximize ? { objective: negated(problem.objective), sense: "maximize" } : problem;
      const result = await solveQcqp({ ...goal, constraints: [constraint] });
      expect(result.status).toBe("optimal");
      expectOptimum(result.objective, maximize ? -optimum : optimum);
      expectOptimum(result.bound, maximize ? -optimum : optimum);
      expect(result.multipliers[0]).toBeCloseTo(sign * shape[2], 4);
    }),
    { numRuns: 120, seed: 1 },
  );
});

test("factorizations settle the easy, near-hard and hard cases", () => {
  const attempt = ({ objective }, constraint) => {
    const prepared = qcqpKind.prepare({ kind: "qcqp", objective, constraints: [constraint] }, {});
    return finish(solveByFactoring(prepared.objective, 1, prepared.constraints[0]));
  };
  for (const [seed, state] of statements.entries()) {
    for (const multiplier of [0, 1, 50]) {
      const { problem, optimum } = planted(30 + seed, 1, multiplier, 6, seed);
      expectOptimum(attempt(problem, state(problem.constraints[0])[0]).bound, optimum);
    }
  }
  for (const [seed, softest] of [1e-5, 1e-8, 1e-12, 0, 0, 0, 0, 0].entries()) {
    const { problem, optimum } = planted(30 + seed, softest, 1, 6, seed);
    expectOptimum(attempt(problem, statements[seed % 4](problem.constraints[0])[0]).bound, optimum);
  }
  // With no slope at all, this is the least eigenvalue.
  const curvatures = Array.from({ length: 30 }, (_, j) => j - 3);
  const ball = { quadratic: Matrix.eye(30), upper: 4 };
  expectOptimum(attempt({ objective: { quadratic: Matrix.diag(curvatures) } }, ball).bound, -12);
});

test("a degenerate problem keeps its answer among many idle variables", async () => {
  const n = 26;
  const widen = (q, curvature) => ({
    ...q,
    quadratic: Matrix.eye(n).mul(curvature).setSubMatrix(q.quadratic, 0, 0).to2DArray(),
    linear: Array.from({ length: n }, (_, j) => q.linear[j] ?? 0),
  });
  for (let seed = 0; seed < 80; seed++) {
    const random = createRandom(seed);
    const problem = degenerate(random);
    const { status, objective } = await solveQcqp(problem);
    const wide = { objective: widen(problem.objective, 1), constraints: [widen(problem.constraints[0], 0)] };
    const result = await solveQcqp(seed % 2 ? wide : disguise(wide, random, 3));
    expect(result.status).toBe(status);
    expect(result.objective ?? 0).toBeCloseTo(objective ?? 0, 6);
  }
});

test("a large indefinite pair is shown unbounded from a few directions", () => {
  const [n, random] = [40, createRandom(1)];
  const draw = () => ({ quadratic: symmetric(n, () => random.normal()), linear: normals(random, n), constant: 0 });
  const [objective, constraint] = [draw(), draw()];
  const [f, g] = [toQuadric(objective), toQuadric(constraint, 1)];
  for (const opposite of [undefined, times(-1, g)]) {
    const { origin, direction, bend, tail } = finish(escapeInFewDirections({ f, g, opposite }, {}));
    const x = [...origin].map((entry, j) => entry + 1e3 * direction[j] + 1e6 * bend[j] + tail[j] / 1e3);
    expect(evaluate(objective, x)).toBeLessThan(-1e3);
    const miss = evaluate(constraint, x) - 1;
    expect(opposite ? Math.abs(miss) : miss).toBeLessThan(1e-12 * inner(x, x));
  }
});

test.each([6, 26])(
  "at order %i, a singular Lagrangian that passes every pivot is not taken for definite",
  async (n) => {
    for (let seed = 0; seed < 6; seed++) {
      // A + B = I − vvᵀ is the only convex Lagrangian, and it falls along v, which is small in its last entry.
      const random = createRandom(seed);
      const unit = (entries) => entries.map((entry) => entry / Math.hypot(...entries));
      const v = unit([...normals(random, n - 1), 1e-4]);
      const raw = normals(random, n);
      const w = unit(raw.map((entry, j) => entry - inner(raw, v) * v[j]));
      const B = symmetric(n, (i, j) => v[i] * w[j] + w[i] * v[j]);
      const size = Math.max(...B.flat().map(Math.abs));
      const quadratic = symmetric(n, (i, j) => Number(i === j) - v[i] * v[j] - B[i][j] / size / (1 + (seed % 2)));
      const constraints = [{ quadratic: B.map((row) => row.map((entry) => entry / size)), upper: 1 }];
      expect((await solveQcqp({ objective: { quadratic, linear: v }, constraints })).status).toBe("unbounded");
    }
  },
);

test("validating a large dense matrix can be stopped, and a small one is checked to the end", () => {
  const throwIfStopped = () => {
    throw new Error("stopped");
  };
  const prepare = (quadratic) => qcqpKind.prepare({ kind: "qcqp", objective: { quadratic } }, { throwIfStopped });
  const square = Matrix.eye(300);
  for (const quadratic of [square, square.to2DArray(), identity(300)])
    expect(() => prepare(quadratic)).toThrow("stopped");
  expect(prepare(identity(30)).lower).toHaveLength(30);
});

test("the hard case is factored at a shift, at the estimate that overshoots, and at the end of the interval", () => {
  const prototype = finish(
    withDensePencil(identity(1), identity(1), function* (pencil) {
      yield;
      return Object.getPrototypeOf(pencil);
    }),
  );
  const factor = vi.spyOn(prototype, "factor");
  const curvatures = Array.from({ length: 40 }, (_, j) => (j === 0 ? -1 : 1 + j / 40));
  const objective = { quadratic: Matrix.diag(curvatures), linear: curvatures.map((_, j) => Math.sign(j) / 10) };
  const constraints = [{ quadratic: Matrix.eye(40), upper: 4 }];
  const prepared = qcqpKind.prepare({ kind: "qcqp", objective, constraints }, {});
  const { multipliers } = finish(solveByFactoring(prepared.objective, 1, prepared.constraints[0]));
  expect(multipliers[0]).toBeCloseTo(1, 11);
  expect(factor).toHaveBeenCalledTimes(3);
  factor.mockRestore();
});
