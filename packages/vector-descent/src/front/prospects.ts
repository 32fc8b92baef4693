import { addScaled } from "@infimum/linalg";
import type { Box } from "@infimum/model";
import { distance, type Rows } from "../functions/evaluator.js";
import { worstCase } from "../local/aim.js";
import { drawFrom } from "../starts.js";
import { displacedBy, type Standing } from "./archive.js";
import { scattered } from "./spacing.js";
import type { Survey } from "./survey.js";

/** How many starts a job compares. Together they cost about as much as the descent from the best. */
const SAMPLES = 48;
/** How many members, far apart, lend their other variables to the starts. */
const BASES = 6;
/** A start that the front misses by less than this share of the spans may just lie between two members. */
const MARGIN = 0.02;
/** A lead of this share of the spans is not worth a long run. */
const SLIGHT = 5e-4;

/** The front that a search has to add to, and how far from its members a point must be for that. */
export interface Rivals {
  readonly members: readonly Standing[];
  readonly spans: Float64Array;
  readonly clearance: number;
}

export interface Prospects {
  readonly starts: Float64Array[];
  /** Each start's distance from the nearest point at which a run has ended. */
  readonly remoteness: readonly number[];
}

export function inWidthsOf({ lower, upper }: Box, x: Float64Array): Float64Array {
  return x.map((value, j) => value / (upper[j] - lower[j] || 1));
}

/** Draws starts from the whole box, or from members with one variable redrawn. */
export function prospectsIn(box: Box, { archive, random }: Survey, visited: Rows, isWhole: boolean): Prospects {
  const { members } = archive;
  const spans = archive.spans();
  const inUnits = (x: Float64Array): Float64Array => inWidthsOf(box, x);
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
  return { starts, remoteness };
}

/**
 * How little a start promises. It is negative if the front does not dominate the start. Otherwise it is how far the
 * start lags behind the front for its remoteness, since one near a known point most likely leads back there.
 */
export function lagOf({ members, spans }: Rivals, remoteness: number, goals: Float64Array, penalty: number): number {
  const own = worstCase(goals, spans.length);
  const behind = ({ worst }: Standing): number =>
    worst.reduce((least, value, c) => Math.min(least, (own[c] - value) / spans[c]), Infinity);
  const lag = members.reduce((most, member) => Math.max(most, behind(member)), -Infinity) + MARGIN + penalty;
  return lag <= 0 ? lag : lag / remoteness;
}

/** Whether a point would be no news even if every goal fell by `hope` times its span. */
export function isHopeless({ members, spans, clearance }: Rivals, goals: Float64Array, hope: number): boolean {
  const worst = addScaled(worstCase(goals, spans.length), SLIGHT - hope, spans);
  return displacedBy({ worst, isCritical: true }, members, spans, clearance) === undefined;
}
