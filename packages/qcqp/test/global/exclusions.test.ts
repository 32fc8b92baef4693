import { createRandom } from "@infimum/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { solveModel } from "../written.js";

const SIZE = 3;

/** Each way of choosing the zeros leaves a convex problem, and the best of those is the optimum. */
async function byChoices(document) {
  let best = Infinity;
  for (let choice = 0; choice < 2 ** SIZE; choice++) {
    const zeros = Array.from({ length: SIZE }, (_, k) => `${(choice >> k) & 1 ? "x" : "y"}[${k}] == 0`);
    const { objective } = await solveModel({ ...document, subjectTo: [...document.subjectTo, ...zeros] });
    best = Math.min(best, objective ?? Infinity);
  }
  return best;
}

test.each([
  ["x*y == 0", -4],
  ["dot(x, y) <= 0", 0],
  ["3 - 2*dot(x, y) >= 3", 0],
])("%s is solved by choosing which factor is zero", (exclusion, lower) =>
  fc.assert(
    fc.asyncProperty(fc.noShrink(fc.nat()), async (seed) => {
      const random = createRandom(seed);
      const vector = () => Array.from({ length: SIZE }, () => 2 * random.normal());
      const document = {
        variables: { x: { size: SIZE, lower, upper: 5 }, y: { size: SIZE, lower, upper: 5 } },
        data: { A: vector().map(vector), a: vector(), b: vector(), c: vector() },
        minimize: "sum((x - 2 - a)^2) + sum((y - 2 - b)^2)",
        subjectTo: ["y >= A@x + c"],
      };
      const optimum = await byChoices(document);
      const stated = { ...document, subjectTo: [...document.subjectTo, exclusion] };
      const { status, objective } = await solveModel(stated, { solver: "qcqp/spatial" });
      if (optimum === Infinity) expect(status).toBe("infeasible");
      else expect([status, objective / optimum]).toEqual(["optimal", expect.closeTo(1, 5)]);
    }),
    { numRuns: 6 },
  ),
);

/** Products of a variable's distance from a value with a sum, as in a game or a market, on a random objective. */
function randomComplementarity(seed) {
  const random = createRandom(seed);
  const pick = (...choices) => choices[random.integer(choices.length)];
  const number = () => `(${(2 * random.normal()).toFixed(1)})`;
  const sum = (count) => `${Array.from({ length: count }, () => `${number()}*x[${random.integer(5)}]`).join("+")}`;
  const factors = Array.from({ length: SIZE }, (_, k) => [
    `${pick(1, 3, -0.7)}*(x[${k}] - ${pick(0, 0, 0.1, 2.3)})`,
    `${sum(pick(1, 4))} + 0.37*y + ${number()}`,
  ]);
  const isBoxed = random.uniform() < 0.5;
  const curvature = pick("", ` + (${sum(3)})^2`, " + dot(x, x)", isBoxed ? ` - (${sum(3)})^2` : "");
  const document = {
    variables: {
      x: { size: 5, lower: pick(0, -3), upper: isBoxed ? 2.3 : null },
      y: { lower: -9, upper: 9, integer: random.uniform() < 0.3 },
    },
    minimize: `${sum(5)} + ${number()}*y${curvature}`,
    subjectTo: [`${sum(3)} <= 2`, ...factors.filter(() => random.uniform() < 0.5).map(([, side]) => `${side} >= 0`)],
  };
  return { document, factors };
}

test("a product of a variable and a sum is solved as the best choice of zero factors, bounded or not", () =>
  fc.assert(
    fc.asyncProperty(fc.noShrink(fc.nat()), async (seed) => {
      const { document, factors } = randomComplementarity(seed);
      const solveWith = (more) => solveModel({ ...document, subjectTo: [...document.subjectTo, ...more] });
      let best = Infinity;
      for (let choice = 0; choice < 2 ** SIZE; choice++) {
        const { status, objective } = await solveWith(factors.map((pair, k) => `${pair[(choice >> k) & 1]} == 0`));
        best = Math.min(best, { optimal: objective, infeasible: Infinity, unbounded: -Infinity }[status]);
      }
      const { status, objective } = await solveWith(factors.map(([first, second]) => `${first}*(${second}) == 0`));
      expect(status).toBe(Number.isFinite(best) ? "optimal" : best > 0 ? "infeasible" : "unbounded");
      if (status === "optimal") expect(Math.abs(objective - best)).toBeLessThan(3e-6 * Math.max(1, Math.abs(best)));
    }),
    { numRuns: 60 },
  ));

test("the best equilibrium of a game needs no bounds on the payoffs, and few nodes", async () => {
  const random = createRandom(1);
  const payoffs = () => Array.from({ length: 15 }, () => Array.from({ length: 15 }, () => random.integer(50)));
  const [A, B] = [payoffs(), payoffs()];
  // No outcome pays more to either player, so this one is an equilibrium, and the best.
  A[4][9] = B[9][4] = 50;
  const { status, objective, stats } = await solveModel({
    variables: { x: { size: 15, lower: 0 }, y: { size: 15, lower: 0 }, u: {}, v: {} },
    data: { A, B },
    maximize: "u + v",
    subjectTo: ["sum(x) == 1", "sum(y) == 1", "A@y <= u", "B@x <= v", "x*(u - A@y) == 0", "y*(v - B@x) == 0"],
  });
  expect([status, objective]).toEqual(["optimal", expect.closeTo(100, 6)]);
  expect(stats.nodes).toBeLessThan(1000);
});
