import { createOptimizer, createRandom } from "@infimum/core";
import { createModel } from "@infimum/model";
import {
  armijo,
  descent,
  descentSolver,
  recentMaximum,
  rescaled,
  secantCurvatures,
  steepestBelow,
  vectorDescent,
  withMemory,
} from "@infimum/vector-descent";
import { describe, expect, test } from "vitest";
import problems from "./problems.json";
import {
  apart,
  bowls,
  documentOf,
  entry,
  expectNear,
  isNoWorse,
  meanSteps,
  run,
  trace,
  twoMeans,
  weighted,
  xOf,
} from "./support.js";

const cones = [
  undefined,
  [
    [5, -1],
    [-1, 5],
  ],
  [
    [5, 1],
    [1, 5],
  ],
];

const drawn = ({ size, box }, seed) => {
  const random = createRandom(seed);
  return Array.from(
    { length: size },
    (_, j) => entry(box[0], j) + random.uniform() * (entry(box[1], j) - entry(box[0], j)),
  );
};

describe("majorization-minimization", () => {
  test.each([
    [0, 311.2],
    [1, 81.1],
    [2, 53.4],
  ])("steepest descent takes the printed steps in cone %i", async (k, steps) => {
    const result = await run({ document: { ...twoMeans(50), cone: cones[k] }, box: [-2, 2] }, "steepest-descent", {
      points: 6,
    });
    expect(meanSteps(result) / steps).toBeCloseTo(1, 1);
    const spectral = await run({ document: { ...twoMeans(50), cone: cones[k] }, box: [-2, 2] }, "barzilai-borwein", {
      starts: 3,
    });
    expect(meanSteps(spectral)).toBe(1);
  });

  test.each(problems.cones)("$name: steps in three cones", async (problem) => {
    for (const [k, cone] of cones.entries()) {
      for (const [m, solver] of ["steepest-descent", "equiangular", "barzilai-borwein"].entries()) {
        const result = await run({ ...problem, cone }, solver, {
          starts: problem.steps[k][m] > 200 ? 4 : 20,
          stepLimit: 500,
        });
        expectNear(meanSteps(result), problem.steps[k][m], 3);
        if (m === 2) expect(result.status).toBe("stationary");
      }
      const path = await trace({ ...problem, cone }, "barzilai-borwein", { starts: 1, stepLimit: 10 });
      const goals = path.map(({ objectives }) => cone?.map((row) => weighted(row, objectives)) ?? objectives);
      expect(goals.slice(1).every((values, step) => isNoWorse(values, goals[step]))).toBe(true);
    }
  });

  test("steps that rounding hides do not zigzag", async () => {
    const problem = { ...problems.cones.find(({ name }) => name === "FF1"), cone: cones[2] };
    expect((await run(problem, "equiangular", { starts: 20 })).stats.solved).toBe(20);
  });

  test.each([
    ["FF1", ([a, b]) => [a + b, Math.max(0, Math.abs(a) - 1)]],
    ["LE1", ([a, b]) => [a - b, Math.max(0, Math.abs(a - 0.25) - 0.25)]],
    [
      "Imbalance1",
      ([a, b]) => [b + (5000 * (1 - (50 - a) / (50 - 0.9 * a))) / (100 - (90 * (50 - a)) / (50 - 0.9 * a))],
    ],
    ["Deb", ([, b]) => [Math.min(Math.abs(b - 0.2), Math.abs(b - 0.6))]],
  ])("%s ends on its efficient set", async (name, errors) => {
    const { points } = await run(
      problems.cones.find((problem) => problem.name === name),
      "barzilai-borwein",
      { starts: 10 },
    );
    expect(Math.max(...points.flatMap((point) => errors(xOf(point))).map(Math.abs))).toBeLessThan(1e-3);
  });

  test.each([
    [1, -1.25, 6.25],
    [2, 5 / 6, 25 / 6],
  ])("cone %i moves the ends of the efficient set", async (k, low, high) => {
    for (const search of ["armijo", "majorizing"]) {
      const { points } = await run({ ...bowls, cone: cones[k] }, "barzilai-borwein", {
        starts: [
          [-9, -7],
          [12, 9],
        ],
        search,
      });
      expect(apart(points.map((point) => xOf(point)[0]).sort(), [low, high])).toBeLessThan(1e-5);
    }
  });

  test("the two subproblems give different directions", async () => {
    const step = async (subproblem) => {
      const settings = { starts: [[0, 0]], smoothness: [1, 8], subproblem, stepLimit: 1 };
      return xOf((await run({ size: 2, objectives: ["2*x1", "4*x2"] }, "majorization", settings)).points[0]);
    };
    expect(apart(await step("surrogate"), [-0.334087, -0.416478])).toBeLessThan(1e-6);
    expect(apart(await step("rescaled"), [-0.117647, -0.470588])).toBeLessThan(1e-6);
  });

  test.each([
    ["uniform", 2 / 40],
    ["surrogate", 2 / 8],
    ["rescaled", 2 / 8],
  ])("%s steps contract at their rate", async (subproblem, ratio) => {
    const problem = { size: 2, objectives: ["x1^2 + 4*x2^2", "20*(x1 - 1)^2 + 5*(x2 - 1)^2"] };
    const at = async (stepLimit) =>
      xOf(
        (
          await run(problem, "majorization", {
            starts: [[4, -3]],
            smoothness: [8, 40],
            subproblem,
            stepLimit,
            tolerance: 1e-9,
          })
        ).points[0],
      );
    const [limit, tenth] = [await at(5000), await at(10)];
    const from = (x) => Math.hypot(x[0] - limit[0], x[1] - limit[1]);
    expect(from(tenth)).toBeLessThan((1 - ratio) ** 5 * from([4, -3]));
  });

  test("Barzilai-Borwein steps do not depend on the objectives' units", async () => {
    const end = (factor) =>
      run({ size: 2, objectives: [`${factor}*(x1^4 + x2^2)`, "(x1 - 1)^2 + exp(x2)"] }, "barzilai-borwein", {
        starts: [[3, 2]],
      });
    const [plain, scaled] = [await end(1), await end(1e10)];
    expect(scaled.stats.steps).toBe(plain.stats.steps);
    expect(apart(xOf(plain.points[0]), xOf(scaled.points[0]))).toBeLessThan(1e-7);
  });
});

