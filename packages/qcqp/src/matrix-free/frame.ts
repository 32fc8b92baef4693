import type { QuadraticFunction } from "@infimum/convex";
import {
  type Answer,
  isConclusion,
  type Run,
  type SettingValues,
  type SolveContext,
  setting,
  settingsOf,
  type Task,
} from "@infimum/core";
import { rowOf, symmetricPart, zeros } from "@infimum/linalg";
import { fallsSteeply, mapCurve } from "../one-constraint/curve.js";
import { escapeCurve } from "../one-constraint/evidence.js";
import { curvesDownward } from "../one-constraint/few-directions.js";
import { MOST_DENSE_VARIABLES, solveDense } from "../one-constraint/solver.js";
import { solvePair } from "../one-constraint/two-sided.js";
import type { QcqpFields } from "../problem.js";
import { ROUNDING } from "../rounding.js";
import { Pencil, unitsFor } from "./pencil.js";
import { isExplicit, type MatrixFreeFunction, type MatrixFreeQcqp, productWith } from "./problem.js";
import { type System, Systems } from "./shifted.js";
import { Subspace } from "./subspace.js";

export const shiftSettings = settingsOf({
  /** A multiplier at which A + shift·B is likely to be definite, such as that of a similar problem. It is checked. */
  shift: setting.optional(setting.number(0)),
  /** Whether to solve by banded Cholesky rather than CG. By default, when that is cheap. */
  factor: setting.optional(setting.flag(false)),
});

export type ShiftSettings = SettingValues<typeof shiftSettings>;

/** What a method starts from: a definite system, and the solution of its probe. */
export interface Footing {
  readonly systems: Systems;
  readonly system: System;
  readonly probed: Float64Array;
}

/** Finds a definite shift and runs the method from it. What that leaves open goes to the dense classification. */
export function* fromDefiniteShift(
  problem: MatrixFreeQcqp,
  context: SolveContext<QcqpFields>,
  { shift, factor }: ShiftSettings,
  method: (footing: Footing) => Run<QcqpFields>,
): Run<QcqpFields> {
  const { lower, upper } = problem.constraint;
  if (lower > upper) return { status: "infeasible" };
  const flips = upper - lower === Infinity ? [false] : shift !== undefined && shift < 0 ? [true, false] : [false, true];
  let spent = 0;
  let likeliest: { pencil: Pencil; directions: Float64Array[] } | undefined;
  for (const units of unitsFor(problem)) {
    const directions: Float64Array[] = [];
    for (const flipped of flips) {
      yield;
      const pencil = new Pencil(problem, context.random, units, flipped);
      pencil.products += spent;
      yield;
      const systems = new Systems(pencil, context, factor);
      const found = yield* systems.findDefinite(shift === undefined ? undefined : shift / pencil.givenMultiplier(1));
      if (!Array.isArray(found)) {
        const answer = yield* method({ systems, ...found });
        return isConclusion(answer.status) || !fitsDensely(problem) ? answer : yield* classifyDensely(problem, context);
      }
      directions.push(...found);
      spent = pencil.products;
      likeliest ??= { pencil, directions };
    }
  }
  const escaped = likeliest && (yield* escapeWithin(likeliest.pencil, likeliest.directions, context));
  return escaped ?? (yield* classifyDensely(problem, context));
}

/** A problem that is unbounded within a subspace is unbounded. */
function* escapeWithin(
  pencil: Pencil,
  directions: readonly Float64Array[],
  context: SolveContext<QcqpFields>,
): Task<Answer<QcqpFields> | undefined> {
  const stop = { poll: context.throwIfStopped };
  const subspace = new Subspace(pencil);
  for (const v of [...directions, pencil.g.half, pencil.f.half]) subspace.add(v);
  const pair = subspace.pair(ROUNDING);
  const isPlain = yield* curvesDownward(pair, stop);
  if (!isPlain && fitsDensely(pencil.problem)) return undefined;
  const verdict = yield* solvePair(pair, stop);
  const curve = verdict.status === "unbounded" ? yield* escapeCurve(pair, verdict, stop) : undefined;
  if (!curve || !(isPlain || fallsSteeply(pair.f, curve))) return undefined;
  return { status: "unbounded", escape: mapCurve(curve, (y) => pencil.givenPoint(subspace.lift(y))) };
}

function fitsDensely({ objective }: MatrixFreeQcqp): boolean {
  return objective.linear.length <= MOST_DENSE_VARIABLES;
}

export function* classifyDensely(problem: MatrixFreeQcqp, context: SolveContext<QcqpFields>): Run<QcqpFields> {
  if (!fitsDensely(problem)) {
    const warning = `No multiplier makes the Lagrangian strictly convex, and such a problem is classified only up to ${MOST_DENSE_VARIABLES} variables.`;
    return { status: "unknown", warnings: [warning] };
  }
  const { objective, constraint, sense } = problem;
  const [f, g] = [yield* writtenOut(objective), yield* writtenOut(constraint)];
  return yield* solveDense({ objective: f, constraints: [g], sense }, context);
}

function* writtenOut<Given extends MatrixFreeFunction>(q: Given): Task<Given & QuadraticFunction> {
  if (isExplicit(q)) return q;
  const n = q.linear.length;
  const matrix = zeros(n, n);
  for (let i = 0; i < n; i++) {
    productWith(
      q,
      q.linear.map((_, j) => Number(i === j)),
      rowOf(matrix, i),
    );
    yield;
  }
  return { ...q, quadratic: symmetricPart(matrix) };
}
