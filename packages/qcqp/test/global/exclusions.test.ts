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
