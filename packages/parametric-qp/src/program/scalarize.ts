import { stackRows, toRows } from "@infimum/convex";
import { didYouMean, InvalidProblemError, requireKeys } from "@infimum/core";
import { SparseBuilder } from "@infimum/linalg";
import { type ParametricScalarization, scalarizationMethods } from "./input.js";
import { type Constraint, type Program, toRange } from "./program.js";
import { entriesOf, type Powers, requireList, scaleTerms, type Term } from "./terms.js";

/** An ε parameter whose range is still to be found, and the objectives that it bounds. */
interface OpenRange {
  readonly parameter: number;
  readonly members: readonly number[];
}

export interface Scalarized {
  readonly program: Program;
  readonly open: readonly OpenRange[];
  /** The objectives in the sum that is optimized. All but the last have a weight, and those are the first new parameters. */
  readonly optimized: readonly number[];
  /** The objectives that occur in constraints. */
  readonly bounded: readonly number[];
}

/** Objectives under one weighted sum. The weights are `prefix` and an objective's index; the last is what is left of 1. */
interface Group {
  readonly members: readonly number[];
  readonly prefix: string;
}

interface Plan {
  readonly optimized: Group;
  readonly bounded: readonly (Group & { readonly bound: string })[];
}

/** Optimizes one weighted sum of the objectives and bounds others. The new parameters follow the program's own. */
export function scalarize(base: Program, scalarization: ParametricScalarization): Scalarized {
  const { optimized, bounded } = planOf(scalarization, base.objectives.length);
  const ranges = new Map(entriesOf(scalarization.ranges ?? {}, "scalarization.ranges"));
  const bounds = bounded.map(({ bound }) => bound);
  for (const name of ranges.keys()) {
    if (bounds.includes(name)) continue;
    const message = `This method has no bound "${name}".${didYouMean(name, bounds)}`;
    throw InvalidProblemError.at(`scalarization.ranges.${name}`, "unknown-parameter", message);
  }

  const parameters = [...base.parameters];
  const simplices: number[][] = [];
  const declare = (name: string, range = { lower: 0, upper: 1 }): Powers => {
    if (parameters.some((other) => other.name === name)) {
      throw InvalidProblemError.at(
        `parameters.${name}`,
        "duplicate-name",
        "The scalarization needs this name. Choose another.",
      );
    }
    parameters.push({ name, ...range });
    return parameters.map((_, k) => Number(k === parameters.length - 1));
  };
  const weightedSum = ({ members, prefix }: Group): Term[] => {
    const last = base.objectives[members[members.length - 1]];
    const weights = members.slice(0, -1).map((i) => declare(`${prefix}${i}`));
    if (weights.length > 1) simplices.push(weights.map(({ length }) => length - 1));
    const shares = weights.map((powers, k) => [
      ...scaleTerms(base.objectives[members[k]], 1, powers),
      ...scaleTerms(last, -1, powers),
    ]);
    return [...last, ...shares.flat()];
  };

  const objective = weightedSum(optimized);
  const open: OpenRange[] = [];
  const zero = new Float64Array(base.size);
  const flat = { quadratic: new SparseBuilder().build(base.size, base.size), linear: zero, norm1: zero };
  const limits = bounded.map((group): Constraint => {
    const terms = weightedSum(group);
    const given = ranges.get(group.bound);
    if (given === undefined) open.push({ parameter: parameters.length, members: group.members });
    const range = given === undefined ? undefined : toRange(given, `scalarization.ranges.${group.bound}`);
    terms.push({ ...flat, powers: declare(group.bound, range), constant: -1 });
    return base.sense === "minimize" ? { terms, lower: -Infinity, upper: 0 } : { terms, lower: 0, upper: Infinity };
  });
  const matrix = simplices.map((columns) => parameters.map((_, k) => Number(columns.includes(k))));
  const parameterRows = stackRows(base.parameterRows, toRows({ matrix, upper: 1 }, parameters.length, "scalarization"));
  const constraints = [...base.constraints, ...limits];
  return {
    program: { ...base, parameters, parameterRows, objective, constraints },
    open,
    optimized: optimized.members,
    bounded: bounded.flatMap(({ members }) => members),
  };
}

const OPTIONS: Record<ParametricScalarization["method"], readonly string[]> = {
  "weighted-sum": [],
  "epsilon-constraint": ["primary", "ranges"],
  hybrid: ["ranges"],
  "modified-hybrid": ["weighted", "ranges"],
  "weighted-hybrid": ["weighted", "groups", "ranges"],
  "reduced-epsilon-constraint": ["primary", "weighted", "ranges"],
};

function planOf(scalarization: ParametricScalarization, count: number): Plan {
  requireKeys(scalarization, ["method", "primary", "weighted", "groups", "ranges"], "scalarization");
  const { method, primary = 0 } = scalarization;
  if (!scalarizationMethods.includes(method)) {
    throw InvalidProblemError.at(
      "scalarization.method",
      "invalid-value",
      `Expected one of: ${scalarizationMethods.join(", ")}.`,
    );
  }
  requireKeys(scalarization, ["method", ...OPTIONS[method]], "scalarization");
  const all = Array.from({ length: count }, (_, i) => i);
  const subset = (given: readonly number[] | undefined, key: string, allowed = all): readonly number[] => {
    const isValid = Array.isArray(given) && given.length > 0 && new Set(given).size === given.length;
    if (isValid && given.every((i) => allowed.includes(i))) return given;
    const message = `Expected one or more different objectives from ${allowed.join(", ")}.`;
    throw InvalidProblemError.at(`scalarization.${key}`, "invalid-value", message);
  };
  const except = (taken: readonly number[]): number[] => all.filter((i) => !taken.includes(i));
  const weighted = (members: readonly number[]): Group => ({ members, prefix: "lambda" });
  const singly = (members: readonly number[]): Plan["bounded"] =>
    members.map((i) => ({ members: [i], prefix: "", bound: `epsilon${i}` }));

  subset([primary], "primary");
  switch (method) {
    case "weighted-sum":
      return { optimized: weighted(all), bounded: [] };
    case "epsilon-constraint":
      return { optimized: weighted([primary]), bounded: singly(except([primary])) };
    case "hybrid":
      return { optimized: weighted(all), bounded: singly(all) };
    case "modified-hybrid": {
      const members = subset(scalarization.weighted, "weighted");
      return { optimized: weighted(members), bounded: singly(except(members)) };
    }
    case "weighted-hybrid": {
      const { groups = [] } = scalarization;
      requireList(groups, "scalarization.groups");
      const bounded = groups.map((group, g) => ({
        members: subset(group, `groups[${g}]`),
        prefix: `mu${g}_`,
        bound: `epsilon${g}`,
      }));
      return { optimized: weighted(subset(scalarization.weighted ?? all, "weighted")), bounded };
    }
    case "reduced-epsilon-constraint": {
      const members = subset(scalarization.weighted ?? except([primary]), "weighted", except([primary]));
      const rest = singly(except([primary, ...members]));
      return { optimized: weighted([primary]), bounded: [{ ...weighted(members), bound: "epsilon" }, ...rest] };
    }
  }
}