describe("memory gradient", () => {
  test.each([
    ["one", 35, [2.238311, 2.222204]],
    ["secant", 4, [2.191664, 2.19224]],
  ])("follows the trace with γ = %s", async (gamma, steps, end) => {
    const { stats, points } = await run(bowls, "memory-gradient", { starts: [[9, -3]], gamma });
    expect(stats.steps).toBe(steps);
    expect(apart(xOf(points[0]), end)).toBeLessThan(1e-6);
  });

  const protocol = { scale: true, tolerance: Math.sqrt(2e-6) };
  const variants = [
    ["steepest-descent", protocol],
    ["memory-gradient", { gamma: "one" }],
    ["memory-gradient", {}],
  ];

  test("steepest descent follows its trace too", async () => {
    const { stats, points } = await run(bowls, "steepest-descent", { starts: [[9, -3]], ...protocol });
    expect(stats.steps).toBe(53);
    expect(apart(xOf(points[0]), [2.554779, 2.539028])).toBeLessThan(1e-6);
  });

  test.each(problems.memory)("$name", async (problem) => {
    for (const [k, [solver, settings]] of variants.entries()) {
      // A rare run takes thousands of steps, and would decide the mean.
      const stepLimit = Math.round(20 * problem.steps[k]) + 100;
      const result = await run(problem, solver, { starts: problem.steps[k] > 1000 ? 2 : 20, stepLimit, ...settings });
      expect(result.status).toBe("stationary");
      expect(meanSteps(result)).toBeLessThan(3 * problem.steps[k] + 3);
      if (problem.name === "MMR3") expect(result.warnings.join()).toMatch(/diverged/);
    }
  });

  test.each(problems.memory)("$name: each direction keeps half its slope, and no objective rises", async (problem) => {
    const holds = [];
    const stop = (at) => {
      const { previous: last, steepest: v } = at;
      const ratio = last
        ? Math.hypot(...at.x.map((x, j) => x - last.x[j])) / Math.hypot(...v.map((x, j) => x - last.steepest[j]))
        : 1;
      if (Math.hypot(...v) <= protocol.tolerance) return holds.push(true) > 0;
      holds.push(
        at.slope(at.direction) <= 0.499 * (ratio < 1e10 && ratio > 1e-10 ? ratio : 1) * at.slope(v),
        isNoWorse(at.values, (last ?? at).values),
      );
      return false;
    };
    const method = descent({ direction: withMemory(), step: armijo({ slowest: true }), stop });
    const mine = { name: "mine", solvers: [descentSolver({ name: "mine/watched", method })] };
    const options = {
      solver: "mine/watched",
      settings: { starts: [1, 2, 3].map((seed) => drawn(problem, seed)), scale: true },
    };
    await createOptimizer({ plugins: [vectorDescent(), mine] }).solve(createModel(documentOf(problem)), options);
    expect(new Set(holds)).toEqual(new Set([true]));
  });

  test.each([
    [50, [799.7, 406, 8]],
    [100, [841.6, 444.4, 7.6]],
    [200, [876.4, 471.4, 7.6]],
    [500, [2048.4, 947, 7.4]],
  ])("two means in %i variables", async (size, steps) => {
    for (const [k, [solver, settings]] of variants.entries()) {
      if (size * steps[k] > 2e5) continue;
      const result = await run({ document: twoMeans(size), box: [-100, 100] }, solver, { starts: 1, ...settings });
      expect(result.status).toBe("stationary");
      expectNear(meanSteps(result), steps[k], 2);
    }
  });

  test("ends between the minimizers of two parabolas", async () => {
    const { points } = await run({ size: 1, objectives: ["x1^2 - 4", "(x1 - 1)^2"] }, "memory-gradient", {
      starts: [[5]],
    });
    expect(Math.abs(points[0].values.x1 - 0.5)).toBeLessThan(0.51);
  });

  test.each([{ search: "quadratic" }, { search: "fixed", lipschitz: 2 }])("converges with %o", async (settings) => {
    const { points, stats } = await run(bowls, "memory-gradient", { points: 5, scale: false, ...settings });
    expect(stats.solved).toBe(5);
    for (const point of points) expect(point.values.x1).toBeCloseTo(point.values.x2, 2);
  });
});

test("parts mix into a solver of one's own", async () => {
  const method = descent({
    direction: rescaled(secantCurvatures()),
    step: armijo({ allowance: recentMaximum(5) }),
    stop: steepestBelow(1e-8),
  });
  const mine = { name: "mine", solvers: [descentSolver({ name: "mine/spectral", method })] };
  const result = await createOptimizer({ plugins: [vectorDescent(), mine] }).solve(createModel(twoMeans(4)), {
    solver: "mine/spectral",
    settings: { points: 5 },
  });
  expect(result.status).toBe("stationary");
  for (const {
    objectives: [a, b],
  } of result.points)
    expect(Math.sqrt(a) + Math.sqrt(b)).toBeCloseTo(2, 6);
});
