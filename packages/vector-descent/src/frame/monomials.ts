import { addScaled, dot, multiplyMagnitudes, multiplyVector } from "@infimum/linalg";
import { type Expression, measuredFrom, quadratic, splitQuadratic, sum, variable } from "@infimum/model";

/** A slope below this share of its terms has cancelled. */
const CANCELLED = 1e-2;
/** What is left of terms that cancel to this share is rounding, theirs or the origin's. */
export const ROUNDING = 1e-13;
/** With more variables, multiplying out costs too much. */
const MOST_COLLECTED = 100;

/** A formula in x − origin with all its quadratic terms multiplied out and collected, however they were written. */
export function collectedAt(origin: Float64Array, formula: Expression): Expression {
  const [moved] = measuredFrom(origin, [centredOn(origin, formula)]);
  if (origin.length > MOST_COLLECTED) return moved;
  const { form, rest } = splitQuadratic(moved, origin.length, "all");
  if (form === undefined) return moved;
  const sizes = multiplyMagnitudes(form.quadratic, origin);
  const slopes = form.linear.map((slope, j) => (Math.abs(slope) > ROUNDING * sizes[j] ? slope : 0));
  const steps = Array.from(origin, (_, j) => variable(j));
  return sum([quadratic(form.quadratic, steps), sum(steps, slopes), rest, form.constant]);
}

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
