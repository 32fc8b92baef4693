import type { Task } from "@infimum/core";
import {
  addScaled,
  type DenseMatrix,
  dot,
  identity,
  multiply,
  multiplyTransposedVector,
  multiplyVector,
  norm2,
  rowOf,
  type Stoppable,
  scaled,
  symmetricEigen,
} from "@infimum/linalg";
import { type Curve, escaping, line } from "./curve.js";
import {
  combine,
  flatAlong,
  halfGradient,
  NEGLIGIBLE_SLOPE,
  type Pair,
  pickRows,
  type Quadric,
  restrict,
  rowsOf,
  sphere,
  stack,
  type Verdict,
  valueAt,
} from "./quadric.js";
import { scattered } from "./shift.js";
import { asSlab, solvePair } from "./two-sided.js";

/** A feasible curve along which f falls without limit. Each candidate is checked, so none may be found. */
export function* escapeCurve(
  pair: Pair,
  verdict: Extract<Verdict, { status: "unbounded" }>,
  stop: Stoppable,
): Task<Curve | undefined> {
  const slab = asSlab(pair);
  if (slab) {
    const curve = yield* escapeCurve(slab.pair, verdict, stop);
    return curve && { ...curve, origin: addScaled(slab.middle, 1, curve.origin) };
  }
  const { f, g } = pair;
  const n = f.half.length;
  const zero = new Float64Array(n);
  const reach = 1 + norm2(f.half) + norm2(g.half) + Math.sqrt(Math.abs(g.constant));
  const feasibleNear = function* (target: Float64Array): Task<Float64Array> {
    const nearest = yield* solvePair({ ...pair, f: { ...sphere(n, 1, 0), half: scaled(-1, target) } }, stop);
    return nearest.status === "optimal" ? nearest.x : target;
  };
  yield;
  const lagrangian = combine(f, verdict.multiplier ?? 0, g);
  const { negative, level } = split(lagrangian, identity(n), stop);
  const falling = stack([...rowsOf(negative), ...rowsOf(level)], n);
  const downhill = multiplyTransposedVector(level, multiplyVector(level, lagrangian.half));
  const curved = multiplyVector(g.matrix, scattered(n));
  const sideways = [...rowsOf(negative).slice(0, 1), unit(downhill), unit(f.half), unit(g.half), unit(curved)];
  let home: Float64Array | undefined;
  for (const u of directions(pair, verdict.directions ?? [], falling, [lagrangian.half, g.half, f.half], stop)) {
    const image = multiplyVector(f.matrix, u);
    const pull = unit(norm2(image) > NEGLIGIBLE_SLOPE ? image : multiplyVector(g.matrix, u));
    const bases = [zero, scaled(reach, pull), scaled(-reach, pull)];
    for (const curve of bases.flatMap((base) => curvesAlong(g, base, u, [pull, ...sideways]))) {
      const found = escaping(pair, curve);
      if (found) return found;
      yield;
    }
    for (const base of bases) {
      home ??= yield* feasibleNear(zero);
      yield;
      const origin = base === zero ? home : yield* feasibleNear(addScaled(home, 1, base));
      const found = escaping(pair, line(origin, u)) ?? escaping(pair, line(origin, scaled(-1, u)));
      if (found) return found;
    }
  }
  return undefined;
}

function unit(v: Float64Array): Float64Array {
  const length = norm2(v);
  return length > 0 ? scaled(1 / length, v) : v;
}

