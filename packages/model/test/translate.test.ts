import { compileModel, createModel, differentiable, measuredFrom, power, sum, variable } from "@infimum/model";
import fc from "fast-check";
import { expect, test } from "vitest";

const formulasOf = (...minimize) => compileModel(createModel({ variables: { x: {}, y: {} }, minimize })).objectives;

test("a formula measured from an origin has the same values", () => {
  const formulas = formulasOf("x", "3*(x - 2*(y + 1)) + 5", "x*y - (y - 4)^2", "exp(x/9) + max(x, 2*y)/(1 + y^2)");
  const pair = fc.array(fc.integer({ min: -20, max: 20 }), { minLength: 2, maxLength: 2 });
  fc.assert(
    fc.property(pair, pair, fc.boolean(), (origin, [a, b], expand) => {
      const expected = differentiable(formulas, 2).values([a + origin[0], b + origin[1]]);
      const found = differentiable(measuredFrom(origin, formulas, { expand }), 2).values([a, b]);
      expect([...found]).toEqual([...expected].map((value) => expect.closeTo(value, 9)));
    }),
  );
});

test("constants that cancel but for rounding leave nothing", () => {
  const [moved] = measuredFrom([0.1 * 3e6 + 0.1, 0], formulasOf("(3*x - 900000.3)/3"));
  expect(moved).toEqual(variable(0));
});

test("a quadratic that was written out is collected", () => {
  const [moved] = measuredFrom([1e6, 0], formulasOf("x^2 - 2e6*x + 1e12"), { expand: true });
  expect(moved).toEqual(power(variable(0), 2));
});

test("negligible constants and slopes are dropped only on request", () => {
  const formulas = formulasOf("abs(x - 1000.5)", "x^2 - 2001*x + 1001000");
  const valuesAt = (options) => [...differentiable(measuredFrom([1000, 0], formulas, options), 2).values([2, 0])];
  expect(valuesAt({ expand: true })).toEqual([1.5, 2]);
  expect(valuesAt({ expand: true, negligible: 0.01 })).toEqual([2, 4]);
});

test("the square of a long sum is not multiplied out", () => {
  const origin = new Float64Array(50_000);
  const square = power(sum(Array.from(origin, (_, j) => variable(j))), 2);
  expect(measuredFrom(origin, [square], { expand: true })[0].op).toBe("power");
});
