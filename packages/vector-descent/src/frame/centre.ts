import { estimateSizes, type Rows, rowsInUnits, timesUnits } from "@infimum/convex";
import { addScaled, asSparse, leastSquares, multiplyVector, norm2 } from "@infimum/linalg";
import {
  degreeOf,
  type Expression,
  type ExpressionNode,
  linearRows,
  sum,
  topologicalOrder,
  variable,
} from "@infimum/model";
import { splitMonomials } from "./monomials.js";

/** The fit cannot be stopped, so its work is bounded. Each pass corrects the rounding of the one before. */
const [PASSES, MOST_PRODUCTS] = [3, 30];

/** The point at which the formulas bend, as nearly as they agree on one. It is zero in the variables that none bends. */
export function centreOf(formulas: readonly Expression[], size: number): Float64Array {
  const bends = bendsOf(formulas, size).map((expression) => ({ expression, lower: 0, upper: 0, reference: 0 }));
  const rows = linearRows(bends, size) as Rows;
  const zero = new Float64Array(size);
  if (!rows.lower.some(Boolean)) return zero;
  const [lower, upper] = [-Infinity, Infinity].map((bound) => zero.map(() => bound));
  const sides = rows.lower.map(() => 0);
  const { units } = estimateSizes({ lower, upper, rows: { ...rows, lower: sides, upper: sides } });
  return timesUnits(nearestToAll(rowsInUnits(rows, units)), units);
}

/** Affine functions that are zero where a formula bends: the slopes of its monomials, and the arguments of the rest. */
function bendsOf(formulas: readonly Expression[], size: number): Expression[] {
  const bends: Expression[] = [];
  const rests = formulas.map((formula) => {
    const { form, rest } = splitMonomials(formula, size);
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

/** Least squares in the distances from the planes. */
function nearestToAll({ matrix, lower: sides }: Rows): Float64Array {
  const { starts, values, columns } = matrix;
  const weights = sides.map((_, i) => norm2(values.subarray(starts[i], starts[i + 1])) ** 2).map((w) => w && 1 / w);
  const x = new Float64Array(columns);
  for (let pass = 0; pass < PASSES; pass++) {
    const misses = addScaled(sides, -1, multiplyVector(matrix, x));
    addScaled(x, 1, leastSquares(matrix, misses, { weights, mostIterations: MOST_PRODUCTS }), x);
  }
  return x;
}
