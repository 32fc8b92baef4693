// Residuals are measured against the strongest force, and can hide a weak one. These tests look along single
// directions, where a force counts against the rounding error of its own components, whatever their units.
import { type QuadraticOptimum, solveQuadratic, toRows } from "@infimum/convex";
import {
  addScaled,
  dot,
  forEachEntry,
  type Matrix,
  maxAbs,
  multiplyMagnitudes,
  scaled,
  toMatrix,
} from "@infimum/linalg";
import type { VectorMap } from "./map.js";
import type { FlatRegion } from "./region.js";

/** A point of a problem in balanced units, with the length of interest there and the share of it that x may be off. */
interface Site {
  readonly operator: VectorMap;
  readonly flat: FlatRegion;
  readonly x: Float64Array;
  readonly size: number;
  readonly gap: number;
  poll(): void;
}

/** A side of the set, with its inward normal. */
interface Side {
  readonly normal: Float64Array;
  readonly slack: number;
}

/** A map at x. Rounding explains `error` of each component of its force. */
interface Field {
  readonly map: VectorMap;
  readonly force: Float64Array;
  readonly error: Float64Array;
  readonly rows: Float64Array[];
  readonly columns: Float64Array[];
}

/** The directions d with row·d = 0 for each of `level`, and row·d ≥ 0 for each of `rising`. */
interface Cone {
  readonly level: readonly Float64Array[];
  readonly rising: readonly Float64Array[];
}

const ROUNDING = 64 * Number.EPSILON;

/** An answer may be this many gaps from a solution, and a side within this share of the size may be tight there. */
const [SPREAD, NEAR] = [16, 1e-3];

/** Whether the operator still pushes along a direction in which the set has room and no move of x can relieve it. */
export function operatorPushesOn(site: Site): boolean {
  const operator = fieldAt(site, site.operator);
  const { near, far } = sidesAt(site);
  const d = steepest(site, { level: operator.columns, rising: near }, operator.force);
  return d !== undefined && forceAlong(site, operator, d, far) < -errorAlong(operator, d);
}

/** Whether the selection still pushes along a line of equilibria through x, with no slope of its own to stop it. */
export function selectionPushesOn(site: Site, map: VectorMap): boolean {
  const [operator, select] = [fieldAt(site, site.operator), fieldAt(site, map)];
  const { near, far } = sidesAt(site);
  const [n, width] = [site.x.length, site.x.length + near.length];
  const blur = SPREAD * site.gap * site.size;
  const prices = projected(site, { level: [], rising: near }, scaled(-1, operator.force))?.duals;
  const slope = maxAbs(operator.rows.map(maxAbs));
  const doubt = maxAbs(operator.error) + blur * slope;
  const padded = (row: Float64Array): Float64Array => Float64Array.from({ length: width }, (_, j) => row[j] ?? 0);
  // The further variables are the changes in the prices of the sides. A price that may be zero can only rise.
  const balances = operator.rows.map((row, j) =>
    Float64Array.from([...row, ...near.map((normal) => -slope * normal[j])]),
  );
  const rising = near.flatMap((_, k) => (Math.abs(prices?.[k] ?? 0) > 2 * doubt ? [] : [axis(width, n + k)]));
  const level = [...near, ...curvatures(operator), ...curvatures(select)].map(padded);
  const lifted = steepest(site, { level: [...level, ...balances], rising }, padded(select.force));
  if (lifted === undefined || maxAbs(lifted.subarray(0, n)) < NEAR) return false;
  const d = normalized(lifted.slice(0, n));
  return (
    forceAlong(site, operator, d, far) <= errorAlong(operator, d) &&
    forceAlong(site, select, d, far) < -errorAlong(select, d) - blur * turning(select, d)
  );
}

/** Whether the set has a ray from x along which the operator pushes without weakening. */
export function hasPushedRay(site: Site): boolean {
  const operator = fieldAt(site, site.operator);
  const rising = sidesOf(site).map(({ normal }) => normal);
  const d = steepest(site, { level: curvatures(operator), rising }, operator.force);
  return d !== undefined && dot(operator.force, d) < -errorAlong(operator, d);
}

/** Whether the set has a ray from x along which the selection pushes, and the operator does not push back. */
export function hasImprovingRay(site: Site, map: VectorMap): boolean {
  const [operator, select] = [fieldAt(site, site.operator), fieldAt(site, map)];
  const level = [...curvatures(operator), ...curvatures(select)];
  const normals = sidesOf(site).map(({ normal }) => normal);
  // A force that is only rounding must not bar the ray, so the operator is left out at first.
  const pull = operator.force.map((force, j) => (Math.abs(force) > operator.error[j] ? -force : 0));
  return [normals, [...normals, pull]].some((rising) => {
    const d = steepest(site, { level, rising }, select.force);
    return d && dot(operator.force, d) <= errorAlong(operator, d) && dot(select.force, d) < -errorAlong(select, d);
  });
}

