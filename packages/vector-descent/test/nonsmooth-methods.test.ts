import { dot } from "@infimum/linalg";
import { igdPlus, plastriaGaussian, plastriaRatio, solveFront } from "@infimum/vector-descent";
import { describe, expect, test } from "vitest";
import { shortestInHull } from "../src/subproblems/min-norm.js";
import problems from "./problems.json";
import { apart, entry, expectAboveMinima, grid, meanSteps, run, spaced, trace, xOf } from "./support.js";

describe("nonsmooth descent", () => {
  test.each(problems.nonsmooth)("$name", async (problem) => {
    const starts = grid([0, 1].map((j) => spaced(entry(problem.box[0], j), entry(problem.box[1], j), 10)));
    const minima = [...problem.minima, ...problem.ideal.map((value, i) => ({ weights: [1 - i, i], value }))];
    for (const [k, radii] of [1e-3, undefined].entries()) {
      // The benchmark runs the long ones.
      if (k === 0 && problem.steps[k] > 1500) continue;
      const result = await run(problem, "nonsmooth-descent", { starts, radii });
      expect(Math.abs(result.stats.steps / problem.steps[k] - 1)).toBeLessThan(0.07);
      expect(2 * result.stats.evaluations).toBeLessThan(problem.values[k]);
      expect(result.stats.solved).toBe(100);
      expectAboveMinima(result, minima);
    }
    const bundle = await run(problem, "proximal-bundle", { starts: starts.filter((_, k) => k % 13 === 0) });
    expect(bundle.stats.solved).toBe(8);
    expectAboveMinima(bundle, minima);
  });

  test.each([
    [1.5, 0, [1.615385, -1.076923], 3.769231],
    [0.5, 0, [0.230769, -0.153846], 0.076923],
    [1.5, 0.2, undefined, 2.44333],
    [0.5, 0.2, undefined, 0],
  ])("the shortest subgradient at (%d, 0) within %d", (x, radius, expected, squared) => {
    const circle = spaced(0, 2 * Math.PI, radius ? 400 : 2).map((t) => [
      2 * (x - 1 + radius * Math.cos(t)),
      2 * (radius * Math.sin(t) - 1),
    ]);
    const corners = grid([
      [2 * (x - radius), 2 * (x + radius)],
      [-1, 1],
    ]);
    const v = shortestInHull(
      [...circle, ...corners].map((xi) => Float64Array.from(xi)),
      new Float64Array(2),
    );
    expect(dot(v, v)).toBeCloseTo(squared, 3);
    if (expected) expect(apart(expected, v)).toBeLessThan(1e-6);
  });

  test("one new subgradient mends a direction that does not descend", async () => {
    const asked = [];
    const objectives = [
      { value: ([a, b]) => (a - 1) ** 2 + (b - 1) ** 2, gradient: () => [-0.12, -2.04] },
      {
        value: ([a, b]) => a * a + Math.abs(b),
        gradient: ([a, b]) => (b === 0 ? [1.88, -1] : asked.push(2 * a) && [2 * a, Math.sign(b)]),
      },
    ];
    const { points } = await solveFront(
      { objectives, start: [0.75, 0] },
      { solver: "nonsmooth-descent", settings: { radii: 0.2, stepLimit: 1 } },
    );
    expect(asked[0]).toBeCloseTo(1.407729, 6);
    expect(points[0].x[1] / (points[0].x[0] - 0.75)).toBeCloseTo(0.363175 / -0.722676, 5);
  });

  const crescent = problems.nonsmooth[15];

  test.each([
    [[0, -0.3], 6, [0.47455, 0.119594]],
    [[0.6, 1], 14, [0.766456, 0.308785]],
    [[-1, -0.2], 17, [-0.000712, 0]],
  ])("one radius from %j", async (start, steps, end) => {
    const { stats, points } = await run(crescent, "nonsmooth-descent", {
      starts: [start],
      radii: 1e-3,
      unitStep: true,
    });
    expect(stats.steps).toBe(steps);
    expect(apart(xOf(points[0]), end)).toBeLessThan(1e-4);
  });

  test.each([{}, { oneAtATime: true, shrinkTolerance: true }])(
    "finds the subgradients that make a kink critical, with %o",
    async (settings) => {
      const problem = { size: 2, objectives: ["(x1 - 1)^2 + (x2 - 1)^2", "abs(x2 - 10*abs(x1)) + 0.5*x2"] };
      const { status, points } = await run(problem, "nonsmooth-descent", {
        starts: [[1e-4, 1e-4]],
        radii: 1e-3,
        ...settings,
      });
      expect([status, xOf(points[0])]).toEqual(["stationary", [1e-4, 1e-4]]);
    },
  );

  test("subdivision keeps the known number of boxes", async () => {
    const boxes = new Set();
    await run(
      crescent,
      "subdivision",
      { levels: 6 },
      { onProgress: ({ metrics }) => boxes.add(metrics.boxes), progressInterval: 0 },
    );
    expect([...boxes].filter(Boolean)).toEqual([2, 7, 11, 16, 30, 56]);
  });

  const sparse = ["(x1 - 0.25)^2 + (x2 - 0.5)^2 + (x3 - 1)^4 - 0.5*(x3 - 0.25)^3", "abs(x1) + abs(x2) + abs(x3)"];

  test("weighted sums jump over the middle of the sparse front", async () => {
    const sizes = [];
    for (const weight of spaced(0, 4, 30)) {
      const problem = { size: 3, objectives: `${sparse[0]} + ${weight}*(${sparse[1]})`, cone: [[1]] };
      const { points } = await run(problem, "nonsmooth-descent", {
        starts: [
          [0, 0, 0],
          [0, 0, 2],
        ],
      });
      sizes.push(xOf(points[0]).reduce((total, value) => total + Math.abs(value), 0));
    }
    expect(sizes.filter((size) => size > 0.36 && size < 1.9)).toEqual([]);
    expect(apart([Math.min(...sizes), Math.max(...sizes)], [0, 2.828])).toBeLessThan(0.01);
  });

  test.each([
    ["subdivision", { levels: 5, samples: 1 }, 0.03],
    ["front", { points: 40 }, 0.01],
  ])("%s covers the sparse front that weighted sums miss", async (solver, settings, allowed) => {
    const { points } = await run({ size: 3, objectives: sparse, box: [-0.5, 2.5] }, solver, settings);
    const known = [
      [1.320312, 0],
      [0.349585, 0.5],
      [0.152506, 0.8],
      [-0.114588, 1.2],
      [-0.601562, 1.5],
      [-1.139838, 1.8],
      [-1.703769, 2.828174],
    ];
    expect(
      igdPlus(
        points.map((point) => point.objectives),
        known,
      ),
    ).toBeLessThan(allowed);
  });
});

