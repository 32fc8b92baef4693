import type { Found } from "../answer.js";
import { distance, largest } from "../functions/evaluator.js";
import { extentOf } from "../quality/dominance.js";

export interface Member extends Found {
  readonly id: number;
  /** Each goal's worst value over the scenarios. */
  readonly worst: Float64Array;
  /** What its run learnt, valid in these units. */
  readonly curvature?: { readonly units: Float64Array; readonly data: Float64Array };
  /** It may lie on a branch that is better than its neighbours'. */
  isPioneer: boolean;
  /** The goals that its run ignored. With three or more, such points form the rim of the front. */
  ignored: readonly number[];
}

/** Differences below this fraction of a goal's span do not keep a point from being dominated. */
const INDIFFERENCE = 1e-7;
/** A point is replaced by a close one only for a gain of this fraction of the spans. */
const NOTICEABLE = 1e-3;

export type Standing = Pick<Member, "worst" | "isCritical">;

/**
 * The members that a candidate dominates, or undefined if it is no news. It is news if it noticeably beats a member or
 * an end, or is undominated and further than `clearance` from all.
 */
export function displacedBy(
  candidate: Standing,
  members: readonly Standing[],
  spans: Float64Array,
  clearance: number,
): Set<Standing> | undefined {
  const margins = spans.map((span, c) => INDIFFERENCE + (2e-15 * Math.abs(candidate.worst[c])) / span);
  const origin = new Float64Array(spans.length);
  const lead = new Float64Array(spans.length);
  const beaten = new Set<Standing>();
  let [isCrowded, isBetter] = [false, false];
  for (const member of members) {
    let [wins, loses] = [false, false];
    for (let c = 0; c < spans.length; c++) {
      lead[c] = (member.worst[c] - candidate.worst[c]) / spans[c];
      wins ||= lead[c] > margins[c];
      loses ||= lead[c] < -margins[c];
    }
    const upgrades = candidate.isCritical && !member.isCritical;
    if (!wins && (loses || !upgrades)) return undefined;
    if (!loses) beaten.add(member);
    isBetter ||= !loses && (largest(lead) > NOTICEABLE || upgrades);
    isCrowded ||= distance(lead, origin) < clearance;
  }
  const isBeyond = spans.some((span, c) =>
    members.every(({ worst }) => worst[c] - candidate.worst[c] > NOTICEABLE * span),
  );
  return isCrowded && !isBetter && !isBeyond ? undefined : beaten;
}

/** The best points so far, none of which dominates another. */
export class Archive {
  members: Member[] = [];
  /** The span to use for a goal that does not vary along the front, and the extent below which that is so. */
  flat: readonly { readonly span: number; readonly below: number }[];

  constructor(spans: Float64Array) {
    this.flat = Array.from(spans, (span) => ({ span, below: 0 }));
  }

  /** The unit of each goal: its range over the front. */
  spans(extra: readonly Member[] = []): Float64Array {
    const all = [...this.members, ...extra].map(({ worst }) => worst);
    if (all.length === 0) return Float64Array.from(this.flat, ({ span }) => span);
    const { ideal, nadir } = extentOf(all);
    return ideal.map((low, c) => {
      const { span, below } = this.flat[c];
      return nadir[c] - low > Math.max(below, 1e-14 * Math.abs(low)) ? nadir[c] - low : span;
    });
  }

  /** The members' goals, from the ideal point and in units of the spans. */
  places(members: readonly Member[] = this.members): Float64Array[] {
    const spans = this.spans();
    const { ideal } = extentOf(this.members.map(({ worst }) => worst));
    return members.map(({ worst }) => worst.map((value, c) => (value - ideal[c]) / spans[c]));
  }

  /** The member that is best in goal c. */
  end(c: number): Member {
    return this.members.reduce((best, member) => (member.worst[c] < best.worst[c] ? member : best));
  }

  /** Adds a point if it is news. See `displacedBy`. */
  offer(candidate: Member, clearance: number): boolean {
    const beaten = displacedBy(candidate, this.members, this.spans([candidate]), clearance);
    if (beaten === undefined) return false;
    this.members = [...this.members.filter((member) => !beaten.has(member)), candidate];
    return true;
  }

  remove(member: Member): void {
    this.members = this.members.filter((other) => other !== member);
  }
}