/** Lines along ±u and, for uᵀBu = 0, the hyperbolas or parabolas on g = 0 that end up along ±u. */
function curvesAlong(g: Quadric, base: Float64Array, u: Float64Array, sideways: readonly Float64Array[]): Curve[] {
  const curves = [line(base, u)];
  const w = multiplyVector(g.matrix, u);
  const [normal, value] = [halfGradient(g, base), valueAt(g, base)];
  if (norm2(w) > NEGLIGIBLE_SLOPE) {
    const c = dot(w, w);
    const v = addScaled(w, -dot(w, multiplyVector(g.matrix, w)) / (2 * c), u);
    const centre = addScaled(addScaled(base, -dot(normal, v) / c, u), -dot(normal, u) / c, v);
    curves.push({ ...line(centre, u), tail: scaled(-valueAt(g, centre) / (2 * c), v) });
  }
  if (Math.abs(dot(normal, u)) > NEGLIGIBLE_SLOPE * (norm2(g.half) + norm2(base))) {
    const back = -1 / (2 * dot(normal, u));
    for (const given of sideways) {
      const e = norm2(w) > NEGLIGIBLE_SLOPE ? addScaled(given, -dot(given, w) / dot(w, w), w) : given;
      if (norm2(addScaled(e, -dot(e, u), u)) <= NEGLIGIBLE_SLOPE) continue;
      const straight = line(addScaled(base, back * value, u), addScaled(e, back * 2 * dot(normal, e), u));
      curves.push({ ...straight, bend: scaled(back * dot(e, multiplyVector(g.matrix, e)), u) });
    }
  }
  return curves.flatMap((curve) => [
    curve,
    { ...curve, direction: scaled(-1, curve.direction), tail: scaled(-1, curve.tail) },
  ]);
}

/** Unit directions in which an escape may end up, the likeliest first. */
function* directions(
  { f, g }: Pair,
  clues: readonly Float64Array[],
  falling: DenseMatrix,
  slopes: readonly Float64Array[],
  stop: Stoppable,
): Generator<Float64Array> {
  const n = f.half.length;
  yield* clues;
  for (const [k, first] of clues.entries()) {
    for (const second of clues.slice(k + 1, n > 1 ? undefined : 0)) {
      yield* within(flatAlong(first, stack([first, second], n), stop).basis, { f, g }, slopes, stop);
    }
  }
  yield* within(falling, { f, g }, slopes, stop);
  yield* within(identity(n), { f, g }, slopes, stop);
}

const MOST_ROWS_TRIED = 6;

function* within(
  basis: DenseMatrix,
  { f, g }: Pair,
  slopes: readonly Float64Array[],
  stop: Stoppable,
): Generator<Float64Array> {
  const { negative, level, positive } = split(g, basis, stop);
  const leading = (part: DenseMatrix): Float64Array[] => {
    const projections = slopes.map((slope) => multiplyTransposedVector(part, multiplyVector(part, slope)));
    const large = projections.filter((projection, k) => norm2(projection) > NEGLIGIBLE_SLOPE * norm2(slopes[k]));
    return [...large.map(unit), ...rowsOf(part).slice(0, 1)];
  };
  const flat = split(f, level, stop);
  const images = multiply(flat.level, f.matrix, stop);
  const coupled = rowsOf(flat.level)
    .map((u, i) => ({ u, pull: norm2(rowOf(images, i)) }))
    .sort((a, b) => b.pull - a.pull)
    .map(({ u }) => u);
  yield* [
    ...rowsOf(flat.negative).slice(0, 1),
    ...leading(flat.level),
    ...coupled.slice(0, MOST_ROWS_TRIED),
    ...leading(level),
  ];
  const levelled = (v: Float64Array): Float64Array => scaled(Math.abs(dot(v, multiplyVector(g.matrix, v))) ** -0.5, v);
  for (const down of leading(negative).map(levelled)) {
    for (const up of leading(positive).map(levelled))
      yield* [unit(addScaled(down, 1, up)), unit(addScaled(down, -1, up))];
  }
  yield* [...leading(negative), ...leading(positive)];
}

/** The eigenvectors of q's matrix within a subspace, by the sign of their eigenvalue. */
function split(
  q: Quadric,
  basis: DenseMatrix,
  stop: Stoppable,
): Record<"negative" | "level" | "positive", DenseMatrix> {
  if (basis.rows === 0) return { negative: basis, level: basis, positive: basis };
  const { values, vectors } = symmetricEigen(
    restrict(q, { origin: new Float64Array(basis.columns), basis }, stop).matrix,
    stop,
  );
  const lifted = multiply(vectors, basis, stop);
  const withSign = (sign: number): DenseMatrix =>
    pickRows(
      lifted,
      [...values.keys()].filter((i) => (Math.abs(values[i]) > 1e-10 ? Math.sign(values[i]) : 0) === sign),
    );
  return { negative: withSign(-1), level: withSign(0), positive: withSign(1) };
}