describe("projected subgradients", () => {
  const solver = "projected-subgradient";

  test.each([
    [0.2, 17, 0.125873],
    [0.5, 71, 0.506944],
    [0.8, 442, 1.638492],
    [1, 1641, 3.047408],
  ])("weight %d", async (w, steps, end) => {
    const objectives = [
      { value: ([x]) => Math.exp(-x), gradient: () => [-1] },
      { value: ([x]) => x * x, gradient: ([x]) => [2 * x] },
    ];
    const { stats, points } = await solveFront(
      { size: 1, objectives, start: [1] },
      { solver, settings: { relaxation: 1, weights: [w, 1 - w] } },
    );
    expect(stats.steps).toBe(steps);
    expect(points[0].x[0]).toBeCloseTo(end, 5);
  });

  test("passes a point where the gradients vanish", async () => {
    const problem = { size: 1, objectives: ["x1^5/5", "x1^3/3"], bounds: { lower: -1, upper: 1 } };
    const all = await run(problem, solver, {
      starts: spaced(-1, 1, 200).map((x) => [x]),
      lipschitz: 1,
      tolerance: 1e-8,
    });
    expect(meanSteps(all)).toBeCloseTo(8, 1);
    expect(all.stats.solved).toBe(200);
    const halving = await trace(problem, solver, { starts: [[0]], lipschitz: 1, relaxation: 0.5 });
    expect(halving.map(xOf)).toEqual(spaced(1, 14, 14).map((k) => [expect.closeTo(2 ** -k - 1, 12)]));
    const baseline = await trace(problem, "projected-descent", { starts: [[0.5]], rule: "monotone", stepLimit: 200 });
    expect(baseline.at(-1).values.x1).toBeGreaterThan(0);
    const { points } = await run(problem, solver, { starts: [[0]], lipschitz: 1, tolerance: 1e-8, search: true });
    expect(points[0].values.x1).toBeCloseTo(-1, 7);
  });

  test("passes every flat point of a wave", async () => {
    const objectives = [{ value: ([x]) => (x + Math.sin(x)) / Math.SQRT2, gradient: () => [Math.SQRT2] }];
    const settings = {
      starts: spaced(25, 27, 150).map((x) => [x]),
      step: 5,
      decay: 0.9,
      relaxation: 0.99,
      tolerance: 1e-7,
    };
    const result = await solveFront({ size: 1, lower: 0, objectives }, { solver, settings });
    expect([result.stats.solved, result.x]).toEqual([150, [expect.closeTo(0, 8)]]);
    expect(meanSteps(result) / 50.04).toBeCloseTo(1, 1);
  });

  test("a facility between its customers and a depot", async () => {
    const sites = [
      [-5, 1, 1],
      [-3, -4, 1.5],
      [-1, 3, 2],
      [0, -2, 1],
      [2, 4, 1.2],
      [3, 0, 1.8],
      [4, -3, 1.4],
    ];
    const norm = (k) => (k % 2 === 0 ? Math.hypot : (u, v) => Math.abs(u) + Math.abs(v));
    const slope = (k, u, v) => (k % 2 === 0 ? u / Math.hypot(u, v) : Math.sign(u));
    const total = (term) => sites.reduce((sum, [a, b, weight], k) => sum + weight * term(k, a, b), 0);
    const travel = {
      value: ([x, y]) => total((k, a, b) => norm(k)(x - a, y - b)),
      gradient: ([x, y]) => [total((k, a, b) => slope(k, x - a, y - b)), total((k, a, b) => slope(k, y - b, x - a))],
    };
    const problem = { size: 2, objectives: [travel, plastriaGaussian([3, 3], [4, 6])] };
    const known = [
      [59.3591, -1],
      [47.2558, -0.3679],
      [43.7999, -0.1353],
      [42.1848, -0.0498],
      [41.6901, -0.0235],
    ];
    const front = [];
    for (const w of spaced(0, 0.6, 26)) {
      const settings = {
        starts: [[1, 1]],
        weights: [w * w, 1 - w * w],
        relaxation: 0.9,
        step: 20,
        tolerance: 1e-3,
        stepLimit: 300,
      };
      front.push((await solveFront(problem, { solver, settings })).points[0].objectives);
    }
    expect(igdPlus(front, known)).toBeLessThan(0.03);
    for (const [u, v] of known) expect(front.some(([a, b]) => a < u - 1e-3 && b < v - 1e-3)).toBe(false);
    const { stats } = await solveFront(problem, {
      solver,
      settings: { starts: 5, weights: [0.5, 0.5], relaxation: 0.9 },
    });
    expect(stats.solved).toBe(5);
  });

  test("the Gaussian's subgradient has its known values", () => {
    const { gradient } = plastriaGaussian([0], [2]);
    const values = [0.5, 1, 2, -3].map((x) => gradient([x])[0]);
    expect(apart(values, [0.4412484513, 0.6065306597, 0.5388630181, -0.4006507743])).toBeLessThan(1e-9);
  });

  // The subdifferentials there are [1/4, ∞) and [1/3, ∞), and the gradient at 0 is in neither.
  test.each([0.5, 0])("a Lipschitz constant gives a subgradient of a cubic with kinks at %d", async (start) => {
    const problem = {
      size: 1,
      objectives: "max(-x1 - 1, 0) + max(-1, min(1, x1))^3/3 + max(x1 - 1, 0)/2",
      cone: [[1]],
    };
    const path = await trace(problem, solver, {
      starts: [[start]],
      lipschitz: 1,
      relaxation: 1,
      step: 0.5,
      tolerance: 1e-2,
    });
    expect(path[0].values.x1).toBeCloseTo(start - 0.5, 12);
    expect(path.at(-1).values.x1).toBeCloseTo(-1, 1);
  });

  test("Gaussians on a plane end on its Pareto set", async () => {
    const objectives = [plastriaGaussian([1, 0, 0], [4, 4, 4]), plastriaGaussian([0, 2, 0], [4, 4, 4])];
    const rows = { matrix: [[0, 1, 1]], lower: 0, upper: 0 };
    const { points } = await solveFront(
      { objectives, rows, lower: -5, upper: 5, start: [4, 4, 4] },
      { solver, settings: { step: 15 } },
    );
    const [a, b, c] = points[0].x;
    expect(apart([a + b, b + c], [1, 0])).toBeLessThan(1e-2);
  });

  test("Gaussians: a short step is not called critical", async () => {
    const objectives = [plastriaGaussian([1, -2, 3], [5, 10, 15]), plastriaGaussian([-3, 2, 0], [12, 6, 8])];
    const settings = { relaxation: 0.99, step: (k) => 15 / (k + 1) };
    const { status, stats, points } = await solveFront(
      { size: 3, objectives, lower: -5, upper: 5, start: [4, 4, -4] },
      { solver, settings },
    );
    expect([status, stats.steps, points[0].critical]).toEqual(["feasible", 592, false]);
    expect(apart(points[0].x, [-0.7998, 1.0676, 0.6389])).toBeLessThan(1e-4);
  });

  test("a ratio's subgradient meets its defining inequality", () => {
    const f = plastriaRatio(
      { value: ([x]) => x * x + 1, gradient: ([x]) => [2 * x] },
      { value: ([x]) => x + 2, gradient: () => [1] },
      1,
    );
    for (const [x, z] of grid([spaced(-1, 3, 21), spaced(-1, 3, 21)])) {
      const s = f.gradient([z]);
      if (f.value([x]) <= f.value([z])) expect(s[0] * (x - z)).toBeLessThan(f.value([x]) - f.value([z]) + 1e-12);
    }
  });
});
