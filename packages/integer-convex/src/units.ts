import { overUnits, rescaledPolyhedron, timesUnits } from "@infimum/convex";
import type { Vector } from "@infimum/linalg";
import type { Piece } from "./functions/piece.js";
import type { ConvexSum } from "./functions/sum.js";
import type { ConvexProgram } from "./problem.js";

/** The program in the variables x / units and with rows of moderate size, where absolute tolerances mean something. */
export function inUnits(program: ConvexProgram): ConvexProgram {
  const { units } = program;
  if (units.every((unit) => unit === 1)) return rescaledPolyhedron(program);
  const times = (row: Float64Array): Float64Array => timesUnits(row, units);
  const restate = <Sum extends ConvexSum>(f: Sum): Sum => ({
    ...f,
    linear: times(f.linear),
    slopeErrors: f.slopeErrors && times(f.slopeErrors),
    pieces: f.pieces.map(pieceIn),
    inputs: f.inputs && ((): Float64Array[] => f.inputs?.().map(times) ?? []),
    norm: undefined,
  });
  const point = new Float64Array(units.length);
  const pieceIn = (piece: Piece): Piece => {
    const { support, row } = piece;
    const evaluate = (x: Vector, slopes: Float64Array): number => {
      for (const j of support) point[j] = x[j] * units[j];
      const value = piece.evaluate(point, slopes);
      for (let k = 0; k < support.length; k++) slopes[k] *= units[support[k]];
      return value;
    };
    return { support, row: row?.map((entry, k) => entry * units[support[k]]), evaluate };
  };
  return {
    ...rescaledPolyhedron(program, units),
    objective: restate(program.objective),
    constraints: program.constraints.map(restate),
    start: program.start && overUnits(program.start, units),
    centre: (): Float64Array | undefined => program.centre()?.map((value, j) => value / units[j]),
    units: units.map(() => 1),
  };
}
