import { absoluteTerms } from "@infimum/convex";
import { solveFront } from "@infimum/vector-descent";
import { describe, expect, test } from "vitest";
import problems from "./problems.json";
import {
  apart,
  documentOf,
  expectAboveMinima,
  expectNear,
  isNoWorse,
  meanSteps,
  portfolio,
  run,
  solve,
  spaced,
  threeScales,
  trace,
  twoMeans,
  weighted,
  xOf,
} from "./support.js";

describe("trust region", () => {
  const [example] = problems.composite;

  test.each([
    [Math.sqrt(15.81139), [3.452442, -1.972824], [2.007683, 3.001524], [41.082922, 25.987806]],
    [undefined, [9.451415, -5.299596], [2.410739, 3.047947], [45.296878, 25.616426]],
  ])("follows the example from radius %s", async (radius, step, end, values) => {
    const path = await trace(example, "trust-region", { starts: [[-4.5, 6.5]], radius });
    expect(path).toHaveLength(2);
    expect(apart(xOf(path[0]), [step[0] - 4.5, step[1] + 6.5])).toBeLessThan(1e-4);
    expect(apart([...xOf(path[1]), ...path[1].objectives], [...end, ...values])).toBeLessThan(1e-4);
  });

  test("needs about three steps on the example, and none at its critical kink", async () => {
    expect(meanSteps(await run(example, "trust-region", { starts: 12 })) / 2.84).toBeCloseTo(1, 0);
    expect((await run(example, "trust-region", { starts: [[2, 3]] })).stats).toMatchObject({ steps: 0, solved: 1 });
  });

  test.each(problems.composite)("$name", async (problem) => {
    for (const solver of ["trust-region", "proximal-newton"]) {
      const result = await run(problem, solver, { starts: 2 });
      expect(result.stats.solved).toBe(2);
      expectAboveMinima(result, problem.minima);
      const { points } = await run(problem, solver, { starts: problem.minima.map(({ x }) => x) });
      for (const { x } of problem.minima)
        expect(Math.min(...points.map((point) => apart(xOf(point), x)))).toBeLessThan(1e-3);
    }
  });

  test("takes a nonsmooth term that is known only by subgradients", async () => {
    const near = (c) => ({
      value: ([a, b]) => (a - c) ** 2 + (b - 0.2) ** 2,
      gradient: ([a, b]) => [2 * (a - c), 2 * b - 0.4],
    });
    const size = { value: ([, b]) => Math.abs(b), gradient: ([, b]) => [0, Math.sign(b)] };
    const problem = { objectives: [near(0), near(1)], nonsmooth: [size, size], start: [3, 2] };
    const { status, points } = await solveFront(problem, { solver: "trust-region" });
    expect(status).toBe("stationary");
    expect(apart(points[0].x, [Math.min(1, Math.max(0, points[0].x[0])), 0])).toBeLessThan(1e-4);
  });
});

