// Gebken and Peitz: the subdivision algorithm, which covers the whole critical set with ever smaller boxes.
import { defineSolver, type Run, type SettingValues, type SolveContext, setting, settingsOf } from "@infimum/core";
import { Multistart } from "../descent/multistart.js";
import { declineReason } from "../descent/solver.js";
import { allFinite } from "../functions/evaluator.js";
import { type FrontFields, type Multiobjective, multiobjectiveKind } from "../problem.js";
import { startBoxSettings } from "../settings.js";
import { startBoxOf } from "../starts.js";
import { nonsmoothMethod } from "./nonsmooth-descent.js";

const MOST_VARIABLES = 6;

const settings = settingsOf({
  points: setting.whole(100),
  levels: setting.whole(8),
  samples: setting.whole(3),
  stepsPerMap: setting.whole(15),
  radius: setting.positive(1e-3),
  tolerance: setting.positive(1e-3),
  ...startBoxSettings,
});

/** Every point with whole coordinates from 0 to side − 1. */
function* lattice(size: number, side: number): Generator<number[]> {
  for (let k = 0; k < side ** size; k++) yield Array.from({ length: size }, (_, j) => Math.floor(k / side ** j) % side);
}

export const subdivision = defineSolver({
  name: "vector-descent/subdivision",
  description: "Covers the critical set of a few variables with ever smaller boxes",
  kind: multiobjectiveKind,
  byNameOnly: true,
  settings,
  supports: (problem: Multiobjective): true | string =>
    declineReason(problem, {}) ?? (problem.size <= MOST_VARIABLES || `it takes at most ${MOST_VARIABLES} variables`),
  *run(
    problem: Multiobjective,
    context: SolveContext<FrontFields>,
    chosen: SettingValues<typeof settings>,
  ): Run<FrontFields> {
    const { levels, samples, stepsPerMap, radius, tolerance } = chosen;
    const { lower, upper } = startBoxOf(problem, problem.region, chosen);
    const runs = new Multistart(problem, context, { ...chosen, stepLimit: 10_000 }, {});
    const method = nonsmoothMethod({ radii: [radius], tolerance });
    const values = new Float64Array(runs.F.count);
    const map = (x: Float64Array): Float64Array | undefined => {
      if (!allFinite(runs.F.values(x, values))) return undefined;
      const run = method(runs.F, x);
      for (let k = 1; ; k++) {
        const step = run.next();
        if (step.done || k >= stepsPerMap) return step.done ? step.value.x : step.value;
      }
    };

    /** For each box that was hit, by its whole coordinates, the last image that fell in it. */
    let boxes = new Map([[lower.map(() => 0).join(), lower]]);
    for (let level = 1; level <= levels; level++) {
      const hit = new Map<string, Float64Array>();
      const sides = upper.map((high, j) => (high - lower[j]) / 2 ** level);
      for (const key of boxes.keys()) {
        const corner = key.split(",").map((coordinate) => 2 * Number(coordinate));
        for (const offset of lattice(problem.size, 2 * samples)) {
          const image = map(lower.map((low, j) => low + (corner[j] + (offset[j] + 0.5) / samples) * sides[j]));
          const cell = image?.map((value, j) => Math.floor((value - lower[j]) / sides[j]) || 0);
          if (image && cell && boxes.has(cell.map((coordinate) => Math.floor(coordinate / 2)).join()))
            hit.set(cell.join(), image);
          yield;
        }
      }
      boxes = hit;
      yield { metrics: { boxes: boxes.size } };
    }
    const answer = yield* runs.run(method, boxes.values());
    return { ...answer, stats: { ...answer.stats, boxes: boxes.size } };
  },
});
