import { createRandom } from "@infimum/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { enumeratedFront, familyNames, lossOf, modelOf, randomProblem, randomStyle } from "./restated.js";
import { solve } from "./support.js";

const ROUNDS = Number(process.env.INFIMUM_ROUNDS ?? 1);

async function isWhole(family, seed) {
  const random = createRandom(31 * seed + familyNames.indexOf(family));
  const problem = randomProblem(family, random);
  const style = randomStyle(problem, random);
  const result = await solve(modelOf(problem, style), { points: 41 }, { seed });
  return result.status === "stationary" && lossOf(result, style, enumeratedFront(problem)) < 0.05;
}

test.each(familyNames)("%s: a restated model has the front that a grid shows", async (family) => {
  const lost = [];
  for (const seed of fc.sample(fc.nat(1e6), 2 * ROUNDS)) if (!(await isWhole(family, seed))) lost.push(seed);
  // The search for branches is random, so now and then it misses a narrow one.
  expect(lost.length, `seeds ${lost}`).toBeLessThanOrEqual(family === "convex" ? 0 : ROUNDS / 20);
});

test.each([
  ["close by, within loose bounds", "dents", 22],
  ["close by, within loose bounds far from zero", "double wells", 70],
  ["outside the box that was guessed", "double wells", 84],
  ["just outside it", "two bowls each", 1],
])("finds a branch that lies %s", async (_, family, seed) => expect(await isWhole(family, seed)).toBe(true));

test.each([
  [
    "a steep and curved goal that hardly counts",
    {
      variables: { x: { size: 2, lower: -5, upper: 5 } },
      minimize: ["sum((x^2 - [3.81, 1.55])^2) + dot([0.16, -0.165], x)", "dot([1, 1.88], (x + [2.25, 1.78])^2)"],
    },
  ],
  [
    "variables that rest at a root",
    {
      variables: { t: { lower: 0, upper: 1 }, z: { size: 3, lower: 0, upper: 1 } },
      minimize: ["1 - exp(-4*t)*sin(6*pi*t)^6", "1 + sum(z)^0.25 - (1 - exp(-4*t)*sin(6*pi*t)^6)^2/(1 + sum(z)^0.25)"],
    },
  ],
])("steps do not creep with %s", async (_, document) => {
  const { status, stats } = await solve(document, { points: 41, patience: 4 });
  expect(status).toBe("stationary");
  expect(stats.jacobians).toBeLessThan(700);
});
