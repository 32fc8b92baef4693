import type { Task } from "@infimum/core";
import { maxAbs, multiplyTransposedVector } from "@infimum/linalg";
import type { Polyhedron } from "../input/polyhedron.js";
import type { LinearContext } from "./load.js";
import { linearSessions } from "./session.js";
import { solveLinear } from "./solve.js";

/** Conditions that no point meets together. Unless a subproblem was too hard, none of them can be left out. */
interface Conflict {
  readonly rows: number[];
  /** Variables whose lower bound takes part. */
  readonly lower: number[];
  readonly upper: number[];
  /** Whether it takes the integrality of the variables too. */
  readonly integer: boolean;
}

/** A row's index, or for m rows and n variables m + j for a lower bound and m + n + j for an upper one. */
type Condition = number;

type EmptinessTest = (conditions: readonly Condition[]) => Task<boolean>;

// A conflict that rests on integrality takes a MILP per test, so it is looked for only where that is cheap.
const MOST_INTEGER_CONDITIONS = 2000;
const MOST_NODES = 200;

/** Undefined unless the polyhedron is shown to be empty. */
export function* findConflict(context: LinearContext, set: Polyhedron): Task<Conflict | undefined> {
  const [m, n] = [set.rows.matrix.rows, set.lower.length];
  const objective = { linear: new Float64Array(n), constant: 0 };
  const limits = [...set.rows.lower.map(() => 0), ...set.lower, ...set.upper];
  const all = [...limits.keys()].filter((condition) => Number.isFinite(limits[condition]));
  const report = (conditions: readonly Condition[], integer: boolean): Conflict => {
    const among = (from: number, count: number): number[] =>
      conditions.flatMap((k) => (k >= from && k < from + count ? [k - from] : [])).sort((a, b) => a - b);
    return { rows: among(0, m), lower: among(m, n), upper: among(m + n, n), integer };
  };

  const session = (yield* linearSessions(context))({ ...set, objective });
  try {
    let loaded = set;
    function* isEmpty(conditions: readonly Condition[]): Task<boolean> {
      yield;
      const next = keepOnly(set, conditions);
      session.setBounds(next.lower, next.upper);
      for (let i = 0; i < m; i++) {
        const [lower, upper] = [next.rows.lower[i], next.rows.upper[i]];
        if (lower !== loaded.rows.lower[i] || upper !== loaded.rows.upper[i]) session.setRowBounds(i, lower, upper);
      }
      loaded = next;
      return session.solve().status === "infeasible";
    }
    if (yield* isEmpty(all)) {
      const ray = session.dualRay();
      const suspects = ray ? supportOf(set, ray, all) : all;
      return report(yield* shrink(isEmpty, [], (yield* isEmpty(suspects)) ? suspects : all), false);
    }
  } finally {
    session.dispose();
  }

  if (!set.integer.includes(1) || all.length > MOST_INTEGER_CONDITIONS) return undefined;
  function* hasNoIntegerPoint(conditions: readonly Condition[]): Task<boolean> {
    yield;
    const program = { ...keepOnly(set, conditions), objective };
    return (yield* solveLinear(context, program, { iterationLimit: MOST_NODES })).status === "infeasible";
  }
  return (yield* hasNoIntegerPoint(all)) ? report(yield* shrink(hasNoIntegerPoint, [], all), true) : undefined;
}

function keepOnly(set: Polyhedron, conditions: readonly Condition[]): Polyhedron {
  const [m, n, kept] = [set.rows.matrix.rows, set.lower.length, new Set(conditions)];
  const only = (bounds: Float64Array, first: number, none: number): Float64Array =>
    bounds.map((bound, k) => (kept.has(first + k) ? bound : none));
  const rows = { ...set.rows, lower: only(set.rows.lower, 0, -Infinity), upper: only(set.rows.upper, 0, Infinity) };
  return { ...set, lower: only(set.lower, m, -Infinity), upper: only(set.upper, m + n, Infinity), rows };
}

/** The conditions that a proof of infeasibility uses. */
function supportOf({ rows: { matrix } }: Polyhedron, ray: Float64Array, all: readonly Condition[]): Condition[] {
  const combined = multiplyTransposedVector(matrix, ray);
  const weights = [...ray, ...combined, ...combined];
  const tiny = 1e-12 * maxAbs(ray);
  return all.filter((condition) => Math.abs(weights[condition]) > tiny);
}

/** Those of `candidates` that are needed beside `kept`, by halving (Junker, "QuickXplain", 2004). */
function* shrink(
  isEmpty: EmptinessTest,
  kept: readonly Condition[],
  candidates: readonly Condition[],
): Task<readonly Condition[]> {
  if (candidates.length <= 1) return candidates;
  const [first, second] = [candidates.slice(0, candidates.length >> 1), candidates.slice(candidates.length >> 1)];
  function* needed(base: readonly Condition[], part: readonly Condition[]): Task<readonly Condition[]> {
    return (yield* isEmpty(base)) ? [] : yield* shrink(isEmpty, base, part);
  }
  const ofSecond = yield* needed([...kept, ...first], second);
  return [...(yield* needed([...kept, ...ofSecond], first)), ...ofSecond];
}
