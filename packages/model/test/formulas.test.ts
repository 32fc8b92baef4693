import { createRandom } from "@infimum/core";
import { asDense } from "@infimum/linalg";
import {
  compileModel,
  constraintChecker,
  createModel,
  curvatureOf,
  differentiable,
  epigraphOf,
  linearForm,
  quadraticForm,
  rangeOf,
  ratioForm,
} from "@infimum/model";
import fc from "fast-check";
import { expect, test } from "vitest";

const data = {
  A: [
    [1, 2],
    [3, 4],
  ],
  c: [5, -1],
};
const compile = (minimize, box = {}) =>
  compileModel(createModel({ variables: { x: { size: 2, ...box } }, data, minimize }));
const functionOf = (formula) => differentiable(compile(formula).objectives, 2);

test.each([
  ["-x[0]^2", -4],
  ["2^x[0]^3", 256],
  ["x[0]^-1 - 1 - 1", -1.5],
  ["12/x[0]/x[1]", 2],
  ["sum(A @ x)", 26],
  ["x @ A @ c", 11 * 5 - 16],
  ["quad(A, x)", 70],
  ["dot(c, x*x) + A[1][0] + A[0, 1]", 16],
  ["norm1(x - 3) + norm2([x[1], 4])", 6],
  ["max(x) + sum(min(x, 2.5))", 7.5],
  ["log(exp(x[0])) + sqrt(x[1]^2) + cos(pi)", 4],
  ["2×x[0] − 1e−1", 3.9],
])("%s", (formula, value) => {
  expect(functionOf(formula).values([2, 3])[0]).toBeCloseTo(value, 12);
});

/** Formulas that are defined everywhere, so that any point can test them. */
const { formula: formulas } = fc.letrec((tie) => {
  const inner = tie("formula");
  const shapes = [
    "(a + b)",
    "(a - b)",
    "(a*b)",
    "(-2*a)",
    "a^2",
    "a^3",
    "exp(a/9)",
    "sin(a)",
    "cos(a)",
    "abs(a)",
    "max(a, b)",
    "min(a, b)",
    "(a/(2 + b^2))",
    "log(1 + a^2)",
    "sqrt(1 + b^2)",
    "norm2([a, b, 1])",
    "quad(A, [a, b])",
    "(1 + a^2)^(sin(b))",
  ];
  const combined = fc
    .tuple(fc.constantFrom(...shapes), inner, inner)
    .map(([shape, a, b]) => `(${shape.replace(/\b[ab]\b/g, (name) => (name === "a" ? a : b))})`);
  return {
    formula: fc.oneof(
      { maxDepth: 3, depthSize: "xlarge" },
      fc.constantFrom("x[0]", "x[1]", "dot(c, x)/4", "0.7"),
      combined,
      combined,
    ),
  };
});
const pointsIn = (seed, low, high) => {
  const random = createRandom(seed);
  return () => [0, 1].map(() => low + (high - low) * random.uniform());
};

test("gradients and Hessians agree with finite differences", () => {
  fc.assert(
    fc.property(formulas, fc.nat(), (formula, seed) => {
      const f = functionOf(formula);
      const x = pointsIn(seed, -1, 1)();
      const [gradient, hessian] = [[...f.gradient(x, [1])], asDense(f.hessian(x, [1])).data];
      for (const j of [0, 1]) {
        const slope = (g) => (g(x.with(j, x[j] + 1e-6)) - g(x.with(j, x[j] - 1e-6))) / 2e-6;
        const agree = (found, expected) =>
          expect(Math.abs(found - expected)).toBeLessThan(1e-4 * (1 + Math.abs(expected)));
        agree(
          gradient[j],
          slope((y) => f.values(y)[0]),
        );
        for (const i of [0, 1])
          agree(
            hessian[2 * i + j],
            slope((y) => f.gradient(y, [1])[i]),
          );
      }
    }),
    { numRuns: 300 },
  );
});

test("intervals hold every value, and a proved curvature holds at every midpoint", () => {
  fc.assert(
    fc.property(formulas, fc.nat(), fc.constantFrom([-2, 1], [0.5, 3], [-1, 0]), (formula, seed, [lower, upper]) => {
      const model = compile(formula, { lower, upper });
      const [range, curvature] = [rangeOf(model.objectives[0], model), curvatureOf(model.objectives[0], model)];
      const [f, draw] = [differentiable(model.objectives, 2), pointsIn(seed, lower, upper)];
      for (let k = 0; k < 10; k++) {
        const [x, y] = [draw(), draw()];
        const [u, v, middle] = [x, y, x.map((entry, j) => (entry + y[j]) / 2)].map((point) => f.values(point)[0]);
        if (!Number.isFinite(u + v)) continue;
        expect(range[0] <= u && u <= range[1]).toBe(true);
        const sag = ((u + v) / 2 - middle) / (1 + Math.abs(middle));
        if (curvature === "convex") expect(sag).toBeGreaterThan(-1e-12);
        if (curvature === "concave") expect(sag).toBeLessThan(1e-12);
      }
    }),
    { numRuns: 500 },
  );
});

