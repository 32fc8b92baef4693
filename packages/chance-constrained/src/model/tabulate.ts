import type { Check } from "@infimum/core";
import {
  type Constraint,
  constraintChecker,
  type DocumentReader,
  differentiable,
  substitute,
  type VariableSpace,
} from "@infimum/model";
import { budgetOf, quantile, randomRow, sumOf, type Table, tableOf } from "../scenarios/table.js";
import type { Sample } from "./sources.js";
import type { SymbolicRow } from "./split.js";

/** The number of variables and of entries of uncertain names. */
export function widthOf({ size, symbols }: VariableSpace): number {
  return symbols.reduce((total, { count }) => total + count, size);
}

/** Calls `visit` with a point that holds each scenario's outcomes in turn. */
function forEachScenario(
  space: VariableSpace,
  sample: Sample,
  visit: (point: Float64Array, scenario: number) => void,
): void {
  const point = new Float64Array(widthOf(space));
  const feeds = space.symbols.flatMap(({ name, offset, count }) => {
    const data = sample.outcomes.get(name)?.data;
    return data ? [{ data, offset, count }] : [];
  });
  for (let k = 0; k < sample.weights.length; k++) {
    for (const { data, offset, count } of feeds)
      for (let i = 0; i < count; i++) point[offset + i] = data[k * count + i];
    visit(point, k);
  }
}

/** Evaluates, for each scenario, only those coefficients that depend on it. */
export function tabulate(
  reader: DocumentReader,
  space: VariableSpace,
  rows: readonly SymbolicRow[],
  sample: Sample,
): Table {
  const count = sample.weights.length;
  const runs = rows.map(({ coefficients }) =>
    coefficients.every((entry) => typeof entry === "number") ? [] : coefficients,
  );
  const values = rows.map(({ coefficients }, i) =>
    runs[i].length > 0 ? new Float64Array(count * runs[i].length) : Float64Array.from(coefficients as number[]),
  );
  const rhs = rows.map(() => new Float64Array(count));
  const formulas = differentiable(
    rows.flatMap(({ constant }, i) => [constant, ...runs[i]]),
    widthOf(space),
  );
  const out = new Float64Array(formulas.count);
  forEachScenario(space, sample, (point, k) => {
    formulas.values(point, out);
    for (let i = 0, next = 0; i < rows.length; i++) {
      let total = out[next];
      rhs[i][k] = 0 - out[next++];
      for (let j = 0, width = runs[i].length; j < width; j++) {
        total += out[next];
        values[i][k * width + j] = out[next++];
      }
      if (Number.isFinite(total)) continue;
      throw reader.error(
        rows[i].source.path,
        "not-finite",
        `The formula is not finite in scenario ${k}, counted from 0.`,
      );
    }
  });
  return tableOf(
    rows.map(({ indices }, i) => randomRow(Int32Array.from(indices), values[i], rhs[i])),
    sample.weights,
  );
}

/** The least tolerance at which the formulas themselves hold at x in enough scenarios. */
export function checkSample(
  space: VariableSpace,
  constraints: readonly Constraint[],
  sample: Sample,
  probability: number,
  x: Float64Array,
): Check {
  const sides = substitute(
    constraints.flatMap(({ expression, reference }) => [expression, reference]),
    (j) => x[j],
  );
  const check = constraintChecker(
    constraints.map((constraint, i) => ({ ...constraint, expression: sides[2 * i], reference: sides[2 * i + 1] })),
  );
  const { weights } = sample;
  const violations = new Float64Array(weights.length);
  forEachScenario(space, sample, (point, k) => {
    violations[k] = check(point).violation;
  });
  const budget = budgetOf({ weights, total: sumOf(weights) }, probability);
  const deciding = quantile(violations, weights, budget);
  if (deciding === 0) return { violation: 0 };
  // Folding x into constants is fast but hides its rounding, so the scenarios that decide are checked in full.
  const checkInFull = constraintChecker(constraints);
  forEachScenario(space, sample, (point, k) => {
    if (violations[k] === 0 || violations[k] > deciding) return;
    point.set(x);
    violations[k] = checkInFull(point).violation;
  });
  return { violation: quantile(violations, weights, budget) };
}
