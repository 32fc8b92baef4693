import type { ConvexSet, Rows } from "@infimum/convex";
import { addScaled, dot, type Matrix, multiplyVector, type Vector } from "@infimum/linalg";
import type { NestedVi } from "../problem/kind.js";
import { affineMap, type VectorMap } from "../problem/map.js";
import { type ConvexConstraint, type FlatRegion, flatRegion, type Region } from "../problem/region.js";

/** The point at a step from the origin. Rounding must not take it past a bound, where a map may be undefined. */
export function placed({ flat }: NestedVi, origin: Float64Array, step: Vector, out: Float64Array): Float64Array {
  addScaled(origin, 1, step, out);
  if (flat)
    for (let j = 0; j < out.length; j++) out[j] = Math.min(Math.max(out[j], flat.box.lower[j]), flat.box.upper[j]);
  return out;
}

/** The same problem in the variables x − origin. */
export function translated(problem: NestedVi, origin: Float64Array): NestedVi {
  const { compact, flat, operator, select, size } = problem;
  const x = new Float64Array(size);
  const at = (step: Float64Array): Float64Array => placed(problem, origin, step, x);
  const mapFrom = ({ apply, jacobian, affine }: VectorMap): VectorMap =>
    affine
      ? affineMap({ matrix: affine.matrix, offset: apply(origin, new Float64Array(size)) })
      : {
          apply: (step: Float64Array, out: Float64Array): Float64Array => apply(at(step), out),
          jacobian: jacobian && ((step: Float64Array): Matrix => jacobian(at(step))),
        };
  const constraintFrom = ({ value, gradient, hessian }: ConvexConstraint): ConvexConstraint => {
    const slope = mapFrom({ apply: gradient, jacobian: hessian });
    return { value: (step: Float64Array): number => value(at(step)), gradient: slope.apply, hessian: slope.jacobian };
  };
  const cuts = ({ rows, curved }: Region): Pick<Region, "rows" | "curved"> => ({
    rows: rowsFrom(rows, origin),
    curved: curved.map(constraintFrom),
  });
  const flatFrom = (region: FlatRegion): FlatRegion => {
    const { rows, curved } = cuts(region);
    const [lower, upper] = [region.box.lower, region.box.upper].map((ends) => addScaled(ends, -1, origin));
    return flatRegion({ lower, upper }, rows, curved);
  };
  const moved = flat && flatFrom(flat);
  return {
    ...problem,
    flat: moved,
    compact: moved && compact.box ? moved : { base: setFrom(compact.base, origin), ...cuts(compact) },
    operator: mapFrom(operator),
    select: select && mapFrom(select),
    start: addScaled(problem.start, -1, origin),
  };
}

function rowsFrom({ matrix, lower, upper }: Rows, origin: Float64Array): Rows {
  const values = multiplyVector(matrix, origin);
  return { matrix, lower: addScaled(lower, -1, values), upper: addScaled(upper, -1, values) };
}

function setFrom(set: ConvexSet, origin: Float64Array): ConvexSet {
  const x = new Float64Array(set.size);
  return {
    size: set.size,
    project: (step: Vector, out: Float64Array): Float64Array =>
      addScaled(set.project(addScaled(origin, 1, step, x), x), -1, origin, out),
    minimizeLinear(cost: Vector, out: Float64Array): number {
      if (set.minimizeLinear(cost, x) === -Infinity) return -Infinity;
      const minimum = dot(cost, addScaled(x, -1, origin, x));
      out.set(x);
      return minimum;
    },
  };
}
