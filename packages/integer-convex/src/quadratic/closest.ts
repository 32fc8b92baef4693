/** Minimize ‖Rz + shift‖² over whole z within bounds. R is upper triangular, n × n, by rows with the given stride. */
interface ClosestPoint {
  readonly R: Float64Array;
  readonly stride: number;
  readonly shift: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** Depth-first enumeration that tries each coordinate's values from its centre outward (Schnorr and Euchner, 1994). */
export class Enumeration {
  /** Only points with a lower value are visited. It may be lowered at any time. */
  radius = Infinity;
  nodes = 0;
  readonly z: Float64Array;
  private readonly problem: ClosestPoint;
  private readonly centre: Float64Array;
  /** The nearest values not tried yet, on either side of the centre. */
  private readonly below: Float64Array;
  private readonly above: Float64Array;
  /** What the coordinates from each level up cost. */
  private readonly spent: Float64Array;
  /** What the coordinates under each level must cost at least. */
  private readonly owed: Float64Array;
  /** Row k holds shift[k] + Σ R[k][j]·z[j] over j from each column on, so a step recomputes only what changed. */
  private readonly sums: Float64Array;
  private readonly staleFrom: Int32Array;
  private level: number;

  constructor(problem: ClosestPoint) {
    const { R, stride, shift, lower, upper } = problem;
    const n = shift.length;
    this.problem = problem;
    [this.z, this.centre, this.below, this.above] = [0, 1, 2, 3].map(() => new Float64Array(n));
    [this.spent, this.owed] = [new Float64Array(n + 1), new Float64Array(n + 1)];
    this.sums = new Float64Array(n * (n + 1));
    this.staleFrom = new Int32Array(n).fill(n - 1);
    for (let k = 0; k < n; k++) {
      const diagonal = R[k * stride + k];
      const isAlone = R.subarray(k * stride + k + 1, k * stride + n).every(
        (entry) => Math.abs(entry) <= 1e-15 * Math.abs(diagonal),
      );
      const nearest = Math.min(Math.max(Math.round(-shift[k] / diagonal), lower[k]), upper[k]);
      this.owed[k + 1] = this.owed[k] + (isAlone ? (diagonal * nearest + shift[k]) ** 2 : 0);
      this.sums[k * (n + 1) + n] = shift[k];
    }
    this.level = n - 1;
    this.open(n - 1);
  }

  /** Goes on for at most `steps` nodes. At `point`, `z` holds one within the radius. */
  advance(steps: number): "point" | "paused" | "done" {
    const { z, centre, below, above, spent, owed, staleFrom } = this;
    const { R, stride, lower, upper } = this.problem;
    for (let step = 0; step < steps; step++) {
      const k = this.level;
      if (k === z.length) return "done";
      const goesUp = below[k] < lower[k] || (above[k] <= upper[k] && above[k] - centre[k] < centre[k] - below[k]);
      z[k] = goesUp ? above[k]++ : below[k]--;
      const distance = R[k * stride + k] * (z[k] - centre[k]);
      spent[k] = spent[k + 1] + distance * distance;
      this.nodes++;
      if (z[k] > upper[k] || spent[k] + owed[k] >= this.radius) this.level++;
      else if (k === 0) return "point";
      else {
        staleFrom[k - 1] = Math.max(staleFrom[k - 1], k);
        this.open(--this.level);
      }
    }
    return "paused";
  }

  private open(k: number): void {
    const { z, sums, staleFrom } = this;
    const { R, stride, lower, upper } = this.problem;
    const row = k * (z.length + 1);
    for (let j = staleFrom[k]; j > k; j--) sums[row + j] = sums[row + j + 1] + R[k * stride + j] * z[j];
    if (k > 0) staleFrom[k - 1] = Math.max(staleFrom[k - 1], staleFrom[k]);
    staleFrom[k] = k;
    this.centre[k] = -sums[row + k + 1] / R[k * stride + k];
    this.below[k] = Math.max(Math.min(Math.floor(this.centre[k]), upper[k]), lower[k] - 1);
    this.above[k] = this.below[k] + 1;
  }
}
