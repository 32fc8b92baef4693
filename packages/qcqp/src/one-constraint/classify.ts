import type { Task } from "@infimum/core";
import {
  cholesky,
  type DenseMatrix,
  dot,
  maxAbs,
  multiply,
  multiplyVector,
  norm2,
  qr,
  rowOf,
  type Stoppable,
  transpose,
  zeros,
} from "@infimum/linalg";
import { atMultiplier } from "./attainment.js";
import { solveDefinite } from "./definite.js";
import { withoutInterior } from "./interior.js";
import { NEGLIGIBLE, NEGLIGIBLE_SLOPE, type Pair, pickRows, pointOn, restrict, type Verdict } from "./quadric.js";
import { bestBlend, factorAt, findDefiniteShift, shiftOf } from "./shift.js";

/** Solves or classifies any pair with one inequality (Adachi and Nakatsukasa, "Eigenvalue-based algorithm and analysis for nonconvex QCQP with one constraint", 2019). */
export function* solveInequality(pair: Pair, stop: Stoppable): Task<Verdict> {
  const definite = yield* findDefiniteShift(pair, stop);
  yield;
  return definite ? solveDefinite(pair, definite, stop) : yield* classify(pair, stop);
}

/** The same for a pair in which the quick search found no definite A + λB. */
export function* classify(pair: Pair, stop: Stoppable): Task<Verdict> {
  const { f, g } = pair;
  const cramped = withoutInterior(pair, stop);
  if (cramped) return cramped;

  yield;
  // A strictly feasible point exists, so the infimum is the best dual value.
  const shared = commonNullSpace(pair, stop);
  if (shared) {
    const { common, rest } = shared;
    const [c, d] = [multiplyVector(common, f.half), multiplyVector(common, g.half)];
    // Along the common null space the Lagrangian is linear, so its slope there must vanish.
    if (norm2(d) > NEGLIGIBLE_SLOPE * norm2(g.half))
      return atMultiplier(pair, Math.max(0, -dot(c, d) / dot(d, d)), stop);
    if (norm2(c) > NEGLIGIBLE_SLOPE * norm2(f.half) || rest.rows === 0) return atMultiplier(pair, 0, stop);
    const flat = { origin: new Float64Array(rest.columns), basis: rest };
    const verdict = yield* solveInequality({ f: restrict(f, flat, stop), g: restrict(g, flat, stop) }, stop);
    if (verdict.status === "unbounded")
      return { ...verdict, directions: verdict.directions?.map((v) => pointOn(flat, v)) };
    return verdict.status === "optimal" ? { ...verdict, x: pointOn(flat, verdict.x) } : verdict;
  }
  yield;
  const best = yield* bestBlend(pair, stop);
  if (Array.isArray(best)) return { status: "unbounded", directions: best };
  if (best.blend === 1) return { status: "unbounded" };
  const narrow = best.isDefinite && factorAt(pair, shiftOf(best.blend), stop);
  return narrow && "upper" in narrow
    ? solveDefinite(pair, narrow, stop)
    : atMultiplier(pair, shiftOf(best.blend), stop);
}

/** Orthonormal rows that span the null space shared by A and B, and its complement, if they share one. */
function commonNullSpace({ f, g }: Pair, stop: Stoppable): { common: DenseMatrix; rest: DenseMatrix } | undefined {
  const n = f.matrix.rows;
  const beside = zeros(n, 2 * n);
  for (let i = 0; i < n; i++) {
    if (i % 256 === 255) stop.poll?.();
    beside.data.set(rowOf(f.matrix, i), 2 * i * n);
    beside.data.set(rowOf(g.matrix, i), (2 * i + 1) * n);
  }
  // Squares hide small singular values, but show at little cost that there are none.
  const squares = multiply(beside, beside, { ...stop, transposeRight: true });
  for (let k = 0; k < n * n; k += n + 1) squares.data[k] -= 1e-10 * n;
  if (cholesky(squares, stop).definite) return undefined;
  const { orthogonal, upper } = qr(beside, { ...stop, pivot: true, full: true });
  const tiny = NEGLIGIBLE * Math.max(1, maxAbs(upper.data));
  const all = Array.from({ length: n }, (_, i) => i);
  const rank = all.filter((i) => Math.abs(upper.data[i * upper.columns + i]) > tiny).length;
  if (rank === n) return undefined;
  const basis = transpose(orthogonal, stop);
  return { common: pickRows(basis, all.slice(rank)), rest: pickRows(basis, all.slice(0, rank)) };
}
