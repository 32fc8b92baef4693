import {
  estimateSizes,
  inferSize,
  type Polyhedron,
  polyhedronKeys,
  stackRows,
  tightenedBounds,
  toBounds,
  toPolyhedron,
} from "@infimum/convex";
import {
  type Answer,
  type Check,
  InvalidProblemError,
  type ProblemKind,
  requireKeys,
  type Sense,
  signOf,
  toSense,
} from "@infimum/core";
import { toVector } from "@infimum/linalg";
import {
  type Bounded,
  type Box,
  degreeOf,
  type Expression,
  isConvexOn,
  type LinearRows,
  linearRows,
  sum,
  termsOf,
} from "@infimum/model";
import { domainOf } from "./functions/domain.js";
import { callbackPiece } from "./functions/piece.js";
import { type Given, isCallbacks, readFormula, readFunction } from "./functions/read.js";
import { withScale } from "./functions/scale.js";
import { splitFormula, squaredNorm } from "./functions/split.js";
import { type ConvexConstraint, type ConvexSum, sample } from "./functions/sum.js";
import {
  type ConvexProgram,
  checkPoint,
  type IntegerConvexFields,
  type IntegerConvexProblem,
  type IntegerConvexSettings,
} from "./problem.js";

export type IntegerConvexKind = ProblemKind<
  IntegerConvexProblem,
  ConvexProgram,
  IntegerConvexFields,
  IntegerConvexSettings
>;

export const integerConvexKind: IntegerConvexKind = {
  name: "integer-convex",
  blank: { x: null },
  prepare,
  check(program: ConvexProgram, { x }: Answer<IntegerConvexFields>): Check | undefined {
    if (!x) return undefined;
    const check = checkPoint(program, x, false);
    return check.violation > 1e-4
      ? check
      : { ...check, objective: signOf(program) * sample(program.objective, x).value };
  },
  sense: ({ sense }: ConvexProgram): Sense => sense,
  objectiveScale: ({ objective }: ConvexProgram): number => objective.scale(),
  describe: ({ integer, assumed }: ConvexProgram): string[] => [
    `class: ${integer.includes(0) ? "mixed-" : ""}integer ${assumed ?? "convex"} program${assumed ? " (assumed)" : ""}`,
  ],
};

/** sign·(f − limit) ≤ 0. */
interface Side {
  readonly f: Given;
  readonly sign: number;
  readonly limit: number;
  readonly path: string;
}

function prepare(input: IntegerConvexProblem): ConvexProgram {
  requireKeys(input, ["kind", "objective", "constraints", "sense", "size", "start", "assume", ...polyhedronKeys], "");
  const { assume } = input;
  if (assume !== undefined && !["convex", "pseudoconvex", "quasiconvex"].includes(assume)) {
    throw InvalidProblemError.at("assume", "invalid-value", 'Expected "convex", "pseudoconvex" or "quasiconvex".');
  }
  if (input.integer === undefined || input.integer === null) {
    throw InvalidProblemError.at(
      "integer",
      "missing-key",
      "Say which variables are integer: true for all, or a list with an entry for each.",
    );
  }
  const [size, sense] = [sizeOf(input), toSense(input.sense)];
  const given = toPolyhedron(input, size);
  const goal = {
    f:
      typeof input.objective === "string"
        ? readFormula(input.objective, size, "objective")
        : readFunction(input.objective, size, "objective"),
    sign: sense === "minimize" ? 1 : -1,
    limit: 0,
    path: "objective",
  };
  const written = sidesOf(input, size);
  const domains = [goal, ...written].flatMap(({ f, path }): Side[] =>
    isCallbacks(f) ? [] : domainOf(f, given).map((base) => ({ f: base, sign: -1, limit: 0, path })),
  );
  // Domains come first, since the other functions cannot be evaluated outside them.
  const sides = [...domains, ...written];
  const isLinear = ({ f }: Side): boolean => !isCallbacks(f) && degreeOf(f) <= 1;
  const straight = sides.filter(isLinear).map(({ f, sign, limit }): Bounded => {
    return { expression: sum([f as Expression], [sign]), lower: -Infinity, upper: sign * limit, reference: 0 };
  });
  const region = tightenedBounds({ ...given, rows: stackRows(given.rows, linearRows(straight, size) as LinearRows) });
  const box = region.lower.some((bound, j) => bound > region.upper[j]) ? given : region;

  const curved = sides.filter((side) => !isLinear(side));
  const units = unitsFor(box, goal, curved);
  const objective = withScale(toSum(goal, box, assume), box, units);
  const constraints = curved
    .map((side) => withoutRoot(side, box))
    .map(
      (side): ConvexConstraint => ({
        ...withScale(toSum(side, box, assume), box, units),
        limit: side.sign * side.limit,
      }),
    );
  const assumed = [objective, ...constraints].every(({ isProved }) => isProved) ? undefined : (assume ?? "convex");
  const start = input.start === undefined ? undefined : toVector(input.start, "start", size);
  return { ...region, sense, objective, constraints, start, units, assumed };
}

