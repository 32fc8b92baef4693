/** The error of one evaluation, or of one change of coordinates, as a share of its terms. */
export const ROUNDING = 4e-15;

/**
 * A sum with terms of this total size, or the bound that it misses by rounding alone. Once the two are subtracted, that
 * error could no longer be told from data, and might make a constraint infeasible.
 */
export function snapped(sum: number, bounds: readonly number[], terms: number): number {
  return bounds.find((bound) => Math.abs(bound - sum) <= 8 * Number.EPSILON * terms) ?? sum;
}
