import type { Expansion, OpenNode, Search, Tree } from "@infimum/branch";
import type { Sense, SolveContext, Task } from "@infimum/core";
import type { QcqpFields } from "../problem.js";
import { type Program, termsOf } from "./program.js";

/** What every tree needs. The program is a minimization; `sense` is that of the problem behind it. */
export interface Job {
  readonly program: Program;
  /** How large each variable is likely to be, up to 1. Tolerances shrink with it. */
  readonly sizes: Float64Array;
  readonly sense: Sense;
  readonly context: SolveContext<QcqpFields>;
}

export type PointTree<State> = Tree<State, Float64Array, QcqpFields>;

type Expand<State> = (node: OpenNode<State>, search: Search<Float64Array>) => Task<Expansion<State>>;

/** Raise it when the state of any tree changes, so that older checkpoints are refused. */
const LAYOUT = "qcqp/2";

export function pointFields(x: Float64Array): QcqpFields {
  return { x: Array.from(x, (entry) => entry + 0) };
}

/** The share of its terms by which rounding may move the objective. It matters where large terms cancel to near 0. */
export const NOISE = 3e-14;

/**
 * A tree over the program's points. Where the objective moves in steps, bounds are rounded up to the next. A bound that
 * only the rounding of the best value itself keeps from that value meets it.
 */
export function pointTree<State>({ program, sense }: Job, root: State, expand: Expand<State>): PointTree<State> {
  const step = objectiveStep(program);
  const { constant } = program.objective;
  let known: Search<Float64Array>["incumbent"];
  let [best, enough] = [Infinity, Infinity];
  /** The least bound that rules out any better value than the incumbent's. */
  const enoughFor = ({ incumbent }: Search<Float64Array>): number => {
    if (incumbent === known) return enough;
    [known, best] = [incumbent, incumbent?.value ?? Infinity];
    enough = incumbent ? best - NOISE * termsOf(program.objective, incumbent.point) : Infinity;
    const steps = Math.round((best - constant) / step) - 1;
    if (step > 0) enough = Math.min(enough, constant + step * (steps + 2 * marginOf(steps)));
    return enough;
  };
  const roundUp = (bound: number, search: Search<Float64Array>): number => {
    if (bound >= enoughFor(search)) return Math.max(bound, best);
    const steps = (bound - constant) / step;
    return Number.isFinite(steps) ? Math.max(bound, constant + step * Math.ceil(steps - marginOf(steps))) : bound;
  };
  function* rounding(node: OpenNode<State>, search: Search<Float64Array>): Task<Expansion<State>> {
    const expansion = yield* expand(node, {
      get incumbent(): typeof search.incumbent {
        return search.incumbent;
      },
      get nodes(): number {
        return search.nodes;
      },
      get cutoff(): number {
        return Math.min(search.cutoff, enoughFor(search));
      },
      offer: (value: number, point: Float64Array): boolean => search.offer(value, point),
      raise: (bound: number): void => search.raise(roundUp(bound, search)),
    });
    return { ...expansion, bound: roundUp(expansion.bound, search) };
  }
  return { sense, root, expand: rounding, fields: pointFields, portable: LAYOUT };
}

/** The share of a step that rounding may have added to a bound. */
function marginOf(steps: number): number {
  return 1e-3 + 1e-9 * Math.abs(steps);
}

/** A number of which the objective, less its constant, is a multiple at every feasible point, or 0. */
function objectiveStep({ objective: { variables, linear, square, weight }, integer }: Program): number {
  if (variables.some((j) => !integer[j])) return 0;
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  // The remainders of floating-point numbers are exact. Those of arbitrary ones end in a useless, tiny step.
  let [step, largest] = [0, 0];
  for (const values of [linear, square, weight]) {
    for (const value of values) [step, largest] = [divisor(Math.abs(value), step), Math.max(largest, Math.abs(value))];
  }
  return step > 1e-6 * largest ? step : 0;
}