test.each([
  ["norm2(A @ x - c) + exp(x[0])", "convex"],
  ["x[0]^2 + x[0]*x[1] + x[1]^2", "convex"],
  ["sqrt(4*x[0]^2 + 2*x[0]*x[1] + 9*x[1]^2)", "convex"],
  ["sqrt((x - c) @ [[2, 1], [1, 3]] @ (x - c))", "convex"],
  ["quad([[2, 1], [1, 3]], x - 0.1*c)/x[0]", "convex"],
  ["sqrt(x[0]^2 - 2*x[0] + 0.99)", "unknown"],
  ["log(x[0]) + min(x)", "concave"],
  ["1/x[0]", "convex"],
  ["x[0]*x[1]", "unknown"],
])("%s is %s on a positive box", (formula, curvature) => {
  const model = compile(formula, { lower: 1, upper: 2 });
  expect(curvatureOf(model.objectives[0], model)).toBe(curvature);
});

test("structure is found however it is written", () => {
  const of = (formula) => compile(formula).objectives[0];
  expect(linearForm(of("(sum(A @ x) - 2*(x[0] - 1))/2"), 2)).toEqual({ linear: new Float64Array([1, 3]), constant: 1 });
  const { quadratic, linear, constant } = quadraticForm(of("(x[0] - 1)*(x[1] + 2) + norm2(x)^2"), 2);
  expect([...asDense(quadratic).data, ...linear, constant]).toEqual([1, 0.5, 0.5, 1, 2, -1, -2]);
  const { numerator, denominator } = ratioForm(of("1 + x[0]/(x[1] + 1) + 4/(2*x[1] + 2)"), 2);
  expect([...numerator.linear, numerator.constant, ...denominator.linear, denominator.constant]).toEqual([
    1, 1, 3, 0, 1, 1,
  ]);
  expect([linearForm(of("x[0]*x[1]"), 2), quadraticForm(of("x[0]^3"), 2), ratioForm(of("1/x[0] + 1/x[1]"), 2)]).toEqual(
    [undefined, undefined, undefined],
  );
});

test("an epigraph equals its formula where the new variables are tight, and is nowhere better", () => {
  const check = (objective, limit, side, seed, box) => {
    const model = compileModel(
      createModel({ variables: { x: { size: 2 } }, data, minimize: objective, subjectTo: [`${limit} ${side} 1`] }),
    );
    const { objectives, constraints, definitions, ranges } = epigraphOf(model.objectives, model.constraints, 2, box);
    const at = (roots, point) => [...differentiable(roots, point.length).values(point)];
    const x = pointsIn(seed, -1, 1)();
    const given = at([model.objectives[0], model.constraints[0].expression], x);
    const roots = [objectives[0], ...constraints.map(({ expression }) => expression)];
    const sign = model.constraints[0].upper < Infinity ? 1 : -1;
    const random = createRandom(seed);
    for (const noise of [0, 1, 1, 1]) {
      const tops = at(definitions, x).map((value, k) =>
        Math.max(ranges[k][0], Math.min(ranges[k][1], value + noise * random.normal())),
      );
      const [value, level, ...pieces] = at(roots, [...x, ...tops]);
      const losses = [value - given[0], sign * (level - given[1])].map((loss, k) => loss / (1 + Math.abs(given[k])));
      if (noise === 0) expect(Math.max(...pieces, ...losses.map(Math.abs))).toBeLessThan(1e-9);
      else if (Math.max(...pieces) <= 0) expect(Math.min(...losses)).toBeGreaterThan(-1e-9);
    }
  };
  const kinked = fc.tuple(formulas, formulas).map(([a, b]) => `abs(${a}) - min(${b}, 1 - max(x))`);
  const either = fc.oneof(formulas, kinked);
  const boxes = fc.constantFrom(undefined, { lower: [-1, -1], upper: [1, 1] });
  fc.assert(fc.property(either, either, fc.constantFrom("<=", ">="), fc.nat(), boxes, check), { numRuns: 300 });
});

test("a sum or a product of 100,000 terms does not overflow the stack", () => {
  const n = 100_000;
  const minimize = Array.from({ length: n }, (_, k) => `${k}*x[${k}]`).join(" + ");
  const model = compileModel(createModel({ variables: { x: { size: n } }, minimize }));
  expect(linearForm(model.objectives[0], n).linear.every((cost, k) => cost === k)).toBe(true);
  expect([...functionOf(Array(n).fill("x[0]").join("*")).gradient([1, 0], [1])]).toEqual([n, 0]);
});

test("a check excuses the rounding within a product, but not a steep or huge term", () => {
  const violation = (constraint, point) => {
    const { constraints } = compileModel(createModel({ variables: { x: {}, y: {} }, subjectTo: [constraint] }));
    return constraintChecker(constraints)(point).violation;
  };
  // No double is nearer to the root than this.
  const ring = "1e6*(x - 1e6)^2 - 3e6 = 0";
  expect(violation(ring, [1e6 + Math.sqrt(3), 0])).toBe(0);
  expect(violation(ring, [1e6 + Math.sqrt(3) + 1e-8, 0])).toBeGreaterThan(1e-2);
  expect(violation("sqrt(x - 1) >= 0.5", [1, 0])).toBeCloseTo(0.5);
  expect(violation("(x - y)^2 <= -1", [1e20 + 16_384, 1e20])).toBeGreaterThan(0.99);
});
