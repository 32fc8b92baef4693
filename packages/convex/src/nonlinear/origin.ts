import { addScaled, dot, type Stoppable } from "@infimum/linalg";
import { differentiable, type Expression, measuredFrom, splitQuadratic, termsOf } from "@infimum/model";
import { estimateCentre } from "../units/centre.js";
import { estimateSizes, type Sizes } from "../units/sizes.js";
import { type Formulation, rowsOf } from "./expressions.js";
import { rootsOf } from "./kinks.js";

/** A variable is far from zero at this many times its unit, and its distance from the centre. */
const FAR = 16;

/** What a move cancels to this share only told the place, and says nothing of sizes. */
const NEGLIGIBLE = 1e-13;

/** The error of a moved constant, as a share of the terms that gave it. */
const ROUNDING = 16 * Number.EPSILON;

export function centreOf(formulation: Formulation): Float64Array {
  return estimateCentre({ ...formulation, rows: rowsOf(formulation) }, rootsOf(formulation));
}

/** The centre in the variables where x lies far from zero, and zero in the others. Undefined if there are none. */
export function farOrigin(formulation: Formulation, x: Float64Array, stop: Stoppable): Float64Array | undefined {
  const origin = centreOf(formulation).map((at, j) => (FAR * Math.abs(x[j] - at) < Math.abs(at) ? at : 0));
  if (!origin.some(Boolean)) return undefined;
  const { units } = sizesOf(formulation, stop, origin);
  return origin.some((at, j) => Math.abs(at) > FAR * units[j]) ? origin : undefined;
}

export function sizesOf(given: Formulation, stop: Stoppable, origin?: Float64Array): Sizes {
  const sized = origin ? movedTo(origin, given, true) : given;
  return estimateSizes({ ...sized, objectives: [sized.objective] }, stop);
}

/** The problem in x − origin. With `forSizes` it lacks what rounding left over, and is good only for judging sizes. */
export function movedTo(origin: Float64Array, given: Formulation, forSizes = false): Formulation {
  const move = (formula: Expression): Expression => {
    // Moved, monomials have large terms that cancel. A sum of squares is better left as it is.
    const expand = forSizes || splitQuadratic(formula, origin.length, "monomials").form !== undefined;
    return measuredFrom(origin, [formula], { expand, negligible: forSizes ? NEGLIGIBLE : 0 })[0];
  };
  return {
    objective: move(given.objective),
    constraints: given.constraints.map((limit) => ({ ...limit, expression: move(limit.expression) })),
    lower: addScaled(given.lower, -1, origin),
    upper: addScaled(given.upper, -1, origin),
  };
}

/** The problem with room in each constraint for the rounding of a move to `origin`. */
export function withRoom(origin: Float64Array, given: Formulation): Formulation {
  const constraints = given.constraints.map(({ expression, lower, upper }) => {
    const { terms, weights, constant } = termsOf(expression);
    const values = differentiable(terms, origin.length).values(origin);
    const sizes = values.map((value) => (Number.isFinite(value) ? Math.abs(value) : 0));
    const room = ROUNDING * (Math.abs(constant) + dot(sizes, weights.map(Math.abs)));
    return { expression, lower: lower - room, upper: upper + room };
  });
  return { ...given, constraints };
}
