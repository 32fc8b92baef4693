import type { Box } from "@infimum/model";
import { distance, type Rows } from "../functions/evaluator.js";
import { drawFrom } from "../starts.js";
import { scattered } from "./spacing.js";
import type { Survey } from "./survey.js";

/** How many starts a job compares. Together they cost about as much as the descent from the best. */
const SAMPLES = 48;
/** How many members, far apart, lend their other variables to the starts. */
const BASES = 6;
/** A start that the front misses by less than this share of the spans may just lie between two members. */
const MARGIN = 0.02;

/** Starts, and what it takes to judge them against the whole front instead of one aim. */
export interface Prospects {
  readonly starts: Float64Array[];
  readonly front: Rows;
  readonly spans: Float64Array;
  /** Each start's distance from the nearest point at which a run has ended. */
  readonly remoteness: readonly number[];
}

/** Draws starts from the whole box, or from members with one variable redrawn. */
export function prospectsIn(box: Box, { archive, random }: Survey, visited: Rows, isWhole: boolean): Prospects {
  const { members } = archive;
  const spans = archive.spans();
  const inUnits = (x: Float64Array): Float64Array => x.map((value, j) => value / (box.upper[j] - box.lower[j] || 1));
  const places = members.map(({ x }) => inUnits(x));
  const ends = Array.from(spans, (_, c) => members.indexOf(archive.end(c)));
  const bases = scattered(places, BASES, ends);
  const starts = Array.from({ length: SAMPLES }, (_, k) => {
    const drawn = drawFrom(box, random);
    const j = random.integer(drawn.length);
    return isWhole ? drawn : members[bases[k % bases.length]].x.with(j, drawn[j]);
  });
  const known = [...places, ...visited.map(inUnits)];
  const remoteness = starts.map(inUnits).map((x) => known.reduce((d, y) => Math.min(d, distance(x, y)), Infinity));
  return { starts, front: members.map(({ worst }) => worst), spans, remoteness };
}

/**
 * How little start k promises. It is negative if the front does not dominate the start. Otherwise it is how far the
 * start lags behind the front for its remoteness, since one near a known point most likely leads back there.
 */
export function lagOf(
  { front, spans, remoteness }: Prospects,
  k: number,
  goals: Float64Array,
  penalty: number,
): number {
  const behind = (point: Float64Array): number =>
    point.reduce((least, value, c) => Math.min(least, (goals[c] - value) / spans[c]), Infinity);
  const lag = front.reduce((most, point) => Math.max(most, behind(point)), -Infinity) + MARGIN + penalty;
  return lag <= 0 ? lag : lag / remoteness[k];
}
