import { createRandom } from "@infimum/core";
import { describe, expect, test } from "vitest";
import problems from "./problems.json";
import { apart, entry, isNoWorse, meanSteps, run, trace, xOf } from "./support.js";

describe("robust quasi-Newton", () => {
  const random = createRandom(1);
  const drawn = ({ count, dimension, lower, upper }) =>
    Array.from({ length: count }, () =>
      Array.from(
        { length: dimension },
        (_, j) => entry(lower, j) + random.uniform() * (entry(upper, j) - entry(lower, j)),
      ),
    );
  const cases = problems.robust.map((problem) => {
    const rows = problem.scenarios ?? drawn(problem.draw);
    return {
      ...problem,
      uncertain: Object.fromEntries(rows[0].map((_, j) => [`u${j + 1}`, rows.map((row) => row[j])])),
    };
  });
  const from = async (problem, start, settings) =>
    (await run(problem, "robust-quasi-newton", { starts: [start], ...settings })).points[0];

  test.each([
    [0, [-2.8372], {}, [0.3647]],
    [1, [1.5, 0.5], { hessians: "exact" }, [0, 0]],
    [2, [1, -1], {}, [0.25, -1]],
    [3, [-2, -2], {}, [0, 0]],
    [3, [-2, 10], {}, [0, 8]],
    [3, [10, -2], {}, [8, 0]],
    [3, [-2, -2], { safeguard: false }, [1, 1]],
    [3, [10, -2], { safeguard: false }, [7, 1]],
    [3, [-2, 10], { safeguard: false }, [1, 7]],
  ])("example %i from %j with %o", async (k, start, settings, end) =>
    expect(apart(xOf(await from(cases[k], start, settings)), end)).toBeLessThan(1e-3),
  );

  const within = (value, low, high) => value > low - 2e-3 && value < high + 2e-3;

  test.each([
    [0, 0.98, ([x]) => x < -3.186 || within(x, -1.024, 0.364) || within(x, 0.711, 3.693)],
    [1, 4.022, ([a, b]) => within(a, b, b) && within(a, -0.426303, 0)],
    [2, 1.6383, ([a]) => within(a, 0, 0.25)],
    [3, 1.08, ([a, b]) => within(a, -1, 9) && within(b, -1, 9) && within(a + b, -2, 10)],
  ])("example %i ends in its stationary set, within the printed mean of %d steps", async (k, printed, isStationary) => {
    const result = await run(cases[k], "robust-quasi-newton", { starts: 10 });
    expect(result.stats.solved).toBe(10);
    expect(meanSteps(result)).toBeLessThan(printed);
    expect(result.points.map(xOf).filter((x) => !isStationary(x))).toEqual([]);
  });

  test("only the safeguard escapes the cycle of two scenarios", async () => {
    expect(await from(cases[4], [2], { safeguard: false, stepLimit: 20 })).toMatchObject({ critical: false });
    expect((await from(cases[4], [2], { hessians: "identity" })).values.x1).toBeCloseTo(0, 9);
  });

  test.each(cases.filter(({ draw }) => draw))("$name: the set of outcomes never gets worse", async (problem) => {
    const start = Array.from(
      { length: problem.size },
      (_, j) => 0.3 * entry(problem.box[0], j) + 0.7 * entry(problem.box[1], j),
    );
    const first = await from(problem, start, { tolerance: 1e30 });
    const path = [first, ...(await trace(problem, "robust-quasi-newton", { starts: [start], stepLimit: 8 }))];
    expect(path.length).toBeGreaterThan(1);
    for (const [k, { outcomes }] of path.slice(1).entries()) {
      expect(outcomes.every((u) => path[k].outcomes.some((v) => isNoWorse(u, v)))).toBe(true);
    }
  });
});
