import {
  type LinearContext,
  type LinearFunction,
  type LinearOutcome,
  linearValue,
  type Polyhedron,
  relaxed,
  solveLinear,
} from "@infimum/convex";
import { InvalidProblemError, type Task } from "@infimum/core";
import { addScaled, dot, maxAbs } from "@infimum/linalg";
import { times, toList } from "../problem.js";

/** sign·denominator ≥ least > 0 at every feasible point. */
interface DenominatorSign {
  readonly sign: number;
  readonly least: number;
  /** Whether that holds without integrality too. */
  readonly onRelaxation: boolean;
}

/** The share of its terms that a denominator must keep to count as nonzero. */
const CANCELLATION = 1e-11;

/** A bound below this share of the denominator's terms would make bounds on the ratio weak, so an LP improves it. */
const LOOSE = 1e-3;

/** Proves the denominator's sign from the bounds, by LP, or failing that by MILP. Throws if it is zero or has both signs. */
export function* denominatorSign(
  context: LinearContext,
  region: Polyhedron,
  denominator: LinearFunction,
): Task<DenominatorSign | "infeasible" | "unknown"> {
  const plain = signFromBounds(region, denominator);
  if (plain) return plain;
  let extremes: LinearOutcome[] = [];
  for (const set of region.integer.includes(1) ? [relaxed(region), region] : [region]) {
    extremes = [];
    for (const sign of [1, -1]) {
      const objective = times(sign, denominator);
      const lowest = yield* solveLinear(context, { ...set, objective }, { absoluteGap: 0 });
      if (lowest.status === "infeasible") return "infeasible";
      if (lowest.x && lowest.bound > noise(denominator, lowest.x)) {
        return { sign, least: lowest.bound, onRelaxation: !set.integer.includes(1) };
      }
      extremes.push(lowest);
    }
  }
  const [low, high] = extremes.map((outcome, k) => lowPoint(outcome, times(k === 0 ? 1 : -1, denominator)));
  if (!low || !high) return "unknown";
  const [least, most] = [low, high].map((x) => linearValue(denominator, x));
  if (least > noise(denominator, low) || most < -noise(denominator, high)) return "unknown";
  const [x, value] = Math.abs(most) < Math.abs(least) && most <= noise(denominator, high) ? [high, most] : [low, least];
  throw new InvalidProblemError({
    code: "invalid-denominator",
    path: "objective.denominator",
    message:
      `The denominator must keep one sign and stay away from zero, but it is ${least} at one feasible point and ` +
      `${most} at another. Tighten the bounds, or add a constraint that keeps it from zero.`,
    witness: { x: toList(x), denominator: value },
  });
}

/** Most denominators are a fixed cost and further costs, which needs no LP. */
function signFromBounds({ lower, upper }: Polyhedron, denominator: LinearFunction): DenominatorSign | undefined {
  for (const sign of [1, -1]) {
    const corner = denominator.linear.map((cost, j) => (cost === 0 ? 0 : sign * cost > 0 ? lower[j] : upper[j]));
    const least = sign * linearValue(denominator, corner);
    const size = noise(denominator, corner) / CANCELLATION + maxAbs(denominator.linear);
    if (least > LOOSE * size) return { sign, least, onRelaxation: true };
  }
  return undefined;
}

function noise({ linear, constant }: LinearFunction, x: Float64Array): number {
  return CANCELLATION * x.reduce((total, entry, j) => total + Math.abs(entry * linear[j]), Math.abs(constant));
}

/** The minimizer, or if there is none a point far enough along the ray to be negative. Whole steps keep it tidy. */
function lowPoint({ x, ray, objective }: LinearOutcome, { linear }: LinearFunction): Float64Array | undefined {
  return x && ray && objective >= 0 ? addScaled(x, Math.floor(objective / -dot(linear, ray)) + 1, ray) : x;
}
