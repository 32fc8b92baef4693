import { addScaled, dot } from "@infimum/linalg";

/** Two whole-number matrices, by rows, each the inverse transpose of the other. */
interface Unimodular {
  /** Row i says how much of each given vector goes into the new vector i. */
  readonly mix: Float64Array[];
  readonly dual: Float64Array[];
}

/** Entries stay below this, so that all arithmetic on them is exact. */
const LARGEST_ENTRY = 2 ** 24;

const LOVASZ = 0.99;

export function unitVectors(count: number): Float64Array[] {
  return Array.from({ length: count }, (_, i) => new Float64Array(count).fill(1, i, i + 1));
}

/** Takes from `vector` its parts along the orthogonal `others`, in place. Returns the squared length that is left. */
export function orthogonalize(
  vector: Float64Array,
  others: readonly Float64Array[],
  squares: ArrayLike<number>,
): number {
  others.forEach((other, j) => {
    if (squares[j] > 0) addScaled(vector, -dot(vector, other) / squares[j], other, vector);
  });
  return dot(vector, vector);
}

/**
 * Whole combinations of the vectors that span the same lattice and are short and nearly orthogonal (Lenstra, Lenstra
 * and Lovász, 1982). Rounding errors can leave them longer, but the change of basis is always exactly unimodular.
 */
export function reduceBasis(given: readonly Float64Array[], throwIfStopped: () => void): Unimodular {
  const n = given.length;
  const vectors = given.map((vector) => vector.slice());
  const orthogonal = given.map((vector) => vector.slice());
  const squares = new Float64Array(n);
  const [mix, dual] = [unitVectors(n), unitVectors(n)];
  const shortenBy = (k: number, j: number, q: number): boolean => {
    for (let i = 0; i < n; i++) {
      if (!(Math.abs(mix[k][i] - q * mix[j][i]) + Math.abs(dual[j][i] + q * dual[k][i]) < LARGEST_ENTRY)) return false;
    }
    addScaled(vectors[k], -q, vectors[j], vectors[k]);
    addScaled(mix[k], -q, mix[j], mix[k]);
    addScaled(dual[j], q, dual[k], dual[j]);
    return true;
  };

  for (let k = 0, step = 0; k < n && step < 500 * n * n; step++) {
    if (step % 64 === 63) throwIfStopped();
    for (let j = k - 1; j >= 0; j--) {
      const q = squares[j] > 0 ? Math.round(dot(vectors[k], orthogonal[j]) / squares[j]) : 0;
      if (q !== 0 && !shortenBy(k, j, q)) return { mix, dual };
    }
    orthogonal[k].set(vectors[k]);
    squares[k] = orthogonalize(orthogonal[k], orthogonal.slice(0, k), squares);
    const along = k > 0 && squares[k - 1] > 0 ? dot(vectors[k], orthogonal[k - 1]) ** 2 / squares[k - 1] : 0;
    if (k === 0 || squares[k] + along >= LOVASZ * squares[k - 1]) k++;
    else {
      for (const list of [vectors, mix, dual]) [list[k - 1], list[k]] = [list[k], list[k - 1]];
      k--;
    }
  }
  return { mix, dual };
}

/** Σ weights[i]·vectors[i], added to `start`. */
export function combine(
  start: Float64Array,
  vectors: readonly Float64Array[],
  weights: ArrayLike<number>,
): Float64Array {
  const total = start.slice();
  vectors.forEach((vector, i) => {
    if (weights[i] !== 0) addScaled(total, weights[i], vector, total);
  });
  return total;
}
