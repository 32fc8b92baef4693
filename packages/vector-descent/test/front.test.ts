import { igd, igdPlus, nondominated, solveFront, spread } from "@infimum/vector-descent";
import { expect, test } from "vitest";
import problems from "./problems.json";
import {
  apart,
  arc,
  curve,
  documentOf,
  grid,
  objectivesOf,
  portfolio,
  solve,
  spaced,
  twoMeans,
  weighted,
} from "./support.js";

const filtered = (points) => nondominated(points).map((k) => points[k]);
const unit = { lower: 0, upper: 1 };
const [x, y] = [{}, {}];
const g = "(1 + sum(z))";

const known = {
  "a root's edge": [
    { variables: { t: unit, z: { size: 5, ...unit } }, minimize: ["t", `${g}*(1 - sqrt(t/${g}))`] },
    curve((t) => [t * t, 1 - t]),
  ],
  concave: [
    { variables: { t: unit, z: { size: 5, ...unit } }, minimize: ["t", `${g} - t^2/${g}`] },
    curve((t) => [t, 1 - t * t]),
  ],
  disconnected: [
    { variables: { t: unit, z: { size: 5, ...unit } }, minimize: ["t", `${g} - sqrt(t*${g}) - t*sin(10*pi*t)`] },
    filtered(curve((t) => [t, 1 - Math.sqrt(t) - t * Math.sin(10 * Math.PI * t)])),
  ],
  "objectives 1e10 apart": [
    { variables: { x, y }, minimize: ["1e-5*(x^2 + y^2)", "1e5*((x - 2)^2 + (y - 1)^2)"] },
    curve((t) => [5e-5 * t * t, 5e5 * (1 - t) ** 2]),
  ],
  "variables 1e12 apart": [
    { variables: { x, y }, minimize: ["(1e6*x)^2 + (1e-6*y)^2", "(1e6*x - 2)^2 + (1e-6*y - 1)^2"] },
    curve((t) => [5 * t * t, 5 * (1 - t) ** 2]),
  ],
  "far too wide a box": [
    { variables: { x: { lower: -1e9, upper: 3e9 } }, minimize: ["x^4", "(x - 2)^4"] },
    curve((t) => [t ** 4, (t - 2) ** 4], 0, 2),
  ],
  "an unstated domain": [{ variables: { x }, minimize: ["-sqrt(x)", "-sqrt(1 - x)"] }, arc],
  "a curved domain": [{ variables: { x, y }, minimize: ["-(x + y)/sqrt(2)", "-sqrt(1 - x^2 - y^2)"] }, arc],
  "a curved domain that the start is outside of": [
    {
      variables: { x: { start: 4 }, y: { start: 3 } },
      minimize: ["-(x + y)/sqrt(2)", "-sqrt(1 - x^2 - y^2)"],
    },
    arc,
  ],
  "several pieces in many variables": [
    { variables: { t: unit, z: { size: 15, ...unit } }, minimize: ["t", `${g} - sqrt(t*${g}) - t*sin(10*pi*t)`] },
    filtered(curve((t) => [t, 1 - Math.sqrt(t) - t * Math.sin(10 * Math.PI * t)])),
  ],
  "a row and too many variables for dense steps": [
    { ...twoMeans(420), subjectTo: ["sum(x) <= 420"] },
    curve((t) => [t * t, (t - 2) ** 2]),
  ],
  entropy: [
    { variables: { x: { size: 2, lower: 0 } }, minimize: ["sum(x*log(x))", "x[0]"], subjectTo: ["sum(x) = 1"] },
    curve((t) => [t * Math.log(t) + (1 - t) * Math.log(1 - t), t], 1e-9, 0.5),
  ],
  "a nonlinear equality": [{ variables: { x, y }, minimize: ["x", "y"], subjectTo: ["x^2 + y^2 = 1"] }, arc],
  "redundant rows": [
    {
      variables: { x, y },
      minimize: ["-x", "-y"],
      subjectTo: ["x + y + 1 <= 2", "2*x + 2*y <= 2", "x >= 0", "y >= 0"],
    },
    curve((t) => [-t, t - 1]),
  ],
  norms: [
    { variables: { x: { size: 4 } }, minimize: ["norm2(x - 1)", "norm2(x + 2)"] },
    curve((t) => [t, 6 - t], 0, 6),
  ],
  "weak minimizers": [{ variables: { x: unit, y }, minimize: ["x", "1 - x + (y - 3)^2"] }, curve((t) => [t, 1 - t])],
  "a goal that is flat on the front": [
    { variables: { x, y }, minimize: ["x^2", "(x - 20)^2", "(y - 0.3)^2"] },
    curve((t) => [t * t, (t - 20) ** 2, 0], 0, 20),
  ],
  "one very stiff variable": [
    { variables: { x, y }, minimize: ["(1e5*x - 1)^2 + y^2", "(y - 1)^2"] },
    curve((t) => [t * t, (1 - t) ** 2]),
  ],
  "many variables": [twoMeans(250, [" + norm1(x)/250", ""]), curve((t) => [t * t + t, (t - 2) ** 2], 0, 2)],
};

