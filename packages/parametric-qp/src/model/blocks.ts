import { type Answer, type Check, checkBounds, excess, worstOf } from "@infimum/core";
import { SparseBuilder } from "@infimum/linalg";
import {
  type BlockContext,
  type CompiledModel,
  constraintChecker,
  type DocumentReader,
  differentiable,
  type LinearRows,
  linearRows,
  type ModelBlock,
  type ModelFields,
  nameOf,
  variablesOf,
} from "@infimum/model";
import * as z from "zod/mini";
import { type ParametricQpFields, type ParametricQpProblem, prepareProblem } from "../problem.js";
import { type ParametricScalarization, scalarizationMethods } from "../program/input.js";
import { type Parameter, sizeAt, valueAt } from "../program/terms.js";
import { auditSolution } from "../solution/audit.js";
import { withOrigin } from "../solution/format.js";
import { movedTo } from "./origin.js";
import { type Restated, restate } from "./restate.js";

const end = z.union([z.number(), z.array(z.number())], {
  error: "A parameter needs a finite lower and upper end: expected a number, or a list of them",
});
const sizeMessage = "Expected a whole number from 1 to 1000";
const parameterSchema = z.object({
  size: z.optional(z.int(sizeMessage).check(z.gte(1, sizeMessage), z.lte(1000, sizeMessage))),
  lower: end,
  upper: end,
});

function readParameters(
  value: unknown,
  reader: DocumentReader,
): (z.output<typeof parameterSchema> & { name: string })[] {
  return Object.entries(reader.mapping(value, ["parameters"])).map(([name, given]) => {
    const path = ["parameters", name];
    return { name, ...reader.validate(parameterSchema, reader.mapping(given, path, ["size", "lower", "upper"]), path) };
  });
}

export const parametersBlock: ModelBlock<Parameter[]> = {
  key: "parameters",
  schema: {
    description: "The parameters with their ranges. The answer is a function of them.",
    type: "object",
    additionalProperties: {
      type: "object",
      properties: {
        size: { type: "integer", minimum: 1 },
        lower: { type: ["number", "array"] },
        upper: { type: ["number", "array"] },
      },
      required: ["lower", "upper"],
      additionalProperties: false,
    },
  },
  declare(value, names, reader): void {
    for (const { name, size } of readParameters(value, reader)) {
      names.addSymbol(name, size === undefined ? [] : [size], ["parameters", name]);
    }
  },
  compile: (value: unknown, { reader }: BlockContext): Parameter[] =>
    readParameters(value, reader).flatMap(({ name, size, ...ends }) =>
      Array.from({ length: size ?? 1 }, (_, k) => {
        const [lower, upper] = (["lower", "upper"] as const).map((side) => {
          const given = ends[side];
          if (!Array.isArray(given) || given.length === size) return Array.isArray(given) ? given[k] : given;
          const message = size ? `Expected ${size} entries, but got ${given.length}.` : "A list needs a size.";
          throw reader.error(["parameters", name, side], "shape-mismatch", message);
        });
        if (lower <= upper) return { name: size === undefined ? name : `${name}[${k}]`, lower, upper };
        throw reader.error(
          ["parameters", name],
          "empty-range",
          `The lower end ${lower} is above the upper end ${upper}.`,
        );
      }),
    ),
  checkAnswer: (_, answer, model): Check | undefined => auditModel(model, answer),
  describe: (parameters: Parameter[]): string[] =>
    parameters.map(({ name, lower, upper }) => `parameter: ${name}, from ${lower} to ${upper}`),
};

