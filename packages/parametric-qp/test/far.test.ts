// A model that is moved far from zero must keep the values that it has near zero.
import { createRandom, InvalidProblemError } from "@infimum/core";
import { createModel } from "@infimum/model";
import { openSolution } from "@infimum/parametric-qp";
import fc from "fast-check";
import { expect, test } from "vitest";
import { optimizer, range, solve } from "./models.js";

/** In x − far[0], y − far[1] and t − far[2]. */
function movedModel(seed, far) {
  const random = createRandom(seed);
  const pick = (...choices) => choices[random.integer(choices.length)];
  const [x, y, t] = ["v[0]", "v[1]", "t"].map((name, j) => `(${name} - (${far[j]}))`);
  const number = () => `(${(random.integer(41) - 20) / 10})`;
  const affine = () => `${number()}*${x} + ${number()}*${y} + ${number()}*${t} + ${number()}`;
  const objective = () =>
    `quad(Q, v - centre) + (${affine()})^2 + ${pick(`${t}*${x}`, `abs(${affine()})`, `max(${x}, ${affine()})`, "1/s", `sqrt(s)*${y}`)}`;
  const Q = [
    [2, 0.3],
    [0.3, 1],
  ];
  return {
    variables: { v: { size: 2, lower: [far[0] - 1, null] } },
    parameters: { t: range(far[2] - 1, far[2] + 2), s: range(2, 2) },
    data: { Q, centre: far.slice(0, 2) },
    minimize: pick(objective(), objective(), [objective(), objective()]),
    subjectTo: [`${x} + ${y} <= ${t} + ${number()}`],
  };
}

const stored = (result) => JSON.parse(JSON.stringify(result));

test("values keep their digits a million ranges from zero", async () => {
  const distance = fc.constantFrom(0, 1e4, -765_432, 3_000_001);
  const property = fc.asyncProperty(fc.nat(), fc.tuple(distance, distance, distance), async (seed, far) => {
    const [near, moved] = [await solve(movedModel(seed, [0, 0, 0])), await solve(movedModel(seed, far))];
    expect(moved.status).toBe("optimal");
    const [truth, found] = [near, moved].map((result) => openSolution(stored(result)));
    const inside = moved.regions.map(({ at }) => ({ ...at, t: at.t + (0.3 * (far[2] - at.t)) / 7 }));
    for (const { at, objective } of [...moved.regions, ...inside.map((at) => ({ at }))]) {
      const [expected, given] = [truth.evaluate({ ...at, t: at.t - far[2] }), found.evaluate(at)];
      expect(objective ?? given.objective).toBeCloseTo(expected.objective, 6);
      expect(given.objectives).toEqual(expected.objectives?.map((value) => expect.closeTo(value, 6)));
    }
  });
  await fc.assert(property, { numRuns: Number(process.env.RUNS ?? 25) });
});

test("an ordinary model stores no formulas", async () => {
  expect((await solve(movedModel(1, [0, 0, 0]))).solution.written).toBeUndefined();
});

test("stored formulas are validated, and verified against the model", async () => {
  const document = movedModel(1, [1e4, 1e4, 1e4]);
  const result = await solve(document);
  const changed = (change) => {
    const copy = stored(result);
    change(copy.solution.written);
    return copy;
  };
  for (const damage of [
    (written) => written.results.push(0),
    (written) => Object.assign(written, { steps: null }),
    ({ steps }) => Object.assign(steps[0], { op: "constructor" }),
    ({ steps }) => Object.assign(steps[0], { op: "product", of: [0] }),
    ({ steps }) => Object.assign(steps[0], { op: "sum", weights: null }),
    ({ steps, results }) => Object.assign(steps[0], { op: "abs", of: [results[0]] }),
  ]) {
    expect(() => openSolution(changed(damage))).toThrow(InvalidProblemError);
  }
  const verdictOf = (change) => optimizer.verify(createModel(document), changed(change)).verdict;
  expect(verdictOf(() => {})).toBe("valid");
  expect(verdictOf(({ results }) => results.fill(0))).toBe("invalid");
});
