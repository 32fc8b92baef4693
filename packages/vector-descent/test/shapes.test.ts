import { createRandom } from "@infimum/core";
import { igd, solveFront } from "@infimum/vector-descent";
import fc from "fast-check";
import { expect, test } from "vitest";
import { arc, curve, objectivesOf, solve } from "./support.js";

const ROUNDS = Number(process.env.INFIMUM_ROUNDS ?? 1);
const [x, y, z, positive] = [{}, {}, {}, { lower: 0 }];
const parabolas = curve((t) => [t * t, (1 - t) ** 2]);
const over = (minimize, ...subjectTo) => ({ variables: { x, y }, minimize, subjectTo });

test.each([
  [
    "tiny objectives",
    over(["1e-8*(x^2 + y^2)", "1e-8*((x - 1)^2 + y^2)"]),
    parabolas.map((p) => p.map((v) => 1e-8 * v)),
  ],
  ["large constants", over(["1e6 + x^2", "1e-6*(x - 1)^2 + 1"]), parabolas.map(([u, v]) => [1e6 + u, 1 + 1e-6 * v])],
  ["a distant front", over(["(x - 1e6)^2 + (y + 1e6)^2", "(x - 1e6 - 1)^2 + (y + 1e6)^2"]), parabolas],
  [
    "a fixed variable",
    {
      variables: { x, y: { lower: 1, upper: 1 }, z },
      minimize: ["x^2 + z", "(x - y)^2"],
      subjectTo: ["z + 1 = y", "2*z = 0"],
    },
    parabolas,
  ],
  ["a tiny constraint", over(["x", "y"], "1e-9*(x^2 + y^2) <= 1e-9"), arc],
  [
    "a huge, distant constraint with variables on both sides",
    over(["x - 2025", "y - 1000"], "1e9*(x - 2025)^2 <= 1e9*(1 - (y - 1000)^2)"),
    arc,
  ],
  ["a huge equality, twice", over(["x", "y"], "1e6*x^2 = 1e6 - 1e6*y^2", "2*x^2 + 2*y^2 + 1 = 3"), arc],
  ["an ellipse with axes 1e12 apart", over(["1e6*x", "1e-6*y"], "1e12*x^2 + 1e-12*y^2 <= 1"), arc],
  ["an equality between units 1e12 apart", over(["(1e6*x)^2", "(1e-6*y - 1)^2"], "1e6*x = 1e-6*y"), parabolas],
  ["a loose row with a tiny coefficient", over(["x^2 + y^2", "(x - 1)^2 + y^2"], "x + 1e-6*y <= 1e6"), parabolas],
  [
    "a row with coefficients 1e12 apart",
    { variables: { x: positive, y: positive }, minimize: ["x", "y"], subjectTo: ["1e6*x + 1e-6*y >= 1"] },
    curve((t) => [1e-6 * t, 1e6 * (1 - t)]),
  ],
  [
    "a hyperbola between units 1e12 apart",
    { variables: { x: { lower: 1e-7 }, y: { lower: 1e5 } }, minimize: ["x", "y"], subjectTo: ["x*y >= 1"] },
    curve((t) => [1e-6 * 10 ** t, 1e6 / 10 ** t], -1, 1),
  ],
  [
    "maximized roots on a budget",
    {
      variables: { x: positive, y: positive, z: positive },
      maximize: ["sqrt(x) + sqrt(y)", "1e-8*z"],
      subjectTo: ["x + y + z = 1e6"],
    },
    curve((t) => [Math.sqrt(2e6) * t, 0.01 * (1 - t * t)]),
  ],
  [
    "maximized kinks",
    { variables: { x, y }, maximize: ["min(x, y)", "-abs(x + y)"], subjectTo: ["x <= 3"] },
    curve((t) => [t, -2 * t], 0, 3),
  ],
  ["tiny units and a steep goal", over(["(1e3*x)^2 + exp(1e3*x - 40)", "(1e3*x - 1)^2 + y^2"]), parabolas],
  [
    "a steep goal in a loose box",
    { variables: { x: { lower: -300, upper: 300 } }, minimize: ["x^2 + exp(x - 40)", "(x - 1)^2"] },
    parabolas,
  ],
  ["a goal that overflows at zero", over(["(x - 1e4)^2 + exp(9960 - x)", "(x - 1e4 - 1)^2 + y^2"]), parabolas],
  [
    "a distant disc, multiplied out",
    over(["x - 2e4", "y + 1e4"], "1e6*x^2 - 4e10*x + 1e6*y^2 + 2e10*y + 5e14 <= 1e6"),
    arc,
  ],
  [
    "a distant equality, twice",
    over(
      ["(x - 358807)^2", "(1e6*y - 951747)^2"],
      "x - 358807 = 1e6*y - 951746",
      "0.3*x - 3e5*y = 0.3*(358807 - 951746)",
    ),
    parabolas,
  ],
  [
    "a loose ball around mixed units",
    over(["(1e6*x)^2 + (1e-6*y)^2", "(0.6e6*x + 0.8e-6*y - 1)^2"], "(1e6*x)^2 + (1e-6*y)^2 <= 1e18"),
    parabolas,
  ],
  ["one feasible point", over(["x", "-x"], "x + y = 1", "x - y = 3"), [[2, -2]]],
])("a model with %s", async (_, document, reference) => {
  const result = await solve(document, { points: 41, patience: 2 });
  expect([result.status, result.solver]).toEqual(["stationary", "vector-descent/front"]);
  expect(igd(objectivesOf(result), reference)).toBeLessThan(0.02);
  expect(igd(reference, objectivesOf(result))).toBeLessThan(0.005);
});

