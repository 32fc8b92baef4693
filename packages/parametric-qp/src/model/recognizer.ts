import { type Answer, type InfimumError, InvalidProblemError, type Recognition, type Recognizer } from "@infimum/core";
import { type CompiledModel, type Constraint, type ModelFields, modelKind, type Path } from "@infimum/model";
import { type ParametricQpFields, parametricQpKind } from "../problem.js";
import { parameterConstraintsBlock, parametersBlock, problemOf, scalarizationBlock } from "./blocks.js";
import { farOrigin } from "./origin.js";
import { withWrittenObjectives } from "./written.js";

export const blocks = [parametersBlock, parameterConstraintsBlock, scalarizationBlock];

export const parametricModel: Recognizer<CompiledModel, ModelFields, ParametricQpFields> = {
  name: "parametric-qp",
  from: modelKind,
  to: parametricQpKind,
  priority: 70,
  recognize(model: CompiledModel): Recognition<ModelFields, ParametricQpFields> | string {
    const foreign = model.blocks.find(({ key }) => blocks.every((block) => block.key !== key));
    if (foreign) return `the model has the block ${foreign.key}`;
    const plain = problemOf(model);
    if (typeof plain === "string") return plain;
    const origin = farOrigin(model, plain.problem);
    const found = origin ? problemOf(model, origin) : plain;
    if (typeof found === "string") return found;
    const variables = model.variables.map(({ name, shape: [size] }) =>
      size === undefined ? { name } : { name, size },
    );
    return {
      problem: found.problem,
      restore: (answer: Answer<ParametricQpFields>): Answer<ModelFields> => {
        const named = {
          ...answer,
          solution: answer.solution && { ...answer.solution, variables, ...(origin && { origin }) },
        };
        return { ...withWrittenObjectives(named, found.moved, found.problem) };
      },
      restoreError(error: InfimumError): InfimumError {
        if (!(error instanceof InvalidProblemError) || error.location) return error;
        const { code, reason, witness } = error;
        const { path, location } = model.reader.error(placeOf(error.path ?? "", model, found.origins), code, reason);
        return new InvalidProblemError({ code, message: reason, path, location, witness, cause: error });
      },
    };
  },
};

/** The place in the model that a path into the typed problem came from. */
function placeOf(path: string, model: CompiledModel, origins: readonly Constraint[]): Path {
  const [key, ...rest] = path.split(/[.[\]]+/).filter(Boolean);
  if (key === "constraints") return origins[Number(rest[0])]?.path ?? [model.sense];
  if (key === "rows") return ["subjectTo"];
  if (key === "scalarization" || key === "parameters")
    return [key, ...rest.map((part) => (/^\d+$/.test(part) ? Number(part) : part))];
  return [model.sense];
}
