import { readFileSync } from "node:fs";
import { chartMakers, InvalidOptionsError, InvalidProblemError } from "@infimum/core";
import { createModel } from "@infimum/model";
import { openSolution } from "@infimum/parametric-qp";
import { expect, test } from "vitest";
import { optimizer, projection, solve, twoObjectives } from "./models.js";

// These files were written in version 1 of the format. Never regenerate them: users have files like them.
const saved = (layout) =>
  JSON.parse(readFileSync(new URL(`fixtures/version-1-${layout}.json`, import.meta.url), "utf8"));

test.each([
  ["intervals", { w: 0.5 }, { x: [0, 4 / 19], source: "lookup" }],
  ["polyhedra", { a: 0, b: 1 }, { x: [0.5, 0.5], source: "lookup" }],
  ["polyhedra", { a: 0, b: 2.5 }, { status: "infeasible", source: "lookup" }],
  ["bases", { lambda0: 0.3, lambda1: 0.3 }, { x: [0, 0.183723133, 0], source: "lookup" }],
  ["simplices", { r: 1 }, { x: [-Math.SQRT1_2, -Math.SQRT1_2], source: "solve" }],
])("a file of version 1 with %s opens", (layout, at, { x, ...rest }) => {
  const values = x ? { x: x.map((entry) => expect.closeTo(entry, 7)) } : null;
  expect(openSolution(saved(layout)).evaluate(at)).toMatchObject({ ...rest, values, region: expect.any(Number) });
});

const layouts = ["intervals", "polyhedra", "bases", "simplices"];

test("a file of version 1 with an origin and written objectives opens", () => {
  // The point of a disc of radius t about (1e6, 0) that is nearest to (1e6 + 3, 0).
  expect(openSolution(saved("far")).evaluate({ t: 1.25 })).toMatchObject({
    objective: expect.closeTo(1.75 ** 2, 6),
    values: { x: expect.closeTo(1e6 + 1.25, 6), y: expect.closeTo(0, 6) },
  });
  expect(openSolution(saved("written")).evaluate({ t: 1e6 + 0.25 }).objective).toBeCloseTo(0.125 / 4, 8);
});

test.each([...layouts, "all-keys"])("every region of %s in version 1 reads as it was written", (name) => {
  const result = saved(name);
  const solution = openSolution(result);
  for (const [region, { status, at, objective }] of result.regions.entries()) {
    if (status === "mixed") continue;
    const found = solution.evaluate(at, { polish: false });
    expect(found).toMatchObject({ region, objective: objective && expect.closeTo(objective, 9) });
    if (name !== "simplices") expect(found).toMatchObject({ status, source: "lookup" });
  }
});

test.each([...layouts, "all-keys"])("%s survives a store that reorders keys", (name) => {
  const result = saved(name);
  const reversed = JSON.parse(JSON.stringify(result), (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value,
  );
  const [first, second] = [result, reversed].map(openSolution);
  for (const { at } of result.regions) expect(second.evaluate(at)).toEqual(first.evaluate(at));
});

test("a newer version is refused by name, and added keys are ignored", () => {
  const result = saved("intervals");
  result.solution.cells[0].later = true;
  expect(openSolution(result).evaluate([0]).x).toEqual([0.5, 0]);
  result.solution = { version: 2 };
  expect(() => openSolution(result)).toThrow(
    expect.objectContaining({ code: "newer-format", path: "solution.version" }),
  );
});

test.each(layouts)("damage to any part of %s is a typed error", (layout) => {
  const result = saved(layout);
  const at = Object.values(result.regions.at(-1).at);
  let refused = 0;
  const damage = (holder) => {
    for (const key of Object.keys(holder).slice(0, Array.isArray(holder) ? 1 : undefined)) {
      const kept = holder[key];
      for (const wrong of [undefined, null, -7.5]) {
        holder[key] = wrong;
        try {
          openSolution(result).evaluate(at);
        } catch (error) {
          if (!(error instanceof InvalidProblemError || error instanceof InvalidOptionsError)) throw error;
          refused++;
        }
      }
      holder[key] = kept;
      if (typeof kept === "object" && kept !== null) damage(kept);
    }
  };
  damage(result.solution);
  expect(refused).toBeGreaterThan(100);
});

test.each([
  [{ a: 0 }, "missing-parameter"],
  [{ a: 0, b: 0, c: 0 }, "unknown-parameter"],
  [{ a: 0, b: 4 }, "outside-parameters"],
  [[0, Number.NaN], "not-finite"],
  [[0], "shape-mismatch"],
])("the point %j is refused", (at, code) => {
  expect(() => openSolution(saved("polyhedra")).evaluate(at)).toThrow(expect.objectContaining({ code }));
});

test("verifying audits the regions against the model", () => {
  const verdictOf = (change, model = projection) => {
    const result = saved("polyhedra");
    change(result.solution.cells);
    return optimizer.verify(createModel(model), result).verdict;
  };
  const solved = (cells) => cells.find(({ law }) => law?.slopes[0][0] > 0.9);
  expect(verdictOf(() => {})).toBe("valid");
  expect(verdictOf((cells) => solved(cells).law.x.fill(1))).toBe("invalid");
  expect(verdictOf((cells) => Object.assign(solved(cells), { status: "infeasible" }))).toBe("invalid");
  expect(
    verdictOf((cells) =>
      cells.slice(1).map((cell) => Object.assign(cell, { facets: [{ normal: [0, 0], limit: -1, neighbor: -1 }] })),
    ),
  ).toBe("invalid");
  expect(verdictOf(() => {}, { ...projection, minimize: "(x[0] - a)^2 + 2*x[1]^2" })).toBe("invalid");
  expect(verdictOf(() => {}, twoObjectives)).toBe("invalid");
});

test("verifying finds a wrong region of a tiny objective", async () => {
  const document = { ...projection, minimize: `1e-8*(${projection.minimize})` };
  const result = await solve(document);
  const verdict = () => optimizer.verify(createModel(document), result).verdict;
  expect(verdict()).toBe("valid");
  result.solution.cells.find(({ law }) => law?.slopes[0][0] > 0.9).law.x.fill(1);
  expect(verdict()).toBe("invalid");
});

test("a stopped run still evaluates everywhere", async () => {
  const result = await solve(twoObjectives, { iterationLimit: 1 });
  expect(result).toMatchObject({ status: "feasible", coverage: "partial" });
  expect(openSolution(result).evaluate([1])).toMatchObject({
    x: [0, expect.closeTo(5 / 14, 12)],
    region: null,
    source: "solve",
  });
});

test("charts show the path, or regions that fill the parameter set", () => {
  const [draw] = optimizer.extensions(chartMakers);
  expect(draw({ result: saved("intervals") }).layers.map(({ name }) => name)).toEqual(["x[0]", "x[1]"]);
  const areaOf = ({ points }) =>
    points.reduce(
      (sum, [x, y], k) => sum + (x * points.at(k + 1 - points.length)[1] - y * points.at(k + 1 - points.length)[0]) / 2,
      0,
    );
  for (const [layout, area] of [
    ["polyhedra", 12],
    ["bases", 0.5],
  ]) {
    expect(draw({ result: saved(layout) }).layers.reduce((sum, layer) => sum + areaOf(layer), 0)).toBeCloseTo(area, 9);
  }
});
