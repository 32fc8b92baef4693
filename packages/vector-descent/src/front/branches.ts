import type { Box } from "@infimum/model";
import type { Member } from "./archive.js";
import { groundsOf } from "./grounds.js";
import { isHopeless } from "./prospects.js";
import { ROUND, Searches } from "./searches.js";
import type { Order, Survey } from "./survey.js";

/** One find shows that there are several branches, which earns the search this many times the patience. */
const ENCOURAGEMENT = 5;

/** How the search has gone in one box. */
interface Tally {
  hasFound: boolean;
  /** Since the last find in any box. */
  misses: number;
}

/** Looks for other branches of a nonconvex front, for as long as its patience lasts. */
export class Branches {
  /** Whether the last round found so much that the front is not worth filling yet. */
  isFinding = false;
  private readonly survey: Survey;
  private readonly patience: number;
  private readonly searches: Searches;
  private readonly tallies: Tally[] = [];

  constructor(survey: Survey, patience: number) {
    this.survey = survey;
    this.patience = patience;
    this.searches = new Searches(survey);
  }

  /** The next round, or nothing once `patience` searches in a row have found nothing further than `clearance`. */
  orders(clearance: number): Order[] {
    const { survey, searches } = this;
    this.isFinding = false;
    const [ground] = this.openGrounds();
    if (ground === undefined) return [];
    const { box, tally } = ground;
    // The ends fix the units, so the first round only looks beyond them.
    const count = searches.turn === 0 ? 2 : ROUND;
    const members = survey.archive.members.map(({ worst, isCritical }) => ({ worst, isCritical }));
    const rivals = { members, spans: survey.archive.spans(), clearance };
    const hasFound = this.tallies.some((each) => each.hasFound);
    let found = 0;
    return Array.from({ length: count }, () => {
      const { aim, ...search } = searches.next(box, hasFound);
      const settle = (member: Member | undefined): void => {
        tally.misses++;
        if (member) searches.note(member);
        if (
          !member ||
          (!member.isCritical && isHopeless(rivals, member.goals, 0)) ||
          !survey.archive.offer(member, clearance)
        )
          return;
        [member.isPioneer, this.isFinding, tally.hasFound] = [true, ++found > (searches.isSmall ? 0 : 1), true];
        for (const each of this.tallies) each.misses = 0;
      };
      return {
        job: {
          ...survey.job(search.starts, [aim]),
          ...search,
          rivals,
          stepLimit: 30 + Math.min(survey.problem.size, 100),
        },
        settle,
      };
    });
  }

  /** The boxes whose patience is not used up, beginning with the one that has used the least. */
  private openGrounds(): { box: Box; tally: Tally }[] {
    if (this.survey.archive.members.length === 0) return [];
    const used = ({ misses, hasFound }: Tally): number => misses / (hasFound ? ENCOURAGEMENT : 1);
    return groundsOf(this.survey)
      .flatMap((box, k) => {
        this.tallies[k] ??= { hasFound: false, misses: 0 };
        return box && used(this.tallies[k]) < this.patience ? { box, tally: this.tallies[k] } : [];
      })
      .sort((a, b) => used(a.tally) - used(b.tally));
  }
}
