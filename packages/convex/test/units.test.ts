import { estimateCentre, estimateSizes, toPolyhedron } from "@infimum/convex";
import { compileModel, createModel, linearRows } from "@infimum/model";
import { expect, test } from "vitest";

const sizesOf = (document) => estimateSizes(compileModel(createModel(document)));
const decades = (values) => Array.from(values, (value) => Math.round(Math.log10(value)) + 0);

test("an ordinary problem is left alone, whatever stands for no bound", () => {
  const { units, objectives, constraints } = sizesOf({
    variables: { a: { lower: 0, upper: 1e9 }, b: {} },
    minimize: "(a - 3)^2 + 20*b",
    subjectTo: ["a + 2*b >= 4"],
  });
  expect([...units, objectives[0].factor, constraints[0].factor]).toEqual([1, 1, 1, 1]);
});

test("formulas show the sizes of their variables, but an integer keeps its unit", () => {
  const { units, objectives } = sizesOf({
    variables: { a: {}, b: {}, k: { integer: true } },
    minimize: "1e-8*(exp(1e6*a) + (1e-5*b - 1)^2 + k)",
  });
  expect(decades([...units, objectives[0].size, objectives[0].factor])).toEqual([-6, 5, 0, -8, 8]);
});

test("so do rows", () => {
  const { units } = estimateSizes(toPolyhedron({ rows: { matrix: [[1e6, 1e-4]], upper: 1 } }, 2));
  expect(decades(units)).toEqual([-6, 4]);
});

test("the estimate can be stopped", () => {
  const poll = () => {
    throw new Error("stop");
  };
  const problem = toPolyhedron({ rows: { matrix: [[1e6, 1e-4]], upper: 1 } }, 2);
  expect(() => estimateSizes(problem, { poll })).toThrow("stop");
});

test("a problem's centre is where its formulas bend, within its bounds and rows", () => {
  const model = compileModel(
    createModel({
      variables: { a: {}, b: {}, c: { upper: 5 }, d: {}, idle: {} },
      minimize: "exp(1e6*a - 3e9) + b^2 + 4e5*b + abs(c - 7)",
      subjectTo: ["d >= 1e6"],
    }),
  );
  const centre = estimateCentre({ ...model, rows: linearRows(model.constraints, 5) }, model.objectives);
  expect([...centre]).toEqual([3000, -2e5, 5, 1e6, 0].map((value) => expect.closeTo(value, 3)));
});
