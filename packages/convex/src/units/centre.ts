import { addScaled, asSparse, leastSquares, multiplyVector, norm2 } from "@infimum/linalg";
import {
  degreeOf,
  type Expression,
  type ExpressionNode,
  linearRows,
  splitQuadratic,
  sum,
  topologicalOrder,
  variable,
} from "@infimum/model";
import { type Polyhedron, type Rows, stackRows } from "../input/polyhedron.js";
import { clamped } from "../sets/box.js";
import { rowsInUnits, timesUnits } from "./restate.js";
import { estimateSizes } from "./sizes.js";

/** The fit cannot be stopped, so its work is bounded. Each pass takes in the limits that the one before broke. */
const [PASSES, ITERATIONS] = [5, 60];

/**
 * Where a problem lives: the point within the bounds at which its formulas bend, as nearly as they agree on one with
 * each other and with the rows. It is an estimate: start there or measure from there, but prove nothing from it.
 */
export function estimateCentre(region: Omit<Polyhedron, "integer">, formulas: readonly Expression[]): Float64Array {
  const { lower, upper, rows } = region;
  const size = lower.length;
  const bends = bendsOf(formulas, size).map((expression) => ({ expression, lower: 0, upper: 0, reference: 0 }));
  const box = Array.from(lower, (least, j) => ({
    expression: variable(j),
    lower: least,
    upper: upper[j],
    reference: 0,
  }));
  const all = stackRows(linearRows([...bends, ...box], size) as Rows, rows);
  const zero = new Float64Array(size);
  if (all.lower.every((least, i) => least <= 0 && all.upper[i] >= 0)) return zero;
  const sides = all.lower.map(() => 0);
  const free = { lower: zero.map(() => -Infinity), upper: zero.map(() => Infinity) };
  const { units } = estimateSizes({ ...free, rows: { ...all, lower: sides, upper: sides } });
  const centre = timesUnits(nearestToAll(rowsInUnits(all, units)), units);
  return clamped(region, centre.every(Number.isFinite) ? centre : zero);
}

/** Affine functions that are zero where a formula bends: the slopes of its monomials, and the arguments of the rest. */
function bendsOf(formulas: readonly Expression[], size: number): Expression[] {
  const bends: Expression[] = [];
  const rests = formulas.map((formula) => {
    const { form, rest } = splitQuadratic(formula, size, "monomials");
    if (form === undefined) return rest;
    const { starts, indices, values } = asSparse(form.quadratic);
    for (let i = 0; i < size; i++) {
      const [from, to] = [starts[i], starts[i + 1]];
      if (from === to) continue;
      const row = sum(Array.from(indices.subarray(from, to), variable), values.subarray(from, to));
      bends.push(sum([row, form.linear[i] / 2]));
    }
    return rest;
  });
  const inner = new Set(topologicalOrder(rests).flatMap(bentArguments));
  return [...bends, ...inner].filter((bend) => degreeOf(bend) === 1);
}

/** The zero of a wave is as good as any other point, and that of a logarithm, a root or a divisor is to be avoided. */
function bentArguments({ op, args }: ExpressionNode): readonly Expression[] {
  if (op === "max" || op === "min") return args.slice(1).map((arg) => sum([arg, args[0]], [1, -1]));
  if (op === "power") return Number.isInteger(args[1]) && (args[1] as number) > 0 ? args : [];
  return ["product", "quadratic", "abs", "norm2", "exp"].includes(op) ? args : [];
}

/** Least squares in the distances from the rows' sides. */
function nearestToAll({ matrix, lower, upper }: Rows): Float64Array {
  const { starts, values, columns } = matrix;
  const squares = lower.map((_, i) => norm2(values.subarray(starts[i], starts[i + 1])) ** 2);
  const x = new Float64Array(columns);
  for (let pass = 0; pass < PASSES; pass++) {
    const misses = multiplyVector(matrix, x).map((value, i) => Math.min(Math.max(value, lower[i]), upper[i]) - value);
    const weights = squares.map((square, i) =>
      square > 0 && (misses[i] !== 0 || lower[i] === upper[i]) ? 1 / square : 0,
    );
    addScaled(x, 1, leastSquares(matrix, misses, { weights, mostIterations: ITERATIONS }), x);
  }
  return x;
}
