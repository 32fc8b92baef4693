import { addScaled, maxAbs } from "@infimum/linalg";
import type { Piece } from "../functions/piece.js";
import { slopesOf } from "../functions/sum.js";

/** height + slopes·(x − point), with a slope for each variable of a piece's support. */
export interface Plane {
  readonly point: Float64Array;
  readonly height: number;
  readonly slopes: Float64Array;
}

/** A cut is taken where the piece has risen by at most this many units, or a multiple of what the LP believes. */
const MOST_RISE = 100;

/** A logarithm or a root grows vertical while it hardly rises, so slopes have a limit of their own. */
const MOST_STEEPNESS = 1e4;

/** A chord's slope is a difference, whose error is multiplied on the way back to the reference point. */
const MOST_CHORD_ERROR = 1e-8;

/**
 * A piece as the LP sees it: its rise above the tangent at a reference point, in units of the function's size. That
 * keeps the LP's numbers moderate however large the function or the box.
 */
export class Envelope {
  readonly piece: Piece;
  readonly base: Plane;
  private readonly unit: number;
  private readonly takesChords: boolean;

  /** With `takesChords` the piece has one integer variable, so its chords between neighbours are valid cuts. */
  constructor(piece: Piece, reference: Float64Array, unit: number, takesChords: boolean) {
    [this.piece, this.unit, this.takesChords] = [piece, unit, takesChords];
    const slopes = new Float64Array(piece.support.length);
    this.base = { point: reference, height: piece.evaluate(reference, slopes), slopes };
  }

  heightOf({ point, height, slopes }: Plane, x: Float64Array): number {
    const { support } = this.piece;
    let total = 0;
    for (let k = 0; k < support.length; k++) total += slopes[k] * (x[support[k]] - point[support[k]]);
    return height + total;
  }

  /** A plane under the rise, in units. If the rise at x is well above `believed`, so is the plane. */
  support(x: Float64Array, believed: number): Plane {
    const level = Math.max(MOST_RISE, 8 * believed);

    const isModerate = (plane: Plane): boolean =>
      plane.height <= level && this.heightOf(plane, this.base.point) >= -MOST_STEEPNESS * level;
    const chord = this.takesChords ? this.chordAround(x) : undefined;
    if (chord && this.heightOf(chord, x) <= level && isModerate(chord)) return chord;
    const direct = this.tangentAt(x);
    if (isModerate(direct)) return direct;

    // Far away, or at the domain's edge, a tangent from nearer the reference point cuts x off with smaller numbers.
    const direction = addScaled(x, -1, this.base.point);
    let best: Plane = { point: x, height: 0, slopes: new Float64Array(direct.slopes.length) };
    let [near, far] = [0, 1];
    for (let step = 0; step < 60 && this.heightOf(best, x) < level / 2; step++) {
      const share = near === 0 ? far / 4 : (near + far) / 2;
      const plane = this.tangentAt(addScaled(this.base.point, share, direction));
      if (isModerate(plane)) [near, best] = [share, plane];
      else far = share;
    }
    return best;
  }

  /** It is lowered by its rounding error, which grows with the distance from the reference point. */
  private tangentAt(point: Float64Array): Plane & { error: number } {
    const { piece, base, unit } = this;
    const own = slopesOf(piece);
    const value = piece.evaluate(point, own);
    let terms = 0;
    for (let k = 0; k < own.length; k++) {
      const j = piece.support[k];
      terms += (Math.abs(own[k]) + Math.abs(base.slopes[k])) * Math.abs(point[j] - base.point[j]);
    }
    const error = (4 * Number.EPSILON * terms) / unit;
    const rise = (value - this.heightOf(base, point)) / unit - error;
    const slopes = own.map((slope, k) => (slope - base.slopes[k]) / unit);
    return { point, height: Number.isFinite(rise + maxAbs(slopes)) ? rise : Infinity, slopes, error };
  }

  private chordAround(x: Float64Array): Plane | undefined {
    const [j] = this.piece.support;
    const toward = this.base.point[j] - x[j];
    if (Math.abs(toward) < 1e-5) return undefined;
    // At a whole number, the neighbour on the side of the reference point is sure to be within the bounds.
    const below = Math.floor(x[j] + 1e-6 * Math.sign(toward));
    const [left, right] = [below, below + 1].map((value) => this.tangentAt(x.with(j, value)));
    const slope = right.height - left.height;
    const isExact = (left.error + right.error) * Math.abs(toward) <= MOST_CHORD_ERROR;
    return Number.isFinite(slope) && isExact ? { ...left, slopes: Float64Array.of(slope) } : undefined;
  }
}
