import { addScaled, type DenseMatrix, dot, norm2, scaled } from "@infimum/linalg";
import { ROUNDING } from "../../rounding.js";
import {
  type Box,
  curvedVariables,
  type Form,
  forEachProduct,
  indicesWhere,
  isLinear,
  type Program,
  termsOf,
} from "../program.js";
import { massOf, type Packing, packingsOf } from "./packing.js";

/** lower ≤ ⟨A, Y⟩ ≤ upper for a symmetric A of unit norm, given by its upper triangle. */
interface MatrixRow {
  readonly places: Int32Array;
  readonly values: Float64Array;
  /** The values, doubled off the diagonal. */
  readonly weights: Float64Array;
  readonly lower: number;
  readonly upper: number;
}

/** What each coordinate of y stands for: a quantity equal to centre + radius·y. */
export interface Coordinates {
  /** −1 for y₀ = 1, then the variables that are not fixed, then size + r for the value of linear inequality r. */
  readonly ids: Int32Array;
  readonly centre: Float64Array;
  readonly radius: Float64Array;
}

/** What is known when y lies in [0, 1]ⁿ. */
export interface Corner {
  /** The coordinates whose upper bound does not follow from the linear constraints. */
  readonly isCapped: Uint8Array;
  /** An upper triangle: where Y is 0. */
  readonly isZero: Uint8Array;
}

interface ModelOptions {
  /** Marks variables that need only be tried at their two bounds. */
  isTwoValued(j: number): boolean;
  /** Measures from the box's lower corner and not from its centre. See `suitsCorner`. */
  readonly fromCorner?: boolean;
  /** With `fromCorner`: whether one of two variables may be taken to lie at its lower bound. */
  areExclusive?(i: number, j: number): boolean;
}

/** Minimize constant + ⟨cost, Y⟩ over Y = yyᵀ with y₀ = 1 and y in [−1, 1]ⁿ, under the rows and normals·y = 0. */
export interface MatrixModel extends Coordinates {
  readonly order: number;
  /** An upper triangle. */
  readonly cost: Float64Array;
  readonly constant: number;
  /** No ‖y‖² is greater. */
  readonly trace: number;
  readonly corner?: Corner;
  /** Where y is ±1. */
  readonly isTwoValued: Uint8Array;
  readonly normals: DenseMatrix;
  readonly rows: readonly MatrixRow[];
}

/**
 * Whether the constraints keep most variables near their lower bounds, as a simplex or an assignment does. Seen from the
 * centre, all such points look alike, and the splitting would take n² times the iterations to tell them apart.
 */
export function suitsCorner(program: Program, box: Box): boolean {
  const isCurved = curvedVariables(program);
  const curved = indicesWhere(isCurved.length, (j) => isCurved[j] && box.lower[j] < box.upper[j]);
  return massOf(packingsOf(program, box), curved) <= 0.22 * curved.length;
}

/** The program over a bounded box. */
export function matrixModel(program: Program, box: Box, options: ModelOptions): MatrixModel {
  const { isTwoValued, fromCorner } = options;
  const size = box.lower.length;
  const middle = box.lower.map((lower, j) => (fromCorner ? lower : (lower + box.upper[j]) / 2));
  const half = middle.map((centre, j) => Math.max(box.upper[j] - centre, centre - box.lower[j]));
  const reach = middle.map((centre, j) => Math.abs(centre) + half[j]);
  const [ids, centre, radius] = [[-1], [1], [0]];
  const position = new Int32Array(size);
  for (let j = 0; j < size; j++) {
    if (half[j] === 0) continue;
    position[j] = ids.push(j) - 1;
    centre.push(middle[j]);
    radius.push(half[j]);
  }

  // A slack of its own turns an inequality into an equality, whose products with all bounds then come for free.
  const equalities: { form: Form; value: number; slack: number }[] = [];
  program.constraints.forEach((form, r) => {
    if (!isLinear(form)) return;
    let [value, fall, rise] = [form.constant, 0, 0];
    form.variables.forEach((j, k) => {
      const change = form.linear[k] * half[j];
      value += form.linear[k] * middle[j];
      fall += fromCorner ? Math.max(0, -change) : Math.abs(change);
      rise += fromCorner ? Math.max(0, change) : Math.abs(change);
    });
    if (form.lower <= value - fall && value + rise <= form.upper) return;
    const [low, high] = [Math.max(form.lower, value - fall), Math.min(form.upper, value + rise)];
    const [near, far] = high === form.upper ? [high, low] : [low, high];
    const origin = fromCorner && low < high ? near : (low + high) / 2;
    equalities.push({ form, value: value - origin, slack: low < high ? ids.length : 0 });
    if (!(low < high)) return;
    ids.push(size + r);
    centre.push(origin);
    radius.push((fromCorner ? far : high) - origin);
  });
  const order = ids.length;
  const normals: Float64Array[] = [];
  for (const { form, value, slack } of equalities) {
    const normal = new Float64Array(order);
    form.variables.forEach((j, k) => {
      normal[position[j]] += form.linear[k] * half[j];
    });
    normal[0] = value;
    normal[slack] -= radius[slack];
    extendBasis(normals, normal, ROUNDING * termsOf(form, reach));
  }

  const write = (form: Form): { matrix: Float64Array; constant: number } => {
    const matrix = new Float64Array(order * order);
    let { constant } = form;
    form.variables.forEach((j, k) => {
      constant += form.linear[k] * middle[j];
      matrix[position[j]] += 0.5 * form.linear[k] * half[j];
    });
    forEachProduct(form, (i, j, value) => {
      constant += value * middle[i] * middle[j];
      matrix[position[i]] += 0.5 * value * half[i] * middle[j];
      matrix[position[j]] += 0.5 * value * middle[i] * half[j];
      matrix[position[i] * order + position[j]] += (i === j ? 1 : 0.5) * value * half[i] * half[j];
    });
    return { matrix, constant };
  };
  const rows = program.constraints.flatMap((form) => {
    if (isLinear(form)) return [];
    const { matrix, constant } = write(form);
    const slack = ROUNDING * termsOf(form, reach);
    return toMatrixRow(matrix, order, form.lower - constant - slack, form.upper - constant + slack);
  });
  const { matrix: cost, constant } = write(program.objective);
  const data = new Float64Array(normals.length * order);
  for (let k = 0; k < normals.length; k++) data.set(normals[k], k * order);
  const isEnd = Uint8Array.from(ids, (id) => Number(id < 0 || (id < size && isTwoValued(id))));
  const centred = {
    order,
    trace: order,
    ids: Int32Array.from(ids),
    centre: Float64Array.from(centre),
    radius: Float64Array.from(radius),
    cost,
    constant: constant - ROUNDING * termsOf(program.objective, reach),
    isTwoValued: isEnd,
    normals: { rows: normals.length, columns: order, data },
    rows,
  };
  return fromCorner ? withCorner(centred, packingsOf(program, box), position, options) : centred;
}

