import { createOptimizer } from "@infimum/core";
import { createModel } from "@infimum/model";
import { qcqp, solveQcqp } from "@infimum/qcqp";
import { conformanceChecks } from "@infimum/testkit";
import { expect, test } from "vitest";
import { denseBoxProblem, range } from "./instances.js";

const options = { solver: "qcqp/global" };
const free = { x: {}, y: {} };
const positive = { x: { lower: 0 }, y: { lower: 0 } };
const whole = { x: { integer: true }, y: { integer: true } };
const unit = { lower: 0, upper: 1 };

// Haverly, Studies of the behavior of recursion for the pooling problem, 1978.
const pooling = {
  variables: {
    a: { lower: 0 },
    b: { lower: 0 },
    c: { size: 2, lower: 0 },
    p: { size: 2, lower: 0 },
    s: { lower: 1, upper: 3 },
  },
  maximize: "9*(p[0] + c[0]) + 15*(p[1] + c[1]) - 6*a - 16*b - 10*sum(c)",
  subjectTo: [
    "a + b = sum(p)",
    "3*a + b = s*sum(p)",
    "s*p[0] + 2*c[0] <= 2.5*(p[0] + c[0])",
    "s*p[1] + 2*c[1] <= 1.5*(p[1] + c[1])",
    "p[0] + c[0] <= 100",
    "p[1] + c[1] <= 200",
  ],
};

test.each([
  ["pooling", pooling, 400],
  [
    "bounds from the cutoff",
    { variables: { x: { lower: -1, upper: 2 }, y: { lower: 0 } }, minimize: "-x^2 + x*y + y^2 - 4*y" },
    -7.25,
  ],
  ["bounds from an ellipse", { variables: free, maximize: "x*y", subjectTo: ["x^2 + x*y + y^2 <= 3"] }, 1],
  [
    "bounds from a cone",
    { variables: free, minimize: "x^2 + 3*x*y + y^2 - x - y", subjectTo: ["2*x >= y", "2*y >= x"] },
    -9 / 44,
  ],
  ["bounds from a hyperbola", { variables: free, minimize: "x^2 + 3*x*y + y^2", subjectTo: ["x*y >= 1"] }, 5],
  ["a flat ray of optima", { variables: positive, minimize: "x*y + x^2 - 2*x" }, -1],
  ["free integers", { variables: whole, minimize: "(x - 1000.4)^2 + (x - 3*y)^2" }, 1.16],
  [
    "free integers that only rows hold",
    {
      variables: whole,
      maximize: "(x + 2*y)^2",
      subjectTo: ["-2.5 <= x + y <= 2.5", "-3.5 <= x - y <= 3.5", "(x - 3*y)^2 <= 30"],
    },
    9,
  ],
  ["integers in a disc", { variables: whole, maximize: "3*x + 4*y", subjectTo: ["x^2 + y^2 <= 40"] }, 30],
  [
    "a single feasible point",
    { variables: free, minimize: "x*y", subjectTo: ["(x - 0.3)^2 + (y + 0.7)^2 <= 0"] },
    -0.21,
  ],
  [
    "bounds far too wide",
    {
      variables: { x: { size: 2, lower: -1e9, upper: 1e9 } },
      minimize: "x[0]*x[1]",
      subjectTo: ["x[0]^2 + x[1]^2 = 2"],
    },
    -1,
  ],
])("%s", async (_, model, optimum) => {
  const { status, objective } = await createOptimizer({ plugins: [qcqp()] }).solve(createModel(model), options);
  expect(status).toBe("optimal");
  expect(objective).toBeCloseTo(optimum, 3);
});

// On the constraint, each objective is linear in a variable that can grow without limit.
test.each([
  ["8*x*y - 4*y^2 + x + y", "-2 <= 2*y^2 - 4*x*y + x - 2*y <= -1"],
  ["2*y^2 - 2*x^2 - 2*x", "x^2 - y^2 - x = 1"],
  ["2*x^2 - y^2", "y^2 - 2*x^2 + y = 1"],
])("%s falls for ever along a hyperbola, so no bound is claimed", async (minimize, constraint) => {
  const model = createModel({ variables: free, minimize, subjectTo: [constraint] });
  const { status, bound } = await createOptimizer({ plugins: [qcqp()] }).solve(model, {
    ...options,
    iterationLimit: 150,
  });
  expect([status, bound]).toEqual([expect.stringMatching(/^(feasible|unbounded)$/), null]);
});

