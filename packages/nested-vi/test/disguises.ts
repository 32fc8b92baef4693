// Small degenerate problems with whole-number data, and their disguises far from the origin and in other units.
import { solveQuadratic, toPolyhedron, toQuadraticFunction } from "@infimum/convex";
import { createRandom } from "@infimum/core";
import { dot } from "@infimum/linalg";

const list = (length, entry) => Array.from({ length }, (_, k) => entry(k));
const axis = (n, j) => list(n, (k) => Number(k === j));
const column = (matrix, j) => matrix.map((row) => row[j]);
const picker = (random) => (choices) => choices[random.integer(choices.length)];

/**
 * The operator is (BᵀB + skew)·y + offset. Its offset is made of the normals at y = 0, which is thus a solution, unless
 * a nudge has left none. The first n `sides` are the bounds, and the others are rows.
 */
export function degenerate(seed) {
  const pick = picker(createRandom(seed));
  const n = pick([2, 3, 3, 4, 5]);
  const sparse = () => list(n, () => pick([0, 0, 0, 1, -1, 1, 2, -2]));
  const monotone = (B, isTwisted) => {
    const K = list(n, (i) => sparse().map((entry, j) => (isTwisted && j > i ? entry : 0)));
    return list(n, (i) => list(n, (j) => dot(column(B, i), column(B, j)) + K[i][j] - K[j][i]));
  };
  const B = list(pick([0, 1, 1, 2, n - 1]), sparse);
  const matrix = monotone(B, pick([false, false, true]));
  const normals = list(pick([0, 1, 1, 2, 3]), sparse).filter((row) => row.some(Boolean));
  if (normals.length > 0 && pick([false, true])) normals.push(normals[0].map((a, j) => a + normals.at(-1)[j]));
  const end = () => pick([0, 0, 1, 2, 3, Infinity, Infinity, Infinity, Infinity]);
  const sides = [...list(n, (j) => axis(n, j)), ...normals].map((row) => ({ row, lower: 0 - end(), upper: end() }));
  const force = () => pick([0, 0, 1, 2, 2 ** -6, 2 ** -10]);
  const prices = sides.map(({ lower, upper }) => (lower === 0 ? force() : 0) - (upper === 0 ? force() : 0));
  const offset = list(n, (j) => sides.reduce((total, { row }, i) => total + prices[i] * row[j], 0));
  const nudged = { matrix, offset: offset.map((entry) => entry + pick([1, -1]) * force()) };
  const isNudged = pick([false, false, true]) && !isSolvable(nudged, sides);

  // With its prices, a solution has By = 0, balanced forces and no duality gap.
  const operator = { matrix, offset };
  const { rows, limits } = balance(operator, sides);
  const gap = { row: [...offset, ...limits.map((limit) => -limit)], lower: -Infinity, upper: 0 };
  const solutions = [...rows, ...B.map((row) => ({ row, lower: 0, upper: 0 })), gap];
  const C = pick([undefined, undefined, [], list(1, sparse), list(n, (j) => axis(n, j)), list(n, (j) => axis(n, j))]);
  const select = C && { matrix: monotone(C, pick([false, false, true])), offset: sparse() };
  if (isNudged) return { n, B, sides, operator: nudged, select, status: "unbounded" };
  const status = !select || isSolvable(select, solutions) ? "optimal" : "unbounded";
  return { n, B, sides, operator, select, solutions, status };
}

const widthOf = (sides) => Math.max(...sides.map(({ row }) => row.length));

/** The sides, and that the map is a sum of their inward normals, whose weights are further variables. */
function balance({ matrix, offset }, sides) {
  const width = widthOf(sides);
  const halves = sides
    .flatMap(({ row, lower, upper }) => [
      { row, limit: lower },
      { row: row.map((entry) => -entry), limit: -upper },
    ])
    .filter(({ limit }) => Number.isFinite(limit));
  const forces = list(width, (j) => ({
    row: [...list(width, (k) => matrix[j]?.[k] ?? 0), ...halves.map(({ row }) => -(row[j] ?? 0))],
    lower: -(offset[j] ?? 0),
    upper: -(offset[j] ?? 0),
  }));
  const signs = halves.map((_, k) => ({ row: axis(width + k + 1, width + k), lower: 0, upper: Infinity }));
  return { rows: [...sides, ...forces, ...signs], limits: halves.map(({ limit }) => limit) };
}

function isSolvable(map, sides) {
  return nearest(balance(map, sides).rows, []) !== undefined;
}

/** The point within the sides whose first entries are nearest to y. */
function nearest(sides, y, others = 0) {
  const size = widthOf(sides);
  const matrix = sides.map(({ row }) => list(size, (j) => row[j] ?? 0));
  const rows = { matrix, lower: column(sides, "lower"), upper: column(sides, "upper") };
  const quadratic = list(size, (j) => axis(size, j).map((entry) => (j < y.length ? entry : others * entry)));
  const objective = toQuadraticFunction({ quadratic, linear: list(size, (j) => -2 * (y[j] ?? 0)) }, "");
  const outcome = solveQuadratic({ ...toPolyhedron({ rows }, size), objective });
  if (outcome.status === "infeasible") return undefined;
  if (outcome.status === "failed" && others === 0) return nearest(sides, y, 1e-9);
  if (outcome.status !== "optimal") throw new Error(`The reference QP ended as ${outcome.status}.`);
  return outcome.x;
}

