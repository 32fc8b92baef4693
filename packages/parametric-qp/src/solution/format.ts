import { InvalidProblemError } from "@infimum/core";
import type { SparseMatrix } from "@infimum/linalg";
import * as z from "zod/mini";
import type { Basis, Certificate } from "../point/qp.js";
import type { ParameterRange, ParametricQpInput, ParametricTermInput } from "../program/input.js";
import type { Program } from "../program/program.js";
import { isCurved, type Powers, type Term } from "../program/terms.js";
import { isWellFormed, operationNames, type SavedObjectives } from "./steps.js";

/** Raise it only for a change that an older reader would misread, and keep reading every earlier version. */
export const FORMAT_VERSION = 1;

export type RegionStatus = "optimal" | "infeasible" | "unbounded" | "mixed";

/** A part of parameter space with one way of computing the answer. */
export interface SavedCell {
  /** Its index in the result's `regions`. */
  readonly region: number;
  readonly status: RegionStatus;
  /** Parameter values inside it. */
  readonly center: number[];
  /** For `intervals`: the values of the first parameter that varies. */
  readonly interval?: [number, number];
  /** For `polyhedra`: normal·(parameters − center) ≤ limit, and a cell on the other side or −1. */
  readonly facets?: { readonly normal: number[]; readonly limit: number; readonly neighbor: number }[];
  /** The solution, where it is affine: x + Σ slopes[k]·(parameters[k] − center[k]). */
  readonly law?: { readonly x: number[]; readonly slopes: number[][] };
  /** A letter for each variable and row: basic, at its lower or upper bound, or held at zero. */
  readonly basis?: string;
  /** The entry of the basis that shows infeasibility or unboundedness. */
  readonly blocked?: { readonly index: number; readonly sign: number };
  /** For `unbounded`: a basis that gives a feasible point. */
  readonly feasibleBasis?: string;
  /** For `simplices`: indices into `vertices`. */
  readonly corners?: number[];
}

export interface SavedVertex {
  readonly at: number[];
  readonly x: number[] | null;
}

/** Everything that is needed to evaluate a parametric result, as plain JSON. */
export interface SavedParametricSolution {
  readonly version: number;
  readonly layout: "intervals" | "polyhedra" | "bases" | "simplices";
  /** The names in the order of every list of parameter values. Tools that store JSON may reorder an object's keys. */
  readonly parameterOrder: string[];
  /** After scalarization. Its `objectives` are only reported. */
  readonly problem: ParametricQpInput;
  /** A model's names for the leading variables. A scalar has no size. */
  readonly variables?: { readonly name: string; readonly size?: number }[];
  /** For a model whose quadratic constraints lie far from zero: all else is in its variables less these. */
  readonly origin?: number[];
  /** A model's objectives as written, if `problem`, which has them multiplied out, loses digits of their values. */
  readonly written?: SavedObjectives;
  readonly cells: SavedCell[];
  readonly vertices?: SavedVertex[];
}

/** A point of the saved problem in the caller's variables. */
export function withOrigin(x: number[], origin: readonly number[] | undefined): number[] {
  return origin ? x.map((value, j) => value + (origin[j] ?? 0)) : x;
}

const LETTERS = "bluh";

export function encodeCertificate(
  certificate: Certificate,
): Pick<SavedCell, "status" | "basis" | "blocked" | "feasibleBasis"> {
  const spell = (basis: Basis): string => Array.from(basis, (state) => LETTERS[state]).join("");
  const { status } = certificate;
  const basis = spell(certificate.basis);
  if (status === "optimal") return { status, basis };
  const blocked = { index: certificate.index, sign: certificate.sign };
  if (status === "infeasible") return { status, basis, blocked };
  return { status, basis, blocked, feasibleBasis: spell(certificate.feasibleBasis) };
}

export function decodeCertificate({ status, basis, blocked, feasibleBasis }: SavedCell): Certificate | undefined {
  const read = (text: string): Basis => Uint8Array.from(text, (letter) => LETTERS.indexOf(letter));
  if (basis === undefined) return undefined;
  if (status === "optimal") return { status, basis: read(basis) };
  if (status === "infeasible" && blocked) return { status, basis: read(basis), ...blocked };
  if (status !== "unbounded" || !blocked || !feasibleBasis) return undefined;
  return { status, basis: read(basis), ...blocked, feasibleBasis: read(feasibleBasis) };
}

