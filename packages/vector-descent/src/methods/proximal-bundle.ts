// The multiobjective proximal bundle method of Mäkelä, Karmitsa and Wilppu, in outline.
import { setting } from "@infimum/core";
import { addScaled, dot, norm2, scaled } from "@infimum/linalg";
import type { DescentGoals } from "../descent/goals.js";
import type { DescentEnd, DescentMethod } from "../descent/loop.js";
import { methodSolver } from "../descent/solver.js";
import { allFinite, largest, mixRows, rowsOf } from "../functions/evaluator.js";
import { gram, minimizeOnSimplex } from "../subproblems/simplex-qp.js";

interface Cut {
  readonly owner: number;
  readonly slope: Float64Array;
  /** How far it lies below its objective at x. */
  error: number;
  /** A bound on the distance from x to where it was taken. */
  distance: number;
}

const MOST_CUTS = 50;

/** Replaces each objective's cuts by their weighted mean, which keeps the last subproblem's solution. */
function aggregated(cuts: readonly Cut[], weights: Float64Array, count: number): Cut[] {
  return Array.from({ length: count }, (_, owner) => {
    const own = weights.map((weight, k) => (cuts[k].owner === owner ? weight : 0));
    const total = own.reduce((a, b) => a + b);
    if (total === 0) return [];
    const shares = scaled(1 / total, own);
    const slope = mixRows(
      shares,
      cuts.map((cut) => cut.slope),
      new Float64Array(cuts[0].slope.length),
    );
    return [
      {
        owner,
        slope,
        error: dot(
          shares,
          cuts.map((cut) => cut.error),
        ),
        distance: dot(
          shares,
          cuts.map((cut) => cut.distance),
        ),
      },
    ];
  }).flat();
}

export const proximalBundle = methodSolver({
  name: "vector-descent/proximal-bundle",
  description: "The proximal bundle method, with cutting planes for each objective",
  stepLimit: 10_000,
  settings: { tolerance: setting.positive(1e-5), scale: setting.flag(false) },
  method({ tolerance }, { isConvex }): DescentMethod {
    // Without convexity a distant cut may pass through the point by chance, so its distance counts as error too.
    const locality = (cut: Cut): number => Math.max(Math.abs(cut.error), isConvex ? 0 : 0.5 * cut.distance ** 2);
    return function* (F: DescentGoals, start: Float64Array): Generator<Float64Array, DescentEnd, unknown> {
      const cutsAt = (y: Float64Array): Cut[] =>
        F.jacobian(y, rowsOf(F.count, F.size)).map((slope, owner) => ({ owner, slope, error: 0, distance: 0 }));
      let [x, fx, current] = [start, F.values(start, new Float64Array(F.count)), cutsAt(start)];
      let older: Cut[] = [];
      for (let u = Math.max(1e-3, Math.min(...current.map(({ slope }) => norm2(slope)))); u < 1e15; ) {
        const cuts = [...current, ...older];
        const [slopes, errors] = [cuts.map(({ slope }) => slope), cuts.map(locality)];
        if (!slopes.every(allFinite)) break;
        const H = gram(slopes, 1 / u, rowsOf(cuts.length, cuts.length));
        const weights = minimizeOnSimplex(H, scaled(-1, errors), new Float64Array(cuts.length));
        const d = scaled(-1 / u, mixRows(weights, slopes, new Float64Array(F.size)));
        const w = -u * dot(d, d) - dot(weights, errors);
        // A large u alone makes w small, so the combined subgradient must be short as well.
        if (-w < tolerance && u * norm2(d) < 10 * Math.sqrt(tolerance)) return { x, end: "critical" };

        const y = addScaled(x, 1, d);
        const fy = F.values(y, new Float64Array(F.count));
        const fresh = allFinite(fy) ? cutsAt(y) : [];
        const drop = allFinite(fy) ? largest(addScaled(fy, -1, fx)) : Infinity;
        if (cuts.length > MOST_CUTS) older = aggregated(cuts, weights, F.count);
        if (drop <= 0.01 * w) {
          older = [...current.map((cut) => ({ ...cut })), ...older];
          for (const cut of older) {
            cut.error += fy[cut.owner] - fx[cut.owner] - dot(cut.slope, d);
            cut.distance += norm2(d);
          }
          [x, fx, current] = [y, fy, fresh];
          if (drop <= 0.5 * w) u = Math.max(u / 2, 1e-10);
        } else {
          const usable = fresh.filter(({ slope }) => allFinite(slope));
          for (const cut of usable) {
            cut.error = fx[cut.owner] - fy[cut.owner] + dot(cut.slope, d);
            cut.distance = norm2(d);
          }
          older.push(...usable);
          // If no new cut rules this step out, only a shorter step can differ.
          const cutsOff = usable.some((cut) => dot(cut.slope, d) - locality(cut) >= 0.5 * w);
          if (!cutsOff || drop > -10 * w) u *= 2;
        }
        yield x;
      }
      return { x, end: "stalled" };
    };
  },
});