test.each(Object.entries(known))("covers a front with %s", async (_, [document, reference]) => {
  const result = await solve(document, { points: 41 });
  expect(result.status).toBe("stationary");
  expect(result.points.length).toBeLessThanOrEqual(41);
  expect(igd(objectivesOf(result), reference)).toBeLessThan(0.02);
  expect(igdPlus(objectivesOf(result), reference)).toBeLessThan(0.007);
});

test("finds all pieces of Kursawe's front", async () => {
  const minimize = [
    "-10*exp(-0.2*sqrt(x[0]^2 + x[1]^2)) - 10*exp(-0.2*sqrt(x[1]^2 + x[2]^2))",
    "sum(abs(x)^0.8 + 5*sin(x^3))",
  ];
  const result = await solve({ variables: { x: { size: 3, lower: -5, upper: 5 } }, minimize }, { points: 41 });
  const corners = [
    [-20, 0],
    [-17.94, -3.88],
    [-15.88, -7.75],
    [-14.44, -11.63],
  ];
  expect(igdPlus(objectivesOf(result), corners)).toBeLessThan(0.01);
  expect(result.stats.jacobians).toBeLessThan(5000);
});

test.each([
  ["declared", { lower: -30, upper: 30 }, []],
  ["written as constraints", {}, ["-30 <= x <= 30"]],
])("finds the branch in a narrow well, with bounds %s", async (_, bounds, subjectTo) => {
  const minimize = ["sum(x^2)/500 - 4*exp(-sum((x - [-19, 22])^2)/25)", "sum((x - 10)^2)/500"];
  for (let seed = 0; seed < 4; seed++) {
    const document = { variables: { x: { size: 2, ...bounds } }, minimize, subjectTo };
    const { points } = await solve(document, { points: 5 }, { seed });
    expect(points[0].objectives[0]).toBeLessThan(-2.3);
  }
});

test("covers a surface out to its rim", async () => {
  const result = await solve({
    variables: { x: { size: 3 } },
    maximize: ["x[0]", "x[1]", "x[2]"],
    subjectTo: ["norm2(x) <= 1"],
  });
  const octant = grid(Array(3).fill([0, 1, 2, 3]))
    .slice(1)
    .map((v) => v.map((entry) => entry / Math.hypot(...v)));
  expect(igd(objectivesOf(result), octant)).toBeLessThan(0.07);
  for (const point of objectivesOf(result)) expect(Math.hypot(...point)).toBeCloseTo(1, 7);
});

test.each([...problems.composite, ...problems.nonsmooth.slice(0, 15).filter((_, k) => k % 2 === 0)])(
  "$name: touches every weighted minimum",
  async (problem) => {
    const result = await solve(documentOf(problem), { points: 41, patience: 2 });
    expect(result.status).toBe("stationary");
    for (const { weights, value } of problem.minima) {
      const excesses = objectivesOf(result).map((point) => weighted(weights, point) - value);
      expect(Math.min(...excesses)).toBeGreaterThan(-1e-4);
      expect(Math.min(...excesses)).toBeLessThan(0.06 * Math.max(...excesses) + 1e-4);
    }
  },
);

