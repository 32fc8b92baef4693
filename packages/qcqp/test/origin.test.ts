import { createOptimizer } from "@infimum/core";
import { qcqp, solveQcqp } from "@infimum/qcqp";
import { expect, test } from "vitest";
import { solveModel } from "./written.js";

const identity = [
  [1, 0],
  [0, 1],
];
const [east, north] = [512_345.6, 5_412_345.7];
const within = (a, b, radius) => `(x - ${east + a})^2 + (y - ${north + b})^2 <= ${radius ** 2}`;

test("discs in map coordinates keep their digits", async () => {
  const { status, objective, values } = await solveModel({
    variables: { x: {}, y: {} },
    maximize: `y - ${north}`,
    subjectTo: [within(-3, 0, 5), within(3, 0, 5), `(x - ${east})*(y - ${north}) <= 1`],
  });
  expect([status, objective, values.x - east]).toEqual(["optimal", expect.closeTo(4, 5), expect.closeTo(0, 4)]);
});

test("discs in map coordinates that miss each other by a millimetre are infeasible", async () => {
  const subjectTo = [within(-5.001, 0, 5), within(5, 0, 5)];
  expect((await solveModel({ variables: { x: {}, y: {} }, minimize: "y", subjectTo })).status).toBe("infeasible");
});

test("an exact fit to large data is proved", async () => {
  const residuals = [1, 2, 3, 5].map((t) => `(a + ${t}*b - ${1_234_567.8 + 76_543.21 * t})^2`);
  const { status, objective, values } = await solveModel({
    variables: { a: {}, b: { lower: 0 } },
    minimize: residuals.join(" + "),
  });
  expect([status, objective, values.b]).toEqual(["optimal", expect.closeTo(0, 9), expect.closeTo(76_543.21, 5)]);
});

test("a far disc given by its coefficients is met to its own size, not to that of its side", async () => {
  const disc = { quadratic: identity, linear: [-2e4, 4e4], upper: 25 - 5e8 };
  const saddle = { quadratic: [identity[1], [0, 0]], linear: [2e4, -1e4], upper: 2e8 + 12 };
  const outside = { quadratic: identity, linear: [-2e4, 4e4], lower: 1 - 5e8 };
  const problem = { objective: { linear: [1, 1], constant: 1e4 }, constraints: [disc, saddle, outside] };
  const { status, objective, x } = await solveQcqp(problem, { solver: "qcqp/spatial" });
  expect([status, objective]).toEqual(["optimal", expect.closeTo(-7, 4)]);
  expect(Math.hypot(x[0] - 1e4, x[1] + 2e4)).toBeCloseTo(5, 5);
});

test("constraints that meet only to rounding still meet after the move", async () => {
  const { status, values } = await solveModel({
    variables: { k: { lower: 1e6, upper: 1e6 + 5, integer: true }, m: { lower: 1e6, upper: 1e6 + 5, integer: true } },
    minimize: "(k - 1e6)*(m - 1e6)",
    subjectTo: ["0.1*k + 0.7*m == 800002.3"],
  });
  expect([status, values]).toEqual(["optimal", { k: 1e6 + 2, m: 1e6 + 3 }]);
});

test("the evidence of a moved problem is in the caller's coordinates", async () => {
  const band = { quadratic: [identity[0], [0, 0]], linear: [-2e4, 0], upper: 1 - 1e8 };
  const problem = { kind: "qcqp", objective: { linear: [0, 1] }, constraints: [band] } as const;
  const optimizer = createOptimizer({ plugins: [qcqp()] });
  const { status, escape: curve } = await optimizer.solve(problem);
  expect(status).toBe("unbounded");
  expect(Math.abs(curve.origin[0] - 1e4)).toBeLessThan(1.001);
  expect(optimizer.explain(problem).structure).toHaveLength(1);
});

test("a far circle stays an equality, which the methods for quadrics need", async () => {
  const circle = { quadratic: identity, linear: [-600, -800], lower: 25 - 250_000, upper: 25 - 250_000 };
  const typed = await solveQcqp({ objective: { quadratic: identity }, constraints: [circle] }, { solver: "quadrics" });
  const subjectTo = ["(x - 300)^2 + (y - 400)^2 == 25"];
  const written = await solveModel(
    { variables: { x: {}, y: {} }, minimize: "x^2 + y^2", subjectTo },
    { solver: "quadrics" },
  );
  for (const { objective } of [typed, written]) expect(objective).toBeCloseTo(495 ** 2, 4);
});
