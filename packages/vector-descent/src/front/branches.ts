import type { Box } from "@infimum/model";
import { allFinite, largest } from "../functions/evaluator.js";
import type { Aim } from "../local/aim.js";
import { extentOf } from "../quality/dominance.js";
import { drawFrom } from "../starts.js";
import { downhill, through, towardsEnd } from "./aims.js";
import type { Member } from "./archive.js";
import { type Prospects, prospectsIn } from "./prospects.js";
import { chainOf, neighboursOf } from "./spacing.js";
import type { Order, Survey } from "./survey.js";

const ROUND = 8;
/** How many starts a job compares before it descends from the best. */
const SCREENED = 8;
const FEW_VARIABLES = 12;
/** The turns of a round that sample if there are few variables, and where they draw. */
const SAMPLING: Record<number, "box" | "members"> = { 2: "box", 4: "members", 6: "members", 7: "box" };
/** One find shows that there are several branches, which earns the search this many times the patience. */
const ENCOURAGEMENT = 5;

interface Search {
  readonly starts: Float64Array[];
  readonly aim: Aim;
  readonly prospects?: Prospects;
}

/** The start box, widened around the points along the variables that have no bounds. */
export function searchBox({ box, archive, problem, unbounded }: Survey, points = archive.members): Box {
  if (unbounded.size > 0) return box;
  const { ideal: low, nadir: high } = extentOf(points.map(({ x }) => x));
  const { lower, upper } = problem.region;
  return {
    lower: box.lower.map((side, j) => Math.max(lower[j], Math.min(side, 2 * low[j] - high[j]))),
    upper: box.upper.map((side, j) => Math.min(upper[j], Math.max(side, 2 * high[j] - low[j]))),
  };
}

/** Looks for other branches of a nonconvex front, from random starts and from members with one variable redrawn. */
export class Branches {
  /** Whether the last round found so much that the front is not worth filling yet. */
  isFinding = false;
  private readonly survey: Survey;
  private readonly patience: number;
  /** With few variables, sampling finds more than descents do, and a round costs less than filling in vain. */
  private readonly isSmall: boolean;
  private readonly visited: Float64Array[] = [];
  private finds = 0;
  private misses = 0;
  private turn = 0;
  private variable = 0;

  constructor(survey: Survey, patience: number) {
    this.survey = survey;
    this.patience = patience;
    this.isSmall = survey.problem.size <= FEW_VARIABLES;
  }

  /** The next round, or nothing once `patience` searches in a row have found nothing further than `clearance`. */
  orders(clearance: number): Order[] {
    const { survey } = this;
    this.isFinding = false;
    if (survey.archive.members.length === 0 || this.misses >= this.patience * (this.finds > 0 ? ENCOURAGEMENT : 1))
      return [];
    const box = searchBox(survey);
    // The ends fix the units, so the first round only looks beyond them.
    const count = this.turn === 0 ? 2 : ROUND;
    let found = 0;
    return Array.from({ length: count }, () => {
      const { starts, aim, prospects } = this.search(box);
      const settle = (member: Member | undefined): void => {
        this.misses++;
        if (member && this.isSmall) this.visited.push(member.x);
        if (!member || !survey.archive.offer(member, clearance)) return;
        [member.isPioneer, this.isFinding, this.misses] = [true, ++found > (this.isSmall ? 0 : 1), 0];
        this.finds++;
      };
      return {
        job: { ...survey.job(starts, [aim]), prospects, stepLimit: 30 + Math.min(survey.problem.size, 100) },
        settle,
      };
    });
  }

  private search(box: Box): Search {
    const { archive, random, width, unbounded } = this.survey;
    const { members } = archive;
    const spans = archive.spans();
    const turn = this.turn++;
    if (this.isSmall && unbounded.size === 0 && turn % ROUND in SAMPLING) {
      const prospects = prospectsIn(box, this.survey, this.visited, SAMPLING[turn % ROUND] === "box");
      return { starts: prospects.starts, aim: downhill(spans), prospects };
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
        return { starts: this.redrawn(archive.end(goal), this.changing(), box, 3 * SCREENED), aim: beyond(goal) };
      }
      case 2:
        return this.nearest(drawFrom(box, random));
      case 3:
        return { starts: draws(SCREENED), aim: (turn >> 3) % 3 === 2 ? through(spans, base.worst) : beyond(c) };
      case 4:
        return this.nearest(pick(this.redrawn(base, this.changing(), box)));
      case 5:
      case 6:
        if (members.length > 1 && (turn % ROUND === 5 || this.finds > 0)) return this.inGap(box);
        break;
    }
    return {
      starts: this.redrawn(base, this.variable++ % base.x.length, box),
      aim: through(spans, base.worst, 0.01),
    };
  }

  /** Aims at the middle of a gap, most often a wide one, from one of its ends with a variable redrawn. */
  private inGap(box: Box): Search {
    const { archive, random, width } = this.survey;
    const edges = (width === 2 ? chainOf : neighboursOf)(archive.places());
    const { a, b } = edges[this.drawn(edges.map(({ length }) => length * length))];
    const [from, to] = (random.uniform() < 0.5 ? [a, b] : [b, a]).map((k) => archive.members[k]);
    const j = this.drawn(from.x.map((value, k) => Math.abs(value - to.x[k]) / this.survey.initialUnits[k]));
    const middle = from.worst.map((value, c) => (value + to.worst[c]) / 2);
    const starts = random.uniform() < 0.5 ? [from.x.with(j, to.x[j])] : this.redrawn(from, j, box);
    return { starts, aim: through(archive.spans(), middle, 0.01) };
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

  /** A variable, drawn in proportion to how much it changes along the front. */
  private changing(): number {
    const { archive, initialUnits } = this.survey;
    const { ideal: low, nadir: high } = extentOf(archive.members.map(({ x }) => x));
    return this.drawn(initialUnits.map((unit, j) => (high[j] - low[j]) / unit + 0.01 / low.length));
  }

  /** The member with variable j spread over its range, away from its present value. */
  private redrawn({ x }: Member, j: number, { lower, upper }: Box, least = SCREENED): Float64Array[] {
    const width = upper[j] - lower[j];
    const shift = this.survey.random.uniform();
    // A fine scan finds narrow valleys, and a coarse one distant basins. With few variables there is time for both.
    const count = this.isSmall && shift < 0.5 ? 12 * SCREENED : least;
    return Array.from({ length: count }, (_, k) => lower[j] + ((k + ((2 * shift) % 1)) / count) * width)
      .filter((value) => Math.abs(value - x[j]) >= 0.03 * width)
      .map((value) => x.with(j, value));
  }
}
