import { asDense, forEachEntry, isSemidefinite, type Matrix, SparseBuilder, scaled } from "@infimum/linalg";
import { variable } from "../expression/build.js";
import { type Expression, variablesOf } from "../expression/node.js";
import { substitute } from "../expression/substitute.js";
import { type QuadraticForm, quadraticForm } from "./quadratic.js";

/** Above this many variables only diagonal dominance is tried. */
const LARGEST_FACTORED = 4000;

/** For an expression of degree at most 2. Semidefiniteness is decided up to rounding. */
export function quadraticCurvature(expression: Expression): { convex: boolean; concave: boolean } {
  const { quadratic } = compactForm(expression);
  return { convex: curvesToward(quadratic, 1), concave: curvesToward(quadratic, -1) };
}

/** For an expression of degree at most 2: whether it is semidefinite as a form in its variables and 1. */
export function isNeverNegative(expression: Expression): boolean {
  const { quadratic, linear, constant } = compactForm(expression);
  const n = linear.length;
  const bordered = new SparseBuilder();
  forEachEntry(quadratic, (i, j, entry) => bordered.add(i, j, entry));
  linear.forEach((entry, j) => {
    bordered.add(j, n, entry / 2);
    bordered.add(n, j, entry / 2);
  });
  bordered.add(n, n, constant);
  return curvesToward(bordered.build(n + 1, n + 1), 1);
}

/** The form in only the variables that occur. */
function compactForm(expression: Expression): QuadraticForm {
  const used = variablesOf([expression]);
  const compact = new Map(used.map((index, k) => [index, variable(k)]));
  const [renumbered] = substitute([expression], (index) => compact.get(index));
  return quadraticForm(renumbered, used.length) as QuadraticForm;
}

function curvesToward(matrix: Matrix, sign: 1 | -1): boolean {
  const n = matrix.rows;
  const diagonal = new Float64Array(n);
  const others = new Float64Array(n);
  forEachEntry(matrix, (i, j, entry) => {
    if (i === j) diagonal[i] = sign * entry;
    else others[i] += Math.abs(entry);
  });
  if (diagonal.every((entry, i) => entry >= others[i])) return true;
  if (n > LARGEST_FACTORED || diagonal.some((entry, i) => entry < 0 || (entry === 0 && others[i] > 0))) return false;
  return isSemidefinite({ rows: n, columns: n, data: scaled(sign, asDense(matrix).data) });
}
