// The answer must not depend on how a model is written: its units, its origin, its weights or its redundant rows.
import { createRandom, isConclusion } from "@infimum/core";
import { createModel } from "@infimum/model";
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadOptimizer } from "../../../apps/cli/src/plugins.js";
import { kindNames, randomProblem } from "./problems.js";
import { modelOf, plainStyle, randomStyle } from "./write.js";

const optimizer = await loadOptimizer({});
const solve = (document) => optimizer.solve(createModel(document));

/** No claim may differ. Returns whether the restated model was solved to the end as well. */
async function isSolvedAlike(kind, seed) {
  const random = createRandom(seed);
  const problem = randomProblem(kind, random);
  const style = randomStyle(problem, random);
  const document = modelOf(problem, style);
  const [plain, restated] = [await solve(modelOf(problem, plainStyle(problem))), await solve(document)];
  if (!isConclusion(restated.status)) return false;
  expect(restated.status === "infeasible").toBe(plain.status === "infeasible");
  if (plain.status === "infeasible") return true;
  const objective = restated.objective / (document.maximize ? -style.weight : style.weight);
  expect(Math.abs(objective - plain.objective)).toBeLessThan(1e-4 * Math.max(1, Math.abs(plain.objective)));
  return true;
}

test.each(kindNames)("%s: a restated model has the same answer", async (kind) => {
  const unfinished = [];
  for (const seed of fc.sample(fc.nat(), 10)) if (!(await isSolvedAlike(kind, seed))) unfinished.push(seed);
  expect(unfinished.length, `seeds ${unfinished}`).toBeLessThan(2);
});

test.each([
  ["an ellipsoid far from the origin", "one quadric", 58],
  ["an empty one", "one quadric", 155],
  ["several, of which one is an ellipsoid", "several quadrics", 372],
  ["a convex objective with nothing to bound it", "convex quadratic", 73],
  ["a tiny objective that is steep where the search begins", "convex formulas", 163],
  ["an exponential that overflows everywhere near zero", "convex formulas", 208],
  ["a tiny constraint that is multiplied out far from zero", "convex formulas", 802],
  ["one that is written in differences, and never holds", "convex formulas", 2763],
  ["a contradiction far from zero", "convex formulas", 440],
  ["a huge constraint that is compared to zero", "convex formulas", 1969],
  ["one that rounds within its products", "convex formulas", 1042],
  ["a huge chance constraint far from zero", "chance", 1_000_209],
  ["a tiny objective whose variables are held far from zero by rows", "chance", 1_001_593],
  ["a bound that is written as a huge row", "chance", 2_001_120],
  ["a follower far from the origin", "bilevel", 69],
  ["one that is tiny too, and bounded by rows", "bilevel", 587],
  ["one whose rows cancel at the ends of its ranges", "bilevel", 5404],
  ["one whose objective is multiplied out", "bilevel", 7061],
])("%s is solved alike", async (_, kind, seed) => expect(await isSolvedAlike(kind, seed)).toBe(true));

test("curvature that overflows in the search for a point is no error, and yields no point", async () => {
  const random = createRandom(5094);
  const problem = randomProblem("convex formulas", random);
  const { status } = await solve(modelOf(problem, randomStyle(problem, random)));
  expect(["infeasible", "unknown"]).toContain(status);
});
