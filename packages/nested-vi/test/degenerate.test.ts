import { createOptimizer } from "@infimum/core";
import { createModel } from "@infimum/model";
import { nestedVi, solveNestedVi } from "@infimum/nested-vi";
import { expect, test } from "vitest";

const map = (offset, ...matrix) => ({ matrix, offset });

test("a constant force beside large variables leaves no equilibrium", async () => {
  const operator = map([1, -99998, -9999], [0, 0, 0], [0, 0, -1], [0, 1, 0]);
  const result = await solveNestedVi({ operator, lower: [-Infinity, -Infinity, -1e5] });
  expect(result.status).toBe("unbounded");
});

test("a constant force beside large variables pushes to its bound", async () => {
  const result = await solveNestedVi({
    operator: map([-2, 100000, 399999], [0, 0, 0], [0, 1, 0], [0, 0, 4]),
    lower: [-Infinity, -100002, -1e5],
    upper: [1000002, -1e5, Infinity],
  });
  expect(result.status).toBe("optimal");
  expect(result.x[0]).toBeCloseTo(1000002, 3);
});

test("a constant preference beside large variables leaves no best equilibrium", async () => {
  const result = await solveNestedVi({
    operator: map([0, -1e5, 2e5], [0, 0, 0], [0, 1, -2], [0, -2, 4]),
    select: map([-2, 400002, -2], [0, 0, 0], [0, 4, 0], [0, 0, 0]),
    lower: [-100002, -100002, -1e5],
    upper: [Infinity, -99998, Infinity],
  });
  expect(result.status).toBe("unbounded");
});

test("a point far along an improving ray is not the best equilibrium", async () => {
  const result = await solveNestedVi({
    operator: map([-3999998, -8000001, -3999998], [1, 2, 1], [2, 4, 2], [1, 2, 1]),
    select: map([-2000002, 0, -2000001], [1, 0, 1], [0, 0, 0], [1, 0, 1]),
    lower: [-Infinity, 1e6, -Infinity],
    upper: [Infinity, 1000002, 1000002],
  });
  expect(result.status).toBe("unbounded");
});

test("a bound written as a constraint proves convexity", async () => {
  const model = createModel({
    variables: { x: {} },
    equilibrium: { operator: "x - 3" },
    subjectTo: ["x >= 0", "x^3 <= 8"],
  });
  const result = await createOptimizer({ plugins: [nestedVi()] }).solve(model);
  expect(result.status).toBe("optimal");
  expect(result.values.x).toBeCloseTo(2, 5);
});
