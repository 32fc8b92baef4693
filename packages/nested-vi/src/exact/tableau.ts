import { addScaled, dot, scaled } from "@infimum/linalg";

/** row·z + value. The value may be off by `error`, and each entry of the row by its entry in `doubts`. */
export interface Line {
  readonly row: Float64Array;
  readonly doubts: Float64Array;
  readonly value: number;
  readonly error: number;
}

/** A vector, and how far each entry may be off. */
export interface Estimate {
  readonly values: Float64Array;
  readonly errors: Float64Array;
}

const PIVOTS_PER_PAIR = 10;

/** A proof that there is no solution may take a slope for zero only if it is this share of its terms. */
const FLAT = 1e-13;

/**
 * A monotone complementarity problem, by principal pivots. Line i gives wᵢ, and pair i needs zᵢ ≥ 0, wᵢ ≥ 0 and zᵢwᵢ = 0,
 * or only wᵢ = 0 if zᵢ is free. No decision depends on units: a value is zero if the errors of the data explain it, and
 * an entry if it is the share `cancelled` or less of its terms.
 */
export class Tableau {
  /** How the basic member of each pair changes with the nonbasic members, which are zero. */
  readonly rows: Float64Array[];
  /** Whether zᵢ is basic, and not wᵢ. */
  readonly isSwapped: boolean[];
  /** The largest term that has entered each entry. */
  private readonly terms: Float64Array[];
  private readonly lift: Float64Array;
  private readonly lines: readonly Line[];
  private readonly isFree: readonly boolean[];
  private readonly cancelled: number;

  constructor(lines: readonly Line[], isFree: readonly boolean[], cancelled: number) {
    this.rows = lines.map(({ row }) => row.slice());
    this.terms = lines.map(({ row }) => row.map(Math.abs));
    this.lift = new Float64Array(lines.length);
    this.isSwapped = lines.map(() => false);
    [this.lines, this.isFree, this.cancelled] = [lines, isFree, cancelled];
  }

  /**
   * The basic values at a solution, or undefined if rounding won. They are lifted by a multiple of `lift` until none is
   * negative, and that multiple is taken down to zero (Cottle, 1972).
   */
  solve(poll: () => void): Estimate | "none" | undefined {
    const { rows, isFree, isSwapped, lift } = this;
    do poll();
    while (this.swapFreePair());
    // Uneven entries avoid ties, and so cycles.
    for (const i of lift.keys()) lift[i] = 2 + Math.cos(i);
    for (let pivots = 0; pivots <= PIVOTS_PER_PAIR * rows.length; pivots++) {
      poll();
      const basic = this.basicValues();
      if (basic === undefined) return undefined;
      const { values, errors } = basic;
      const stuck = values.findIndex((value, i) => isFree[i] && !isSwapped[i] && Math.abs(value) > errors[i]);
      if (stuck >= 0) return this.refutation(stuck, -Math.sign(values[stuck]));
      const r = this.least((i) => (values[i] < -errors[i] ? values[i] / Math.abs(lift[i]) : Infinity));
      if (r < 0) return basic;
      const lifted = (i: number): number => values[i] - (values[r] / Math.abs(lift[r])) * lift[i];
      const s =
        rows[r][r] > 0 ? r : this.least((i) => (rows[r][i] > 0 && rows[i][r] < 0 ? lifted(i) / -rows[i][r] : Infinity));
      if (s < 0) return this.refutation(r, 1);
      this.swap(r, s);
    }
    return undefined;
  }

  /** Checks against the lines that a move of the nonbasic member of pair r weighs them into a contradiction (Farkas). */
  private refutation(r: number, way: number): "none" | undefined {
    const { rows, lines, isFree, isSwapped } = this;
    const ray = Float64Array.from(rows, (row, i) => way * (isSwapped[i] ? row[r] : Number(i === r)));
    const weigh = (entryOf: (line: Line) => number): [sum: number, terms: number] => {
      const entries = Float64Array.from(lines, entryOf);
      return [dot(ray, entries), reach(ray, entries)];
    };
    const isRay = lines.every((_, j) => {
      const [slope, terms] = weigh(({ row }) => row[j]);
      return isFree[j] ? Math.abs(slope) <= FLAT * terms : slope <= FLAT * terms && ray[j] >= 0;
    });
    return isRay && weigh(({ value }) => value)[0] < -weigh(({ error }) => error)[1] ? "none" : undefined;
  }

