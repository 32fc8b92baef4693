import { estimateSizes, type LinearFunction, rescaledPolyhedron, solveLinear, timesUnits } from "@infimum/convex";
import { type Run, type SolveContext, signOf } from "@infimum/core";
import { unitScale } from "@infimum/linalg";
import { type FractionalMilpFields, type FractionalProgram, objectiveScale, times } from "../problem.js";
import { type Asymptote, lowestAsymptote, type Ratio } from "./asymptote.js";
import { denominatorSign } from "./denominator.js";
import { RatioRecord } from "./record.js";

export type RatioContext = SolveContext<FractionalMilpFields>;

/** A ratio to minimize, with a positive denominator and a floor. */
export interface Setup {
  readonly context: RatioContext;
  readonly ratio: Ratio;
  readonly asymptote: Asymptote;
  /** Whether the denominator is positive without integrality too. */
  readonly onRelaxation: boolean;
  readonly record: RatioRecord;
}

const TINY = 2 ** -10;

/** The tableau's thresholds are absolute, so a tiny ratio is solved in larger units. */
function magnification(program: FractionalProgram): number {
  const size = objectiveScale(program);
  return size < TINY ? unitScale(size) : 1;
}

/** Settles the denominator's sign and unboundedness, which no method for ratios then has to. */
export function* withRatio(
  program: FractionalProgram,
  context: RatioContext,
  method: (setup: Setup) => Run<FractionalMilpFields>,
): Run<FractionalMilpFields> {
  const zero = times(0, program.numerator);
  const given = program.denominator ?? { ...zero, constant: 1 };
  const proof = yield* denominatorSign(context, program, given);
  if (typeof proof === "string") return { status: proof };
  const factor = signOf(program) * magnification(program);
  const { units } = estimateSizes(program, { poll: context.throwIfStopped });
  const inUnits = (f: LinearFunction): LinearFunction => ({ ...f, linear: timesUnits(f.linear, units) });
  const ratio: Ratio = {
    ...rescaledPolyhedron(program, units),
    numerator: inUnits(times(factor * proof.sign, program.numerator)),
    denominator: inUnits(times(proof.sign, given)),
    least: proof.least,
  };
  const record = new RatioRecord(ratio, 1 / factor, units, context);

  const asymptote = yield* lowestAsymptote(context, ratio);
  if (asymptote === undefined) return { status: "unknown" };
  if (asymptote.limit === -Infinity) {
    const { x, status } = yield* solveLinear(context, { ...ratio, objective: zero });
    if (x === undefined) return { status: status === "infeasible" ? status : "unknown" };
    return { status: "unbounded", ray: asymptote.ray && record.restore(asymptote.ray) };
  }
  return yield* method({ context, ratio, asymptote, onRelaxation: proof.onRelaxation, record });
}
