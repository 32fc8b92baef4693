import type { Task } from "@infimum/core";
import { Evaluator, type Meter } from "../functions/evaluator.js";
import type { Aim } from "./aim.js";
import { DenseStepper } from "./dense-stepper.js";
import { kinksOf, Linearizer } from "./linearizer.js";
import { type LocalOutcome, type LocalSetup, minimax } from "./minimax.js";
import { type Program, rowsAsLimits } from "./program.js";
import { SpectralStepper } from "./spectral-stepper.js";

export interface LocalRequest extends Pick<LocalSetup, "values" | "isHopeless"> {
  /** Within the program's region. */
  readonly start: Float64Array;
  readonly aim: Aim;
  /** A typical change of each variable. */
  readonly units: Float64Array;
  readonly tolerance: number;
  /** From the answer to a similar request in the same units. */
  readonly curvature?: Float64Array;
  readonly stepLimit?: number;
}

export interface LocalAnswer extends LocalOutcome {
  readonly curvature?: Float64Array;
}

type Machinery = Pick<LocalSetup, "program" | "evaluator" | "linearizer">;

/** Up to this many variables and kinks, a dense quadratic program costs little more than an evaluation. */
const SMALL = 60;
const MEDIUM = 400;
/** The dual of a first-order step is dense in the constraints, so with many it is no cheaper. */
const MANY_LIMITS = 40;
const LARGE = 1500;

/** Finds critical points of one program. It chooses between dense quasi-Newton steps and first-order steps. */
export class LocalSolver {
  /** The goals, then the limits. */
  readonly evaluator: Evaluator;
  private readonly program: Program;
  private readonly order: readonly ("dense" | "spectral")[];
  private readonly built: { dense?: Machinery; spectral?: Machinery } = {};

  /** `preferProx` is for nonsmooth parts that only the program's prox can see into. */
  constructor(program: Program, preferProx = false) {
    const { size, goals, limits, region, composite } = program;
    this.program = program;
    this.evaluator = new Evaluator([...goals, ...limits], size);
    const kinks = kinksOf([...goals, ...limits]).length;
    const constraints = limits.length + region.rows.matrix.rows;
    const needsDense = constraints > 0 || (kinks > 0 && !composite);
    const width = size + (composite ? kinks : 0);
    if (width > (constraints > MANY_LIMITS ? LARGE : MEDIUM)) this.order = ["spectral"];
    else this.order = !preferProx && (needsDense || width <= SMALL) ? ["dense"] : ["spectral", "dense"];
  }

  *solve(request: LocalRequest, meter: Meter): Task<LocalAnswer> {
    const { start, aim, units, tolerance, curvature, stepLimit, isHopeless } = request;
    const n = this.program.size;
    let answer: LocalAnswer | undefined;
    for (const kind of this.order) {
      const machinery = this.machinery(kind);
      const known = curvature?.length === (kind === "dense" ? n * n : 1) ? curvature : undefined;
      const stepper =
        kind === "dense"
          ? new DenseStepper(machinery.program, units, known, meter.poll)
          : new SpectralStepper(machinery.program, units, known);
      const steps = stepLimit ?? (kind === "dense" ? 200 + 10 * n : this.order.length > 1 ? 1000 : 10_000);
      const values = !answer && machinery.evaluator === this.evaluator ? request.values : undefined;
      const outcome: LocalOutcome = yield* minimax(
        { ...machinery, stepper, meter, tolerance, stepLimit: steps, values, isHopeless },
        aim,
        answer?.x ?? start,
      );
      answer = { ...outcome, curvature: stepper.curvature() };
      if (outcome.end === "critical" || outcome.end === "diverged" || stepLimit !== undefined) break;
    }
    return answer as LocalAnswer;
  }

  private machinery(kind: "dense" | "spectral"): Machinery {
    this.built[kind] ??= kind === "dense" ? this.dense() : this.spectral();
    return this.built[kind];
  }

  private dense(): Machinery {
    const { program, evaluator } = this;
    const functions = [...program.goals, ...program.limits];
    const kinks = kinksOf(functions);
    return { program, evaluator, linearizer: new Linearizer(program, functions, kinks.length <= MEDIUM ? kinks : []) };
  }

  private spectral(): Machinery {
    const { size, goals, region, composite } = this.program;
    const limits = [...this.program.limits, ...rowsAsLimits(region)];
    const program = { ...this.program, limits };
    return {
      program,
      evaluator: region.rows.matrix.rows === 0 ? this.evaluator : new Evaluator([...goals, ...limits], size),
      linearizer: new Linearizer(program, [...(composite?.smooth ?? goals), ...limits], []),
    };
  }
}