export function encodeProgram(program: Program): ParametricQpInput {
  const { parameters, parameterRows, rows } = program;
  const list = (values: ArrayLike<number>): number[] => {
    const plain: number[] = [];
    for (let k = 0; k < values.length; k++) plain.push(values[k] + 0);
    return plain;
  };
  const limit = (value: number): number | null => (Number.isFinite(value) ? value + 0 : null);
  const bounds = (given: Record<"lower" | "upper", Float64Array>): Record<"lower" | "upper", (number | null)[]> => ({
    lower: Array.from(given.lower, limit),
    upper: Array.from(given.upper, limit),
  });
  const sparse = (matrix: SparseMatrix): NonNullable<ParametricTermInput["quadratic"]> => ({
    ...matrix,
    starts: list(matrix.starts),
    indices: list(matrix.indices),
    values: list(matrix.values),
  });
  const times = (powers: Powers): Record<string, number> =>
    Object.fromEntries(powers.flatMap((power, k) => (power === 0 ? [] : [[parameters[k].name, power]])));
  const terms = (given: readonly Term[]): ParametricTermInput[] =>
    given.map((term) => ({
      times: times(term.powers),
      ...(isCurved(term) && { quadratic: sparse(term.quadratic) }),
      ...(term.linear.some(Boolean) && { linear: list(term.linear) }),
      ...(term.norm1.some(Boolean) && { norm1: list(term.norm1) }),
      constant: term.constant + 0,
    }));
  return {
    parameters: Object.fromEntries(parameters.map(({ name, lower, upper }) => [name, { lower, upper }])),
    parameterRows: { matrix: sparse(parameterRows.matrix), ...bounds(parameterRows) },
    sense: program.sense,
    objective: terms(program.objective),
    objectives: program.objectives.map(terms),
    ...bounds(program),
    rows: {
      matrix: sparse(rows.terms[0].matrix),
      ...bounds(rows),
      terms: rows.terms.slice(1).map(({ powers, matrix, constant }) => ({
        times: times(powers),
        matrix: sparse(matrix),
        constant: list(constant),
      })),
    },
    constraints: program.constraints.map((c) => ({
      terms: terms(c.terms),
      lower: limit(c.lower),
      upper: limit(c.upper),
    })),
  };
}

export function unreadable(path: string, message: string, code = "invalid-result"): InvalidProblemError {
  return new InvalidProblemError({ code, path, message });
}

/** The `solution` of a result, once it is known to be of a version that this release reads. */
export function savedSolutionOf(result: unknown): SavedParametricSolution {
  const saved = (result as { solution?: SavedParametricSolution | null } | null)?.solution;
  if (typeof saved !== "object" || saved === null) {
    throw unreadable("solution", "This is not a parametric result, or its run was stopped before it found a region.");
  }
  if (!Number.isInteger(saved.version) || saved.version < 1) {
    throw unreadable("solution.version", "Expected a whole number, 1 or more.");
  }
  if (saved.version > FORMAT_VERSION) {
    const message = `This result has format version ${saved.version}, and this release reads up to version ${FORMAT_VERSION}. Update Infimum to open it.`;
    throw unreadable("solution.version", message, "newer-format");
  }
  if (typeof saved.problem !== "object" || saved.problem === null) {
    throw unreadable("solution.problem", "Expected the problem that was solved.");
  }
  return saved;
}

/** The saved problem, with its parameters back in their order. */
export function savedProblemOf({ problem, parameterOrder: names }: SavedParametricSolution): ParametricQpInput {
  const ranges = new Map(Object.entries(problem.parameters ?? {}));
  const isComplete =
    Array.isArray(names) && names.length === ranges.size && [...ranges.keys()].every((name) => names.includes(name));
  if (!isComplete)
    throw unreadable("solution.parameterOrder", "Expected the name of each of the problem's parameters once.");
  return {
    ...problem,
    parameters: Object.fromEntries(names.map((name) => [name, ranges.get(name) as ParameterRange])),
  };
}

