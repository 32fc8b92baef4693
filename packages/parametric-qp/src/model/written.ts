import type { Answer } from "@infimum/core";
import { forEachEntry } from "@infimum/linalg";
import { type CompiledModel, type Expression, product, sum, topologicalOrder, variable } from "@infimum/model";
import { type ParametricQpFields, type ParametricQpProblem, prepareProblem } from "../problem.js";
import { namedPoint, type Program } from "../program/program.js";
import { sizeAt, type Term, valueAt } from "../program/terms.js";
import { Atlas } from "../solution/atlas.js";
import { runSteps, type SavedObjectives, type SavedStep } from "../solution/steps.js";

/** Terms this many times their sum leave it twelve digits. */
const CANCELLATION = 1e4;
const SAMPLES = 16;

interface Place {
  readonly region: number;
  readonly at: number[];
  readonly x: number[];
}

/** Multiplied out, (x − 1e6)² loses most of its digits. Where that happens, the answer also keeps the model's formulas. */
export function withWrittenObjectives(
  answer: Answer<ParametricQpFields>,
  model: CompiledModel,
  problem: ParametricQpProblem,
): Answer<ParametricQpFields> {
  const { solution, regions } = answer;
  if (!solution || !regions) return answer;
  const atlas = new Atlas(answer);
  const { program } = atlas;
  const solved = [...solution.cells.keys()].filter((cell) => solution.cells[cell].status === "optimal");
  const sample = solved.filter((_, k) => k % Math.ceil(solved.length / SAMPLES) === 0);
  const places = placesIn(atlas, sample);
  if (![program.objective, ...program.objectives].some((terms) => losesDigits(terms, places))) return answer;

  const written = stepsOf(formulasOf(model, problem), model.size, program);
  const restated = [...regions];
  // A region is shown at its first cell.
  for (const { region, at, x } of placesIn(atlas, solved).reverse()) {
    const [objective] = runSteps(written, at, x);
    restated[region] = { ...regions[region], at: namedPoint(program.parameters, at), objective: objective + 0 };
  }
  return { ...answer, regions: restated, solution: { ...solution, written } };
}

function placesIn(atlas: Atlas, cells: readonly number[]): Place[] {
  return cells.flatMap((cell) => {
    const { region, center: at } = atlas.saved.cells[cell];
    const x = atlas.interpolate(cell, at) ?? atlas.readCell(cell, at)?.x;
    return x ? [{ region, at, x }] : [];
  });
}

function losesDigits(terms: readonly Term[], places: readonly Place[]): boolean {
  const values = places.map(({ at, x }) => Math.abs(valueAt(terms, at, x)));
  // A value that merely passes through zero has lost nothing.
  const floor = Math.min(1, Math.max(...values));
  return places.some(({ at, x }, k) => sizeAt(terms, at, x) > CANCELLATION * Math.max(values[k], floor));
}

/** What is optimized, and then each objective if there are several. */
function formulasOf({ objectives, size }: CompiledModel, problem: ParametricQpProblem): Expression[] {
  if (objectives.length <= 1) return [objectives[0] ?? 0];
  const { base, scalarized } = prepareProblem(problem);
  const weights: Expression[] = scalarized.optimized
    .slice(1)
    .map((_, k) => variable(size + base.parameters.length + k));
  weights.push(sum([1, sum(weights)], [1, -1]));
  return [sum(scalarized.optimized.map((i, k) => product(weights[k], objectives[i]))), ...objectives];
}

/** The formulas' parameters are numbered from `size` on. */
function stepsOf(formulas: readonly Expression[], size: number, program: Program): SavedObjectives {
  const steps: SavedStep[] = [];
  const known = new Map<Expression, number>();
  const add = (step: SavedStep): number => program.size + program.parameters.length + steps.push(step) - 1;
  const addSum = (of: number[], weights: readonly number[], constant = 0): number =>
    add({ op: "sum", of, weights: [...weights], constant: constant + 0 });
  const placeOf = (formula: Expression): number => known.get(formula) ?? addSum([], [], formula as number);
  for (const node of topologicalOrder(formulas)) {
    const of = node.args.map(placeOf);
    if (node.op === "variable") known.set(node, node.index < size ? node.index : node.index - size + program.size);
    else if (node.op === "sum") known.set(node, addSum(of, node.weights, node.constant));
    else if (node.op === "quadratic") {
      const rows = of.map(() => ({ places: [] as number[], weights: [] as number[] }));
      forEachEntry(node.matrix, (i, j, value) => {
        rows[i].places.push(of[j]);
        rows[i].weights.push(value);
      });
      const shares = rows.map(({ places, weights }, i) => add({ op: "product", of: [of[i], addSum(places, weights)] }));
      known.set(node, addSum(shares, new Array<number>(shares.length).fill(1)));
    } else {
      // The recognizer has declined every other operation.
      known.set(node, add({ op: node.op, of } as SavedStep));
    }
  }
  return { results: formulas.map(placeOf), steps };
}
