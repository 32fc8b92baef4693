import type { Task } from "@infimum/core";
import { multiplyTransposedVector, norm2, type Stoppable, scaled } from "@infimum/linalg";
import { type Curve, escaping, mapCurve } from "./curve.js";
import { escapeCurve } from "./evidence.js";
import { combine, flatAlong, type Pair, type Quadric, restrict, sphere, stack, times } from "./quadric.js";
import { bestBlend, obstaclesToDefinite } from "./shift.js";
import { solvePair } from "./two-sided.js";

const MARGIN = 1e-6;

/**
 * Whether every blend plainly curves downward somewhere. If not, a subspace cannot show that the whole is unbounded: a
 * vector 1e-7 off a null vector has a curvature that passes for zero, and a slope that does not.
 */
export function* curvesDownward({ f, g, opposite }: Pair, stop: Stoppable): Task<boolean> {
  const raised = (q: Quadric): Quadric => combine(q, MARGIN, sphere(f.half.length, 1, 0));
  for (const side of opposite ? [g, opposite] : [g]) {
    if (!Array.isArray(yield* bestBlend({ f: raised(f), g: raised(side) }, stop))) return false;
  }
  return true;
}

/**
 * A checked way to fall without limit, among the directions that keep A + λB from being definite. It takes a few failed
 * factorizations, where the full classification takes dozens of eigendecompositions.
 */
export function* escapeInFewDirections(pair: Pair, stop: Stoppable): Task<Curve | undefined> {
  const { f, g, opposite } = pair;
  const directions = [f.half, g.half];
  for (const side of opposite ? [g, opposite] : [g]) {
    const obstacles = yield* obstaclesToDefinite({ f, g: side }, stop);
    if (obstacles === undefined) return undefined;
    directions.push(...obstacles);
  }
  const n = f.half.length;
  const units = directions.filter((v) => norm2(v) > 0).map((v) => scaled(1 / norm2(v), v));
  const flat = flatAlong(new Float64Array(n), stack(units, n), stop);
  const inner = restrict(g, flat, stop);
  const small = {
    f: restrict(f, flat, stop),
    g: inner,
    opposite: opposite && { ...times(-1, inner), constant: opposite.constant },
  };
  if (!(yield* curvesDownward(small, stop))) return undefined;
  const verdict = yield* solvePair(small, stop);
  const curve = verdict.status === "unbounded" ? yield* escapeCurve(small, verdict, stop) : undefined;
  return (
    curve &&
    escaping(
      pair,
      mapCurve(curve, (y) => multiplyTransposedVector(flat.basis, y)),
    )
  );
}
