import {
  clamped,
  type LocalOutcome,
  type NonlinearProgram,
  type Rows,
  solveQuadratic,
  stackRows,
  toRows,
} from "@infimum/convex";
import { excess, relay, type Task } from "@infimum/core";
import { addScaled, asSparse, dot, identity, maxAbs, multiplyVector, scaled, type Vector } from "@infimum/linalg";

export type FlowOutcome = Pick<LocalOutcome, "status" | "x" | "objective" | "slack">;

interface FlowOptions {
  /** The speed, relative to the gradient, below which the state is at rest. */
  readonly tolerance: number;
  readonly steps: number;
  poll(): void;
}

const FEASIBLE = 1e-11;
const ENTRY_STEPS = 60;

/**
 * Follows the neurodynamic inclusion ẋ ∈ −c(x)∇r(x) − ∂Σ max(0, sᵢ(x)), where c is 1 on the feasible set and 0 off it
 * (Thang, Hoang and Dung). A fixed Euler step chatters at the boundary, so each step takes the sliding velocity, the
 * shortest that the inclusion allows, and the step size shrinks until r falls. Yields each feasible state.
 */
export function* flow(
  program: NonlinearProgram,
  start: Vector,
  options: FlowOptions,
): Generator<FlowOutcome, FlowOutcome> {
  const field = new Field(program, options.poll);
  const entered = field.enter(clamped(program, start));
  if (entered === undefined) {
    return { status: "failed", x: clamped(program, start), objective: Number.NaN, slack: Infinity };
  }
  let state: FlowOutcome = { status: "feasible", x: entered, objective: program.objective(entered), slack: Infinity };
  let gradient = Float64Array.from(program.gradient(entered));
  if (!Number.isFinite(state.objective + maxAbs(gradient))) return { ...state, status: "undefined" };
  const unit = Math.min(1, maxAbs(gradient) || 1);
  let h = 1 / (maxAbs(gradient) || 1);
  for (let steps = 0; steps < options.steps; steps++) {
    yield state;
    const { x, objective } = state;
    const reach = Math.max(1, maxAbs(x));
    const step = field.slide(x, scaled(-h, gradient));
    if (step === undefined) return state;
    // A long step that the constraints cut short says little about the speed, so only a moderate one may end the run.
    const speed = maxAbs(step) / Math.min(h, reach / (maxAbs(gradient) || 1));
    const slack = Math.abs(dot(gradient, step));
    const scale = Math.max(unit, maxAbs(gradient));
    // Gains this small come from the tolerance on the constraints, and would never end.
    const isNoise = slack <= 10 * FEASIBLE * scale * reach && speed <= 1e3 * options.tolerance * scale;
    if (speed <= options.tolerance * scale || isNoise) return { ...state, status: "stationary", slack };
    if (reach > 1e15) return { ...state, status: "diverged" };

    const next = field.enter(clamped(program, addScaled(x, 1, step)));
    const value = next ? program.objective(next) : Number.NaN;
    if (next === undefined || !(value <= objective - 0.1 * slack && value < objective)) {
      h /= 4;
      if (slack > 1e-15 * Math.abs(objective) && maxAbs(step) > 1e-14 * reach) continue;
      return speed <= 1e3 * options.tolerance * scale ? { ...state, status: "stationary", slack } : state;
    }
    state = { ...state, x: next, objective: value };
    gradient = Float64Array.from(program.gradient(next));
    h *= 2;
  }
  return state;
}

/** The flow, run to its end. */
export function flowToRest(program: NonlinearProgram, start: Vector, options: FlowOptions): Task<FlowOutcome> {
  return relay(flow(program, start, options), () => undefined);
}

class Field {
  private readonly program: NonlinearProgram;
  private readonly poll: () => void;

  constructor(program: NonlinearProgram, poll: () => void) {
    this.program = program;
    this.poll = poll;
  }

  /** Off the feasible set only the constraints pull. Undefined if they do not bring the state in. */
  enter(start: Float64Array): Float64Array | undefined {
    let x = start;
    for (let steps = 0; steps < ENTRY_STEPS; steps++) {
      const { lower, upper } = this.linearized(x);
      const misses = lower.map((least, i) => excess(0, least, upper[i]));
      if (misses.every((miss) => miss <= FEASIBLE * Math.max(1, maxAbs(x)))) return x;
      const step = this.slide(x, new Float64Array(x.length));
      if (step === undefined) return undefined;
      x = clamped(this.program, addScaled(x, 1, step));
    }
    return undefined;
  }

  /** The step nearest to the wanted one that meets the constraints to first order. */
  slide(x: Float64Array, wanted: Float64Array): Float64Array | undefined {
    const rows = this.linearized(x);
    if ([rows.lower, rows.upper, rows.matrix.values, wanted].some((part) => part.some(Number.isNaN))) return undefined;
    const objective = { quadratic: identity(x.length), linear: scaled(-2, wanted), constant: 0 };
    const [lower, upper] = [this.program.lower, this.program.upper].map((ends) => addScaled(ends, -1, x));
    const outcome = solveQuadratic({ objective, rows, lower, upper }, { poll: this.poll, tolerance: FEASIBLE / 10 });
    return outcome.status === "optimal" ? outcome.x : undefined;
  }

  private linearized(x: Float64Array): Rows {
    const { rows = toRows(undefined, x.length, ""), constraints } = this.program;
    const shifted = ({ matrix, lower, upper }: Rows, values: Vector): Rows => ({
      matrix,
      lower: addScaled(lower, -1, values),
      upper: addScaled(upper, -1, values),
    });
    const linear = shifted(rows, multiplyVector(rows.matrix, x));
    if (!constraints?.lower.length) return linear;
    return stackRows(
      linear,
      shifted({ ...constraints, matrix: asSparse(constraints.jacobian(x)) }, constraints.values(x)),
    );
  }
}
