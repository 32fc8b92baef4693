import { type QuadraticFunction, quadraticTerms, quadraticValue } from "@infimum/convex";
import { addScaled, multiplyVector } from "@infimum/linalg";

/** A function of x − origin, and the total size of the terms that were summed to get its constant. */
export interface MovedFunction extends QuadraticFunction {
  readonly terms: number;
}

export function movedFunction(f: QuadraticFunction, origin: Float64Array): MovedFunction {
  if (!origin.some(Boolean)) return { ...f, terms: 0 };
  return {
    quadratic: f.quadratic,
    linear: addScaled(f.linear, 2, multiplyVector(f.quadratic, origin)),
    constant: quadraticValue(f, origin),
    terms: quadraticTerms({ ...f, constant: 0 }, origin),
  };
}
