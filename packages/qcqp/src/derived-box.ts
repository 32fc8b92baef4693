import type { QuadraticFunction } from "@infimum/convex";
import { isSparse } from "@infimum/linalg";
import { withEllipsoidBounds } from "./global/ellipsoids.js";
import { toProgram } from "./global/presolve.js";
import { type Box, copyBox } from "./global/program.js";
import { Propagator } from "./global/propagate.js";
import type { Qcqp } from "./problem.js";

/** With more entries, deriving bounds could take longer than solving. */
const MOST_ENTRIES = 50_000;

/** The bounds that the constraints imply, as far as they come cheaply. */
export function derivedBox(problem: Qcqp): Box {
  const { objective, constraints, rows } = problem;
  const entries = [objective, ...constraints].reduce((total, f) => total + entriesOf(f), rows.matrix.values.length);
  if (constraints.length + rows.lower.length === 0 || entries > MOST_ENTRIES) return copyBox(problem);
  const program = withEllipsoidBounds(toProgram(problem), {});
  const box = copyBox(program);
  return new Propagator(program).tighten(box, Infinity) ? box : copyBox(program);
}

function entriesOf({ quadratic, linear }: QuadraticFunction): number {
  return linear.length + (isSparse(quadratic) ? quadratic.values : quadratic.data).length;
}
