import { estimateSizes, overUnits } from "@infimum/convex";
import type { Stoppable, Vector } from "@infimum/linalg";
import {
  type Constraint,
  degreeOf,
  type Expression,
  product,
  substitute,
  sum,
  termsOf,
  variable,
} from "@infimum/model";
import { type StatedLevel, type Statement, withFormulas } from "../bilevel/statement.js";
import { involves } from "../formulas/shape.js";
import { farOrigin, movedTo, rangesOf } from "./origin.js";

/** A problem restated in units that suit absolute tolerances. All factors are powers of two, which round nothing. */
export interface Balance {
  readonly balanced: Statement;
  /** A stated variable is its origin, plus its balanced one times its unit. */
  readonly origin: Float64Array;
  readonly units: Float64Array;
  /** For the leader and then each follower: what its objectives were multiplied by. */
  readonly factors: readonly (readonly number[])[];
  /** The size of the largest term of the leader's first objective, as stated. */
  readonly objectiveScale: number;
}

/** A problem of ordinary sizes is left as it is. */
export function balance(given: Statement, stop: Stoppable): Balance {
  const origin = farOrigin(given);
  const statement = origin.some(Boolean) ? movedTo(origin, given) : given;
  const { followers } = statement;
  const levels = [statement, ...followers];
  const goals = levels.flatMap(({ objectives }, level) => {
    const own = level > 0 ? new Set(followers[level - 1].variables) : undefined;
    const changes = (j: number): boolean => statement.lower[j] < statement.upper[j] && (own?.has(j) ?? true);
    return objectives.map((objective) => changingPart(objective, changes));
  });
  const limits = levels.flatMap(({ constraints }) => constraints);
  const sizes = estimateSizes({ ...statement, ...rangesOf(statement), objectives: goals, constraints: limits }, stop);
  const { units } = sizes;
  const byLevel = (key: "objectives" | "constraints"): number[][] => {
    const all = sizes[key].map(({ factor }) => factor);
    return levels.map((level) => all.splice(0, level[key].length));
  };
  const [factors, rowFactors] = [byLevel("objectives"), byLevel("constraints")];

  const isRescaled = units.some((unit) => unit !== 1);
  const variables = Array.from(units, (unit, j) => product(unit, variable(j)));
  const restate = <Level extends StatedLevel>(level: Level, index: number): Level => {
    const { objectives, constraints } = withFormulas(level, (formulas) => {
      const plain = withoutFixed(formulas, statement);
      return isRescaled ? substitute(plain, (j) => variables[j]) : plain;
    });
    return {
      ...level,
      objectives: objectives.map((objective, k) => product(factors[index][k], objective)),
      constraints: constraints.map((constraint, i): Constraint => {
        const factor = rowFactors[index][i];
        const [expression, reference] = [constraint.expression, constraint.reference].map((f) => product(factor, f));
        const [lower, upper] = [factor * constraint.lower, factor * constraint.upper];
        return { ...constraint, expression, reference, lower, upper };
      }),
    };
  };
  const [lower, upper, start] = [statement.lower, statement.upper, statement.start].map((values) =>
    overUnits(values, units),
  );
  const restated = followers.map((follower, k) => restate(follower, k + 1));
  return {
    balanced: { ...restate(statement, 0), lower, upper, start, followers: restated },
    origin,
    units,
    factors,
    objectiveScale: (statement.objectives.length > 0 && sizes.objectives[0].size) || 1,
  };
}

export function toBalanced({ origin, units }: Pick<Balance, "origin" | "units">, x: Vector): Float64Array {
  return units.map((unit, j) => (x[j] - origin[j]) / unit);
}

/** A fixed variable must not make a quadratic look cubic. Other formulas are kept, as they may be undefined there. */
function withoutFixed(formulas: Expression[], { lower, upper }: Statement): Expression[] {
  if (!lower.some((least, j) => least === upper[j])) return formulas;
  const folded = substitute(formulas, (j) => (lower[j] === upper[j] ? lower[j] : undefined));
  return formulas.map((formula, k) => (degreeOf(formula) < Infinity ? folded[k] : formula));
}

function changingPart(objective: Expression, changes: (j: number) => boolean): Expression {
  const { terms, weights } = termsOf(objective);
  return sum(
    terms,
    terms.map((term, k) => (involves([term], changes) ? weights[k] : 0)),
  );
}
