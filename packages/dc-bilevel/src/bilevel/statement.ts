import { polyhedronKeys, toPolyhedron } from "@infimum/convex";
import { InvalidProblemError, requireKeys, type Sense, toSense } from "@infimum/core";
import { toNumber, toVector, type Vector } from "@infimum/linalg";
import { type Constraint, type Expression, sum, variablesOf } from "@infimum/model";
import { type Bounds, expressionsOf } from "../formulas/program.js";
import type { BilevelProblem, FollowerInput } from "./input.js";
import { LevelReader, listAt, sizeOf } from "./read.js";

export interface StatedLevel {
  readonly sense: Sense;
  readonly objectives: readonly Expression[];
  readonly constraints: readonly Constraint[];
}

export interface StatedFollower extends StatedLevel {
  readonly variables: readonly number[];
  readonly response: "optimal" | "kkt";
}

/** A bilevel program as its author gave it, validated and in formulas. */
export interface Statement extends StatedLevel, Bounds {
  readonly integer: Uint8Array;
  /** NaN where there is no hint. */
  readonly start: Float64Array;
  readonly followers: readonly StatedFollower[];
  readonly assume: "convex" | "pseudoconvex" | undefined;
}

/** The level with all its formulas rewritten at once, so that they go on sharing their common parts. */
export function withFormulas<Level extends StatedLevel>(
  level: Level,
  rewrite: (formulas: Expression[]) => Expression[],
): Level {
  const { objectives, constraints } = level;
  const formulas = rewrite([
    ...objectives,
    ...constraints.flatMap(({ expression, reference }) => [expression, reference]),
  ]);
  const sides = formulas.splice(objectives.length);
  return {
    ...level,
    objectives: formulas,
    constraints: constraints.map((given, i) => ({ ...given, expression: sides[2 * i], reference: sides[2 * i + 1] })),
  };
}

/** Something wrong with the follower of this index. */
interface FollowerFault {
  readonly follower: number;
  readonly code: string;
  readonly message: string;
}

const levelKeys = ["objective", "sense", "constraints"];

export function toStatement(input: BilevelProblem): Statement {
  requireKeys(input, ["kind", "size", "followers", "start", "assume", ...levelKeys, ...polyhedronKeys], "");
  const size = sizeOf(input);
  const reader = new LevelReader(size);
  const { lower, upper, integer } = toPolyhedron({ ...input, rows: undefined }, size);
  const followers = listAt(input.followers, "followers").map((entry, k) => toFollower(entry, k, reader, size));
  if (followers.length === 0)
    throw InvalidProblemError.at("followers", "no-follower", "A bilevel program needs a follower.");
  const fault = faultAmong(followers, integer, (j) => `x[${j}]`);
  if (fault) throw InvalidProblemError.at(`followers[${fault.follower}]`, fault.code, fault.message);
  const { assume } = input;
  if (assume !== undefined && assume !== "convex" && assume !== "pseudoconvex") {
    throw InvalidProblemError.at("assume", "invalid-value", 'Expected "convex" or "pseudoconvex".');
  }
  const level = { objectives: reader.objectives(input, ""), constraints: reader.constraints(input, "") };
  return {
    ...level,
    sense: toSense(input.sense),
    lower,
    upper,
    integer,
    start: toStart(input, size),
    followers,
    assume,
  };
}

function toStart({ start }: BilevelProblem, size: number): Float64Array {
  const hints = typeof start === "object" && start !== null ? Array.from(start) : Array(size).fill(start);
  if (hints.length !== size)
    throw InvalidProblemError.at("start", "shape-mismatch", `Expected ${size} entries, but got ${hints.length}.`);
  return Float64Array.from(hints, (hint, j) => ((hint ?? null) === null ? Number.NaN : toNumber(hint, `start[${j}]`)));
}

function toFollower(input: FollowerInput, index: number, reader: LevelReader, size: number): StatedFollower {
  const path = `followers[${index}]`;
  requireKeys(input, ["variables", "weights", "response", "rows", ...levelKeys], path);
  const variables = [...toVector(input.variables, `${path}.variables`)];
  const stray = variables.find((j) => !Number.isInteger(j) || j < 0 || j >= size);
  if (stray !== undefined) {
    throw InvalidProblemError.at(
      `${path}.variables`,
      "invalid-value",
      `Expected indices from 0 to ${size - 1}, but got ${stray}.`,
    );
  }
  const { response = "optimal" } = input;
  if (response !== "optimal" && response !== "kkt") {
    throw InvalidProblemError.at(`${path}.response`, "invalid-value", 'Expected "optimal" or "kkt".');
  }
  const given = reader.objectives(input, `${path}.`);
  const objectives = input.weights === undefined ? given : weighted(given, toVector(input.weights, `${path}.weights`));
  if (typeof objectives === "string") throw InvalidProblemError.at(`${path}.weights`, "invalid-value", objectives);
  const constraints = reader.constraints(input, `${path}.`);
  return { variables, sense: toSense(input.sense, `${path}.sense`), objectives, constraints, response };
}

/** The weighted sum as the only objective, or what is wrong with the weights. */
export function weighted(objectives: readonly Expression[], weights: Vector): Expression[] | string {
  if (weights.length !== objectives.length) {
    return `Expected a weight for each of the ${objectives.length} objectives, but got ${weights.length}.`;
  }
  const list = Array.from(weights);
  if (list.some((weight) => weight < 0) || !list.some((weight) => weight > 0)) {
    return "No weight may be negative, and one must be positive.";
  }
  return [sum(objectives, weights)];
}

export function faultAmong(
  followers: readonly StatedFollower[],
  integer: Uint8Array,
  nameOf: (variable: number) => string,
): FollowerFault | undefined {
  const owners = new Map<number, number>();
  for (const [follower, { variables }] of followers.entries()) {
    if (variables.length === 0) return { follower, code: "no-variables", message: "A follower needs a variable." };
    for (const j of variables) {
      if (owners.has(j)) return { follower, code: "shared-variable", message: `${nameOf(j)} is listed twice.` };
      owners.set(j, follower);
      if (!integer[j]) continue;
      const message = `The follower's variable ${nameOf(j)} is integer. Only the leader's variables may be integer.`;
      return { follower, code: "integer-follower", message };
    }
  }
  for (const [follower, { objectives, constraints }] of followers.length > 1 ? followers.entries() : []) {
    const used = variablesOf([...objectives, ...expressionsOf(constraints)]);
    const foreign = used.find((j) => (owners.get(j) ?? follower) !== follower);
    if (foreign === undefined) continue;
    const message = `Followers must be independent, but this one uses ${nameOf(foreign)}, which another one chooses.`;
    return { follower, code: "dependent-followers", message };
  }
  return undefined;
}
