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
  type PrepareContext,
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
import { aboutCentre, type Centre, centreOf } from "./centre.js";
import { domainOf } from "./functions/domain.js";
import { callbackPiece } from "./functions/piece.js";
import { type Given, isCallbacks, readFormula, readFunction } from "./functions/read.js";
import { splitFormula, squaredNorm } from "./functions/split.js";
import type { Site } from "./functions/squares.js";
import { type ConvexConstraint, type ConvexSum, sample } from "./functions/sum.js";
import {
  type ConvexProgram,
  checkPoint,
  type IntegerConvexFields,
  type IntegerConvexProblem,
  type IntegerConvexSettings,
  isPlainlyEmpty,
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
    const check = checkPoint(program, x);
    return check.violation > 1e-4
      ? check
      : { ...check, objective: signOf(program) * sample(program.objective, x).value };
  },
  sense: ({ sense }: ConvexProgram): Sense => sense,
  // A small objective's size shows only near its optimum, so the run's record measures it. Until then the gap is relative.
  objectiveScale: (): number => Number.MIN_VALUE,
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

function prepare(input: IntegerConvexProblem, { throwIfStopped }: PrepareContext): ConvexProgram {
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
  // Every function is convex on an empty set.
  const isEmpty = isPlainlyEmpty(region);
  const trusted = isEmpty ? "convex" : assume;

  const curved = sides.filter((side) => !isLinear(side));
  const formulas = [goal, ...curved].flatMap(({ f }) => (isCallbacks(f) ? [] : [f]));
  const located = once(() => centreOf(region, formulas));
  const centre = (): Float64Array | undefined => located()?.point;
  const isSized = !isEmpty && region.integer.includes(0);
  const units = isSized ? unitsFor(region, goal, curved, located(), throwIfStopped) : region.lower.map(() => 1);
  const site = { ...region, units, centre };
  const objective = toSum(goal, site, trusted);
  const constraints = curved
    .map((side) => withoutRoot(side, region))
    .map((side): ConvexConstraint => ({ ...toSum(side, site, trusted), limit: side.sign * side.limit }));
  const isProved = isEmpty || [objective, ...constraints].every((f) => f.isProved);
  const assumed = isProved ? undefined : (assume ?? "convex");
  const start = input.start === undefined ? undefined : toVector(input.start, "start", size);
  return { ...site, sense, objective, constraints, start, assumed };
}

function once<Value>(compute: () => Value): () => Value {
  let known: [Value] | undefined;
  return (): Value => {
    known ??= [compute()];
    return known[0];
  };
}

/** Sizes are judged from the centre, or a variable that lies far away would be taken for a large one. */
function unitsFor(
  region: Polyhedron,
  goal: Side,
  curved: readonly Side[],
  centre?: Centre,
  poll?: () => void,
): Float64Array {
  const given = [goal, ...curved].map(({ f, limit }) => (isCallbacks(f) ? 0 : sum([f, -limit])));
  const [near, [objective, ...bodies]] = centre ? aboutCentre(centre, region, given) : [region, given];
  const constraints = bodies.map((expression) => ({ expression, lower: 0, upper: 0 }));
  const { units } = estimateSizes({ ...near, objectives: [objective], constraints }, { poll });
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

function toSum({ f, sign, limit, path }: Side, site: Site, assume: IntegerConvexProblem["assume"]): ConvexSum {
  const size = site.lower.length;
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
  const split = splitFormula(sum([f, limit], [sign, -sign]), site, path);
  if (split.isProved || assume !== undefined) return split;
  const shape = sign > 0 ? "convex" : "concave";
  throw InvalidProblemError.at(
    path,
    "not-convex",
    `The function could not be proved ${shape}. If it is, set \`assume: "convex"\`.`,
  );
}
