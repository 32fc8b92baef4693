import { addScaled, dot, multiplyMagnitudes, multiplyVector } from "@infimum/linalg";
import { type Expression, quadratic, splitQuadratic, sum, variable } from "@infimum/model";

/** A slope below this share of its terms has cancelled. */
const CANCELLED = 1e-2;

/**
 * The same function, with its monomials in x − origin if they cancel there. Rounding makes x² − 2e6·x + 1e12 too rough
 * for a line search, while (x − 1e6)² is smooth.
 */
export function centredOn(origin: Float64Array, formula: Expression): Expression {
  const { form, rest } = origin.some(Boolean) ? splitQuadratic(formula, origin.length, "monomials") : { rest: formula };
  if (form === undefined) return formula;
  const image = multiplyVector(form.quadratic, origin);
  const sizes = addScaled(form.linear.map(Math.abs), 2, multiplyMagnitudes(form.quadratic, origin));
  const slopes = addScaled(form.linear, 2, image);
  const distances = origin.map(Math.abs);
  if (!(dot(slopes.map(Math.abs), distances) < CANCELLED * dot(sizes, distances))) return formula;
  const steps = Array.from(origin, (at, j) => sum([variable(j), -at]));
  const value = form.constant + dot(addScaled(form.linear, 1, image), origin);
  return sum([quadratic(form.quadratic, steps), sum(steps, slopes), rest, value]);
}
