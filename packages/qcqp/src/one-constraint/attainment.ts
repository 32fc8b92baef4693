import {
  addScaled,
  dot,
  multiply,
  multiplyTransposedVector,
  multiplyVector,
  norm2,
  rowOf,
  type Stoppable,
  symmetricEigen,
} from "@infimum/linalg";
import { ROUNDING } from "../rounding.js";
import {
  combine,
  type Flat,
  halfGradient,
  minimizers,
  NEGLIGIBLE,
  NEGLIGIBLE_SLOPE,
  nearestRoot,
  type Pair,
  pointOn,
  type Quadric,
  restrict,
  rowsOf,
  slopeSize,
  termsAt,
  times,
  type Verdict,
  valueAt,
} from "./quadric.js";
import { type DiagonalQuadric, diagonalValue, nearestOnQuadric } from "./secular.js";

/** For the only λ at which the dual can be finite: is there a minimizer of f + λg that meets complementarity? */
export function atMultiplier({ f, g }: Pair, multiplier: number, stop: Stoppable): Verdict {
  const flat = lagrangianMinimizers({ f, g }, multiplier, stop);
  if (flat === undefined) return { status: "unbounded", multiplier };
  // Where the slopes of f and λg cancel, the origin is all error, and its own size says nothing of that.
  const cancelled = (10 * ROUNDING * multiplier * dot(g.half, g.half)) / (1 + multiplier);
  const [level, noise] = [valueAt(g, flat.origin), NEGLIGIBLE * termsAt(g, flat.origin) + cancelled];
  if (level <= noise && (multiplier === 0 || level >= -noise)) return { status: "optimal", x: flat.origin, multiplier };

  const { miss, axes } = missOn(g, flat, stop);
  const lowest = lowestPoint(miss);
  const least = lowest ? diagonalValue(miss, lowest) : -Infinity;
  if (least > noise) {
    return { status: "unattained", infimum: valueAt(f, flat.origin) + multiplier * level, multiplier };
  }
  // Any zero is optimal, but a distant one loses its digits.
  const y = lowest && least >= -noise ? lowest : nearestOnQuadric(miss, new Float64Array(miss.half.length)).y;
  const d = multiplyTransposedVector(axes.basis, y);
  const t = nearestRoot(dot(d, multiplyVector(g.matrix, d)), dot(d, halfGradient(g, flat.origin)), level);
  // A zero where g is level needs no correction, and of two opposite ones either serves.
  return { status: "optimal", x: addScaled(flat.origin, y === lowest || Number.isNaN(t) ? 1 : t, d), multiplier };
}

/**
 * A point of g = 0 at which f is within `slack` of its unattained infimum. Among the minimizers of f + λg there is a
 * direction u along which g is constant; a small step along Bu tilts g, so that a long one along u reaches zero.
 */
export function nearInfimum(pair: Pair, multiplier: number, slack: number, stop: Stoppable): Float64Array | undefined {
  const { f, opposite } = pair;
  const g = opposite && (multiplier < 0 || Object.is(multiplier, -0)) ? opposite : pair.g;
  const lambda = Math.abs(multiplier);
  const flat = lagrangianMinimizers({ f, g }, lambda, stop);
  if (flat === undefined) return undefined;
  const { miss, axes } = missOn(g, flat, stop);
  const lowest = lowestPoint(miss);
  if (lowest === undefined) return undefined;
  const tilts = rowsOf(multiply(axes.basis, g.matrix, stop));
  const lengths = tilts.map((tilt, i) => (miss.curvatures[i] === 0 ? norm2(tilt) : 0));
  const steepest = lengths.indexOf(Math.max(...lengths));
  if (!(lengths[steepest] > 0)) return undefined;
  const [u, w] = [rowOf(axes.basis, steepest), tilts[steepest]];
  const curvature = dot(w, addScaled(multiplyVector(f.matrix, w), lambda, multiplyVector(g.matrix, w)));
  let x = addScaled(pointOn(axes, lowest), Math.sqrt(slack / curvature), w);
  for (let step = 0; step < 2; step++) x = addScaled(x, nearestRoot(0, dot(u, halfGradient(g, x)), valueAt(g, x)), u);
  return x.every(Number.isFinite) ? x : undefined;
}

/** Undefined if f + λg falls without limit. */
function lagrangianMinimizers({ f, g }: Pair, multiplier: number, stop: Stoppable): Flat | undefined {
  const flat = minimizers(combine(f, multiplier, g), 1 + multiplier, norm2(f.half) + multiplier * norm2(g.half), stop);
  return "ray" in flat ? undefined : flat;
}

/**
 * ±g on the flat, positive at its origin, along the axes that make it diagonal. The flat is spanned by null vectors, so
 * curvatures inherit their error, as slopes do.
 */
function missOn(g: Quadric, flat: Flat, stop: Stoppable): { miss: DiagonalQuadric; axes: Flat } {
  const along = restrict(g, flat, stop);
  const { matrix, half, constant } = times(Math.sign(along.constant), along);
  if (half.length === 0) return { miss: { curvatures: half, half, constant }, axes: flat };
  const { values, vectors } = symmetricEigen(matrix, stop);
  const curvatures = values.map((value) => (Math.abs(value) > NEGLIGIBLE_SLOPE ? value : 0));
  const noise = NEGLIGIBLE_SLOPE * slopeSize(g, flat);
  const slopes = multiplyVector(vectors, half).map((slope, i) =>
    curvatures[i] || Math.abs(slope) > noise ? slope : 0,
  );
  return {
    miss: { curvatures, half: slopes, constant },
    axes: { ...flat, basis: multiply(vectors, flat.basis, stop) },
  };
}

/** Undefined if the quadric falls without limit. */
function lowestPoint({ curvatures, half }: DiagonalQuadric): Float64Array | undefined {
  if (curvatures.some((curvature, i) => curvature < 0 || (curvature === 0 && half[i] !== 0))) return undefined;
  return half.map((slope, i) => (slope === 0 ? 0 : -slope / curvatures[i]));
}
