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

const curved = {
  "a quadratic constraint": (x, y) => ({
    parameters: { t: range(1, 2) },
    minimize: `(${x} - 3)^2 + abs(${y} - 1)`,
    subjectTo: [`${x}^2 + (${y} + 0.3*${x})^2 <= t`],
  }),
  "a bound on an objective": (x, y) => ({
    minimize: [`${x}^2 + ${y}^2`, `(${x} - 2)^2 + (${y} - 0.7)^2`],
    scalarization: { method: "epsilon-constraint", ranges: { epsilon1: range(1, 2) } },
  }),
  "a norm with rows that agree but for rounding": (x, y) => ({
    parameters: { t: range(1, 2) },
    minimize: `(${x} - 3)^2 + ${y}^2`,
    subjectTo: [
      `sqrt((${x} - 0.1)^2 + (${y} + 0.3)^2) <= t`,
      `0.1*${x} + 0.7*${y} = 0.01`,
      `0.3*${x} + 2.1*${y} = 0.03`,
    ],
  }),
};

test.each(Object.keys(curved))("%s is solved alike far from zero", async (name) => {
  const documentAt = (a, b) => ({ variables: { x: {}, y: {} }, ...curved[name](`(x - (${a}))`, `(y - (${b}))`) });
  const truth = openSolution(await solve(documentAt(0, 0))).evaluate([1.3]);
  const distance = fc.integer({ min: -3e6, max: 3e6 });
  const property = fc.asyncProperty(distance, distance, async (a, b) => {
    const result = stored(await solve(documentAt(a, b)));
    expect(result.status).toBe("optimal");
    expect(optimizer.verify(createModel(documentAt(a, b)), result).verdict).toBe("valid");
    expect(openSolution(result).evaluate([1.3])).toMatchObject({
      status: "optimal",
      objective: expect.closeTo(truth.objective, 6),
      values: { x: expect.closeTo(a + truth.x[0], 4), y: expect.closeTo(b + truth.x[1], 4) },
    });
  });
  await fc.assert(property, { numRuns: Number(process.env.RUNS ?? 4) });
});

test.each([
  { minimize: "x + y", subjectTo: ["(x - s)^2 + y^2 <= 1"] },
  curved["a bound on an objective"]("(x - s)", "y"),
])("a constraint that has lost its digits claims nothing: %j", async (document) => {
  const parameters = { s: range(1e6, 1e6 + 1) };
  const result = await solve(
    { ...document, variables: { x: {}, y: {} }, parameters },
    { settings: { regionLimit: 9 } },
  );
  expect(result.status).toBe("unknown");
});
