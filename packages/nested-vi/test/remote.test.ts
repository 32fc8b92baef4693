import { createOptimizer } from "@infimum/core";
import { createModel } from "@infimum/model";
import { nestedVi, solveNestedVi } from "@infimum/nested-vi";
import fc from "fast-check";
import { expect, test } from "vitest";
import { degenerate, disguised, errorOf, forms } from "./disguises.js";

const optimizer = createOptimizer({ plugins: [nestedVi()] });
const runs = 25 * Number(process.env.INFIMUM_ROUNDS ?? 1);

/** Fails on a wrong status or point, and tells whether the right one was reached. */
async function concludes(solver, seed, { shift, isScaled = false, isCubic = false, isModel = false, form = "plain" }) {
  const problem = degenerate(seed);
  const { typed, model, restore } = disguised(problem, seed, { shift, isScaled });
  const input = isModel ? createModel(model(isCubic)) : { kind: "nested-vi", ...forms[form](typed(isCubic)) };
  const { status, x, values } = await optimizer.solve(input, { solver });
  expect([problem.status, "feasible", "unknown"]).toContain(status);
  if (status === "optimal") expect(errorOf(problem, restore(x ?? Object.values(values)))).toBeLessThan(1e-3);
  return status === problem.status;
}

test.each([
  ["two-stage", 4 * runs, 0.98],
  ["newton", runs, 0.85],
  ["extragradient", Math.ceil(runs / 2), 0.75],
])("%s is right on degenerate problems, wherever they lie and in any units", async (solver, numRuns, least) => {
  const disguise = fc.record({
    shift: fc.constantFrom("none", "whole", "fractional"),
    isScaled: fc.boolean(),
    isCubic: solver === "two-stage" ? fc.constant(false) : fc.boolean(),
    isModel: fc.boolean(),
    form: fc.constantFrom("plain", ...{ "two-stage": [], newton: ["jacobians"], extragradient: ["bare"] }[solver]),
  });
  // Where there is no solution, the path is slow to give up.
  const seeds = fc.nat(1e9).filter((seed) => solver === "two-stage" || degenerate(seed).status === "optimal");
  let concluded = 0;
  await fc.assert(
    fc.asyncProperty(fc.noBias(seeds), disguise, async (seed, how) => {
      concluded += Number(await concludes(solver, seed, how));
    }),
    { numRuns },
  );
  expect(concluded / numRuns).toBeGreaterThanOrEqual(least);
});

test.each([
  ["a solve that stalls near the solution", "two-stage", 366, { shift: "whole" }],
  ["a weak force along a ray", "two-stage", 263, { shift: "whole" }],
  ["a weak constant force", "two-stage", 1081, { shift: "whole" }],
  ["rounding that looks like an improving ray", "two-stage", 863, { shift: "fractional" }],
  ["a step far along the equilibria", "two-stage", 13587, { shift: "fractional" }],
  ["a rotation that leaves units open", "two-stage", 2980, { shift: "whole" }],
  ["a unit far larger than its variable", "two-stage", 502740, { shift: "fractional" }],
  ["a weak force some way along a ray", "two-stage", 701791, { shift: "whole" }],
  ["constant maps in unlike units", "two-stage", 92, { shift: "none", isScaled: true }],
  ["a variable that only a row links", "two-stage", 987, { shift: "none", isScaled: true }],
  ["rounding that looks like a force against a ray", "two-stage", 1003331, { shift: "fractional", isScaled: true }],
  ["the bias of the path", "newton", 17, { shift: "whole" }],
  ["a map that steepens", "newton", 70, { shift: "whole", isCubic: true }],
  ["a variable that nothing involves", "newton", 77, { shift: "none", isScaled: true, isCubic: true }],
  ["a leap along a constant force", "extragradient", 44, { shift: "whole" }],
  ["a row whose constant is among its terms", "extragradient", 126, { shift: "whole", isModel: true }],
  ["a run to infinity along a row", "newton", 103785, { shift: "whole", isModel: true }],
  ["a selection that runs off", "newton", 119823, { shift: "fractional" }],
  ["a stop far out along a weak force", "extragradient", 115497, { shift: "whole" }],
  ["such a stop in a steep valley", "extragradient", 104422, { shift: "whole", isCubic: true, isModel: true }],
  ["a distant point of few digits", "newton", 122009, { shift: "fractional", isScaled: true }],
  ["a unit that excuses a wrong point", "newton", 126837, { shift: "whole", isScaled: true, isCubic: true }],
  ["such a unit without a Jacobian", "extragradient", 126115, { shift: "fractional", isCubic: true, form: "bare" }],
  [
    "the rounding of a fixed variable's term",
    "extragradient",
    8007635,
    { shift: "whole", isScaled: true, form: "bare" },
  ],
  ["equalities that repeat among the equilibria", "two-stage", 200682, { shift: "whole" }],
])("%s is solved", async (_, solver, seed, how) => {
  expect(await concludes(solver, seed, how)).toBe(true);
});

