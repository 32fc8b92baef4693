import type { QuadraticFunction } from "@infimum/convex";
import {
  addScaled,
  type DenseMatrix,
  dot,
  lu,
  maxAbs,
  multiplyTransposedVector,
  multiplyVector,
  norm2,
  type Stoppable,
  scaled,
  solveLu,
  symmetricEigen,
} from "@infimum/linalg";
import { zerosWithoutInterior } from "../one-constraint/interior.js";
import { type Flat, halfGradient, nearestRoot, pointOn, type Quadric, times } from "../one-constraint/quadric.js";
import { factorFor, inUnits, toQuadric } from "../one-constraint/scale.js";
import {
  type DiagonalQuadric,
  diagonalValue,
  mayLackInterior,
  nearestOnQuadric,
  negated,
} from "../one-constraint/secular.js";
import { ROUNDING } from "../rounding.js";

// Van Hoorebeeck, Absil and Papavasiliou, "Projection onto quadratic hypersurfaces", 2022.

interface Foot {
  readonly x: Float64Array;
  /** The μ of 2(x − point) + μ∇Ψ(x) = 0. Absent where the gradient vanishes on the whole surface. */
  readonly multiplier?: number;
  readonly isUnique: boolean;
}

interface Spectral {
  readonly vectors: DenseMatrix;
  /** Ψ and −Ψ in the eigenbasis, each with its zeros if it is never negative. */
  readonly sides: readonly { readonly quadric: DiagonalQuadric; readonly zeros: Flat | "none" | undefined }[];
}

/** With I + μB this close to singular, rounding decides between mirror images. */
const TIED = 1e-10;

const MOST_CORRECTIONS = 8;

/** How far rounding in the eigenvectors may leave y from the quadric, as a share of its length. */
function drift({ curvatures, half }: DiagonalQuadric, y: Float64Array): number {
  let squares = 0;
  for (let i = 0; i < y.length; i++) squares += (half[i] + curvatures[i] * y[i]) ** 2;
  return (ROUNDING * (maxAbs(curvatures) * norm2(y) + norm2(half))) / Math.sqrt(squares);
}

/** The zeros of a quadratic function Ψ. Its eigenvectors and its centre are each computed when first needed. */
export class Surface {
  private readonly psi: Quadric;
  private readonly factor: number;
  private readonly stop: Stoppable;
  private spectral: Spectral | undefined;
  private middle: Float64Array | "none" | undefined;

  constructor(q: QuadraticFunction, stop: Stoppable) {
    const ones = q.linear.map(() => 1);
    this.factor = factorFor(q, ones);
    this.psi = inUnits(toQuadric(q), ones, this.factor, stop);
    this.stop = stop;
  }

  /**
   * The nearest point, in three matrix-vector products; undefined if the surface is empty. Unlike the paper's normal
   * form this needs no centre, so it covers paraboloids, cylinders, cones and planes. The third product only removes
   * rounding errors, and is left out where they should be below `tolerance` times the point's length.
   */
  nearest(point: Float64Array, tolerance = 0): Foot | undefined {
    this.spectral ??= this.diagonalize();
    const { vectors, sides } = this.spectral;
    const from = multiplyVector(vectors, point);
    const sign = diagonalValue(sides[0].quadric, from) >= 0 ? 1 : -1;
    const { quadric } = sides[sign > 0 ? 0 : 1];
    const zeros = sides.find((side) => side.zeros === "none")?.zeros ?? sides.find((side) => side.zeros)?.zeros;
    if (zeros === "none") return undefined;
    if (zeros)
      return { x: pointOn(zeros, multiplyVector(zeros.basis, addScaled(point, -1, zeros.origin))), isUnique: true };

    const { y, t } = nearestOnQuadric(quadric, from);
    const x = multiplyTransposedVector(vectors, y);
    const isUnique = quadric.curvatures.every((curvature) => 1 + t * curvature > TIED);
    const foot = { x, multiplier: sign * t * this.factor + 0, isUnique };
    if (tolerance > 0 && drift(quadric, y) <= tolerance) return foot;
    // Newton's method in the user's coordinates, where a step is a rounding error and not a leap. One is the rule.
    for (let k = 0; k < MOST_CORRECTIONS; k++) {
      const { value, normal } = this.read(x);
      const step = -value / (2 * dot(normal, normal));
      if (!(Math.abs(step) * norm2(normal) <= 1e-8 * norm2(x))) break;
      addScaled(x, step, normal, x);
      if (Math.abs(step) * maxAbs(quadric.curvatures) <= 1e-10) break;
    }
    return foot;
  }

  /** Algorithm 3: where the line toward the centre or along the gradient meets the surface, else the nearest point. */
  quasiProject(point: Float64Array, way: "centre" | "gradient"): Float64Array | undefined {
    const { value, normal } = this.read(point);
    const centre = way === "centre" ? this.centre() : undefined;
    const direction = way === "gradient" ? normal : centre && addScaled(centre, -1, point);
    const beta =
      direction &&
      nearestRoot(dot(direction, multiplyVector(this.psi.matrix, direction)), dot(normal, direction), value);
    // A line that nearly runs along an asymptote meets the surface where no digits are left.
    const isSound =
      direction && Math.abs(Number(beta)) * norm2(direction) <= 1e4 * (norm2(point) + Math.sqrt(Math.abs(value)));
    return isSound ? addScaled(point, Number(beta), direction) : this.nearest(point)?.x;
  }

  /** Undefined if B is singular. */
  centre(): Float64Array | undefined {
    if (this.middle === undefined) {
      const factor = lu(this.psi.matrix, this.stop);
      this.middle = factor.singular ? "none" : scaled(-1, solveLu(factor, this.psi.half));
    }
    return this.middle === "none" ? undefined : this.middle;
  }

  private read(x: Float64Array): { value: number; normal: Float64Array } {
    const normal = halfGradient(this.psi, x);
    return { value: dot(normal, x) + dot(this.psi.half, x) + this.psi.constant, normal };
  }

  private diagonalize(): Spectral {
    const { psi, stop } = this;
    const { values, vectors } = symmetricEigen(psi.matrix, stop);
    const positive = { curvatures: values, half: multiplyVector(vectors, psi.half), constant: psi.constant };
    const sides = [positive, negated(positive)].map((quadric, k) => ({
      quadric,
      zeros: mayLackInterior(quadric) ? zerosWithoutInterior(times(k === 0 ? 1 : -1, psi), stop) : undefined,
    }));
    return { vectors, sides };
  }
}
