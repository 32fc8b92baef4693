import { isBoxProgram } from "./box/tree.js";
import { exclusionsOf } from "./exclusions.js";
import { isLinearizable } from "./linearized.js";
import { curvedVariables, indicesWhere, isBlending, isLinear, type Program } from "./program.js";
import type { Bounding } from "./spatial/tree.js";

/** Beyond these orders the semidefinite bound takes too long: beside an LP of modest size, and in any case. */
const LARGEST_ORDER = 400;
export const LARGEST_DENSE_ORDER = 2000;

/** The active-set method under the eigenvector tree is dense. */
const LARGEST_SPECTRAL = 1000;

/** The number of variables in products, and of distinct products of two of them. */
function graphOf(program: Program): { vertices: number; edges: number } {
  const size = program.lower.length;
  const vertices = curvedVariables(program).reduce((total, flag) => total + flag, 0);
  const forms = [program.objective, ...program.constraints].filter(({ weight }) => weight.length > 0);
  if (forms.length === 1) return { vertices, edges: forms[0].weight.length };
  const pairs = new Set<number>();
  for (const { left, right } of forms) for (let k = 0; k < left.length; k++) pairs.add(left[k] * size + right[k]);
  return { vertices, edges: pairs.size };
}

/** Whether the products have enough cycles for the semidefinite bound to beat the linear one. */
function isDense(program: Program, order: number): boolean {
  const { vertices, edges } = graphOf(program);
  // With this many products the LP would be slower still.
  if (edges > 20_000 && order <= LARGEST_DENSE_ORDER) return true;
  // Among a few variables, most of the pairs are enough.
  const least = Math.min(2 * vertices, Math.max(2, (vertices * (vertices - 1)) / 3));
  return order <= LARGEST_ORDER && edges >= least && 40 * edges >= (order * order) / 2;
}

/** Whether many products join variables that are also squared. Even without cycles, no linear cut ties the three. */
function linksSquares({ objective, constraints }: Program, order: number): boolean {
  const forms = [objective, ...constraints];
  const squared = new Set(forms.flatMap(({ variables, square }) => [...variables].filter((_, k) => square[k] !== 0)));
  const linked = new Set<number>();
  for (const { left, right } of forms) {
    for (const [k, i] of left.entries()) if (squared.has(i) && squared.has(right[k])) linked.add(i).add(right[k]);
  }
  return linked.size >= Math.max(3, order / 3);
}

/** Up to how many concave directions eigenvector branching is the best method, or −1 if it never is. */
export function mostConcaveDirections(program: Program): number {
  const size = program.lower.length;
  if (size > LARGEST_SPECTRAL) return -1;
  const { pairs, isComplete } = exclusionsOf(program);
  if (!isComplete || (pairs.length > 0 && suitsMilp(program))) return -1;
  const isCurved = curvedVariables({ ...program, constraints: [] });
  const curved = indicesWhere(size, (j) => isCurved[j]);
  const binaries = curved.filter((j) => program.integer[j] && program.upper[j] - program.lower[j] === 1).length;
  // A convex relaxation knows nothing of x² = x, which decides the bound when binaries carry the curvature.
  if (binaries > 30 && 2 * binaries > curved.length) return -1;
  if (binaries > 0 || (size <= 60 && suitsBoxTree(program))) return 0;
  return Math.min(8, 4 + curved.length / 12);
}

export function suitsBoxTree(program: Program): boolean {
  const size = program.lower.length;
  return (
    isBoxProgram(program) === true &&
    (size <= LARGEST_ORDER || (size <= LARGEST_DENSE_ORDER && graphOf(program).edges >= 5 * size))
  );
}

/** Sparse products of binaries are best left to the MILP engine, whose cuts also exploit the constraints. */
export function suitsMilp(program: Program): boolean {
  return isLinearizable(program) && boundingFor(program) === "linear";
}

export function boundingFor(program: Program): Bounding {
  const inequalities = program.constraints.filter((form) => isLinear(form) && form.lower < form.upper).length;
  const order = program.lower.length + inequalities;
  if (!isDense(program, order)) return order <= LARGEST_ORDER && linksSquares(program, order) ? "both" : "linear";
  const { vertices, edges } = graphOf(program);
  if (isBlending(program) && edges <= 5 * vertices) return "linear";
  return edges > 150 && order <= 2 * program.lower.length ? "semidefinite" : "both";
}
