import { branchAndBound } from "@infimum/branch";
import { clamped, fallingRay, linearSessions, stackRows, toRows } from "@infimum/convex";
import { defineSolver, type Progress, type Run, relay, type Task } from "@infimum/core";
import { dot } from "@infimum/linalg";
import { isInside } from "../feasibility.js";
import { integerConvexKind } from "../kind.js";
import { type ConvexProgram, hasTangents, type IntegerConvexFields, isPlainlyEmpty } from "../problem.js";
import { type ConvexContext, ConvexRecord } from "../record.js";
import { findAnchor, hasFiniteTangents } from "./anchor.js";
import { frameAt } from "./frame.js";
import { locate, MOST_LOCATED } from "./locate.js";
import { Relaxation } from "./relaxation.js";
import { OuterTree } from "./tree.js";

/**
 * One branch-and-bound tree over an LP that gains tangents as it goes (Quesada and Grossmann, 1992), with a column for
 * each convex term. The tree is centred at the continuous optimum, and branches in a reduced lattice basis.
 */
export const outerApproximation = defineSolver({
  name: "integer-convex/outer-approximation",
  description: "Convex objective and constraints over mixed-integer variables, by tangents in one tree",
  kind: integerConvexKind,
  supports: hasTangents,
  run: (program: ConvexProgram, context: ConvexContext): Run<IntegerConvexFields> =>
    approximate(new ConvexRecord(program, context)),
});

/** Goes on from whatever the record holds. */
export function* approximate(record: ConvexRecord): Run<IntegerConvexFields> {
  const { program, context } = record;
  if (isPlainlyEmpty(program)) return { status: "infeasible" };
  const ray = yield* straightRay(record);
  if (ray) return yield* confirmUnbounded(record, ray);
  const relaxation = yield* relax(record, true);
  if (relaxation === undefined) return record.answer();

  const note = ({ bound }: Progress): Progress<IntegerConvexFields> => {
    record.raise(bound ?? -Infinity);
    return record.progress();
  };
  const tree = new OuterTree(record, relaxation);
  const { lower, upper } = relaxation.frame;
  const run = branchAndBound(
    { ...context, allowedGap: record.allowedGap, report: (news: Progress): void => context.report(note(news)) },
    { root: { lower, upper }, expand: tree.expand.bind(tree), fields: (): object => ({}) },
  );
  try {
    record.raise((yield* relay(run, note)).bound ?? -Infinity);
    return record.answer();
  } finally {
    relaxation.master.dispose();
  }
}

/** Sets up the LP, whose master must be disposed of. Without one, the record says why. */
export function* relax(record: ConvexRecord, mayReduce: boolean): Task<Relaxation | undefined> {
  const { program, context } = record;
  const anchor = yield* findAnchor(record);
  if (anchor === "infeasible") record.raise(Infinity);
  else if (anchor === undefined)
    record.warning = "No point was found at which every function is finite. Give one as `start`.";
  if (anchor === undefined || anchor === "infeasible") return undefined;

  // Without a look far around, the LP could overlook a faint slope that has no bound to end it.
  const isOpen = program.lower.some((bound, j) => program.upper[j] - bound === Infinity);
  const location = (mayReduce || isOpen) && anchor.length <= MOST_LOCATED ? yield* locate(program, anchor) : undefined;
  const near = location && clamped(program, location.best ?? location.centre);
  const reference = near && isInside(program, near) && hasFiniteTangents(program, near) ? near : anchor;
  const frame = frameAt(program, reference, location, mayReduce, context.throwIfStopped);
  for (const guess of [program.start, frame.origin]) {
    if (guess) record.offer(guess.map((value, j) => (program.integer[j] ? Math.round(value) : value)));
  }
  return new Relaxation(record, frame, reference, yield* linearSessions(context));
}

/** A direction that leaves every piece unchanged, keeps the constraints, and lowers the objective. */
function* straightRay({ program, context }: ConvexRecord): Task<Float64Array | undefined> {
  const { objective, constraints, lower, upper } = program;
  const functions = [objective, ...constraints];
  const canFall = objective.linear.some((cost, j) => cost !== 0 && !Number.isFinite((cost > 0 ? lower : upper)[j]));
  if (!canFall || functions.some(({ inputs }) => inputs === undefined)) return undefined;
  const level = toRows({ matrix: functions.flatMap((f) => f.inputs?.() ?? []), lower: 0, upper: 0 }, lower.length, "");
  const kept = toRows({ matrix: constraints.map(({ linear }) => linear), upper: 0 }, lower.length, "");
  const ray = yield* fallingRay(context, { ...program, rows: stackRows(program.rows, stackRows(level, kept)) });
  const error = ray && objective.slopeErrors ? dot(objective.slopeErrors, ray.map(Math.abs)) : 0;
  return ray && dot(objective.linear, ray) < -error ? ray : undefined;
}

/** With such a ray, the problem is unbounded as soon as it has a point. */
function* confirmUnbounded(record: ConvexRecord, ray: Float64Array): Run<IntegerConvexFields> {
  const { program, context } = record;
  const objective = { ...program.objective, linear: ray.map(() => 0), constant: 0, pieces: [] };
  const search = new ConvexRecord({ ...program, objective }, { ...context, report: (): void => {} });
  yield* relay(approximate(search), () => undefined);
  const { status, assumptions, stats } = search.answer();
  if (search.x === undefined) return { status, assumptions, stats };
  return { status: "unbounded", ray: record.restore(ray), assumptions, stats };
}
