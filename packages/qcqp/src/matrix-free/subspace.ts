import { addScaled, type DenseMatrix, dot, norm2, scaled, zeros } from "@infimum/linalg";
import { type Pair, type Quadric, times } from "../one-constraint/quadric.js";
import type { Form, Pencil } from "./pencil.js";

/** A few orthonormal vectors, and the problem restricted to their span. */
export class Subspace {
  readonly vectors: Float64Array[] = [];
  private readonly pencil: Pencil;
  /** For f and for g: the lower triangle of the projected matrix, row by row. */
  private readonly triangles: [number[][], number[][]] = [[], []];

  constructor(pencil: Pencil) {
    this.pencil = pencil;
  }

  /** Adds the part of v that is new, if rounding leaves any. */
  add(given: Float64Array): void {
    const { pencil, vectors } = this;
    const v = given.slice();
    for (let pass = 0; pass < 2; pass++) {
      const before = norm2(v);
      for (const old of vectors) addScaled(v, -dot(old, v), old, v);
      const after = norm2(v);
      if (!(after > (pass === 0 ? 1e-14 : 0.5) * before)) return;
      scaled(1 / after, v, v);
    }
    vectors.push(v);
    for (const [k, form] of [pencil.f, pencil.g].entries()) {
      const image = pencil.product(form, v);
      this.triangles[k].push(vectors.map((old) => dot(old, image)));
    }
  }

  /** Curvatures up to `noise` become zero. */
  pair(noise = 0): Pair {
    const { pencil, triangles } = this;
    const project = ({ half, constant }: Form, triangle: number[][]): Quadric => ({
      matrix: fromTriangle(triangle.map((row) => row.map((entry) => (Math.abs(entry) > noise ? entry : 0)))),
      half: Float64Array.from(this.vectors, (v) => dot(v, half)),
      constant,
    });
    const [f, g] = [project(pencil.f, triangles[0]), project(pencil.g, triangles[1])];
    return {
      f,
      g,
      opposite: pencil.width < Infinity ? times(-1, { ...g, constant: g.constant + pencil.width }) : undefined,
    };
  }

  lift(y: Float64Array): Float64Array {
    const x = new Float64Array(this.pencil.size);
    for (const [k, v] of this.vectors.entries()) addScaled(x, y[k], v, x);
    return x;
  }
}

function fromTriangle(triangle: readonly number[][]): DenseMatrix {
  const n = triangle.length;
  const matrix = zeros(n, n);
  for (let i = 0; i < n; i++)
    for (let j = 0; j < n; j++) matrix.data[i * n + j] = triangle[Math.max(i, j)][Math.min(i, j)];
  return matrix;
}
