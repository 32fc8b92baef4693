import { type ConvexSet, overUnits, rowsInUnits, timesUnits } from "@infimum/convex";
import { dot, forEachEntry, type Matrix, SparseBuilder, type SparseMatrix, type Vector } from "@infimum/linalg";
import type { NestedVi } from "../problem/kind.js";
import { affineMap, type VectorMap } from "../problem/map.js";
import { type ConvexConstraint, type FlatRegion, flatRegion, type Region } from "../problem/region.js";

/**
 * The same problem in the variables x/units, in which each map becomes units·map. The units must all be the same unless
 * the base set is a box.
 */
export function restated(problem: NestedVi, units: Float64Array, start: Float64Array): NestedVi {
  const { compact, flat, operator, select, size } = problem;
  const cuts = ({ rows, curved }: Region): Pick<Region, "rows" | "curved"> => ({
    rows: rowsInUnits(rows, units),
    curved: curved.map((g) => constraintInUnits(g, units)),
  });
  const flatInUnits = (region: FlatRegion): FlatRegion => {
    const { rows, curved } = cuts(region);
    return flatRegion(
      { lower: overUnits(region.box.lower, units), upper: overUnits(region.box.upper, units) },
      rows,
      curved,
    );
  };
  const scaledFlat = flat && flatInUnits(flat);
  return {
    ...problem,
    flat: scaledFlat,
    compact: scaledFlat && compact.box ? scaledFlat : { base: setInUnits(compact.base, units), ...cuts(compact) },
    operator: mapInUnits(operator, units, size),
    select: select && mapInUnits(select, units, size),
    start: overUnits(start, units),
  };
}

/** A map of the first `size` variables as one of z/units, with no force on the others. */
export function mapInUnits(map: VectorMap, units: Float64Array, size: number): VectorMap {
  const [x, value] = [new Float64Array(size), new Float64Array(size)];
  const apply = (point: Float64Array, out: Float64Array): Float64Array => {
    map.apply(timesUnits(point, units, x), value);
    for (let j = 0; j < units.length; j++) out[j] = j < size ? value[j] * units[j] : 0;
    return out;
  };
  const { jacobian, affine } = map;
  if (affine === undefined) {
    const inUnits =
      jacobian && ((point: Float64Array): Matrix => bothSides(jacobian(timesUnits(point, units, x)), units));
    return { apply, jacobian: inUnits };
  }
  const offset = units.map((unit, j) => unit * (affine.offset[j] ?? 0));
  return { ...affineMap({ matrix: bothSides(affine.matrix, units), offset }), apply };
}

function bothSides(matrix: Matrix, units: Float64Array): SparseMatrix {
  const builder = new SparseBuilder();
  forEachEntry(matrix, (i, j, entry) => builder.add(i, j, entry * units[i] * units[j]));
  return builder.build(units.length, units.length);
}

function constraintInUnits({ value, gradient, hessian }: ConvexConstraint, units: Float64Array): ConvexConstraint {
  const x = new Float64Array(units.length);
  const slope = mapInUnits({ apply: gradient, jacobian: hessian }, units, units.length);
  return {
    value: (point: Float64Array): number => value(timesUnits(point, units, x)),
    gradient: slope.apply,
    hessian: slope.jacobian,
  };
}

function setInUnits(set: ConvexSet, units: Float64Array): ConvexSet {
  const x = new Float64Array(set.size);
  return {
    size: set.size,
    project: (point: Vector, out: Float64Array): Float64Array =>
      overUnits(set.project(timesUnits(point, units, x), x), units, out),
    minimizeLinear(cost: Vector, out: Float64Array): number {
      if (set.minimizeLinear(cost, x) === -Infinity) return -Infinity;
      const minimum = dot(cost, overUnits(x, units, x));
      out.set(x);
      return minimum;
    },
  };
}