function unitsFor(region: Polyhedron, goal: Side, curved: readonly Side[]): Float64Array {
  if (!region.integer.includes(0)) return region.lower.map(() => 1);
  const { units } = estimateSizes({
    ...region,
    objectives: isCallbacks(goal.f) ? [] : [goal.f],
    constraints: curved.flatMap(({ f, limit }) =>
      isCallbacks(f) ? [] : { expression: f, lower: limit, upper: limit },
    ),
  });
  // Too large a unit would hide a variable that only a callback knows to be small.
  return [goal, ...curved].some(({ f }) => isCallbacks(f)) ? units.map((unit) => Math.min(1, unit)) : units;
}

function sizeOf({ size, lower, upper, integer, start, objective, constraints, rows }: IntegerConvexProblem): number {
  const functions = [objective, ...(Array.isArray(constraints) ? constraints : [])];
  const terms = functions.flatMap((f) => [Object(f).linear, Object(f).quadratic]);
  return inferSize(size, [lower, upper, integer, start, ...terms, rows?.matrix]);
}

function sidesOf({ constraints = [] }: IntegerConvexProblem, size: number): Side[] {
  if (!Array.isArray(constraints))
    throw InvalidProblemError.at("constraints", "not-a-list", "Expected a list of constraints.");
  return constraints.flatMap((constraint, i) => {
    const path = `constraints[${i}]`;
    const f = readFunction(constraint, size, path, ["lower", "upper"]);
    const { lower, upper = lower === undefined ? 0 : null } = constraint;
    return (["upper", "lower"] as const).flatMap((side) => {
      const [limit] = toBounds(side === "upper" ? upper : lower, side, 1, `${path}.${side}`);
      return Number.isFinite(limit) ? [{ f, sign: side === "upper" ? 1 : -1, limit, path }] : [];
    });
  });
}

/** A bound on a Euclidean norm becomes one on its square, which splits into pieces. */
function withoutRoot(side: Side, box: Box): Side {
  const { f, sign, limit } = side;
  if (isCallbacks(f)) return side;
  const signed = sum([f], [sign]);
  const [inner, radius] = [squaredNorm(signed), sign * limit - termsOf(signed).constant];
  // Squaring a small radius would make the tolerance on the norm looser.
  return inner !== undefined && radius >= 0.1 && isConvexOn(signed, box)
    ? { ...side, f: inner, sign: 1, limit: radius ** 2 }
    : side;
}

function toSum({ f, sign, limit, path }: Side, box: Box, assume: IntegerConvexProblem["assume"]): ConvexSum {
  const size = box.lower.length;
  if (isCallbacks(f)) {
    const pieces = [callbackPiece(f, sign, size)];
    return {
      path,
      pieces,
      linear: new Float64Array(size),
      constant: -sign * limit,
      isProved: false,
      inputs: undefined,
    };
  }
  const split = splitFormula(sum([f, limit], [sign, -sign]), box, path);
  if (split.isProved || assume !== undefined) return split;
  const shape = sign > 0 ? "convex" : "concave";
  throw InvalidProblemError.at(
    path,
    "not-convex",
    `The function could not be proved ${shape}. If it is, set \`assume: "convex"\`.`,
  );
}