describe("proximal gradient", () => {
  const solvers = ["proximal-gradient", "accelerated-proximal-gradient"];
  const scattered = spaced(1, 50, 50).map((j) => -2 + 6 * (((j * (Math.sqrt(5) - 1)) / 2) % 1));

  test.each([
    [["", ""], [232, 65], [231, 65], 0.9992],
    [[" + norm1(x)/50", " + norm1(x - 1)/100"], [219, 161.2], [208, 156], 0.98369],
  ])("takes the printed steps with %j", async (extra, means, steps, level) => {
    const problem = { document: twoMeans(50, extra), box: [-2, 4] };
    for (const [k, solver] of solvers.entries()) {
      expect(meanSteps(await run(problem, solver, { starts: 3 })) / means[k]).toBeCloseTo(1, 1);
      const { stats, points } = await run(problem, solver, { starts: [scattered] });
      expect(stats.steps).toBe(steps[k]);
      expect(stats.residual).toBeLessThan(1e-5);
      expect(apart(xOf(points[0]), Array(50).fill(level))).toBeLessThan(1e-3);
    }
  });

  test.each([
    [10, null, [63.5572316, 3.43347024, 1.48448118], [715, 236]],
    [10, 0, [63.7385132, 3.43445731, 1.4845249], [1317, 263]],
    [50, null, [23420.6158, 943.010364, 4.67174166], [undefined, 244]],
    [50, 0, [32554.7585, 943.012059, 4.67174249], [undefined, 389]],
  ])("three objectives in %i variables, from %s up", async (size, lower, values, means) => {
    const weights = [
      [0.4, 0.3, 0.3],
      [0.001, 0.699, 0.3],
      [0, 0.5, 0.5],
    ];
    for (const [k, solver] of solvers.entries()) {
      if (means[k] === undefined) continue;
      const result = await run({ document: threeScales(size, lower), box: [lower ?? -2, 2] }, solver, { starts: 2 });
      expect(result.stats.solved).toBe(2);
      expectNear(meanSteps(result), means[k], 3);
      expectAboveMinima(
        result,
        values.map((value, i) => ({ weights: weights[i], value })),
      );
    }
  });

  test("the prox of two shifted absolute values", () => {
    const terms = [0, 1].map((center) => ({ owner: center, index: 0, center, weight: 1 }));
    const { prox } = absoluteTerms(terms, [-Infinity], [Infinity]);
    const images = [-2, -0.5, 0, 0.3, 0.9, 1.2, 1.6, 3].map((x) => prox([0.4, 0.25], [x], new Float64Array(1))[0]);
    expect(apart(images, [-1.35, 0, 0, 0.15, 0.75, 1, 1, 2.35])).toBeLessThan(1e-12);
  });

  test.each([
    ["steepest descent", { objectives: ["x1^2/4", "(x1 - 1)^2/4"] }, [2.5, 1.75, 1.375]],
    ["the proximal point method", { objectives: ["abs(x1)", "2*abs(x1 - 1)"] }, [3, 2, 1]],
    ["projected gradients", { objectives: ["x1", "2*x1"], bounds: { lower: 2.5 } }, [3, 2.5, 2.5]],
  ])("contains %s", async (_, problem, expected) => {
    const path = await trace({ size: 1, ...problem }, solvers[0], { starts: [[4]], stepLimit: 3 });
    expect(apart(expected, path.flatMap(xOf))).toBeLessThan(1e-9);
  });

  test("with one objective the accelerated method is FISTA", async () => {
    const document = { variables: { x: {} }, minimize: "(x - 3)^2/8 + abs(x)/2", cone: [[1]] };
    let [x, y, t] = [9, 9, 1];
    for (const point of await trace({ document }, solvers[1], { starts: [[9]], stepLimit: 6 })) {
      const [next, later] = [Math.max(0, y - (y - 3) / 4 - 0.5), (1 + Math.sqrt(1 + 4 * t * t)) / 2];
      [x, y, t] = [next, next + ((t - 1) / later) * (next - x), later];
      expect(point.values.x).toBeCloseTo(x, 12);
    }
    expect(x).toBeLessThan(2);
  });

  test("the exact constant needs one step, and lowering it finds that out", async () => {
    const steps = async (settings) =>
      meanSteps(await run({ document: twoMeans(50) }, solvers[0], { points: 1, ...settings }));
    expect(await steps({ stiffness: 0.04, backtracking: "none" })).toBe(2);
    expect(await steps({ backtracking: "both" })).toBeLessThan(25);
  });

  test.each([...solvers, "front"])("%s takes a caller's prox", async (solver) => {
    const near = (c) => ({ value: (x) => (x[0] - c) ** 2, gradient: (x) => [2 * (x[0] - c)] });
    const size = { value: (x) => Math.abs(x[0]), gradient: (x) => [Math.sign(x[0])] };
    const prox = ([a, b], [x]) => [Math.sign(x) * Math.max(0, Math.abs(x) - a - b)];
    const problem = { size: 1, objectives: [near(0.2), near(3)], nonsmooth: [size, size], prox };
    const { points } = await solveFront(problem, { solver, settings: { points: 30, startLower: -3, startUpper: 6 } });
    expect(apart([points[0].x[0], points.at(-1).x[0]], [0, 2.5])).toBeLessThan(1e-4);
  });
});

describe("the merit function", () => {
  const meritAt = (problem, start) => {
    const document = documentOf(problem);
    for (const [j, variable] of Object.values(document.variables).entries()) variable.start = start[j];
    return solve(document, {}, { solver: "merit" });
  };

  // From (a, b) the best z lies on the first axis, where the two gains a² + b² − t² and (a − 2)² + b² − (t − 2)² meet.
  test.each([1, 1e-8, 1e8])("is the largest common gain, with objectives times %d", async (factor) => {
    const problem = { size: 2, objectives: [`${factor}*(x1^2 + x2^2)`, `${factor}*((x1 - 2)^2 + x2^2)`] };
    for (const [start, gain] of [
      [[1, 3], 9],
      [[5, 1], 10],
      [[0.5, 1e-3], 1e-6],
      [[0.5, 0], 0],
      [[0, 0], 0],
    ]) {
      const { status, merit } = await meritAt(problem, start);
      expect(status).toBe("stationary");
      expect(Math.abs(merit / factor - gain)).toBeLessThan(1e-6 * gain + 1e-10);
    }
  });

  test("keeps to the constraints, and needs a feasible start", async () => {
    const problem = { size: 2, objectives: ["x1", "x2"], subjectTo: ["x1^2 + x2^2 <= 2"] };
    expect((await meritAt(problem, [0, 0])).merit).toBeCloseTo(1, 7);
    expect(await meritAt({ ...problem, subjectTo: [] }, [0, 0])).toMatchObject({
      status: "feasible",
      warnings: [expect.stringMatching(/without limit/)],
    });
    await expect(meritAt(problem, [2, 2])).rejects.toThrow(/violates a constraint/);
    await expect(meritAt(problem, [0])).rejects.toThrow(/every variable needs one/);
  });

  // The Pareto set is the segment from (0, 0) to (1, 0), so R is at most the squared distance to its far end.
  test.each([
    ["proximal-gradient", (k) => 1 / (2 * k)],
    ["accelerated-proximal-gradient", (k) => 2 / (k + 1) ** 2],
  ])("falls at the proved rate under %s", async (solver, rate) => {
    const problem = { size: 2, objectives: ["x1^2 + x2^2/50 + abs(x2)/100", "(x1 - 1)^2 + x2^2/40"] };
    const [ell, R] = [2, 1 + 30 ** 2];
    const path = await trace(problem, solver, {
      starts: [[1, 30]],
      stiffness: ell,
      backtracking: "none",
      stepLimit: 40,
    });
    const shares = [];
    for (const [k, point] of path.entries()) {
      expect(isNoWorse(point.objectives, [19.3, 22.5])).toBe(true);
      shares.push((await meritAt(problem, xOf(point))).merit / (ell * R * rate(k + 1)));
    }
    expect(Math.max(...shares)).toBeLessThan(1);
    expect(Math.max(...shares)).toBeGreaterThan(0.15);
  });
});