function fieldAt({ x, size }: Site, map: VectorMap): Field {
  const matrix = map.jacobian?.(x) as Matrix;
  const force = map.apply(x, new Float64Array(x.length));
  const [rows, columns] = [0, 1].map(() => Array.from(x, () => new Float64Array(x.length)));
  forEachEntry(matrix, (i, j, value) => {
    [rows[i][j], columns[j][i]] = [value, value];
  });
  const terms = multiplyMagnitudes(
    matrix,
    x.map((entry) => Math.abs(entry) + size),
  );
  return { map, force, error: terms.map((total, j) => ROUNDING * (total + Math.abs(force[j]))), rows, columns };
}

/** The rows of twice the symmetric part, without what rounding leaves of a rotation. */
function curvatures({ rows, columns }: Field): Float64Array[] {
  return rows.map((row, i) =>
    row.map((entry, j) => (Math.abs(entry + columns[i][j]) > ROUNDING * Math.abs(entry) ? entry + columns[i][j] : 0)),
  );
}

/** The last term is for the rounding of d itself, whose largest entry is 1. */
function errorAlong({ error, force }: Field, d: Float64Array): number {
  return dot(error, d.map(Math.abs)) + ROUNDING * maxAbs(force);
}

/** The most by which the force along d changes when each variable moves by 1. */
function turning({ columns }: Field, d: Float64Array): number {
  return columns.reduce((total, column) => total + Math.abs(dot(column, d)), 0);
}

/** Taken a step along d, since a map that is flat at x may steepen. */
function forceAlong({ x, size, flat }: Site, { map }: Field, d: Float64Array, far: readonly Side[]): number {
  const step = Math.min(size, ...far.map(({ normal, slack }) => slack / Math.max(0, -2 * dot(normal, d))));
  const point = flat.base.project(addScaled(x, step, d), new Float64Array(x.length));
  return dot(map.apply(point, new Float64Array(x.length)), d);
}

function sidesOf({ flat: { box, rows }, x }: Site): Side[] {
  const lines = Array.from(rows.lower, () => new Float64Array(x.length));
  forEachEntry(rows.matrix, (i, j, value) => {
    lines[i][j] = value;
  });
  const both = (row: Float64Array, lower: number, upper: number): Side[] => [
    { normal: normalized(row), slack: (dot(row, x) - lower) / maxAbs(row) },
    { normal: normalized(scaled(-1, row)), slack: (upper - dot(row, x)) / maxAbs(row) },
  ];
  return [
    ...Array.from(x, (_, j) => both(axis(x.length, j), box.lower[j], box.upper[j])),
    ...lines.map((row, i) => both(row, rows.lower[i], rows.upper[i])),
  ]
    .flat()
    .filter(({ slack }) => Number.isFinite(slack));
}

function sidesAt(site: Site): { near: Float64Array[]; far: Side[] } {
  const [sides, reach] = [sidesOf(site), Math.max(NEAR, SPREAD * site.gap) * site.size];
  return {
    near: sides.filter(({ slack }) => slack <= reach).map(({ normal }) => normal),
    far: sides.filter(({ slack }) => slack > reach),
  };
}

/** The direction of the cone that the force favours most, if one is found that meets every row to rounding. */
function steepest(site: Site, cone: Cone, force: Float64Array): Float64Array | undefined {
  let d = scaled(-1, force);
  // The first projection may be tiny beside the force, and so has few digits. The second restores them.
  for (let round = 0; round < 2; round++) {
    if (!(maxAbs(d) > 0 && maxAbs(d) < Infinity)) return undefined;
    d = projected(site, cone, scaled(1 / Math.sqrt(Number.EPSILON), normalized(d)))?.x ?? d.fill(0);
  }
  if (maxAbs(d) < 1) return undefined;
  const unit = normalized(d);
  const room = (row: Float64Array): number => ROUNDING * maxAbs(row);
  const isWithin =
    cone.level.every((row) => Math.abs(dot(row, unit)) <= room(row)) &&
    cone.rising.every((row) => dot(row, unit) >= -room(row));
  return isWithin ? unit : undefined;
}

/** The nearest point of the cone. The first duals are those of `rising`. */
function projected({ poll }: Site, { level, rising }: Cone, point: Float64Array): QuadraticOptimum | undefined {
  const size = point.length;
  const matrix = [...rising, ...level].map(normalized);
  const upper = matrix.map((_, i) => (i < rising.length ? Infinity : 0));
  const rows = toRows(matrix.length > 0 ? { matrix, lower: 0, upper } : undefined, size, "");
  const quadratic = toMatrix({ rows: size, columns: size, entries: Array.from(point, (_, j) => [j, j, 1]) }, "");
  const objective = { quadratic, linear: scaled(-2, point), constant: 0 };
  const box = { lower: point.map(() => -Infinity), upper: point.map(() => Infinity) };
  const outcome = solveQuadratic({ ...box, rows, objective }, { poll });
  return outcome.status === "optimal" ? outcome : undefined;
}

function normalized(vector: Float64Array): Float64Array {
  return scaled(1 / (maxAbs(vector) || 1), vector);
}

function axis(size: number, j: number): Float64Array {
  return new Float64Array(size).fill(1, j, j + 1);
}