test.each([
  [6, "none"],
  [206, "none"],
  [1408, "whole"],
])("a point that only ran far away is refuted (%d)", async (seed, shift) => {
  expect(await concludes("newton", seed, { shift, isScaled: shift === "whole" })).toBe(true);
});

test.each([
  ["a ray that a weak force bars", "two-stage", 702495, { shift: "fractional", isScaled: true }],
  ["a weak force along a flat direction", "two-stage", 901334, { shift: "whole" }],
  ["a selection that runs along a row", "two-stage", 1003387, { shift: "fractional", isScaled: true }],
  ["a constant force beside a far stronger one", "newton", 740106, { shift: "whole", isCubic: true }],
  ["a ray along which prices grow", "newton", 530286, { shift: "whole" }],
  ["such a ray in unlike units", "newton", 530286, { shift: "fractional", isScaled: true }],
  ["a point that ran off and kept its origin", "newton", 2030536, { shift: "whole" }],
  ["a weak force in a steep valley", "newton", 740080, { shift: "whole", isCubic: true }],
  ["a run no further than the start", "newton", 100981, { shift: "whole", isScaled: true, form: "jacobians" }],
  ["units taken at a point that ran off", "newton", 102839, { shift: "fractional", isCubic: true }],
  ["a slope that is only the error of differences", "extragradient", 105709, { shift: "whole", form: "bare" }],
  ["a price on a side that is not tight", "extragradient", 7002415, { shift: "whole", form: "bare" }],
  ["a weak force on an oracle's set", "extragradient", 300093, { shift: "whole", form: "oracle" }],
  ["a weak force in a large problem", "newton", 201561, { shift: "whole", form: "padded" }],
  ["a lone force in a large problem", "newton", 201246, { shift: "whole", isScaled: true, form: "padded" }],
  ["a weak selection in a large problem", "newton", 9000244, { shift: "fractional", form: "padded" }],
  ["a large problem in unlike units", "two-stage", 9000236, { shift: "fractional", isScaled: true, form: "padded" }],
  ["the same near zero", "two-stage", 9000264, { shift: "none", isScaled: true, form: "padded" }],
  [
    "a last step that is tiny in its unit",
    "extragradient",
    8000647,
    { shift: "fractional", isCubic: true, isModel: true },
  ],
])("%s leads to no false claim", async (_, solver, seed, how) => {
  await concludes(solver, seed, how);
});

const far = 1e8 + 0.1;

test.each([
  ["a disc", `(a - ${far})^2 + (b + ${far})^2 <= 25`, "3*a + 4*b", [3, 4]],
  ["a bound on a norm", `norm2([a - ${far}, b + ${far}]) <= 5`, "3*a + 4*b", [3, 4]],
  ["an ellipse", `(a - ${far})^2 + 4*(b + ${far})^2 <= 8`, "a + 2*b", [2, 1]],
])("%s far from the origin keeps its shape", async (_, constraint, maximize, truth) => {
  const document = {
    variables: { a: {}, b: {} },
    equilibrium: { operator: [0, 0] },
    subjectTo: [constraint],
    maximize,
  };
  const { status, values } = await optimizer.solve(createModel(document));
  expect([status, values.a - far, values.b + far]).toEqual(["optimal", ...truth.map((end) => expect.closeTo(end, 4))]);
});

test("a moved origin never takes a callback past its bounds", async () => {
  const operator = ([a, b]) => {
    if (a < 0.1 || b < 1e6) throw new Error("outside");
    return [1, b - 1e6 - 0.5];
  };
  const select = {
    matrix: [
      [1, 0],
      [0, 1],
    ],
  };
  const { status, x } = await solveNestedVi({ operator, select, lower: [0.1, 1e6], upper: [2, 1e6 + 1] });
  expect([status, ...x]).toEqual(["optimal", 0.1, expect.closeTo(1e6 + 0.5, 5)]);
});

test("the bias of averaging is not lost beside a large x", async () => {
  const operator = {
    matrix: [
      [1, 1],
      [1, 1],
    ],
    offset: [-2e6 - 1, -2e6 - 1],
  };
  const select = {
    matrix: [
      [1, 0],
      [0, 1],
    ],
    offset: [-1e6 - 2, -1e6 - 2],
  };
  const result = await solveNestedVi({ operator, select, lower: 1e6, upper: 1e6 + 1 }, { solver: "averaging" });
  expect(result.status).toBe("feasible");
});
