import { largest } from "../functions/evaluator.js";
import { extentOf } from "../quality/dominance.js";
import { drawFrom } from "../starts.js";
import { downhill, towardsEnd } from "./aims.js";
import type { Member } from "./archive.js";
import type { Order, Survey } from "./survey.js";
import { balancedUnits, findFlatGoals, narrowSpans } from "./units.js";

const MOST_RESCALINGS = 10;
/** A tolerance that has become this much looser than intended no longer certifies a point. */
const STALE = 20;

/** Finds each goal's best point, and with them the units. Points found in units that prove too coarse are redone. */
export class Ends {
  private readonly survey: Survey;
  /** The spans in which the members were certified. */
  private spans: Float64Array;
  /** The units that the points last suggested, before they were balanced. */
  private fitted: Float64Array | undefined;
  private rescalings = 0;
  private refinements = 0;
  private growths = 0;
  private widenings = 0;
  private attempts = 0;
  private readonly polished = new Set<Member>();
  /** For each goal, the members from which its end was sought. */
  private tried: Set<Member>[];

  constructor(survey: Survey) {
    this.survey = survey;
    this.spans = survey.archive.spans();
    this.tried = Array.from(this.spans, () => new Set());
  }

  /** The next round, or nothing if the ends and units are settled. */
  orders(): Order[] {
    const { archive, unbounded } = this.survey;
    if (archive.members.length === 0) return this.attempts < 12 ? this.firstOrders() : [];
    const redone = this.rescale();
    if (redone.length > 0) return redone;
    const doubtful = archive.members.filter((member) => !member.isCritical && !this.polished.has(member));
    for (const member of doubtful) this.polished.add(member);
    if (doubtful.length > 0) return doubtful.map((member) => this.redo(member));
    return this.tried.flatMap((tried, c) => {
      const end = archive.end(c);
      if (tried.has(end) || unbounded.has(c) || tried.size > 40) return [];
      tried.add(end);
      return this.endOrder(c, [end.x], 1e-3, (found) => tried.add(found));
    });
  }

  /** A sum that is tilted towards the other goals first leads away from the goal's minimizers that are dominated. */
  private endOrder(c: number, starts: Float64Array[], tilt: number, note?: (found: Member) => void): Order {
    const { survey, spans } = this;
    const aims = [towardsEnd(spans, c, tilt), towardsEnd(spans, c, 0)];
    return {
      job: survey.job(starts, survey.width > 1 ? aims : [aims[1]]),
      settle(found: Member | undefined, diverged: boolean): void {
        if (diverged) survey.unbounded.add(c);
        if (!found) return;
        found.ignored = [...spans.keys()].filter((other) => other !== c);
        if (survey.archive.offer(found, 0)) note?.(found);
      },
    };
  }

  private firstOrders(): Order[] {
    const { survey, spans } = this;
    const attempt = this.attempts++;
    // Where nothing feasible turns up, the search moves further out.
    const stretch = 2 ** Math.max(0, attempt - 4);
    const draw = (): Float64Array => {
      const { box, problem, random } = survey;
      const wide = drawFrom(box, random).map((value, j) => box.centre[j] + stretch * (value - box.centre[j]));
      const { lower, upper } = problem.region;
      return drawFrom(box, random).map((value, j) => (wide[j] >= lower[j] && wide[j] <= upper[j] ? wide[j] : value));
    };
    const starts = (): Float64Array[] =>
      attempt === 0 ? [survey.box.centre] : Array.from({ length: 4 * attempt }, draw);
    const orders = this.tried.flatMap((_, c) => (survey.unbounded.has(c) ? [] : this.endOrder(c, starts(), 0.1)));
    const settle = (found: Member | undefined): void => void (found && survey.archive.offer(found, 0));
    return attempt === 0 ? orders : [...orders, { job: survey.job([draw()], [downhill(spans)]), settle }];
  }

  private rescale(): Order[] {
    const { survey } = this;
    const { archive, initialUnits } = survey;
    if (this.rescalings >= MOST_RESCALINGS) return [];
    const { ideal: low, nadir: high } = extentOf(archive.members.map(({ x }) => x));
    const isSpeck = low.every((value, j) => high[j] - value <= 1e-12 * Math.max(Math.abs(value), initialUnits[j]));
    if (isSpeck) archive.members = [archive.members.find(({ isCritical }) => isCritical) ?? archive.members[0]];
    if (isSpeck && this.refinements++ >= 2) return [];

    const spread = high.map((value, j) => value - low[j]);
    const size = Math.min(1, largest(spread.map((value, j) => value / initialUnits[j])));
    const fitted = isSpeck ? survey.units : initialUnits.map((unit, j) => Math.max(size * unit, spread[j]));
    const differs = (a: Float64Array, b: Float64Array): boolean =>
      a.some((value, k) => value > 4 * b[k] || b[k] > 4 * value);
    const isSettled = this.fitted && !differs(fitted, this.fitted) && !differs(archive.spans(), this.spans);
    if (!isSpeck && isSettled) return [];
    this.fitted = fitted;
    if (isSpeck) narrowSpans(survey, this.spans);
    else findFlatGoals(survey, fitted, spread);
    const units = balancedUnits(survey, fitted, spread);
    const hasGrown = units.some((unit, j) => unit > STALE * survey.units[j]);
    // A run that seemed to have no end may only have had far to go in the first units.
    if (hasGrown && this.widenings++ === 0) survey.unbounded.clear();
    if (differs(units, survey.units)) survey.units = units;
    const spans = archive.spans();
    const isStale = hasGrown || spans.some((span, c) => STALE * span < this.spans[c]);
    // A range that grows whenever the ends are sought again, past what the start box showed, has no end.
    const growing = spans.findIndex((span, c) => span > STALE * this.spans[c] && span > survey.initialSpans[c]);
    this.growths = growing < 0 ? 0 : this.growths + 1;
    if (this.growths >= 3) for (const c of spans.keys()) survey.unbounded.add(c);
    if (this.rescalings++ < 3 || isStale) this.tried = this.tried.map(() => new Set());
    this.spans = spans;
    return isStale ? archive.members.map((member) => this.redo(member)) : [];
  }

  private redo(member: Member): Order {
    const { survey } = this;
    return {
      job: survey.job([member.x], [downhill(this.spans)]),
      settle(found: Member | undefined): void {
        if (!found?.isCritical) return;
        survey.archive.remove(member);
        found.ignored = member.ignored;
        survey.archive.offer(found, 0);
      },
    };
  }
}
