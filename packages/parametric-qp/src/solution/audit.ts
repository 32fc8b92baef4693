import { type Answer, type Check, createRandom, excess, worstOf } from "@infimum/core";
import type { Vector } from "@infimum/linalg";
import { solveDirectly } from "../point/direct.js";
import type { ParametricQpFields, PreparedProblem } from "../problem.js";
import { checkPoint, type Program } from "../program/program.js";
import { sizeAt, type Term, valueAt } from "../program/terms.js";
import { Atlas, type Reading } from "./atlas.js";
import { runSteps } from "./steps.js";

/** A further test of each sampled optimum, such as against a model's own formulas. */
type PointCheck = (at: Vector, x: number[], program: Program) => Check;

/** About this many multiplications go into the audit of a large problem. */
const BUDGET = 3e6;

/**
 * Compares a result with the problem as given, at the centres of its cells and at random points. Each stored answer
 * must be feasible, and have the status and the objective that a solve of the given problem proves.
 */
export function auditSolution(
  { scalarized: { program: given, open }, form }: PreparedProblem,
  answer: Answer<ParametricQpFields>,
  further?: PointCheck,
): Check | undefined {
  if (answer.solution === undefined || answer.solution === null) return undefined;
  const atlas = new Atlas(answer);
  const { parameters, size } = atlas.program;
  const program = { ...given, parameters };
  const hasSameParameters =
    parameters.length === given.parameters.length &&
    given.parameters.every(({ name, lower, upper }, k) => {
      const isDerived = open.some(({ parameter }) => parameter === k);
      return (
        parameters[k].name === name && (isDerived || (parameters[k].lower === lower && parameters[k].upper === upper))
      );
    });
  if (!hasSameParameters) return { violation: Infinity, worst: "the ranges of the parameters" };
  if (size !== given.size || form.n !== atlas.form.n || form.m !== atlas.form.m) {
    return { violation: Infinity, worst: "the numbers of variables and constraints" };
  }

  const compare = (at: Vector, { status, x, cell }: Reading): Check => {
    const truth = solveDirectly(form, at, { basis: atlas.certificates[cell]?.basis, x });
    const checks: Check[] = x ? [checkPoint(program, at, x), further?.(at, x, program) ?? { violation: 0 }] : [];
    if (truth.status !== status && truth.status !== "unknown")
      checks.push({ violation: 1, worst: `its status, ${status},` });
    if (truth.x && x) {
      const best = valueAt(program.objective, at, truth.x);
      for (const objective of [program.objective, atlas.program.objective])
        checks.push({
          violation: miss(valueAt(objective, at, x), best, program.objective, at, x),
          worst: "optimality",
        });
    }
    if (x && atlas.saved.written) {
      const values = runSteps(atlas.saved.written, at, x);
      for (const [i, terms] of [program.objective, ...program.objectives].entries())
        checks.push({
          violation: miss(values[i], valueAt(terms, at, x), terms, at, x),
          worst: "the written objective",
        });
    }
    const { violation, worst } = worstOf(checks);
    return { violation, worst: `${worst} at ${parameters.map(({ name }, k) => `${name} = ${at[k]}`).join(", ")}` };
  };

  const count = Math.max(1, Math.min(40, Math.floor(BUDGET / (form.n + form.m) ** 2 / (form.hasCurvedRows ? 40 : 4))));
  const spread = <Item>(items: readonly Item[]): Item[] =>
    items.filter((_, k) => k % Math.ceil(items.length / count) === 0);
  const { cells, vertices, layout } = atlas.saved;
  if (vertices) {
    const solved = spread(vertices.flatMap(({ at, x }) => (x ? [{ at, x }] : [])));
    return worstOf(solved.map(({ at, x }) => compare(at, { status: "optimal", x, cell: -1, source: "lookup" })));
  }
  const random = createRandom(1);
  const places = [
    ...spread([...cells.entries()]).map(([cell, { center }]) => ({ at: center, cell })),
    ...Array.from({ length: count }, () => {
      const at = atlas.domain.toParameters(atlas.domain.sample(random));
      return { at, cell: atlas.locate(at) };
    }),
  ];
  const missing = places.filter(({ cell }) => cell < 0).length;
  // One point may fall between two cells by rounding.
  if (answer.coverage === "proved" && layout !== "bases" && missing > 1) return { violation: 1, worst: "the coverage" };
  return worstOf(
    places.flatMap(({ at, cell }) => {
      const reading = atlas.readCell(cell, at);
      return reading ? compare(at, reading) : [];
    }),
  );
}

/** How far two values of a function near x differ, beyond its rounding. */
function miss(value: number, expected: number, terms: readonly Term[], at: Vector, x: number[]): number {
  // Measured against 1, any point of a small objective would pass.
  const reach = x.map((entry) => Math.max(1, Math.abs(entry)));
  const unit = Math.min(1, sizeAt(terms, at, reach) || 1);
  return excess(value / unit, expected / unit, expected / unit, (1e3 * sizeAt(terms, at, x)) / unit);
}
