import { relativeGap } from "@infimum/core";
import type { Stoppable } from "@infimum/linalg";
import { differentiable } from "@infimum/model";
import { domainConstraints, withinDomain } from "./domain.js";
import { expressionProgram, type Formulation, isLinear } from "./expressions.js";
import { liftKinks, roundKinks } from "./kinks.js";
import type { Nonlinear } from "./problem.js";
import type { LocalOptions, LocalOutcome } from "./program.js";
import { sqpIterates } from "./sqp.js";

type Iterates = Generator<LocalOutcome, LocalOutcome>;

/** One local solve from a start. Its outcomes are in the problem's own variables and constraints. */
type Descent = (start: Float64Array) => Iterates;

/** A few roundings of terms near 1. */
const CLOSEST = 1e-15;

export function descentFor(problem: Nonlinear, options: LocalOptions): Descent {
  const { formulation, program } = problem;
  if (!formulation) return (start: Float64Array): Iterates => sqpIterates(program, start, options);
  const n = formulation.lower.length;
  const lifted = liftKinks(withinDomain(formulation));
  const liftedProgram = expressionProgram(lifted, options);
  const meanings = differentiable(lifted.meanings, n);
  const lift = (x: Float64Array): Float64Array => Float64Array.from([...x, ...meanings.values(x)]);

  /** Also judges the outcome by the model as written. */
  const restore = (solved: Formulation, outcome: LocalOutcome): LocalOutcome => {
    const x = outcome.x.subarray(0, n);
    let [row, curved] = [0, 0];
    const duals = Float64Array.from(formulation.constraints, (_, i) =>
      isLinear(solved.constraints[i]) ? outcome.rowDuals[row++] : outcome.duals[curved++],
    );
    const reducedCosts = outcome.reducedCosts.subarray(0, n);
    const restored = { ...outcome, x, duals, rowDuals: new Float64Array(0), reducedCosts };
    if (outcome.violation === Infinity) return restored;
    const objective = program.objective(x);
    const { violation } = problem.measure(x);
    const isFeasible = Number.isFinite(objective) && violation <= 100 * (options.feasibilityTolerance ?? 1e-9);
    const isFaithful = relativeGap(objective, outcome.objective) <= 1e-7;
    const claim = outcome.status === "failed" || !isFaithful ? "feasible" : outcome.status;
    const slack = outcome.slack + Math.max(0, objective - outcome.objective);
    return { ...restored, objective, violation, slack, status: isFeasible ? claim : "failed" };
  };
  function* solve(
    solved: Formulation,
    start: Float64Array,
    aims = options,
  ): Generator<LocalOutcome, [LocalOutcome, LocalOutcome]> {
    const run = sqpIterates(solved === lifted ? liftedProgram : expressionProgram(solved, options), start, aims);
    for (;;) {
      const { done, value } = run.next();
      if (done) return [restore(solved, value), value];
      yield restore(solved, value);
    }
  }

  return function* (start: Float64Array): Iterates {
    let [outcome, raw] = yield* solve(lifted, lift(start));
    if (outcome.status === "undefined") {
      [outcome, raw] = yield* solve(lifted, lift(intoDomain(formulation, start, options)));
    }
    // A constraint that was scaled down must be met more closely, to pass as the caller wrote it.
    if (outcome.status === "failed" && raw.status === "stationary") {
      [outcome, raw] = yield* solve(lifted, raw.x, { ...options, feasibilityTolerance: CLOSEST });
    }
    if (outcome.status !== "feasible" && outcome.status !== "failed") return outcome;
    // A method for smooth functions stalls on a kink, but follows it as it is rounded less and less.
    for (let width = 1e-2; width > 1e-13; width /= 30) {
      const rounded = roundKinks(lifted, width);
      if (!rounded) break;
      const [next, nextRaw] = yield* solve(rounded, raw.x);
      if (next.status === "stationary") return next;
      if (nextRaw.status !== "stationary" && nextRaw.status !== "feasible") break;
      raw = nextRaw;
      if (outranks(next, outcome)) outcome = next;
    }
    return outcome;
  };
}

const RANKS: Record<LocalOutcome["status"], number> = {
  undefined: 0,
  failed: 1,
  feasible: 2,
  stationary: 3,
  diverged: 4,
  infeasible: 5,
};

export function outranks(a: LocalOutcome, b: LocalOutcome): boolean {
  if (a.status !== b.status) return RANKS[a.status] > RANKS[b.status];
  return a.status === "failed" ? a.violation < b.violation : a.objective < b.objective;
}

/** A point near the start at which the logarithms and roots are defined, if a local search finds one. */
function intoDomain(given: Formulation, start: Float64Array, { poll }: Stoppable): Float64Array {
  let x = start;
  for (const margin of [1e-2, 1e-6]) {
    const domain = domainConstraints(given, margin);
    // Each pass satisfies the arguments that can be evaluated, which lets the next reach those around them.
    for (let pass = 0; pass < 3; pass++) {
      const values = differentiable(
        domain.map(({ expression }) => expression),
        x.length,
      ).values(x);
      const constraints = [
        ...given.constraints.filter(isLinear),
        ...domain.filter((_, i) => Number.isFinite(values[i])),
      ];
      const run = sqpIterates(expressionProgram({ ...given, objective: 0, constraints }, { poll }), x, { poll });
      let step = run.next();
      while (!step.done) step = run.next();
      if (step.value.violation > 1e-7) break;
      x = step.value.x;
      if (values.every(Number.isFinite)) return x;
    }
  }
  return x;
}
