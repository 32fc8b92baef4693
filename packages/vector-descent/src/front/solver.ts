import {
  type Answer,
  defineSolver,
  jobRunner,
  type Run,
  type SettingValues,
  type SolveContext,
  setting,
  settingsOf,
} from "@infimum/core";
import { curvatureOf } from "@infimum/model";
import { frontAnswer, isEmpty } from "../answer.js";
import { createMeter } from "../functions/evaluator.js";
import { type FrontFields, type Multiobjective, multiobjectiveKind } from "../problem.js";
import { covers } from "../quality/dominance.js";
import { kneePoint } from "../quality/indicators.js";
import { startBoxSettings } from "../settings.js";
import type { StartBox } from "../starts.js";
import type { Archive, Member } from "./archive.js";
import { firstBox, otherBoxes } from "./boxes.js";
import { Branches } from "./branches.js";
import { Ends } from "./ends.js";
import { Gaps } from "./gaps.js";
import { type Job, runJob, workshopOf } from "./job.js";
import { OutcomeSets } from "./outcome-sets.js";
import { evenly, scattered } from "./spacing.js";
import { type Order, Survey } from "./survey.js";

const settings = settingsOf({
  points: setting.whole(100),
  tolerance: setting.positive(1e-6),
  patience: setting.whole(32, 0),
  robust: setting.choice("sets", "worst-case"),
  ...startBoxSettings,
});

type Settings = SettingValues<typeof settings>;

interface Search {
  readonly survey: Survey;
  readonly sets: OutcomeSets | undefined;
}

/** Fewer points than this show too little of a front to tell its branches apart, so more are found and then thinned. */
const FEWEST = 40;

/** Traces the whole front: its ends, then its gaps, and for a nonconvex problem its other branches. */
export const front = defineSolver({
  name: "vector-descent/front",
  description: "The whole Pareto front, evenly covered, from warm-started minimax solves",
  kind: multiobjectiveKind,
  settings,
  *run(problem: Multiobjective, context: SolveContext<FrontFields>, chosen: Settings): Run<FrontFields> {
    const { points, tolerance, robust } = chosen;
    const meter = createMeter(context.throwIfStopped);
    if (isEmpty(problem, meter.poll)) return { status: "infeasible" };
    const box = firstBox(problem, chosen, meter.poll);
    const begin = (within: StartBox): Search => {
      const survey = new Survey(problem, within, tolerance, context.random, meter);
      const inSets = problem.isRobust && survey.width > 1 && robust === "sets";
      return { survey, sets: inSets ? new OutcomeSets(survey, points) : undefined };
    };
    let shown = begin(box);

    const best = (): Answer<FrontFields> => {
      const { survey, sets } = shown;
      const kept = thinned(survey.archive, points);
      const found = kept.length > 0 ? (sets?.merge(kept) ?? kept) : survey.runaway ? [survey.runaway] : [];
      const answer = frontAnswer(problem, found, meter);
      const warnings = warningsOf(survey, answer);
      return warnings.length > 0 ? { ...answer, warnings } : answer;
    };
    const runner = yield* jobRunner(context, "front/1", (job: Job) => runJob(problem, job, meter.poll));
    function* complete({ survey, sets }: Search): Run<FrontFields, void> {
      for (const round of rounds(survey, chosen, sets)) {
        const outcomeOf = runner.round(round.map(({ job }) => job));
        for (const [k, order] of round.entries()) {
          survey.take(order, yield* outcomeOf(k));
          const { evaluations, jacobians } = meter;
          yield { best, metrics: { points: shown.survey.archive.members.length, evaluations, jacobians } };
        }
      }
    }
    try {
      yield* complete(shown);
      const { archive, runaway } = shown.survey;
      for (const other of isDoubtful(shown.survey)
        ? otherBoxes(problem, box, (archive.members[0] ?? runaway)?.x, meter.poll)
        : []) {
        const search = begin(other);
        yield* complete(search);
        for (const member of shown.survey.archive.members) search.survey.archive.offer(member, 0);
        if (worthOf(search.survey) > worthOf(shown.survey)) shown = search;
        if (!isDoubtful(shown.survey)) break;
      }
    } finally {
      runner.close();
    }
    return best();
  },
});

