import { fallingRay, type LinearContext, type Rows, solveLinear, stackRows, timesUnits } from "@infimum/convex";
import type { Run, Task } from "@infimum/core";
import { forEachEntry, maxAbs, multiplyVector, SparseBuilder } from "@infimum/linalg";
import { balance } from "./balance.js";
import { rowValues } from "./certificate.js";
import { type Goal, optimize, withGap } from "./optimize.js";
import { type ConvexProgram, isCurved, matrixOf, NO_PRODUCTS } from "./program.js";

/** A point that satisfies the constraints as well as any, or the proof that none does. Undefined if neither is found. */
export function* findPoint(
  context: LinearContext,
  given: ConvexProgram,
): Run<never, Float64Array | "infeasible" | undefined> {
  const n = given.lower.length;
  const upper = given.rows.upper.map((bound, i) => (isCurved(given, i) ? Infinity : bound));
  const objective = { linear: new Float64Array(n), constant: 0 };
  const straight = yield* solveLinear(context, { ...given, rows: { ...given.rows, upper }, objective });
  if (straight.status === "infeasible") return "infeasible";
  if (!given.curves.some((_, i) => isCurved(given, i))) return straight.x;

  // Minimize t ≥ −1 with every curved row allowed to exceed its bound by t.
  const { program, units } = balance({ ...given, products: NO_PRODUCTS, ...objective });
  const matrix = new SparseBuilder();
  forEachEntry(program.rows.matrix, (i, j, entry) => matrix.add(i, j, entry));
  for (let i = 0; i < program.curves.length; i++) if (isCurved(program, i)) matrix.add(i, n, -1);
  const elastic: ConvexProgram = {
    ...program,
    linear: Float64Array.from([...objective.linear, 1]),
    lower: Float64Array.from([...program.lower, -1]),
    upper: Float64Array.from([...program.upper, Infinity]),
    rows: { ...program.rows, matrix: matrix.build(upper.length, n + 1) },
  };
  const { lower: least, upper: most } = elastic.rows;
  const violation = (x: Float64Array): number =>
    maxAbs(rowValues(elastic, x).map((value, i) => Math.max(0, least[i] - value, value - most[i])));
  const goal: Goal = {
    allowedGap: withGap(1e-10),
    tolerance: 1e-8,
    violation,
    target: -1e-8,
    poll: context.throwIfStopped,
  };
  const { x, bound } = yield* optimize(elastic, goal);
  if (bound > 1e-9 * Math.max(1, x ? maxAbs(x) ** 2 * 1e-4 : 1)) return "infeasible";
  return x && units.map((unit, j) => unit * x[j]);
}

/**
 * For a feasible program: whether the objective is unbounded, with a ray if there is one. Without a ray, as for
 * min −x with x² ≤ y, some direction frees constraints at no cost; they are dropped and the search repeated (Luo and
 * Zhang, 1999).
 */
export function* findEscape(context: LinearContext, given: ConvexProgram): Task<{ ray?: Float64Array } | undefined> {
  const { program, units } = balance(given);
  const n = units.length;
  const { matrix } = program.rows;
  const [lower, upper] = [program.lower.slice(), program.upper.slice()];
  const [least, most] = [program.rows.lower.slice(), program.rows.upper.slice()];
  const zero = new Float64Array(n);
  const cost = new SparseBuilder();
  for (let j = 0; j < n; j++) cost.add(0, j, program.linear[j]);
  const costRow = { matrix: cost.build(1, n), lower: Float64Array.of(-Infinity), upper: Float64Array.of(0) };

  for (let round = 0; ; round++) {
    const flat = [program.products, ...program.curves.filter((_, i) => most[i] < Infinity)]
      .filter(({ weights }) => weights.length > 0)
      .map((products): Rows => ({ matrix: matrixOf(products, n), lower: zero, upper: zero }));
    const rows = flat.reduce(stackRows, stackRows({ matrix, lower: least, upper: most }, costRow));
    const along = (linear: Float64Array): Task<Float64Array | undefined> =>
      fallingRay(context, { ...program, lower, upper, rows, objective: { linear, constant: 0 } });
    const ray = yield* along(program.linear);
    if (ray) return round === 0 ? { ray: timesUnits(ray, units) } : {};

    const side = (low: number, high: number): number => Number(high < Infinity) - Number(low > -Infinity);
    const slack = lower.map((bound, j) => side(bound, upper[j]));
    forEachEntry(matrix, (i, j, entry) => {
      slack[j] += side(least[i], most[i]) * entry;
    });
    const inward = yield* along(slack);
    if (!inward) return undefined;
    const release = (rates: Float64Array, low: Float64Array, high: Float64Array): number =>
      rates.reduce((count, rate, k) => {
        if (side(low[k], high[k]) * rate > -1e-6) return count;
        [low[k], high[k]] = [-Infinity, Infinity];
        return count + 1;
      }, 0);
    if (release(inward, lower, upper) + release(multiplyVector(matrix, inward), least, most) === 0) return undefined;
  }
}
