import { type Formulation, type Rows, solveQuadratic } from "@infimum/convex";
import {
  addScaled,
  asDense,
  type DenseMatrix,
  dot,
  identity,
  maxAbs,
  multiply,
  multiplyVector,
  qr,
  rowOf,
  scaled,
  symmetricEigenvalues,
  symmetricPart,
  transpose,
  zeros,
} from "@infimum/linalg";
import { type QuadraticForm, quadraticForm } from "@infimum/model";
import { type Bounds, rowsOf } from "../formulas/program.js";

/** Above this many variables the dense factorizations cost more than they save. */
const LARGEST = 300;

/** Minimizing a quadratic over a polyhedron: what is left of a system once every pair is decided. */
export class Face {
  private readonly objective: QuadraticForm;
  private readonly region: Bounds & { readonly rows: Rows };

  private constructor(objective: QuadraticForm, region: Bounds & { readonly rows: Rows }) {
    this.objective = objective;
    this.region = region;
  }

  static of({ objective, constraints, lower, upper }: Formulation): Face | undefined {
    const form = lower.length <= LARGEST ? quadraticForm(objective, lower.length) : undefined;
    const rows = form && rowsOf(constraints, lower.length);
    return form && rows && new Face(form, { lower, upper, rows });
  }

  nearest(z: Float64Array, poll: () => void): Float64Array | undefined {
    const objective = { quadratic: identity(z.length), linear: scaled(-2, z), constant: 0 };
    const outcome = solveQuadratic({ ...this.region, objective }, { poll, tolerance: 1e-11 });
    return outcome.status === "optimal" ? outcome.x : undefined;
  }

  /** Solves it exactly if the objective is convex along the face, whatever it is across it. `z` is a point of it. */
  solveIfConvex(z: Float64Array, poll: () => void): ReturnType<typeof solveQuadratic> | undefined {
    const H = asDense(this.objective.quadratic);
    const projector = this.projector();
    const quadratic = symmetricPart(multiply(multiply(projector, H), projector)) as DenseMatrix;
    const noise = 1e-13 * H.rows * maxAbs(H.data);
    if (symmetricEigenvalues(quadratic)[0] < -noise) return undefined;
    quadratic.data.set(quadratic.data.map((entry) => (Math.abs(entry) > noise / H.rows ? entry : 0)));
    // The two objectives agree on the face once they agree at z in value and gradient.
    const rest = addScaled(multiplyVector(H, z), -1, multiplyVector(quadratic, z));
    const linear = addScaled(this.objective.linear, 2, rest);
    const constant = this.objective.constant - dot(z, rest);
    return solveQuadratic({ ...this.region, objective: { quadratic, linear, constant } }, { poll, start: z });
  }

  /** Whether the objective falls without limit from the point z of the face along a ray that stays in it. */
  fallsAlong(z: Float64Array, ray: Float64Array): boolean {
    const { quadratic, linear } = this.objective;
    const bent = multiplyVector(quadratic, ray);
    const size = ray.reduce((total, entry, j) => total + Math.abs(entry * bent[j]), 0);
    const curvature = dot(ray, bent);
    if (size > 1e-10 * maxAbs(ray) ** 2 * maxAbs(asDense(quadratic).data)) {
      if (Math.abs(curvature) > 1e-9 * size) return curvature < 0;
    }
    const [tilt, slope] = [2 * dot(z, bent), dot(linear, ray)];
    return curvature <= 0 && tilt + slope < -1e-7 * (Math.abs(tilt) + maxAbs(linear) * maxAbs(ray));
  }

  /** Onto the directions that keep the equalities and the fixed variables. */
  private projector(): DenseMatrix {
    const { lower, upper, rows } = this.region;
    const n = lower.length;
    const [A, I] = [asDense(rows.matrix), identity(n)];
    const normals = [
      ...[...rows.lower.keys()].filter((i) => rows.lower[i] === rows.upper[i]).map((i) => rowOf(A, i)),
      ...[...lower.keys()].filter((j) => lower[j] === upper[j]).map((j) => rowOf(I, j)),
    ];
    if (normals.length === 0) return I;
    const stacked = zeros(normals.length, n);
    for (const [i, normal] of normals.entries())
      rowOf(stacked, i).set(addScaled(new Float64Array(n), 1 / (maxAbs(normal) || 1), normal));
    const { orthogonal, upper: R } = qr(transpose(stacked), { pivot: true });
    const basis = asDense(transpose(orthogonal));
    for (let k = 0; k < R.rows && Math.abs(R.data[k * R.columns + k]) > 1e-11; k++) {
      const axis = rowOf(basis, k);
      for (let i = 0; i < n; i++) addScaled(rowOf(I, i), -axis[i], axis, rowOf(I, i));
    }
    return I;
  }
}
