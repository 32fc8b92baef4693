import {
  checkPolyhedron,
  type LinearContext,
  polyhedronSet,
  type Rows,
  solveLinear,
  solveQuadratic,
  stackRows,
  toRows,
} from "@infimum/convex";
import type { Answer, SolveContext, Task } from "@infimum/core";
import { addScaled, dot, maxAbs, multiplyMagnitudes, multiplyVector, scaled, toMatrix } from "@infimum/linalg";
import type { NestedVi, NestedViFields } from "./kind.js";
import type { Box, FlatRegion } from "./region.js";

/** Above this size the dense active-set method gives way to the LP engine. */
const LARGEST_PROJECTED = 500;

/** A point of the polyhedron, the nearest to x where that is cheap. Undefined if the subproblem failed. */
export function* pointNear(
  context: LinearContext,
  box: Box,
  rows: Rows,
  x: Float64Array,
): Task<Float64Array | "empty" | undefined> {
  const size = x.length;
  if (size <= LARGEST_PROJECTED) {
    const quadratic = toMatrix({ rows: size, columns: size, entries: Array.from(x, (_, j) => [j, j, 1]) }, "");
    const objective = { quadratic, linear: scaled(-2, x), constant: 0 };
    const outcome = solveQuadratic({ ...box, rows, objective }, { poll: context.throwIfStopped });
    if (outcome.status === "optimal") return outcome.x;
    if (outcome.status === "infeasible") return "empty";
  }
  const objective = { linear: new Float64Array(size), constant: 0 };
  const outcome = yield* solveLinear(context, { ...box, rows, integer: new Uint8Array(size), objective });
  return outcome.status === "infeasible" ? "empty" : outcome.x;
}

/** The rows, with room for an error of `noise` in each variable. */
export function widened(rows: Rows, noise: number): Rows {
  if (noise === 0) return rows;
  const room = multiplyMagnitudes(rows.matrix, new Float64Array(rows.matrix.columns).fill(4 * noise));
  return { ...rows, lower: addScaled(rows.lower, -1, room), upper: addScaled(rows.upper, 1, room) };
}

/** A row with large coefficients magnifies the least miss, so an answer that has one is moved onto the rows. */
export function ontoRows(
  { flat, size }: NestedVi,
  context: Pick<SolveContext, "feasibilityTolerance" | "throwIfStopped">,
  answer: Answer<NestedViFields>,
): Answer<NestedViFields> {
  if (!answer.x || !answer.residuals || !flat || size > LARGEST_PROJECTED) return answer;
  const [x, region] = [Float64Array.from(answer.x), { ...flat.box, rows: flat.rows, integer: new Uint8Array(size) }];
  // A model may keep a row's constant among its terms, so a large limit excuses no miss.
  const { matrix, lower, upper } = flat.rows;
  const misses = multiplyVector(matrix, x).map((value, i) => Math.max(0, lower[i] - value, value - upper[i]));
  const isMet = maxAbs(misses) <= context.feasibilityTolerance / 10 || checkPolyhedron(region, x).violation === 0;
  if (isMet) return answer;
  const inside = polyhedronSet(region, { poll: context.throwIfStopped }).project(x, new Float64Array(size));
  const move = maxAbs(addScaled(inside, -1, x)) / Math.max(1, maxAbs(x));
  if (!Number.isFinite(move)) return answer;
  return { ...answer, x: [...inside], residuals: { ...answer.residuals, lower: answer.residuals.lower + move } };
}

const MOST_CUTS = 100;

/** Whether tangents of the convex constraints leave no point, which proves the region empty. */
export function* isCutAway(
  context: LinearContext,
  { box, rows: given, curved }: FlatRegion,
  start: Float64Array,
): Task<boolean> {
  let [rows, x] = [given, start];
  for (let round = 0; round < MOST_CUTS; round++) {
    const cuts = curved
      .map((g) => ({ value: g.value(x), slope: g.gradient(x, new Float64Array(x.length)) }))
      .filter(({ value, slope }) => value > context.feasibilityTolerance && Number.isFinite(value + maxAbs(slope)));
    if (cuts.length === 0) return false;
    const upper = cuts.map(({ value, slope }) => dot(slope, x) - value + 0.5 * context.feasibilityTolerance);
    rows = stackRows(rows, toRows({ matrix: cuts.map(({ slope }) => slope), upper }, x.length, ""));
    yield;
    const next = yield* pointNear(context, box, rows, x);
    if (next === undefined || next === "empty") return next === "empty";
    x = next;
  }
  return false;
}