/** Completes a model whose y lies in [0, 1]ⁿ. `position` gives each variable's coordinate, or 0 if it is fixed. */
function withCorner(
  model: MatrixModel,
  packings: readonly Packing[],
  position: Int32Array,
  { areExclusive }: ModelOptions,
): MatrixModel {
  const { order, isTwoValued } = model;
  const free = indicesWhere(position.length, (j) => position[j]);
  const isCapped = new Uint8Array(order).fill(1, 1, 1 + free.length);
  const isZero = new Uint8Array(order * order);
  for (const { variables, shares } of packings) {
    variables.forEach((j, k) => {
      const p = position[j];
      if (shares[k] > 0.999) isCapped[p] = 0;
      for (let l = k - 1; isTwoValued[p] && l >= 0 && shares[k] + shares[l] > 1 + 1e-9; l--) {
        const q = position[variables[l]];
        isZero[Math.min(p, q) * order + Math.max(p, q)] ||= isTwoValued[q];
      }
    });
  }
  for (const j of areExclusive ? free : []) {
    for (const i of free) if (i < j && areExclusive?.(i, j)) isZero[position[i] * order + position[j]] = 1;
  }
  // y² ≤ y, with equality at the two ends.
  const unit = Math.sqrt(2 / 3);
  const [values, weights] = [Float64Array.of(unit / 2, -unit), Float64Array.of(unit, -unit)];
  const squares = indicesWhere(order, (p) => p > 0).map((p): MatrixRow => {
    return { places: Int32Array.of(p, p * order + p), values, weights, lower: 0, upper: isTwoValued[p] ? 0 : Infinity };
  });
  return {
    ...model,
    trace: order - free.length + massOf(packings, free),
    corner: { isCapped, isZero },
    isTwoValued: isTwoValued.map((_, p) => Number(p === 0)),
    rows: [...model.rows, ...squares],
  };
}

/** A normal that is nearly dependent on the others would be mostly noise. Leaving it out only relaxes the model. */
function extendBasis(basis: Float64Array[], normal: Float64Array, noise: number): void {
  for (let pass = 0; pass < 2; pass++) for (const other of basis) addScaled(normal, -dot(other, normal), other, normal);
  const length = norm2(normal);
  if (length > 1e8 * noise) basis.push(scaled(1 / length, normal, normal));
}

function toMatrixRow(matrix: Float64Array, order: number, lower: number, upper: number): MatrixRow[] {
  const used: number[] = [];
  for (let place = 0; place < matrix.length; place++) if (matrix[place] !== 0) used.push(place);
  const values = Float64Array.from(used, (place) => matrix[place]);
  const weights = values.map((value, k) => (used[k] % (order + 1) === 0 ? value : 2 * value));
  const scale = 1 / Math.sqrt(dot(values, weights));
  if (!Number.isFinite(scale)) return [];
  scaled(scale, values, values);
  scaled(scale, weights, weights);
  return [{ places: Int32Array.from(used), values, weights, lower: scale * lower, upper: scale * upper }];
}
