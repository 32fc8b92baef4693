import { overUnits } from "@infimum/convex";
import { type Random, signOf } from "@infimum/core";
import {
  addScaled,
  asSparse,
  combineSparse,
  dot,
  multiplyVector,
  norm2,
  type Operator,
  type SparseMatrix,
  scaled,
  unitScale,
} from "@infimum/linalg";
import { factorFor, sidesOf, unitChoices } from "../one-constraint/scale.js";
import { isExplicit, type MatrixFreeFunction, type MatrixFreeQcqp, productWith } from "./problem.js";

/** xᵀMx + 2·half·x + constant, for an M of norm about 1. */
export interface Form {
  readonly times: Operator;
  /** Absent when M is known only by its products. */
  readonly matrix?: SparseMatrix;
  readonly half: Float64Array;
  readonly constant: number;
  /** What the user's function was multiplied by. */
  readonly factor: number;
}

/** A form at a point. */
interface Reading {
  readonly value: number;
  /** Half the gradient. */
  readonly slope: Float64Array;
  /** The sizes of what was summed into the value, and into the slope. */
  readonly terms: number;
  readonly slopeTerms: number;
}

/** The units to try for the variables, the likeliest first. */
export function unitsFor({ objective, constraint }: MatrixFreeQcqp): Float64Array[] {
  if (isExplicit(objective) && isExplicit(constraint)) return unitChoices([objective, constraint]);
  return [new Float64Array(objective.linear.length).fill(1)];
}

/** Minimize f subject to −width ≤ g ≤ 0, scaled as a `Pair` is, through products alone. */
export class Pencil {
  /** With A, with B, or with a blend that is stored as one matrix. */
  products = 0;
  readonly size: number;
  readonly f: Form;
  readonly g: Form;
  readonly width: number;
  readonly problem: MatrixFreeQcqp;
  private readonly units: Float64Array;

  /** With `flipped`, g is the lower side of a constraint that has two. */
  constructor(problem: MatrixFreeQcqp, random: Random, units: Float64Array, flipped = false) {
    const { objective, constraint } = problem;
    const { sign, level } = sidesOf(flipped ? { lower: constraint.lower, upper: Infinity } : constraint);
    this.problem = problem;
    this.size = objective.linear.length;
    this.units = units;
    this.f = this.toForm(objective, signOf(problem), 0, random);
    this.g = this.toForm(constraint, sign, level, random);
    this.width = Math.abs(this.g.factor) * (constraint.upper - constraint.lower);
  }

  product({ times }: Form, x: Float64Array): Float64Array {
    const out = new Float64Array(this.size);
    times(x, out);
    return out;
  }

  read(form: Form, x: Float64Array): Reading {
    const image = this.product(form, x);
    const [curved, straight] = [dot(x, image), 2 * dot(form.half, x)];
    return {
      value: curved + straight + form.constant,
      slope: addScaled(image, 1, form.half),
      terms: norm2(x) * norm2(image) + Math.abs(straight),
      slopeTerms: norm2(image) + norm2(form.half),
    };
  }

  /** weightA·A + weightB·B. */
  blend(weightA: number, weightB: number): Pick<Form, "times" | "matrix"> {
    const { f, g } = this;
    if (f.matrix && g.matrix) return this.stored(combineSparse(weightA, f.matrix, weightB, g.matrix));
    const spare = new Float64Array(this.size);
    const times = (x: Float64Array, out: Float64Array): void => {
      f.times(x, out);
      g.times(x, spare);
      addScaled(scaled(weightA, out, out), weightB, spare, out);
    };
    return { times };
  }

  /** The user's preconditioner for A + shift·B, up to a positive factor. */
  givenPreconditioner(shift: number): Operator | undefined {
    const { precondition } = this.problem;
    const { units } = this;
    return (
      precondition &&
      ((r: Float64Array, out: Float64Array): void => {
        const z = precondition(overUnits(r, units), this.givenMultiplier(shift));
        for (let j = 0; j < z.length; j++) out[j] = z[j] / units[j];
      })
    );
  }

  givenMultiplier(multiplier: number): number {
    return (multiplier * this.g.factor) / Math.abs(this.f.factor) + 0;
  }

  givenPoint(x: Float64Array): number[] {
    return Array.from(x.map((entry, j) => entry * this.units[j] + 0));
  }

  private stored(matrix: SparseMatrix): Pick<Form, "times" | "matrix"> {
    const times = (x: Float64Array, out: Float64Array): void => {
      this.products++;
      multiplyVector(matrix, x, out);
    };
    return { times, matrix };
  }

  private toForm(q: MatrixFreeFunction, sign: number, level: number, random: Random): Form {
    const { units } = this;
    const factor = sign * (isExplicit(q) ? factorFor(q, units) : this.factorByProduct(q, random));
    const rest = {
      half: q.linear.map((entry, j) => 0.5 * factor * units[j] * entry),
      constant: factor * (q.constant - level),
      factor,
    };
    if (!isExplicit(q)) {
      const times = (x: Float64Array, out: Float64Array): void => {
        this.products++;
        scaled(factor, productWith(q, x, out), out);
      };
      return { times, ...rest };
    }
    const matrix = asSparse(q.quadratic);
    const { starts, indices } = matrix;
    const values = matrix.values.slice();
    for (let i = 0; i < units.length; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) values[k] *= factor * units[i] * units[indices[k]];
    }
    return { ...this.stored({ ...matrix, values }), ...rest };
  }

  private factorByProduct(q: MatrixFreeFunction, random: Random): number {
    const probe = normalVector(this.size, random);
    this.products++;
    return unitScale(norm2(productWith(q, probe)) / norm2(probe));
  }
}

export function normalVector(size: number, random: Random): Float64Array {
  return new Float64Array(size).map(() => random.normal());
}