export const parameterConstraintsBlock: ModelBlock<LinearRows> = {
  key: "parameterConstraints",
  schema: { description: "Linear constraints on the parameters.", allOf: [{ $ref: "#/definitions/constraints" }] },
  compile(value: unknown, { reader, formulas, space }: BlockContext): LinearRows {
    const constraints = formulas.constraints(value, ["parameterConstraints"]);
    const total = space.symbols.reduce((sum, symbol) => sum + symbol.count, space.size);
    const builder = new SparseBuilder();
    const [lower, upper] = [new Float64Array(constraints.length), new Float64Array(constraints.length)];
    constraints.forEach((constraint, i) => {
      const row = linearRows([constraint], total);
      if (row === undefined || variablesOf([constraint.expression])[0] < space.size) {
        const message =
          "Expected a linear constraint on the parameters alone. Constraints on variables go in subjectTo.";
        throw reader.error(constraint.path, "invalid-parameter-constraint", message);
      }
      for (const [k, column] of row.matrix.indices.entries()) builder.add(i, column - space.size, row.matrix.values[k]);
      [lower[i], upper[i]] = [row.lower[0], row.upper[0]];
    });
    return { matrix: builder.build(constraints.length, total - space.size), lower, upper };
  },
  describe: ({ lower }: LinearRows): string[] => [`constraints on the parameters: ${lower.length}`],
};

export const scalarizationBlock: ModelBlock<ParametricScalarization> = {
  key: "scalarization",
  schema: {
    description: "How several objectives become one with parameters.",
    anyOf: [
      { enum: scalarizationMethods },
      { type: "object", properties: { method: { enum: scalarizationMethods } }, required: ["method"] },
    ],
  },
  // Its content is checked together with the objectives, when the typed problem is prepared.
  compile: (value: unknown): ParametricScalarization =>
    (typeof value === "string" ? { method: value } : value) as ParametricScalarization,
  checkAnswer: (_, answer, model): Check | undefined => auditModel(model, answer),
};

interface Found extends Pick<Restated, "origins"> {
  readonly problem: ParametricQpProblem;
  /** The model in the problem's variables. */
  readonly moved: CompiledModel;
}

/** The typed problem in x − origin. */
export function problemOf(model: CompiledModel, origin?: readonly number[]): Found | string {
  const parameters = model.contentOf(parametersBlock);
  const scalarization = model.contentOf(scalarizationBlock);
  if (parameters === undefined && scalarization === undefined) return "the model has no parameters";
  const moved = origin ? movedTo(origin, model, parameters?.length ?? 0) : model;
  const restated = restate(moved, parameters ?? []);
  if (typeof restated === "string") return restated;
  const problem = {
    kind: "parametric-qp" as const,
    ...restated.input,
    parameters: Object.fromEntries((parameters ?? []).map(({ name, ...range }) => [name, range])),
    parameterRows: model.contentOf(parameterConstraintsBlock),
    scalarization,
  };
  return { problem, origins: restated.origins, moved };
}

/** The audit of the typed problem, with each sampled point also put into the model's own formulas. */
function auditModel(model: CompiledModel, answer: Answer<ModelFields>): Check | undefined {
  // The audit validates the saved origin, so here it need only be made harmless.
  const saved = (answer as Answer<ParametricQpFields>).solution?.origin;
  const origin = saved && Array.from(model.lower, (_, j) => (Number.isFinite(saved[j]) ? saved[j] : 0));
  const found = problemOf(model, origin);
  if (typeof found === "string") return undefined;
  const symbols = model.contentOf(parametersBlock)?.length ?? 0;
  const checkConstraints = constraintChecker(model.constraints);
  const formulas = differentiable(model.objectives, model.size + symbols);
  const prepared = prepareProblem(found.problem);
  // A bound on an objective is only as exact as its restated value, so rounding excuses nothing there.
  const excused = (i: number): number => (prepared.scalarized.bounded.includes(i) ? 0 : 1e3);
  return auditSolution(prepared, answer as Answer<ParametricQpFields>, (at, x, program) => {
    const own = withOrigin(x.slice(0, model.size), origin);
    const point = [...own, ...Array.from(at).slice(0, symbols)];
    const restated = program.objectives.length > 0 ? program.objectives : [program.objective];
    return worstOf([
      checkBounds(own, model, (j) => nameOf(model, j)),
      checkConstraints(point),
      ...Array.from(formulas.values(point), (value, i) => ({
        violation: excess(valueAt(restated[i], at, x), value, value, excused(i) * sizeAt(restated[i], at, x)),
        worst: "the objective's formula",
      })),
    ]);
  });
}