  /** The pair that is not free and has the least ratio, or −1 if all are Infinity. */
  private least(ratioOf: (i: number) => number): number {
    let [least, index] = [Infinity, -1];
    for (let i = 0; i < this.rows.length; i++) {
      const ratio = this.isFree[i] ? Infinity : ratioOf(i);
      if (ratio < least) [least, index] = [ratio, i];
    }
    return index;
  }

  /** Makes a free z basic, by the largest pivot. The w of those that remain are constant. */
  private swapFreePair(): boolean {
    const { rows, isFree, isSwapped } = this;
    let [largest, first, second] = [0, 0, 0];
    for (const [i, row] of rows.entries()) {
      if (!isFree[i] || isSwapped[i]) continue;
      for (let j = 0; j < row.length; j++) {
        if (isFree[j] && isSwapped[j]) continue;
        const size = i === j ? row[i] * row[i] : -row[j] * rows[j][i];
        if (size > largest) [largest, first, second] = [size, i, j];
      }
    }
    if (largest > 0) this.swap(first, second);
    return largest > 0;
  }

  /** Exchanges the members of pair i, and those of pair j. */
  private swap(i: number, j: number): void {
    this.pivot(i, j);
    this.isSwapped[i] = !this.isSwapped[i];
    if (i === j) return;
    this.pivot(j, i);
    this.isSwapped[j] = !this.isSwapped[j];
    [this.lift[i], this.lift[j]] = [this.lift[j], this.lift[i]];
    for (const matrix of [this.rows, this.terms]) {
      [matrix[i], matrix[j]] = [matrix[j], matrix[i]];
      for (const row of matrix) [row[i], row[j]] = [row[j], row[i]];
    }
  }

  private pivot(r: number, c: number): void {
    const { rows, terms, lift, cancelled } = this;
    const [lead, pivot] = [rows[r], rows[r][c]];
    lead[c] = -1;
    scaled(-1 / pivot, lead, lead);
    lift[r] /= -pivot;
    terms[r][c] = 1;
    scaled(1 / Math.abs(pivot), terms[r], terms[r]);
    for (let i = 0; i < rows.length; i++) {
      const [row, seen, factor] = [rows[i], terms[i], rows[i][c]];
      if (i === r || factor === 0) continue;
      lift[i] += factor * lift[r];
      row[c] = 0;
      seen[c] /= Math.abs(pivot);
      for (let j = 0; j < row.length; j++) {
        const term = factor * lead[j];
        if (term === 0) continue;
        seen[j] = row[j] === 0 && j !== c ? Math.abs(term) : Math.max(seen[j], Math.abs(term));
        row[j] = Math.abs(row[j] + term) > cancelled * seen[j] ? row[j] + term : 0;
      }
    }
  }

  /** Taken from the lines themselves, so that a tableau spoilt by rounding gives nothing instead of a wrong point. */
  private basicValues(): Estimate | undefined {
    const { rows, lines, isSwapped } = this;
    const size = lines.length;
    const [z, w, spread, errors] = [0, 1, 2, 3].map(() => new Float64Array(size));
    const nonbasic = (entries: Float64Array): Float64Array => entries.map((entry, i) => (isSwapped[i] ? entry : 0));
    for (let round = 0; ; round++) {
      for (let i = 0; i < size; i++) w[i] = lines[i].value + dot(lines[i].row, z);
      if (round === 3) break;
      const miss = nonbasic(w);
      for (let i = 0; i < size; i++) if (isSwapped[i]) z[i] -= dot(rows[i], miss);
    }
    for (let i = 0; i < size; i++) spread[i] = lines[i].error + reach(lines[i].doubts, z);
    const [held, left] = [nonbasic(spread), nonbasic(w)];
    const causes = addScaled(held, 2, left.map(Math.abs));
    for (let i = 0; i < size; i++) errors[i] = reach(rows[i], causes) + (isSwapped[i] ? 0 : spread[i]);
    const moves = held.map((_, i) => (isSwapped[i] ? reach(rows[i], held) : 0));
    const isMet = lines.every(({ row }, i) => Math.abs(left[i]) <= spread[i] + reach(row, moves));
    return isMet ? { values: z.map((entry, i) => (isSwapped[i] ? entry : w[i])), errors } : undefined;
  }
}

/** Σ |aᵢbᵢ|. */
export function reach(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let j = 0; j < a.length; j++) total += Math.abs(a[j] * b[j]);
  return total;
}
