// Sets without bounds, on which an answer must be confirmed by exact steps, and maps that make those steps hard.
import { solveNestedVi } from "@infimum/nested-vi";
import { expect, test } from "vitest";

const solvers = ["two-stage", "newton", "extragradient"];
const map = (offset, ...matrix) => ({ matrix, offset });
const pull = map([-3, -4], [1, 0], [0, 1]);
const near = (point, digits) => point.map((entry) => expect.closeTo(entry, digits));

test.each(solvers)("%s is not put off by a condition of 1e7, and needs few evaluations", async (solver) => {
  const { status, x, stats } = await solveNestedVi({ operator: map([0, -1], [1, 1], [1, 1 + 2 ** -22]) }, { solver });
  expect([status, ...x.map((entry) => entry / 2 ** 22)]).toEqual(["optimal", ...near([-1, 1], 6)]);
  expect(stats.evaluations).toBeLessThan(2000);
});

test.each(solvers)("%s prices rows, and bears limits that differ in the twelfth digit", async (solver) => {
  const ends = [0.333333333333, 1];
  const rows = {
    matrix: [
      [1, 1],
      [3, 3],
    ],
    lower: ends,
    upper: ends,
  };
  const { status, x, duals } = await solveNestedVi({ operator: pull, rows }, { solver });
  expect([status, ...x, duals[0] + 3 * duals[1]]).toEqual(["optimal", ...near([-1 / 3, 2 / 3, -10 / 3], 9)]);
});

test.each(solvers)("%s proves that an affine problem has no equilibrium, or no best one", async (solver) => {
  const none = await solveNestedVi({ operator: map([0, -1e-3], [1, -1], [-1, 1]) }, { solver });
  expect(none).toMatchObject({ status: "unbounded", warnings: [expect.stringMatching(/no equilibrium/)] });
  const endless = { operator: map([0, 0], [1, -1], [-1, 1]), select: map([0, -1], [0, 0], [0, 0]) };
  expect(await solveNestedVi(endless, { solver })).toMatchObject({
    status: "unbounded",
    warnings: [expect.stringMatching(/improves without end/)],
  });
});

test.each([1, 2, 3])("a selection rests against a kink of order %d", async (order) => {
  const excess = (value) => Math.max(0, value - 1);
  const apply = ([a]) => [excess(a) ** order, 0];
  const jacobian = ([a]) => [
    [a > 1 ? order * excess(a) ** (order - 1) : 0, 0],
    [0, 0],
  ];
  const disc = ([a, b]) => [a, b].map((entry) => entry * excess(a * a + b * b) ** order);
  for (const [operator, truth, digits] of [
    [{ apply, jacobian }, [1, 4], 6],
    [apply, [1, 4], 3],
    [disc, [0.6, 0.8], 3],
  ]) {
    const { status, x } = await solveNestedVi({ operator, select: pull });
    expect([status, ...x]).toEqual(["optimal", ...near(truth, digits)]);
  }
});

test("a curved side gives the slope that a constant map lacks", async () => {
  const constraints = [{ value: ([a, b]) => a * a - b, gradient: ([a]) => [2 * a, -1] }];
  const { status, x } = await solveNestedVi({ operator: () => [-1, 1], size: 2, constraints });
  expect([status, ...x]).toEqual(["optimal", ...near([0.5, 0.25], 9)]);
});

test("a force that only fades with distance has no equilibrium", async () => {
  const operator = { apply: ([a]) => [-Math.exp(-a)], jacobian: ([a]) => [[Math.exp(-a)]] };
  expect((await solveNestedVi({ operator, lower: [0] })).status).toBe("feasible");
});

test("a root far out on a logarithm is reached in few evaluations", async () => {
  const { status, x, stats } = await solveNestedVi({ operator: ([a]) => [Math.log(a) - 20], lower: [1] });
  expect([status, Math.log(x[0])]).toEqual(["optimal", expect.closeTo(20, 10)]);
  expect(stats.evaluations).toBeLessThan(1500);
});
