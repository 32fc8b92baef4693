import { compileModel, createModel, differentiable, measuredFrom, variable } from "@infimum/model";
import fc from "fast-check";
import { expect, test } from "vitest";

const formulasOf = (...minimize) => compileModel(createModel({ variables: { x: {}, y: {} }, minimize })).objectives;

test("a formula measured from an origin has the same values", () => {
  const formulas = formulasOf("x", "3*(x - 2*(y + 1)) + 5", "x*y - (y - 4)^2", "exp(x/9) + max(x, 2*y)/(1 + y^2)");
  const pair = fc.array(fc.integer({ min: -20, max: 20 }), { minLength: 2, maxLength: 2 });
  fc.assert(
    fc.property(pair, pair, (origin, [a, b]) => {
      const expected = differentiable(formulas, 2).values([a + origin[0], b + origin[1]]);
      const found = differentiable(measuredFrom(origin, formulas), 2).values([a, b]);
      expect([...found]).toEqual([...expected].map((value) => expect.closeTo(value, 9)));
    }),
  );
});

test("constants that cancel but for rounding leave nothing", () => {
  const [moved] = measuredFrom([0.1 * 3e6 + 0.1, 0], formulasOf("(3*x - 900000.3)/3"));
  expect(moved).toEqual(variable(0));
});
