import type { Box } from "@infimum/model";
import { allFinite, distance, largest } from "../functions/evaluator.js";
import type { Aim } from "../local/aim.js";
import { extentOf } from "../quality/dominance.js";
import { drawFrom } from "../starts.js";
import { downhill, through, towardsEnd } from "./aims.js";
import type { Member } from "./archive.js";
import type { Job } from "./job.js";
import { inWidthsOf, prospectsIn } from "./prospects.js";
import { chainOf, neighboursOf } from "./spacing.js";
import type { Survey } from "./survey.js";

/** How many kinds of search take turns. */
export const ROUND = 8;
/** How many starts a job compares before it descends from the best. */
const SCREENED = 8;
const FEW_VARIABLES = 12;
/** The turns of a round that sample if there are few variables, and where they draw. */
const SAMPLING: Record<number, "box" | "members"> = { 2: "box", 4: "members", 6: "members", 7: "box" };
/** After this many samples, a line through an end of the front has shown what it holds. */
const SCANNED = 200;

interface Search extends Pick<Job, "starts" | "remoteness" | "home"> {
  readonly aim: Aim;
}

/** Plans searches for other branches, from random starts and from members with one variable redrawn. */
export class Searches {
  turn = 0;
  /** With few variables, sampling finds more than descents do, and a round costs less than filling in vain. */
  readonly isSmall: boolean;
  private readonly survey: Survey;
  /** Where runs ended, if there are few variables. */
  private readonly visited: Member[] = [];
  /** For each goal, those from which its end was sought. */
  private readonly followed: Member[][];
  /** How many samples each line has had. */
  private readonly samples = new Map<string, number>();
  private variable = 0;

  constructor(survey: Survey) {
    this.survey = survey;
    this.isSmall = survey.problem.size <= FEW_VARIABLES;
    this.followed = Array.from({ length: survey.width }, () => []);
  }

  note(reached: Member): void {
    if (this.isSmall) this.visited.push(reached);
  }

  next(box: Box, hasFound: boolean): Search {
    const { archive, random, width, unbounded } = this.survey;
    const { members } = archive;
    const spans = archive.spans();
    const turn = this.turn++;
    if (this.isSmall && unbounded.size === 0 && turn % ROUND in SAMPLING) {
      const prospects = prospectsIn(
        box,
        this.survey,
        this.visited.map(({ x }) => x),
        SAMPLING[turn % ROUND] === "box",
      );
      return { ...prospects, aim: downhill(spans) };
    }
    const pioneers = members.filter(({ isPioneer }) => isPioneer);
    const pick = <Item>(list: readonly Item[]): Item => list[random.integer(list.length)];
    const base = pick(pioneers.length > 0 && turn % 3 > 0 ? pioneers : members);
    const draws = (count: number): Float64Array[] => Array.from({ length: count }, () => drawFrom(box, random));
    const c = (turn >> 3) % width;
    const beyond = (goal: number): Aim => (unbounded.size > 0 ? downhill(spans) : towardsEnd(spans, goal, 0.01));
    switch (turn % ROUND) {
      case 0:
      case 1: {
        const goal = (2 * (turn >> 3) + (turn % ROUND)) % width;
        return { ...(this.throughEnd(goal, box) ?? { starts: [this.stray(goal, box)] }), aim: beyond(goal) };
      }
      case 2:
        return this.nearest(drawFrom(box, random));
      case 3:
        return { starts: draws(SCREENED), aim: (turn >> 3) % 3 === 2 ? through(spans, base.worst) : beyond(c) };
      case 4: {
        const j = this.drawn(this.changes());
        return this.nearest(base.x.with(j, drawFrom(box, random)[j]));
      }
      case 5:
      case 6:
        if (members.length > 1 && (turn % ROUND === 5 || hasFound)) return this.inGap(box);
        break;
    }
    return {
      ...this.redrawn(base, this.variable++ % base.x.length, box),
      aim: through(spans, base.worst, 0.01),
    };
  }

  /** A line through the end of goal c, unless all have been scanned. */
  private throughEnd(c: number, box: Box): Omit<Search, "aim"> | undefined {
    const end = this.survey.archive.end(c);
    const keyOf = (j: number): string => `${end.id} ${j} ${Math.round(Math.log2(box.upper[j] - box.lower[j]))}`;
    const odds = this.changes().map((change, j) => ((this.samples.get(keyOf(j)) ?? 0) < SCANNED ? change : 0));
    if (!odds.some(Boolean)) return undefined;
    const j = this.drawn(odds);
    const line = this.redrawn(end, j, box, 3 * SCREENED);
    this.samples.set(keyOf(j), (this.samples.get(keyOf(j)) ?? 0) + line.starts.length);
    return line;
  }

