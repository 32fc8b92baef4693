import type { Task } from "@infimum/core";
import { addScaled, dot, maxAbs, multiply, multiplyVector, norm2, type Stoppable, scaled } from "@infimum/linalg";
import { ROUNDING } from "../rounding.js";
import { classify, solveInequality } from "./classify.js";
import { solveDefinite } from "./definite.js";
import { halfGradient, type Pair, type Quadric, stack, termsAt, type Verdict, valueAt } from "./quadric.js";
import { bisect } from "./secular.js";
import { findDefiniteShift } from "./shift.js";

/**
 * Solves or classifies any pair. With two sides and B ≠ 0, the infimum is the larger of those under each side alone
 * (Wang and Xia, "Strong duality for generalized trust region subproblem: S-lemma with interval bounds", 2015).
 */
export function* solvePair(pair: Pair, stop: Stoppable): Task<Verdict> {
  const { f, g, opposite } = pair;
  if (f.half.length === 0) {
    const holds = g.constant <= 0 && !(opposite && opposite.constant > 0);
    return holds ? { status: "optimal", x: f.half } : { status: "infeasible" };
  }
  if (opposite === undefined) return yield* solveInequality(pair, stop);
  const swapped = { f, g: opposite, opposite: g };
  for (const side of [pair, swapped]) {
    const definite = yield* findDefiniteShift(side, stop);
    yield;
    if (definite) return signed(solveDefinite(side, definite, stop), side === pair ? 1 : -1);
  }
  const slab = asSlab(pair);
  if (slab) {
    const verdict = yield* solveInequality(slab.pair, stop);
    return verdict.status === "optimal" ? { status: "optimal", x: addScaled(slab.middle, 1, verdict.x) } : verdict;
  }

  const settles = (verdict: Verdict, other: Quadric): boolean =>
    verdict.status === "infeasible" ||
    (verdict.status === "optimal" &&
      (verdict.multiplier !== 0 || valueAt(other, verdict.x) <= ROUNDING * termsAt(other, verdict.x)));
  const below = yield* classify({ f, g }, stop);
  if (settles(below, opposite)) return below;
  const above = signed(yield* classify({ f, g: opposite }, stop), -1);
  if (settles(above, g)) return above;
  if (below.status === "optimal" && above.status === "optimal") {
    // Both minimize f freely, one on each side of the feasible set, and so does every point between them.
    const d = addScaled(above.x, -1, below.x);
    const [curvature, slope] = [dot(d, multiplyVector(opposite.matrix, d)), dot(d, halfGradient(opposite, below.x))];
    const value = valueAt(opposite, below.x);
    const t = bisect(1e-150, 1, (trial) => value + trial * (2 * slope + trial * curvature) > 0);
    return { status: "optimal", x: addScaled(below.x, t, d), multiplier: 0 };
  }
  if (below.status === "unattained" && !(above.status === "unattained" && above.infimum > below.infimum)) return below;
  if (below.status !== "unbounded" || above.status !== "unbounded") return above;
  const directions = [...(below.directions ?? []), ...(above.directions ?? [])];
  return { status: "unbounded", multiplier: below.multiplier || above.multiplier, directions };
}

function signed(verdict: Verdict, sign: number): Verdict {
  if (verdict.status === "infeasible" || verdict.multiplier === undefined) return verdict;
  return { ...verdict, multiplier: sign * verdict.multiplier };
}

/** For B = 0: the two half-spaces as one convex constraint, their product, measured from a point midway between them. */
export function asSlab({ f, g, opposite }: Pair): { pair: Pair; middle: Float64Array } | undefined {
  const length = norm2(g.half);
  if (opposite === undefined || length === 0 || maxAbs(g.matrix.data) > 0) return undefined;
  const normal = stack([scaled(1 / length, g.half)], g.half.length);
  const [upper, lower] = [-g.constant / (2 * length), opposite.constant / (2 * length)];
  const middle = scaled((lower + upper) / 2, normal.data);
  const matrix = multiply(normal, normal, { transposeLeft: true });
  const slab = { matrix, half: new Float64Array(middle.length), constant: -(((upper - lower) / 2) ** 2) };
  return { pair: { f: { ...f, half: halfGradient(f, middle), constant: valueAt(f, middle) }, g: slab }, middle };
}
