import { clamped, expressionProgram, minimizeLocally, type NonlinearProgram, openQuadratic } from "@infimum/convex";
import {
  type Answer,
  defineSolver,
  type PointFields,
  type Run,
  type SettingValues,
  type SolveContext,
  setting,
  settingsOf,
  signOf,
  type Task,
} from "@infimum/core";
import { addScaled, dot, maxAbs } from "@infimum/linalg";
import { epigraphOf, quadraticForm } from "@infimum/model";
import { rowsOf, withFree } from "../formulas/program.js";
import { dcaStep, type Split } from "./iterate.js";
import { type DcProgram, dcKind, dcValue } from "./problem.js";

const settings = settingsOf({
  stepTolerance: setting.positive(1e-9),
  valueTolerance: setting.positive(1e-15),
});

/** Unless the caller sets an iteration limit. */
const MOST_STEPS = 100_000;

/** What a convex subproblem proved about the whole problem. g − h lies below g less any tangent of h. */
type Verdict = (status: "infeasible" | "unbounded") => void;

export const dca = defineSolver({
  name: "dc/dca",
  description: "Local: the DC algorithm, for any difference of convex functions",
  kind: dcKind,
  settings,
  *run(
    program: DcProgram,
    context: SolveContext<PointFields>,
    given: SettingValues<typeof settings>,
  ): Run<PointFields> {
    let proved: Answer<PointFields> | undefined;
    const minimize = convexStep(program, context.throwIfStopped, (status) => {
      proved = { status };
    });
    const split: Split = {
      value: (x: Float64Array): number => dcValue(program, x),
      subgradient: program.linearized.subgradient,
      minimize: (y: Float64Array, from: Float64Array): ReturnType<Split["minimize"]> =>
        y.every(Number.isFinite) ? minimize(y, from) : undefined,
    };
    let current = { x: clamped(program, program.start), value: Infinity };
    let best: Answer<PointFields> = { status: "unknown" };
    // Floors of 1 would stop a problem in small units at its first step.
    const floors = { x: 0, value: 0 };
    for (let steps = 0; steps < MOST_STEPS || context.iterationLimit < Infinity; steps++) {
      const next = yield* dcaStep(split, current, given, floors);
      if (next === undefined || !Number.isFinite(next.value)) return proved ?? best;
      const objective = signOf(program) * next.value;
      best = { status: "feasible", x: Array.from(next.x, (entry) => entry + 0), objective };
      if (maxAbs(next.x) > 1e15) return best;
      if (next.isSettled) return { ...best, status: "stationary" };
      current = next;
      floors.x = Math.min(1, Math.max(floors.x, maxAbs(next.x)));
      floors.value = Math.min(1, Math.max(floors.value, Math.abs(next.value)));
      yield { objective, best: (): Answer<PointFields> => best };
    }
    return { ...best, stoppedBy: "iteration-limit" };
  },
});

/** Minimizes the kept part less yᵀx: by the caller's own function, by a warm QP, or by SQP. */
function convexStep(program: DcProgram, poll: () => void, conclude: Verdict): Split["minimize"] {
  const { kept, start } = program;
  if (kept.minimizeTilted) return kept.minimizeTilted;
  const { objectives, constraints, definitions } = epigraphOf(
    [kept.formula ?? 0],
    kept.formula === undefined ? [] : program.constraints,
    start.length,
  );
  const box = withFree(program, definitions.length);
  const size = box.lower.length;
  const padded = (y: Float64Array): Float64Array => box.lower.map((_, j) => y[j] ?? 0);
  const objective = kept.formula === undefined ? undefined : quadraticForm(objectives[0], size);
  const rows = objective && rowsOf(constraints, size);
  if (objective && rows) {
    const session = openQuadratic({ ...box, objective, rows }, { poll });
    return (y: Float64Array): Float64Array | undefined => {
      session.setLinear(addScaled(objective.linear, -1, padded(y)));
      const outcome = session.solve();
      if (outcome.status === "infeasible" || outcome.status === "unbounded") conclude(outcome.status);
      return outcome.status === "optimal" ? outcome.x.slice(0, start.length) : undefined;
    };
  }
  const smooth: NonlinearProgram =
    kept.formula === undefined
      ? {
          ...expressionProgram({ ...program, objective: 0 }),
          objective: kept.value,
          gradient: kept.subgradient,
          hessian: undefined,
        }
      : expressionProgram({ ...box, objective: objectives[0], constraints }, { poll });
  return function* (y: Float64Array, from: Float64Array): Task<Float64Array | undefined> {
    const tilt = padded(y);
    const tilted = {
      ...smooth,
      objective: (x: Float64Array): number => smooth.objective(x) - dot(tilt, x),
      gradient: (x: Float64Array): Float64Array => addScaled(smooth.gradient(x), -1, tilt),
    };
    const { status, x } = yield* minimizeLocally(tilted, padded(from), { poll, tolerance: 1e-9 });
    if (status === "infeasible") conclude(status);
    return status === "stationary" ? x.slice(0, start.length) : undefined;
  };
}