  /** The end of a run that is good in goal c for its distance from the front. Its branch may lead beyond the front. */
  private stray(c: number, box: Box): Float64Array {
    const { archive, random } = this.survey;
    const known = [...archive.members, ...this.followed[c]].map(({ x }) => inWidthsOf(box, x));
    const [least, span] = [archive.end(c).worst[c], archive.spans()[c]];
    const merits = this.visited.map(({ x, worst }) => {
      const place = inWidthsOf(box, x);
      const remoteness = known.reduce((d, other) => Math.min(d, distance(place, other)), Infinity);
      return remoteness / (Math.max(0, worst[c] - least) / span + 0.1);
    });
    const best = this.visited[merits.indexOf(largest(merits))];
    if (best === undefined) return drawFrom(box, random);
    this.followed[c].push(best);
    return best.x;
  }

  /** Aims at the middle of a gap, most often a wide one, from one of its ends with a variable redrawn. */
  private inGap(box: Box): Search {
    const { archive, random, width } = this.survey;
    const edges = (width === 2 ? chainOf : neighboursOf)(archive.places());
    const { a, b } = edges[this.drawn(edges.map(({ length }) => length * length))];
    const [from, to] = (random.uniform() < 0.5 ? [a, b] : [b, a]).map((k) => archive.members[k]);
    const j = this.drawn(from.x.map((value, k) => Math.abs(value - to.x[k]) / this.survey.initialUnits[k]));
    const middle = from.worst.map((value, c) => (value + to.worst[c]) / 2);
    const line = random.uniform() < 0.5 ? { starts: [from.x.with(j, to.x[j])] } : this.redrawn(from, j, box);
    return { ...line, aim: through(archive.spans(), middle, 0.01) };
  }

  /** An index, drawn in proportion to these odds. */
  private drawn(odds: Float64Array | readonly number[]): number {
    let left = this.survey.random.uniform() * [...odds].reduce((a, b) => a + b);
    for (let k = 0; k < odds.length; k++) {
      left -= odds[k];
      if (left <= 0) return k;
    }
    return 0;
  }

  /** Descends mostly in the goals that are far from the front, which keeps the start in its own basin. */
  private nearest(start: Float64Array): Search {
    const { archive, unbounded, initialSpans } = this.survey;
    const goals = this.survey.goalsAt(start);
    // A goal that is flat so far may vary on a part of the front that is still to be found.
    const spans = archive
      .spans()
      .map((span, c) => (span === archive.flat[c].span ? Math.max(span, initialSpans[c]) : span));
    const excess = goals.map((value, c) => Math.max(0.01, (value - archive.end(c).worst[c]) / spans[c] - 0.5));
    if (!allFinite(excess) || unbounded.size > 0) return { starts: [start], aim: downhill(spans) };
    return {
      starts: [start],
      aim: through(
        spans,
        goals,
        Infinity,
        excess.map((entry) => Math.max(0.01, entry / largest(excess))),
      ),
    };
  }

  /** How much each variable changes along the front. */
  private changes(): Float64Array {
    const { archive, initialUnits } = this.survey;
    const { ideal: low, nadir: high } = extentOf(archive.members.map(({ x }) => x));
    return initialUnits.map((unit, j) => (high[j] - low[j]) / unit + 0.01 / low.length);
  }

  /** The member, and in order on both sides of it its copies with variable j spread over its range. */
  private redrawn({ x }: Member, j: number, { lower, upper }: Box, least = SCREENED): Omit<Search, "aim"> {
    const width = upper[j] - lower[j];
    const shift = this.survey.random.uniform();
    // A fine scan finds narrow valleys, and a coarse one distant basins. With few variables there is time for both.
    const count = this.isSmall && shift < 0.5 ? 12 * SCREENED : least;
    const values = Array.from({ length: count }, (_, k) => lower[j] + ((k + ((2 * shift) % 1)) / count) * width);
    const [below, above] = [-1, 1].map((side) => values.filter((value) => side * (value - x[j]) > 0.01 * width));
    return { starts: [...below, x[j], ...above].map((value) => x.with(j, value)), home: below.length };
  }
}