/** The distance from y to the solutions, or the selection's natural residual on them if that is larger. */
export function errorOf({ solutions, select }, y) {
  const moved = y.map((entry, j) => entry - (select ? dot(select.matrix[j], y) + select.offset[j] : 0));
  const ends = [y, moved].map((point) => nearest(solutions, point));
  return Math.max(...ends.flatMap((end) => y.map((entry, j) => Math.abs(entry - end[j]))));
}

/**
 * The problem in x = (y + shift)/scale, as a typed problem and as a model. A `whole` shift keeps the data exact, and a
 * `fractional` one rounds them. The `cubic` forms add Bᵀ(By)³ to the operator, which changes no solution.
 */
export function disguised({ n, B, sides, operator, select }, seed, { shift: kind, isScaled }) {
  const random = createRandom(seed + 1);
  const pick = picker(random);
  const far = () => pick([1, -1]) * pick([1e4, 1e5, 1e6]);
  const shift = list(
    n,
    { none: () => pick([0, 1, -2]), whole: far, fractional: () => far() * (0.5 + random.uniform() / 2) }[kind],
  );
  const scale = list(n, () => (isScaled ? 10 ** (random.integer(13) - 6) : 1));
  const inX = (row) => row.map((entry, j) => entry * scale[j]);
  const affine = ({ matrix, offset }) => ({
    matrix: matrix.map((row, i) => inX(row).map((entry) => entry * scale[i])),
    offset: inX(offset.map((entry, i) => entry - dot(matrix[i], shift))),
  });
  const ends = (side) => sides.map((one, i) => (one[side] + dot(one.row, shift)) / (scale[i] ?? 1));
  const [lower, upper, rows] = [ends("lower"), ends("upper"), sides.slice(n).map(({ row }) => inX(row))];
  const restore = (x) => list(n, (j) => x[j] * scale[j] - shift[j]);
  const apply = (x) => {
    const y = restore(x);
    const cubes = B.map((row) => dot(row, y) ** 3);
    return inX(operator.matrix.map((row, j) => dot(row, y) + operator.offset[j] + dot(column(B, j), cubes)));
  };
  const jacobian = (x) => {
    const slopes = B.map((row) => 3 * dot(row, restore(x)) ** 2);
    const entry = (i, j) => B.reduce((total, row, k) => total + slopes[k] * row[i] * row[j], operator.matrix[i][j]);
    return list(n, (i) => inX(list(n, (j) => scale[i] * entry(i, j))));
  };
  const typed = (isCubic) => ({
    operator: isCubic ? { apply, jacobian } : affine(operator),
    select: select && affine(select),
    lower: lower.slice(0, n),
    upper: upper.slice(0, n),
    rows: rows.length > 0 ? { matrix: rows, lower: lower.slice(n), upper: upper.slice(n) } : undefined,
  });

  const sum = (row) => `(${row.map((entry, j) => `${entry}*(${scale[j]}*x${j} - ${shift[j]})`).join(" + ")})`;
  const formulas = ({ matrix, offset }, cubed) =>
    matrix.map((row, j) => {
      const cubes = cubed.filter((b) => b[j] !== 0).map((b) => `${b[j]}*${sum(b)}^3`);
      return `${scale[j]}*(${[sum(row), offset[j], ...cubes].join(" + ")})`;
    });
  const finite = (ends) => Object.entries(ends).filter(([, end]) => Number.isFinite(end));
  const model = (isCubic) => ({
    variables: Object.fromEntries(
      list(n, (j) => [`x${j}`, Object.fromEntries(finite({ lower: lower[j], upper: upper[j] }))]),
    ),
    subjectTo: sides
      .slice(n)
      .filter(({ row }) => row.some(Boolean))
      .flatMap(({ row, lower, upper }) =>
        finite({ ">=": lower, "<=": upper }).map((end) => `${sum(row)} ${end.join(" ")}`),
      ),
    equilibrium: { operator: formulas(operator, isCubic ? B : []), ...(select && { select: formulas(select, []) }) },
  });
  return { typed, model, restore };
}

const called = (map) =>
  map.apply ?? ((x) => map.matrix.map((row, i) => row.reduce((total, a, j) => total + a * x[j], map.offset[i])));
const sloped = (map) => ({ apply: called(map), jacobian: map.jacobian ?? (() => map.matrix) });

/** Other ways to state a typed problem. `padded` adds fixed variables, until it is too large for exact steps. */
export const forms = {
  plain: (typed) => typed,
  jacobians: (typed) => ({ ...typed, operator: sloped(typed.operator), select: typed.select && sloped(typed.select) }),
  bare: (typed) => ({ ...typed, operator: called(typed.operator), select: typed.select && called(typed.select) }),
  oracle({ lower, upper, ...rest }) {
    const project = (x) => x.map((entry, j) => Math.min(upper[j], Math.max(lower[j], entry)));
    return { ...rest, set: { type: "oracle", size: lower.length, project } };
  },
  padded({ operator, select, lower, upper, rows }) {
    const long = (row = []) => list(205, (j) => row[j] ?? 0);
    const wide = ({ matrix, offset }) => ({ matrix: list(205, (i) => long(matrix[i])), offset: long(offset) });
    return {
      operator: wide(operator),
      select: select && wide(select),
      lower: long(lower),
      upper: long(upper),
      rows: rows && { ...rows, matrix: rows.matrix.map((row) => long(row)) },
    };
  },
};