test("a point that is feasible and better by rounding alone is passed over", async () => {
  const model = createModel({
    variables: free,
    minimize: "5*x - 20*x*y - 4*y^2",
    subjectTo: ["4*x*y + y^2 - x <= -1"],
  });
  const { objective } = await createOptimizer({ plugins: [qcqp()] }).solve(model, { ...options, iterationLimit: 150 });
  expect(objective).toBeCloseTo(5, 4);
});

test.each([
  ["negative curvature", { variables: positive, minimize: "x^2 - 3*x*y + y^2", subjectTo: ["-1 <= x - y <= 1"] }],
  ["a flat ray from a distant start", { variables: positive, minimize: "y*(1e7 - x)", subjectTo: ["x <= 2e7"] }],
  ["a ray on a boundary", { variables: positive, minimize: "-x^2", subjectTo: ["x*y <= 1"] }],
  ["a parabola", { variables: free, minimize: "y", subjectTo: ["y = -x^2"] }],
  ["integers", { variables: whole, maximize: "x*y", subjectTo: ["2*x = 3*y"] }],
])("unbounded along %s", async (_, model) => {
  const { status } = await createOptimizer({ plugins: [qcqp()] }).solve(createModel(model), options);
  expect(status).toBe("unbounded");
});

test("an escape that cannot be proved is not claimed, and the variables without bounds are named", async () => {
  const model = createModel({ variables: positive, minimize: "-x", subjectTo: ["x*y = 1"] });
  const { status, bound, warnings } = await createOptimizer({ plugins: [qcqp()] }).solve(model, options);
  expect({ status, bound }).toEqual({ status: "feasible", bound: null });
  expect(warnings.join()).toContain("x[0]");
});

test("the simplex problem of a graph finds its clique number", async () => {
  // The Paley graph on 13 vertices has triangles but no larger cliques, so the maximum is 1 − 1/3 (Motzkin and Straus).
  const quadratic = range(13, (i) => range(13, (j) => Number([1, 3, 4, 9, 10, 12].includes(Math.abs(i - j)))));
  const rows = { matrix: [range(13, () => 1)], lower: 1, upper: 1 };
  const { status, objective } = await solveQcqp({ sense: "maximize", objective: { quadratic }, lower: 0, rows });
  expect(status).toBe("optimal");
  expect(objective).toBeCloseTo(2 / 3, 6);
});

test("the semidefinite and the linear bound prove the same optimum over a dense box", async () => {
  const problem = denseBoxProblem(12, 5);
  const byBox = await solveQcqp(problem, { solver: "qcqp/box-semidefinite" });
  const byCuts = await solveQcqp(problem, { solver: "qcqp/spatial", settings: { bound: "linear" } });
  expect([byBox.status, byCuts.status]).toEqual(["optimal", "optimal"]);
  expect(byBox.objective).toBeCloseTo(byCuts.objective, 3);
});

const cases = [
  { name: "box", model: { variables: { x: unit, y: unit }, minimize: "3*x*y + x^2 - x - 0.1*y^2" }, objective: -0.25 },
  {
    name: "concave direction",
    model: { variables: positive, minimize: "-x*y", subjectTo: ["x + 2*y <= 4"] },
    objective: -2,
  },
  { name: "pooling", model: pooling, objective: 400, sense: "maximize" },
  {
    name: "binary factor",
    model: {
      variables: { x: { ...unit, integer: true }, y: unit },
      minimize: "x - 3*x*y + y",
      subjectTo: ["x*y + y <= 1.5"],
    },
    objective: -0.5,
  },
  {
    name: "no whole point",
    model: { variables: whole, minimize: "x*y", subjectTo: ["x^2 + y^2 = 3"] },
    status: "infeasible",
  },
].map(({ model, ...known }) => ({ status: "optimal", ...known, options, problem: () => createModel(model) }));
const slow = { problem: () => ({ kind: "qcqp", ...denseBoxProblem(200, 1) }) };

for (const { name, run } of conformanceChecks({ plugins: [qcqp()], cases, slow })) test(name, run);