test.each([1, 2, 5, 60])("gives %i evenly spaced points", async (points) => {
  const result = await solve(portfolio, { points });
  const front = objectivesOf(result);
  expect(front).toHaveLength(points);
  if (points === 1) return;
  expect(apart([front[0][0], front.at(-1)[0]], [-4.085, -1.038606])).toBeLessThan(1e-4);
  expect(front.at(-1)[1]).toBeCloseTo(0.0011966347, 9);
  expect(spread(front).gamma).toBeLessThan((1.7 * 3.05) / (points - 1));
});

test("callbacks with a hidden kink and a constraint", async () => {
  const objectives = [
    { value: ([a, b]) => (a - 1) ** 2 + (b - 0.2) ** 2, gradient: ([a, b]) => [2 * a - 2, 2 * b - 0.4] },
    { value: ([a, b]) => a * a + 3 * Math.abs(b), gradient: ([a, b]) => [2 * a, 3 * Math.sign(b)] },
  ];
  const constraints = [{ function: { value: ([a]) => a ** 3, gradient: ([a]) => [3 * a * a, 0] }, upper: 0.729 }];
  const result = await solveFront({ size: 2, objectives, constraints, convex: true }, { settings: { points: 41 } });
  const all = grid([spaced(0, 0.9, 91), spaced(0, 0.2, 21)]).map((point) =>
    objectives.map(({ value }) => value(point)),
  );
  expect(result.status).toBe("stationary");
  expect(igd(objectivesOf(result), filtered(all))).toBeLessThan(0.02);
});

test("objectives that agree have one point", async () => {
  const { points } = await solve({ variables: { x, y }, minimize: ["(x - 1)^2 + y^2", "(x - 1)^4 + 3*y^2 + 1"] });
  expect(points).toHaveLength(1);
  expect(points[0].values.x).toBeCloseTo(1, 5);
});

test("says so when the front has no end, or no point is found", async () => {
  const open = await solve({ variables: { x }, minimize: ["x^2", "x"] }, { points: 10 });
  expect(open.warnings.join()).toMatch(/only a part/);
  for (const { values } of open.points) expect(values.x).toBeLessThan(1e-6);
  expect((await solve({ variables: { x, y }, minimize: ["x", "x + y^2"] })).status).toBe("feasible");
  expect(
    (await solve({ variables: { x, y }, minimize: ["x", "y"], subjectTo: ["x^2 + y^2 <= 1", "x + y >= 3"] })).status,
  ).toBe("unknown");
});

test("a cone moves the ends", async () => {
  const { points } = await solve(
    {
      variables: { x },
      minimize: ["x^2", "(x - 5)^2"],
      cone: [
        [5, -1],
        [-1, 5],
      ],
    },
    { points: 2 },
  );
  expect(
    apart(
      points.map(({ values }) => values.x),
      [-1.25, 6.25],
    ),
  ).toBeLessThan(1e-4);
});

test("scenarios: one objective is a worst case, and constraints hold in all", async () => {
  const result = await solve({
    variables: { x },
    minimize: "(x - u)^2",
    subjectTo: ["x >= u/2"],
    scenarios: { u: [-1, 0, 2] },
  });
  expect(result.objective).toBeCloseTo(4, 6);
  expect(result.values.x).toBeCloseTo(1, 6);
});

test("scenarios: no point's set of outcomes is beaten by any point of a grid", async () => {
  const scenarios = { u: [-1, 0, 2] };
  const document = { variables: { x, y }, minimize: ["(x - u)^2 + y^2", "(x - 3)^2 + (y - u)^2"], scenarios };
  const sets = grid([spaced(-1, 4, 41), spaced(-1, 3, 33)]).map(([a, b]) =>
    scenarios.u.map((u) => [(a - u) ** 2 + b * b, (a - 3) ** 2 + (b - u) ** 2]),
  );
  const [all, worst] = [
    await solve(document, { points: 41 }),
    await solve(document, { points: 41, robust: "worst-case" }),
  ];
  for (const { outcomes } of [...all.points, ...worst.points]) {
    expect(sets.some((set) => set.every((p) => outcomes.some((q) => p[0] < q[0] - 1e-6 && p[1] < q[1] - 1e-6)))).toBe(
      false,
    );
  }
  expect(nondominated(objectivesOf(worst))).toHaveLength(41);
  expect(nondominated(objectivesOf(all)).length).toBeLessThan(41);
});
