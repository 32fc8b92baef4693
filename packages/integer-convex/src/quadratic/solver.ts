import { clamped } from "@infimum/convex";
import { defineSolver, type Run } from "@infimum/core";
import { type DenseMatrix, dot, norm2, qr, zeros } from "@infimum/linalg";
import { isSquare, residualOf, type Square } from "../functions/piece.js";
import { sample } from "../functions/sum.js";
import { integerConvexKind } from "../kind.js";
import { combine, reduceBasis, unitVectors } from "../lattice/reduce.js";
import { approximate } from "../outer/solver.js";
import { type ConvexProgram, hasTangents, type IntegerConvexFields, isPlainlyEmpty } from "../problem.js";
import { type ConvexContext, ConvexRecord } from "../record.js";
import { Enumeration } from "./closest.js";

const MOST_VARIABLES = 300;

/**
 * Integer least squares: reduces the lattice, and enumerates its points inside a shrinking ellipsoid. Where constraints
 * keep rejecting those points, outer approximation takes over.
 */
export const enumeration = defineSolver({
  name: "integer-convex/enumeration",
  description: "A convex quadratic over integers, by lattice reduction and enumeration",
  kind: integerConvexKind,
  priority: 10,
  supports(program: ConvexProgram): true | string {
    if (program.integer.includes(0)) return "a variable is continuous";
    if (program.integer.length > MOST_VARIABLES) return `it has more than ${MOST_VARIABLES} variables`;
    return squaresOf(program).length > 0 ? hasTangents(program) : "the objective is not a convex quadratic";
  },
  run,
});

function squaresOf({ objective: { pieces, norm } }: ConvexProgram): readonly Square[] {
  return norm?.squares ?? (pieces.every(isSquare) ? pieces : []);
}

/** Enumeration in the reduced basis cannot see the constraints, so it gives up after this many points outside them. */
const MOST_REJECTED = 100;

/** Nodes for the enumeration that keeps to the box, about a quarter of a second. */
const BOXED_NODES = 2e7;

function* run(program: ConvexProgram, context: ConvexContext): Run<IntegerConvexFields> {
  if (isPlainlyEmpty(program)) return { status: "infeasible" };
  const record = new ConvexRecord(program, context);
  const { lower, upper } = program;
  const free = unitVectors(lower.length).filter((_, j) => lower[j] < upper[j]);
  const factor = free.length > 0 ? triangular(program, free, new Float64Array(lower.length)) : undefined;
  if (factor === undefined) return yield* approximate(record);

  const columns = free.map((_, j) => Float64Array.from(free, (_, i) => factor.R.data[i * factor.R.columns + j]));
  const reduced = reduceBasis(columns, context.throwIfStopped).mix.map((mix) =>
    combine(new Float64Array(lower.length), free, mix),
  );
  if (yield* enumerate(record, reduced, false)) return record.answer();
  const isNarrow = lower.every((bound, j) => upper[j] - bound <= 32);
  if (isNarrow && (yield* enumerate(record, free, true))) return record.answer();
  return yield* approximate(record);
}

/** The squares and the linear part at origin + basis·z are ‖Rz + shift‖² and a constant. Undefined if R is singular. */
function triangular(
  program: ConvexProgram,
  basis: Float64Array[],
  origin: Float64Array,
): { R: DenseMatrix; shift: Float64Array } | undefined {
  const [squares, n] = [squaresOf(program), basis.length];
  if (squares.length < n) return undefined;
  const matrix = zeros(squares.length, n + 1);
  squares.forEach((piece, i) => {
    const [root, through] = [Math.sqrt(piece.weight), { ...piece, offset: 0 }];
    for (let j = 0; j < n; j++) matrix.data[i * (n + 1) + j] = root * residualOf(through, basis[j]);
    matrix.data[i * (n + 1) + n] = root * residualOf(piece, origin);
  });
  const R = qr(matrix).upper;
  const at = (i: number, j: number): number => R.data[i * (n + 1) + j];
  const half = new Float64Array(n);
  for (let j = 0; j < n; j++) {
    if (!(Math.abs(at(j, j)) > 1e-12 * norm2(half.map((_, i) => at(i, j))))) return undefined;
    half[j] = dot(program.objective.linear, basis[j]) / 2;
    for (let i = 0; i < j; i++) half[j] -= at(i, j) * half[i];
    half[j] /= at(j, j);
  }
  return { R, shift: half.map((value, i) => value + at(i, n)) };
}

/** True if it settled the problem. With `isBoxed` the basis is made of unit vectors, and the search keeps to the bounds. */
function* enumerate(record: ConvexRecord, basis: Float64Array[], isBoxed: boolean): Run<IntegerConvexFields, boolean> {
  const { program } = record;
  const { objective, lower, upper } = program;
  const start = (origin: Float64Array): { search: Enumeration; atOrigin: number } | undefined => {
    const factor = triangular(program, basis, origin);
    const reach = (bounds: Float64Array, none: number): Float64Array =>
      Float64Array.from(basis, (unit) => (isBoxed ? bounds[unit.indexOf(1)] - dot(unit, origin) : none));
    if (factor === undefined || !factor.shift.every((value) => Math.abs(value) < 1e100)) return undefined;
    const { R, shift } = factor;
    const problem = { R: R.data, stride: R.columns, shift, lower: reach(lower, -1e15), upper: reach(upper, 1e15) };
    return { search: new Enumeration(problem), atOrigin: dot(shift, shift) };
  };
  // Measured from a good point, the values lose no digits to a distant origin.
  let origin = clamped({ lower, upper }, []);
  for (let round = 0; round < 2; round++) {
    const first = start(origin)?.search;
    if (first?.advance(basis.length) === "point") origin = combine(origin, basis, first.z);
  }
  const prepared = origin.every(Number.isSafeInteger) ? start(origin) : undefined;
  if (prepared === undefined) return false;

  const { search, atOrigin } = prepared;
  const squared = (value: number): number => (objective.norm ? Math.max(0, value - objective.constant) ** 2 : value);
  const offset = squared(sample(objective, origin).value) - atOrigin;
  record.raise(objective.norm ? objective.constant + Math.sqrt(Math.max(0, offset)) : offset);
  const counted = record.stats.nodes ?? 0;
  for (let rejected = 0; rejected < MOST_REJECTED * (isBoxed ? 100 : 1) && (!isBoxed || search.nodes < BOXED_NODES); ) {
    const { cutoff } = record;
    search.radius = squared(cutoff) - offset;
    const event = search.advance(50_000);
    record.stats.nodes = counted + search.nodes;
    if (event === "done") {
      record.raise(cutoff);
      return true;
    }
    const before = record.value;
    if (event === "point" && !(record.offer(combine(origin, basis, search.z)) < before)) rejected++;
    else yield record.progress();
  }
  return false;
}
