import { clamped, type ExpressionConstraint } from "@infimum/convex";
import type { Stoppable, Vector } from "@infimum/linalg";
import { type Epigraph, type Expression, epigraphOf, product, variablesOf } from "@infimum/model";
import { absorbed, type Bounds, valuesAt, withFree } from "../formulas/program.js";
import { type Balance, balance, toBalanced } from "../units/balance.js";
import type { StatedLevel, Statement } from "./statement.js";

export interface Follower {
  readonly variables: readonly number[];
  readonly owns: (variable: number) => boolean;
  /** What each stated objective was multiplied by. Negative if it is maximized. */
  readonly factors: readonly number[];
  readonly objectives: readonly Expression[];
  /** Each involves one of its variables. */
  readonly constraints: readonly ExpressionConstraint[];
  readonly response: "optimal" | "kkt";
}

/**
 * The form that solvers work on: units are balanced, both levels minimize, kinks are epigraphs, and simple constraints
 * are bounds.
 */
export interface Bilevel extends Bounds, Omit<Balance, "factors"> {
  readonly statement: Statement;
  readonly integer: Uint8Array;
  /** −1 if the leader maximizes. */
  readonly sign: number;
  /** What each of the leader's objectives was multiplied by, besides the sign. */
  readonly factors: readonly number[];
  readonly objectives: readonly Expression[];
  readonly constraints: readonly ExpressionConstraint[];
  readonly followers: readonly Follower[];
  /** The variables that no follower chooses. */
  readonly leaders: readonly number[];
  /** The values of the variables that come after the statement's. */
  readonly definitions: readonly Expression[];
}

export function standardize(statement: Statement, stop: Stoppable = {}): Bilevel {
  const { factors, ...scaling } = balance(statement, stop);
  const { balanced } = scaling;
  const size = statement.lower.length;
  const definitions: Expression[] = [];
  const smooth = ({
    sense,
    objectives,
    constraints,
  }: StatedLevel): Epigraph & { sign: number; variables: number[] } => {
    const sign = sense === "minimize" ? 1 : -1;
    const minimized = objectives.map((objective) => product(sign, objective));
    const epigraph = epigraphOf(minimized, constraints, size + definitions.length);
    const variables = epigraph.definitions.map((definition) => size + definitions.push(definition) - 1);
    return { ...epigraph, sign, variables };
  };
  const leader = smooth(balanced);
  const levels = balanced.followers.map(smooth);
  const bounds = withFree(balanced, definitions.length);

  const outer = leader.constraints;
  const followers = levels.map((level, k): Follower => {
    const { variables, response } = statement.followers[k];
    const own = new Set([...variables, ...level.variables]);
    const owns = (j: number): boolean => own.has(j);
    const constraints = level.constraints.filter((limit) => {
      // A constraint that the follower cannot influence only limits the leader.
      if (variablesOf([limit.expression]).some(owns)) return !absorbed(limit, bounds, owns);
      outer.push(limit);
      return false;
    });
    const signed = factors[k + 1].map((factor) => level.sign * factor);
    return { objectives: level.objectives, factors: signed, variables: [...own], owns, constraints, response };
  });
  const isLeaders = (j: number): boolean => !followers.some(({ owns }) => owns(j));
  const constraints = outer.filter((limit) => !absorbed(limit, bounds, isLeaders));
  const integer = Uint8Array.from(bounds.lower, (_, j) => statement.integer[j] ?? 0);
  integer.forEach((isWhole, j) => {
    if (!isWhole) return;
    bounds.lower[j] = Math.ceil(bounds.lower[j] - 1e-9);
    bounds.upper[j] = Math.floor(bounds.upper[j] + 1e-9);
  });
  const leaders = [...integer.keys()].filter(isLeaders);
  const { sign, objectives } = leader;
  const goal = { sign, factors: factors[0], objectives };
  return { ...bounds, ...scaling, ...goal, statement, integer, constraints, followers, leaders, definitions };
}

/** The first variables of z, followed by the epigraph variables at their least values. */
export function completed({ units, definitions }: Bilevel, z: Vector): Float64Array {
  const x = units.map((_, j) => z[j]);
  return definitions.length === 0 ? x : Float64Array.of(...x, ...valuesAt(definitions, x));
}

/** A point in the stated units, as solvers see it. */
export function fromStated(problem: Bilevel, x: Vector): Float64Array {
  return completed(problem, toBalanced(problem, x));
}

export function toStated({ origin, units }: Bilevel, z: Vector): Float64Array {
  return units.map((unit, j) => origin[j] + z[j] * unit);
}

/** The caller's hint, with zero where there is none, moved into the box. */
export function firstPoint({ balanced }: Bilevel, box: Bounds): Float64Array {
  return clamped(
    box,
    balanced.start.map((hint) => hint || 0),
  );
}