/** In units that are far off, a front looks like a few points, or its points cannot be shown to be critical. */
function isDoubtful({ archive: { members }, width }: Survey): boolean {
  const certain = members.filter(({ isCritical }) => isCritical).length;
  return certain < (width > 1 ? FEWEST / 4 : 1) || certain < members.length / 2;
}

function worthOf({ archive }: Survey): number {
  return archive.members.reduce((total, { isCritical }) => total + (isCritical ? 1 : 0.1), 0);
}

/** Rounds of independent jobs. Each is planned from the results of those before. */
function* rounds(survey: Survey, { points, patience }: Settings, sets: OutcomeSets | undefined): Generator<Order[]> {
  // For two goals, a whole multiple of the steps wanted lets the thinned front be even too.
  const steps = Math.max(1, points - 1);
  const working = survey.width === 2 ? steps * Math.ceil(FEWEST / steps) + 1 : Math.max(points, FEWEST);
  const [ends, gaps, branches] = [new Ends(survey), new Gaps(survey, working), new Branches(survey, patience)];
  const isConvex = survey.problem.isConvex || isProvedConvex(survey.problem);
  let hasSearched = false;
  const search = (): Order[] => {
    // Until the front is filled, a point is new only if it beats another or lies beyond the ends.
    const clearance =
      !hasSearched || branches.isFinding ? Infinity : (survey.width > 2 ? 1.5 : 1) * (gaps.spacing || 0.01);
    hasSearched = true;
    return isConvex && survey.unbounded.size === 0 ? [] : branches.orders(clearance);
  };
  const plans = [
    (): Order[] => ends.orders(),
    (): Order[] => (branches.isFinding || !hasSearched ? search() : []),
    (): Order[] => gaps.orders(),
    search,
  ];
  for (let budget = 2000 + 100 * patience + 50 * working; budget > 0; ) {
    const round = plans.reduce((found: Order[], plan) => (found.length > 0 ? found : plan()), []);
    if (round.length === 0) break;
    budget -= round.length;
    yield round;
  }
  for (let round = sets?.orders() ?? []; round.length > 0; round = sets?.orders() ?? []) yield round;
}

function isProvedConvex(problem: Multiobjective): boolean {
  const { program, bounds } = workshopOf(problem);
  return [...program.goals, ...program.limits].every(
    ({ formula, calls }) => calls.length === 0 && ["affine", "convex"].includes(curvatureOf(formula, bounds)),
  );
}

/** A point that was not shown to be critical is left out if one that was comes within this of it in every goal. */
const REDUNDANT = 0.02;

function thinned(archive: Archive, points: number): Member[] {
  if (archive.members.length === 0) return [];
  const all = archive.places();
  const certain = all.filter((_, k) => archive.members[k].isCritical);
  const members = archive.members.filter(
    ({ isCritical }, k) => isCritical || !certain.some((place) => covers(place, all[k], REDUNDANT)),
  );
  if (members.length <= points) return members;
  const places = archive.places(members);
  if (points === 1) return [members[kneePoint(places)]];
  const ends = Array.from(places[0], (_, c) =>
    places.reduce((least, place, k) => (place[c] < places[least][c] ? k : least), 0),
  );
  return (ends.length === 2 ? evenly(places, points) : scattered(places, points, ends)).map((k) => members[k]);
}

function warningsOf({ unbounded, archive, runaway }: Survey, { status }: Answer<FrontFields>): string[] {
  if (status === "unknown") return ["No point was found that meets the constraints and has finite objectives."];
  if (archive.members.length === 0 && runaway) return ["The objectives appear to improve together without limit."];
  const warnings = status === "feasible" ? ["The points marked `critical: false` were not shown to be critical."] : [];
  if (unbounded.size === 0) return warnings;
  return [
    ...warnings,
    "An objective appears to improve without limit, so this is only a part of the front. Add bounds.",
  ];
}
