import { branchAndBound, type Search, type Tree } from "@infimum/branch";
import { checkPolyhedron } from "@infimum/convex";
import { type Progress, type Run, relay } from "@infimum/core";
import type { FractionalMilpFields } from "../problem.js";
import type { Setup } from "./setup.js";

/** Closer than this to a whole number, a value is tried as one. */
export const NEARLY_WHOLE = 1e-6;

/** Trees hand their points to the record, so the engine keeps only values. */
export type RatioSearch = Search<null>;

/** Runs a tree whose points and bounds go into the record, until it is done or `pauses`. True if it is done. */
export function* searchRatio<State>(
  { context, record }: Setup,
  tree: Pick<Tree<State, null, object>, "root" | "expand" | "order">,
  pauses: () => boolean = (): boolean => false,
): Run<FractionalMilpFields, boolean> {
  const note = ({ bound }: Progress): Progress<FractionalMilpFields> => {
    record.raise(bound ?? -Infinity);
    return record.progress();
  };
  const report = (news: Progress): void => context.report(note(news));
  const incumbent = record.x && { value: record.value, point: null };
  const allowedGap = record.allowedGap.bind(record);
  const run = branchAndBound({ ...context, report, allowedGap }, { ...tree, incumbent, fields: (): object => ({}) });
  const end = yield* relay(run, note, pauses);
  record.raise(end?.bound ?? -Infinity);
  return end !== undefined;
}

/** Rounds a relaxation's point in place, and offers it if it is still feasible. */
export function offerRounded({ context, ratio, record }: Setup, search: RatioSearch, x: Float64Array): void {
  const { integer, lower, upper } = ratio;
  for (let j = 0; j < x.length; j++)
    x[j] = Math.min(Math.max(integer[j] ? Math.round(x[j]) : x[j], lower[j]), upper[j]);
  if (checkPolyhedron(ratio, x).violation > 0.01 * context.feasibilityTolerance) return;
  search.offer(record.offer(x), null);
}

export function distanceToWhole(value: number): number {
  return Math.abs(value - Math.round(value));
}
