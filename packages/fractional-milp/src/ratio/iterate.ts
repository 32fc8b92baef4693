import {
  type LinearFunction,
  type LinearOptions,
  type LinearProgress,
  type LinearSeries,
  linearSeries,
  linearValue,
} from "@infimum/convex";
import type { Run } from "@infimum/core";
import { addScaled } from "@infimum/linalg";
import type { FractionalMilpFields } from "../problem.js";
import type { Ratio } from "./asymptote.js";
import type { Setup } from "./setup.js";

/** The share of its terms by which numerator − λ·denominator must be positive to show that λ is out of reach. */
const CANCELLATION = 1e-9;

/** A MILP is left at a point that closes this share of the gap, since proving it optimal for a stale λ is wasted. */
const EARLY_SHARE = 0.1;

/** Minimizes numerator − λ·denominator, sets λ to the best ratio, and stops at zero. It goes on from the record. */
export function* iterate(setup: Setup): Run<FractionalMilpFields> {
  const series = yield* linearSeries(setup.context, setup.ratio);
  try {
    return yield* iterateOn(series, setup);
  } finally {
    series.dispose();
  }
}

function* iterateOn(series: LinearSeries, setup: Setup): Run<FractionalMilpFields> {
  const { context, ratio, record } = setup;
  const { limit, ray } = setup.asymptote;
  const isInteger = ratio.integer.includes(1);
  // Above the asymptote the subproblem would be unbounded.
  let lambda = Math.min(limit, record.x ? record.value : record.bound > -Infinity ? record.bound : 0);
  for (let step = 0; ; step++) {
    const onProgress = ({ x, bound }: LinearProgress): void => {
      record.update(lambda, bound, x);
      context.report(record.progress());
    };
    const absoluteGap = 0.25 * record.allowedGap(lambda) * ratio.least;
    const shortcuts = isInteger && lambda !== limit ? shortcutsFor(setup, step) : {};
    const options = { absoluteGap, start: record.x, onProgress, ...shortcuts };
    record.count("linearSolves");
    const outcome = yield* series.solve(shifted(ratio, lambda), options);
    if (outcome.status === "infeasible" && !record.x) record.raise(Infinity);
    if (outcome.status !== "infeasible") record.update(lambda, outcome.bound, outcome.x);
    const isSolved = outcome.status === "optimal" && outcome.x !== undefined;
    if (!isSolved && (outcome.status !== "stopped" || context.stopReason())) return record.answer();
    if (isSolved && lambda === limit && outcome.bound > CANCELLATION * termsAt(ratio, lambda, outcome.x)) {
      return {
        status: "unattained",
        objective: record.unit * limit,
        ray: ray && record.restore(ray),
        stats: record.stats,
      };
    }
    const next = Math.min(limit, record.x ? record.value : lambda);
    const isStuck = next === lambda && (isSolved || (step > 0 && record.x !== undefined));
    // Near the asymptote a small gap does not yet tell whether the optimum is attained.
    if (next === limit && lambda !== limit) context.report(record.progress());
    else if (isStuck || record.isSettled()) return record.answer();
    else yield record.progress();
    lambda = next;
  }
}

/** The first MILP only looks for a good point at its root. Later ones start from it, and spend their time on proof. */
function shortcutsFor({ ratio, record }: Setup, step: number): LinearOptions {
  const { x, value, bound } = record;
  if (x === undefined) return step === 0 ? { iterationLimit: 1 } : {};
  const target = -EARLY_SHARE * (value - bound) * linearValue(ratio.denominator, x);
  return { target, heuristics: false };
}

export function shifted({ numerator, denominator }: Ratio, lambda: number): LinearFunction {
  const linear = addScaled(numerator.linear, -lambda, denominator.linear);
  // What is left of a cancellation is noise, and could make a level ray look like a falling one.
  const cleaned = linear.map((cost, j) =>
    Math.abs(cost) <= 4 * Number.EPSILON * Math.abs(numerator.linear[j]) ? 0 : cost,
  );
  return { linear: cleaned, constant: numerator.constant - lambda * denominator.constant };
}

function termsAt({ numerator, denominator }: Ratio, lambda: number, x: Float64Array): number {
  return Math.abs(linearValue(numerator, x)) + Math.abs(lambda * linearValue(denominator, x));
}

/** The answer of a method that has had its turn. If it left the problem open, the iteration ends it and says why. */
export function* finish(setup: Setup, reason = "The method ran into rounding errors"): Run<FractionalMilpFields> {
  const { context, record } = setup;
  if (record.isSettled()) return record.answer();
  context.throwIfStopped();
  record.warnings.push(`${reason}, so Dinkelbach's iteration finished the solve.`);
  return { ...(yield* iterate(setup)), warnings: record.warnings };
}