test("the front does not depend on units, order or sense", async () => {
  const factor = (most) => fc.integer({ min: -most, max: most }).map((power) => 10 ** power);
  const check = async (seed, [a, b], [r, s], units) => {
    const random = createRandom(seed);
    const matrix = () => [0, 1, 2, 3].map(() => [0, 1, 2].map(() => random.normal()));
    const data = {
      A: matrix(),
      B: matrix(),
      units,
      P: [
        [0, 1, 0],
        [0, 0, 1],
        [1, 0, 0],
      ],
    };
    const [f, h] = [(v) => `sum((A @ ${v} - 1)^2)`, (v) => `norm1(B @ ${v} + 1)`];
    const front = (rest) => solve({ variables: { x: { size: 3 } }, data, ...rest }, { points: 41 });
    const plain = await front({ minimize: [f("x"), h("x")], subjectTo: ["sum(x^2) <= 1", "sum(x) >= -0.5"] });
    const v = "(P @ (units*x))";
    const other = await front({
      maximize: [`-${b}*${h(v)}`, `${a}*(7 - ${f(v)})`],
      subjectTo: [`${r}*sum(${v}) + ${r} >= ${r / 2}`, `${2 * s} >= ${s}*(1 + sum(${v}^2))`],
    });
    expect([plain.status, other.status]).toEqual(["stationary", "stationary"]);
    const back = objectivesOf(other).map(([u, w]) => [7 - w / a, -u / b]);
    expect(igd(back, objectivesOf(plain))).toBeLessThan(0.02);
  };
  const [objectives, rows, units] = [
    [8, 8],
    [6, 6],
    [6, 6, 6],
  ].map((limits) => fc.tuple(...limits.map(factor)));
  await fc.assert(fc.asyncProperty(fc.nat(), objectives, rows, units, check), { numRuns: 6 * ROUNDS });
});

test("callbacks with a distant front are not taken to improve without limit", async () => {
  const front = (unit, shift) => {
    const bowl = (a, b, weight) => {
      const parts = (x) => {
        const [u, v] = x.map((entry) => entry / unit - shift);
        return [u - a, v - b, weight && Math.exp((u + v) / 4)];
      };
      const value = ([u, v, bend]) => u * u + v * v + bend;
      const gradient = ([u, v, bend]) => [u, v].map((entry) => (2 * entry + bend / 4) / unit);
      return { value: (x) => value(parts(x)), gradient: (x) => gradient(parts(x)) };
    };
    return solveFront(
      { size: 2, objectives: [bowl(0, 0, 1), bowl(1, 2, 0)], convex: true },
      { settings: { points: 20 } },
    );
  };
  const [plain, distant] = [await front(1, 0), await front(1e3, 1e4)];
  expect(distant.warnings).toBeUndefined();
  expect(igd(objectivesOf(distant), objectivesOf(plain))).toBeLessThan(0.02);
});

test("the front does not depend on the origin, on loose bounds, or on squares being multiplied out", async () => {
  const check = async (seed, units, shifts, isExpanded, reach) => {
    const random = createRandom(seed);
    const whole = () => [0, 1, 2].map(() => random.integer(7) - 3);
    const [centre, slopes, normal] = [whole(), whole(), whole()];
    const front = (units, shifts, isExpanded, reach) => {
      const dot = (row) => row.map((a, j) => `(${a})*(v[${j}]/${units[j]} - (${shifts[j]}))`).join(" + ");
      const square = (c, j) =>
        isExpanded
          ? `${units[j] ** -2}*v[${j}]^2 - (${(2 * c) / units[j]})*v[${j}] + ${c * c}`
          : `(v[${j}]/${units[j]} - (${c}))^2`;
      const bowl = (at) => at.map((c, j) => square(c + shifts[j], j)).join(" + ");
      const [lower, upper] = [-1, 1].map((side) => reach && units.map((unit, j) => unit * (shifts[j] + side * reach)));
      const document = {
        variables: { v: { size: 3, lower, upper } },
        minimize: [`${bowl(centre)} + exp((${dot(slopes)})/4)`, bowl([4, -1, 0])],
        subjectTo: [`${bowl([0, 0, 0])} <= 25`, `${dot(normal)} <= 20`],
      };
      return solve(document, { points: 41 });
    };
    const [plain, other] = [
      await front([1, 1, 1], [0, 0, 0], false, null),
      await front(units, shifts, isExpanded, reach),
    ];
    expect([plain.status, other.status, other.warnings]).toEqual(["stationary", "stationary", undefined]);
    expect(igd(objectivesOf(other), objectivesOf(plain))).toBeLessThan(0.02);
  };
  const three = (arbitrary) => fc.tuple(arbitrary, arbitrary, arbitrary);
  const [units, shifts] = [fc.constantFrom(1e-6, 1e-3, 1, 1e3, 1e6), fc.integer({ min: -1e4, max: 1e4 })].map(three);
  const property = fc.asyncProperty(fc.nat(), units, shifts, fc.boolean(), fc.constantFrom(null, 1e3, 1e6), check);
  await fc.assert(property, { numRuns: 15 * ROUNDS });
});