describe("forward-backward", () => {
  const starts = [[0.15, 0.25, 0.25, 0.2, 0.15]];
  const variants = [
    {},
    { inertia: 0, lipschitz: 1 },
    { lipschitz: 1 },
    { schedule: "rising", lipschitz: 1 },
    { schedule: "shifted", inertia: 1 / 30, lipschitz: 0.0291864 },
  ];
  const others = [
    { schedule: "fista" },
    { schedule: "adaptive", inertia: 0.5 },
    { extrapolateGradient: true },
    { inexactness: 1e-3 },
  ];

  test.each([...variants, ...others])("reaches the printed portfolio with %o", async (settings) => {
    const { status, stats, points } = await run({ document: portfolio }, "forward-backward", {
      starts,
      previous: 0.2,
      ...settings,
    });
    expect(status).toBe("stationary");
    expect(stats.steps).toBeLessThanOrEqual(15);
    expect(apart(xOf(points[0]), [0, 0, 0.30502, 0.087828, 0.607152])).toBeLessThan(1e-4);
  });

  test("keeps the return when only the risk has weight", async () => {
    const { points } = await run({ document: portfolio }, "forward-backward", { starts, weights: () => [0, 1] });
    expect(apart(xOf(points[0]), [0, 0.091321, 0.160073, 0.130096, 0.618509])).toBeLessThan(5e-4);
  });

  test("without inertia the weighted gap falls as 1/n", async () => {
    const problem = { size: 2, objectives: ["x1^2 + x2^2/20", "(x1 - 1)^2 + x2^2/20"] };
    const [L, z] = [2 * Math.SQRT2, [Math.SQRT1_2, Math.SQRT1_2]];
    const path = await trace(problem, "forward-backward", {
      starts: [[0.5, 6]],
      inertia: 0,
      lipschitz: L,
      stepLimit: 15,
    });
    const shares = path.map(
      ({ objectives }, k) => (weighted(z, objectives) - weighted(z, [0.25, 0.25])) / ((L * 36) / (2 * (k + 1))),
    );
    expect(Math.max(...shares)).toBeLessThan(1);
    expect(Math.max(...shares)).toBeGreaterThan(0.1);
  });

  test("without a smooth part it is the inertial proximal point method", async () => {
    const problem = { size: 2, objectives: ["abs(x1) + abs(x2)", "abs(x1 - 1) + 2*abs(x2)"] };
    const { status, points } = await run(problem, "forward-backward", { starts: [[3, 2]], lipschitz: 1 });
    expect(status).toBe("stationary");
    expect(apart([points[0].objectives[0] + points[0].objectives[1], points[0].values.x2], [1, 0])).toBeLessThan(1e-6);
  });

  test.each([
    [1.25, 0.0012536374],
    [1.5, 0.0014474016],
    [2, 0.0022454899],
    [2.5, 0.0036506339],
    [3, 0.005729805],
    [3.5, 0.0085132164],
    [4, 0.0120118763],
  ])("finds the least variance at a return of %d", async (gain, variance) => {
    const share = (gain - 0.4) / (4.085 - 0.4);
    const settings = { starts: [[1 - share, 0, share, 0, 0]], weights: [0, 1], tolerance: 1e-4 };
    const { points } = await run({ document: portfolio }, "forward-backward", settings);
    expect(points[0].objectives[1] / variance).toBeCloseTo(1, 4);
  });
});
