import { addScaled, norm2 } from "@infimum/linalg";
import type { Row } from "./linearizer.js";
import type { Step, StepModel, Stepper } from "./stepper.js";

/**
 * Bends the step t·d around curved edges, which would otherwise block it. Each call takes the true levels of the
 * model's pieces and limits at the last trial point, and solves again with every row shifted by its error there.
 * It gives undefined if the errors, at their multipliers, use up the `predicted` gain: then the step is just too long.
 */
export function corrector(
  stepper: Stepper,
  model: StepModel,
  first: Step,
  t: number,
  predicted: number,
): (pieces: ArrayLike<number>, limits: ArrayLike<number>) => Float64Array | undefined {
  let [last, step]: [StepModel, Step | undefined] = [model, first];
  return (pieceLevels: ArrayLike<number>, limitLevels: ArrayLike<number>): Float64Array | undefined => {
    if (step?.levels === undefined) return undefined;
    const { levels, pieceWeights, limitWeights } = step;
    let cost = 0;
    const shifted = <Kind extends Row>(row: Kind, actual: number, change: number, multiplier: number): Kind => {
      const error = (actual - row.offset) / t - change;
      // Cuts and the branches of kinks have no level of their own.
      if (Number.isNaN(error)) return row;
      cost += multiplier * error;
      return { ...row, offset: row.offset + error };
    };
    const pieces = model.pieces.map((row, i) =>
      shifted(row, pieceLevels[i], levels[i] - last.pieces[i].offset, pieceWeights[i]),
    );
    const limits = model.limits.map((row, i) =>
      shifted(row, limitLevels[i], levels[pieces.length + i] - last.limits[i].offset, limitWeights[i]),
    );
    if (!(cost < 0.999 * predicted)) return undefined;
    last = { ...model, pieces, limits };
    step = stepper.solve(last);
    return step && norm2(addScaled(step.d, -1, first.d)) <= norm2(first.d) ? step.d : undefined;
  };
}
