import { createOptimizer } from "@infimum/core";
import { createModel } from "@infimum/model";
import { qcqp } from "@infimum/qcqp";
import { expect, test } from "vitest";

const each = (names, rule) => Object.fromEntries([...names].map((name) => [name, rule]));
const positive = { lower: 0 };
const unit = { lower: 0, upper: 1 };
const binary = { ...unit, integer: true };

// Every optimum here follows from a short argument on paper.
const models = [
  [
    "a simplex written as two inequalities, with constants on both sides",
    // The five-cycle has no triangle (Motzkin and Straus).
    { variables: each("abcde", positive), subjectTo: ["a + b + c + 2 <= 3 - d - e", "3*(a + b + c + d + e) >= 3"] },
    ["maximize", "a*b + b*c + c*d + d*e + e*a", 0.25],
  ],
  [
    "a budget in millions, and a fixed variable",
    { variables: { ...each("xyz", positive), k: { lower: 2, upper: 2 } }, subjectTo: ["1e-6*(x + y + z) <= k"] },
    ["maximize", "1e-12*(x*y + y*z + z*x)", 4 / 3],
  ],
  [
    "a budget in millionths",
    { variables: each("xyz", positive), subjectTo: ["1e6*x + 1e6*y + 1e6*z = 300", "x + y + z <= 1"] },
    ["minimize", "1e8*(x*y - x^2 - 2*y^2 + 3*z^2 - z*x)", -18],
  ],
  [
    "a small objective over a box far from zero",
    { variables: { x: { lower: 2022, upper: 2026 }, y: { lower: -1, upper: 2 } }, subjectTo: ["x + y <= 2027"] },
    ["maximize", "1e-6*((x - 2024.05)^2 - 0.1*(x - 2024)*y + 0.001*y^2)", 4.6065e-6],
  ],
  [
    "an assignment of three",
    {
      variables: each("abcdefghi", binary),
      subjectTo: ["a+b+c = 1", "d+e+f = 1", "g+h+i = 1", "a+d+g = 1", "b+e+h = 1", "1 = c+f+i", "a+b+c <= 2"],
    },
    ["minimize", "5*a*e + 4*a*f + 6*b*d + 2*b*f + 7*c*d + 3*c*e + 2*g - 1", 3],
  ],
  [
    "a blend with a switch",
    {
      variables: { sweet: positive, sour: positive, sulfur: {}, open: binary },
      subjectTo: ["sweet + 3*sour = sulfur*(sweet + sour)", "1 <= sulfur <= 1.5", "sweet + sour <= 200*open"],
    },
    ["maximize", "15*(sweet + sour) - 16*sweet - 6*sour - 100*open", 200],
  ],
  [
    "a bilinear game with bounds only from rows",
    {
      variables: each("xy", {}),
      subjectTo: ["x + y <= 4", "x - y <= 2", "y - x <= 2", "-x - y <= 6", "2*x + 2*y <= 8"],
    },
    ["minimize", "(x - 1)*(1 - y)", -16],
  ],
  [
    "three points spread over a square",
    {
      variables: { ...each("abcxyz", unit), d: {} },
      subjectTo: ["(a-b)^2 + (x-y)^2 >= d", "d <= (b-c)^2 + (y-z)^2", "(a-c)^2 - d >= -(x-z)^2"],
    },
    ["maximize", "d", 8 - 4 * Math.sqrt(3)],
  ],
  [
    "free variables inside three discs",
    {
      variables: each("xy", {}),
      subjectTo: ["x^2 + y^2 <= 8", "(x - 1)^2 + (y - 1)^2 <= 32", "1e6*(x^2 + y^2) <= 9e6"],
    },
    ["maximize", "x*y - x - y", 8],
  ],
  [
    "free integers with a convex objective",
    { variables: each("xy", { integer: true }), subjectTo: ["x + y + 5 = 12"] },
    ["minimize", "(x - 0.4)^2 + (y - 2)^2", 10.76],
  ],
  [
    "a product of integers",
    { variables: each("xy", { lower: 2, integer: true }), subjectTo: ["x*y = 391"] },
    ["minimize", "x + y", 40],
  ],
  [
    "a concave utility under three convex limits",
    { variables: each("xy", {}), subjectTo: ["x^2 <= 4", "9 >= y^2", "x^2 + y^2 + 1 <= 1e6", "x <= y + 100"] },
    ["maximize", "7 - (x - 5)^2 - (y - 5)^2", -6],
  ],
];

test.each(models)("%s, at any scale of the objective", async (_, model, [sense, formula, optimum]) => {
  for (const weight of [1, 1e-8, 1e8]) {
    const problem = createModel({ ...model, [sense]: `${weight}*(${formula})` });
    const { status, objective } = await createOptimizer({ plugins: [qcqp()] }).solve(problem);
    expect({ weight, status }).toEqual({ weight, status: "optimal" });
    expect(objective / weight / optimum, `times ${weight}`).toBeCloseTo(1, 4);
  }
});