/** Checks every part but the problem, whose sizes are given. Unknown keys are allowed, for later additions. */
export function validateSaved(saved: SavedParametricSolution, program: Program, entries: number): void {
  // Long lists of numbers are most of a file, and a schema for each entry would dominate the time to open it.
  const numbers = (length: number): z.ZodMiniType =>
    z.custom((list) => Array.isArray(list) && list.length === length && list.every(Number.isFinite), {
      error: `Expected a list of ${length} finite numbers`,
    });
  const index = (count: number, least = 0): z.ZodMiniType => {
    const error = `Expected a whole number from ${least} to ${count - 1}`;
    return z.int({ error }).check(z.gte(least, error), z.lt(count, error));
  };
  const list = (item: z.ZodMiniType): z.ZodMiniArray => z.array(item, { error: "Expected a list" });
  const record = (shape: Record<string, z.ZodMiniType>): z.ZodMiniType =>
    z.object(shape, { error: "Expected an object" });
  const choice = (values: [string, ...string[]]): z.ZodMiniType =>
    z.enum(values, { error: `Expected one of: ${values.join(", ")}` });
  const only = (layout: string, schema: z.ZodMiniType): z.ZodMiniType =>
    saved.layout === layout ? schema : z.optional(schema);

  const count = program.parameters.length;
  const [point, x] = [numbers(count), numbers(program.size)];
  const error = `Expected ${entries} letters from "${LETTERS}"`;
  const basis = z.optional(z.string({ error }).check(z.length(entries, error), z.regex(/^[bluh]*$/, error)));
  const facet = record({
    normal: point,
    limit: z.number({ error: "Expected a finite number" }),
    neighbor: index(saved.cells?.length ?? 0, -1),
  });
  const cell = record({
    region: index(Number.MAX_SAFE_INTEGER),
    status: choice(["optimal", "infeasible", "unbounded", "mixed"]),
    center: point,
    interval: only("intervals", numbers(2)),
    facets: only("polyhedra", list(facet)),
    law: z.optional(record({ x, slopes: list(x).check(z.length(count, "Expected a slope for each parameter")) })),
    basis,
    blocked: z.optional(record({ index: index(entries), sign: z.literal([1, -1], { error: "Expected 1 or -1" }) })),
    feasibleBasis: basis,
    corners: only("simplices", list(index(saved.vertices?.length ?? 0)).check(z.minLength(1, "Expected a corner"))),
  });
  const variable = record({ name: z.string({ error: "Expected text" }), size: z.optional(index(program.size + 1, 1)) });
  const inputs = program.size + count;
  const place = index(inputs + (saved.written?.steps?.length ?? 0));
  const written = record({
    steps: list(record({ op: choice(["sum", ...operationNames]), of: list(place) })),
    results: list(place).check(z.length(1 + program.objectives.length, "Expected one for each objective")),
  });
  const outcome = record({
    layout: choice(["intervals", "polyhedra", "bases", "simplices"]),
    variables: z.optional(list(variable)),
    origin: z.optional(list(z.number({ error: "Expected a finite number" }))),
    written: z.optional(written),
    vertices: only("simplices", list(record({ at: point, x: z.nullable(x) }))),
    cells: list(cell),
  }).safeParse(saved);
  if (!outcome.success) {
    const [{ path, message }] = outcome.error.issues;
    const keys = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
    throw unreadable(`solution${keys}`, `${message}.`);
  }
  const broken = saved.written?.steps.findIndex((step, k) => !isWellFormed(step, inputs + k)) ?? -1;
  if (broken >= 0) {
    const message = "Expected earlier values as arguments, as many as the operation takes, and finite weights.";
    throw unreadable(`solution.written.steps[${broken}]`, message);
  }
  const misplaced = saved.cells.findIndex(
    ({ interval }, k) =>
      interval && !(interval[0] <= interval[1] && (saved.cells[k - 1]?.interval?.[1] ?? -Infinity) <= interval[0]),
  );
  if (misplaced >= 0)
    throw unreadable(`solution.cells[${misplaced}].interval`, "Expected ascending intervals that do not overlap.");
  const named = (saved.variables ?? []).reduce((total, { size = 1 }) => total + size, 0);
  if (named > program.size) throw unreadable("solution.variables", `The problem has only ${program.size} variables.`);
  if (saved.origin && saved.origin.length !== named) throw unreadable("solution.origin", `Expected ${named} numbers.`);
}
