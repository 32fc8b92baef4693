import { estimateCentre, estimateSizes, type Polyhedron, type Rows } from "@infimum/convex";
import { addScaled, multiplyMagnitudes, multiplyVector } from "@infimum/linalg";
import { curvatureOf, type Expression, measuredFrom, termsOf, topologicalOrder } from "@infimum/model";
import type { Scalar } from "../functions/scalar.js";
import type { Program } from "../local/program.js";

/** Where a problem's variables are measured from, and in what units. It is an estimate, and only guides the search. */
export interface Frame {
  readonly origin: Float64Array;
  readonly units: Float64Array;
}

/** Within this many units of zero, a variable is measured from zero. */
const FAR = 8;
/** With more terms than this, an estimate could take longer than the search. */
const MOST_TERMS = 20_000;
/** What is left of terms that cancel to this share is rounding, theirs or the origin's. */
const ROUNDING = 1e-13;

function formulasOf(functions: readonly Scalar[]): Expression[] {
  return functions.map(({ formula }) => formula);
}

/** The frame that the formulas suggest. `bounds` are those that the region implies. */
export function frameOf(program: Program, bounds: Polyhedron, poll?: () => void): Frame {
  const { goals, limits, region, size } = program;
  const formulas = formulasOf([...goals, ...limits]);
  const terms = topologicalOrder(formulas).reduce(
    (total, { op, args }) => total + args.length ** (op === "quadratic" ? 2 : 1),
    region.rows.matrix.values.length,
  );
  if (terms > MOST_TERMS) return { origin: new Float64Array(size), units: new Float64Array(size).fill(1) };
  const centre = estimateCentre({ ...bounds, rows: region.rows }, formulas);
  const about = frameAt(centre, program, bounds, poll);
  const origin = centre.map((at, j) => (Math.abs(at) > FAR * about.units[j] ? at : 0));
  return origin.every((at, j) => at === centre[j]) ? about : frameAt(origin, program, bounds, poll);
}

/** The units that the formulas suggest when they are measured from `origin`. */
export function frameAt(
  origin: Float64Array,
  { goals, limits, region }: Program,
  bounds: Polyhedron,
  poll?: () => void,
): Frame {
  const [objectives, bodies] = [goals, limits].map((list) =>
    measuredFrom(origin, formulasOf(list), { expand: true, negligible: ROUNDING }),
  );
  const [lower, upper] = [bounds.lower, bounds.upper].map((sides) => addScaled(sides, -1, origin));
  // A side that the origin meets may be far looser than the front is large. Convex goals have a size of their own.
  const mayBeLoose = objectives.every((objective) => curvatureOf(objective, { lower, upper }) === "convex");
  const { units } = estimateSizes(
    {
      lower,
      upper,
      rows: tellingRows(region.rows, origin, mayBeLoose),
      objectives,
      constraints: bodies.map((expression) => ({
        expression,
        lower: -Infinity,
        upper: mayBeLoose ? Math.min(0, termsOf(expression).constant) : 0,
      })),
    },
    { poll },
  );
  return { origin, units: units.map((unit, j) => Math.min(unit, upper[j] - lower[j] || unit)) };
}

/** The rows in x − origin. A side that tells no size, since it is loose or is missed only by rounding, becomes zero. */
function tellingRows({ matrix, lower, upper }: Rows, origin: Float64Array, mayBeLoose: boolean): Rows {
  const [levels, sizes] = [multiplyVector(matrix, origin), multiplyMagnitudes(matrix, origin)];
  const moved = (sides: Float64Array, outward: number): Float64Array =>
    sides.map((side, i) => {
      const slack = outward * (side - levels[i]);
      return Math.abs(slack) <= ROUNDING * sizes[i] || (slack > 0 && mayBeLoose) ? 0 : side - levels[i];
    });
  return { matrix, lower: moved(lower, -1), upper: moved(upper, 1) };
}
