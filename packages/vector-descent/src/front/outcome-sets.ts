import { distance } from "../functions/evaluator.js";
import { efficientSets } from "../quality/set-order.js";
import { drawFrom } from "../starts.js";
import { downhillInSets } from "./aims.js";
import type { Member } from "./archive.js";
import { searchBox } from "./grounds.js";
import { median, neighboursOf, scattered, separated } from "./spacing.js";
import type { Order, Survey } from "./survey.js";

const STARTS = 32;
const MOST_ROUNDS = 12;

/**
 * Adds the points that are efficient in the upper set order although their worst cases are dominated. Their
 * objectives form no curve, so they are spread out by their variables.
 */
export class OutcomeSets {
  private readonly survey: Survey;
  private readonly points: number;
  private extra: Member[] = [];
  private rounds = 0;

  constructor(survey: Survey, points: number) {
    this.survey = survey;
    this.points = points;
  }

  orders(): Order[] {
    const { survey } = this;
    const { archive, random } = survey;
    const round = this.rounds++;
    if (archive.members.length === 0 || round >= MOST_ROUNDS || (round > 0 && this.extra.length === 0)) return [];
    const all = this.efficient(archive.members);
    const places = all.map(({ x }) => this.placeOf(x));
    const edges = neighboursOf(places);
    const own = median(neighboursOf(archive.members.map(({ x }) => this.placeOf(x))).map(({ length }) => length));
    const clearance = Math.max(own, 1e-4);
    const box = searchBox(survey, all);
    const starts = round < 3 ? Array.from({ length: STARTS }, () => drawFrom(box, random)) : [];
    const wide = edges.filter(({ length }) => length > 2 * clearance);
    for (const { a, b } of this.extra.length < this.points ? separated(wide, places, this.points) : []) {
      starts.push(all[a].x.map((value, j) => (value + all[b].x[j]) / 2));
    }
    const settle = (found: Member | undefined): void => {
      if (!found?.isCritical) return;
      const place = this.placeOf(found.x);
      if (places.some((other) => distance(other, place) < clearance)) return;
      places.push(place);
      this.extra.push(found);
    };
    const aim = downhillInSets(archive.spans());
    return starts.map((start) => ({ job: survey.job([start], [aim]), settle }));
  }

  /** The worst-case front together with the added points, thinned to the number wanted. */
  merge(front: readonly Member[]): readonly Member[] {
    const all = this.efficient(front);
    if (all.every((member) => front.includes(member))) return front;
    const ends = Array.from({ length: this.survey.width }, (_, c) => all.indexOf(this.survey.archive.end(c)));
    const places = all.map(({ x }) => this.placeOf(x));
    return scattered(
      places,
      this.points,
      ends.filter((k) => k >= 0),
    ).map((k) => all[k]);
  }

  private efficient(front: readonly Member[]): Member[] {
    const all = [...front, ...this.extra];
    if (this.extra.length === 0) return all;
    return efficientSets(
      all.map(({ goals }) => goals),
      this.survey.width,
    ).map((k) => all[k]);
  }

  private placeOf(x: Float64Array): Float64Array {
    return x.map((value, j) => value / this.survey.units[j]);
  }
}
