import { describe, expect, test } from "vitest";
import { shortestInHull } from "../src/subproblems/min-norm.js";
import problems from "./problems.json";
import { bowls, expectNear, grid, isNoWorse, meanSteps, run, threeScales, twoMeans, xOf } from "./support.js";

const onDiagonal = ({ points }, tolerance) =>
  points.every(({ values: { x } }) =>
    x.every((value) => Math.abs(value - x[0]) < tolerance && value > -tolerance && value < 2 + tolerance),
  );

describe("projected descent", () => {
  const rastrigin = `40 + ${[1, 2, 3, 4].map((j) => `x${j}^2 - 10*cos(2*pi*x${j})`).join(" + ")}`;
  const starts = grid(Array(4).fill([-5.12, 0, 5.12]));

  test.each(problems.rastrigin)("Rastrigin against $name", async ({ objective, steps, solved }) => {
    const problem = { size: 4, objectives: [rastrigin, objective], bounds: { lower: -5.12, upper: 5.12 } };
    for (const [k, rule] of ["monotone", "average", "metropolis", "hybrid"].entries()) {
      // The benchmark runs the long ones.
      if (steps[k] > 90) continue;
      const result = await run(problem, "projected-descent", { starts, rule });
      expect(result.stats.solved).toBe(solved[k]);
      expect(result.stats.residual).toBeLessThanOrEqual(1e-4);
      expect(result.points[0].objectives[0]).toBeCloseTo(0, 9);
      expectNear(meanSteps(result), steps[k], 1.05);
    }
  });

  test("the direction keeps to the box", async () => {
    const problem = {
      size: 2,
      objectives: ["(x1 - 2)^2 + x2^2", "x1^2 + (x2 - 3)^2"],
      bounds: { lower: 0, upper: [1, 0.5] },
    };
    const { stats } = await run(problem, "projected-descent", { starts: [[0.9, 0.2]], tolerance: 1 });
    expect(stats.residual).toBeCloseTo(Math.hypot(0.1, 0.2 / 3), 9);
  });

  test.each([{ rule: "general-average" }, { rule: "maximum" }, { direction: "bfgs" }, { direction: "newton" }])(
    "converges with %o",
    async (settings) => {
      const { stats } = await run(
        { ...bowls, objectives: ["x1^4 + x2^2", "(x1 - 5)^2 + 3*(x2 - 5)^2"] },
        "projected-descent",
        { points: 5, ...settings },
      );
      expect(stats.solved).toBe(5);
      expect(stats.residual).toBeLessThan(1e-4);
    },
  );

  test("projects onto linear constraints", async () => {
    const { points, status } = await run({ ...bowls, subjectTo: ["x1 - x2 >= 1"] }, "projected-descent", { points: 5 });
    expect(status).toBe("stationary");
    for (const { values } of points) expect(values.x1 - values.x2).toBeCloseTo(1, 6);
  });
});

describe("conjugate gradients", () => {
  test.each(problems.conjugate)("$name", async (problem) => {
    const variants = [{ search: "lipschitz" }, { formula: "liu-storey" }, { formula: "hager-zhang" }, {}];
    for (const [k, settings] of variants.entries()) {
      const result = await run(problem, "conjugate-gradient", {
        starts: problem.steps[k] > 200 ? 6 : 20,
        stepLimit: 600,
        ...settings,
      });
      expect(meanSteps(result)).toBeLessThan(3 * problem.steps[k] + 20);
      expect(result.status).toBe("stationary");
      expect(result.stats.residual).toBeLessThan(3.9e-4);
      for (const point of problem.corners ? result.points : []) {
        const offsets = problem.corners.map((corner) => Float64Array.from(xOf(point), (x, j) => corner[j] - x));
        expect(Math.hypot(...shortestInHull(offsets, new Float64Array(2)))).toBeLessThan(0.02);
      }
    }
    const endOf = async (tolerance) =>
      (await run(problem, "conjugate-gradient", { starts: 1, stepLimit: 50, tolerance })).points[0];
    expect(isNoWorse((await endOf()).objectives, (await endOf(1e30)).objectives)).toBe(true);
  });

  test.each(["polak-ribiere-unclipped", "fletcher-reeves", "conjugate-descent", "hestenes-stiefel"])(
    "%s",
    async (formula) => {
      const { points } = await run(bowls, "conjugate-gradient", { points: 4, formula, scale: true, rule: "maximum" });
      for (const { values } of points) expect(values.x1).toBeCloseTo(values.x2, 1);
    },
  );

  test.each([
    [{}, 3],
    [{ formula: "hager-zhang" }, 12],
  ])("a flat problem with %o takes at most %i steps", async (settings, steps) => {
    const result = await run({ document: twoMeans(1000), box: [-1e4, 1e4] }, "conjugate-gradient", {
      starts: 1,
      ...settings,
    });
    expect(meanSteps(result)).toBeLessThanOrEqual(steps);
    expect(onDiagonal(result, 0.05)).toBe(true);
  });

  test("gradients seven orders apart", async () => {
    const result = await run({ document: threeScales(2000), box: [-2, 2] }, "conjugate-gradient", {
      starts: 1,
      scale: true,
    });
    expect(result.status).toBe("stationary");
    expect(meanSteps(result)).toBeLessThan(200);
  });
});
