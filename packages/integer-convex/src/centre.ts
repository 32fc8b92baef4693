import { estimateCentre, type Polyhedron } from "@infimum/convex";
import { addScaled, forEachEntry, multiplyMagnitudes, multiplyVector } from "@infimum/linalg";
import { type Expression, type LinearRows, linearRows, measuredFrom, sum, termsOf } from "@infimum/model";
import { affineParts } from "./functions/piece.js";

/** A constant beyond this may tell where a variable lies, and not how far it has to move. */
const FAR = 256;
/** A constant that a shift cancels to this share of their sizes only told the place. */
const NEGLIGIBLE = 1 / (2 * FAR);

/** A guess at where a problem lives. */
export interface Centre {
  readonly point: Float64Array;
  /** The point with zeros for the variables that are not far from zero. */
  readonly shift: Float64Array;
}

/** Undefined if nothing suggests a place far from zero. */
export function centreOf(region: Polyhedron, formulas: readonly Expression[]): Centre | undefined {
  const curved = formulas.flatMap((formula) => termsOf(formula).terms.filter(({ degree }) => degree > 1));
  const parts = affineParts(sum(curved)).map((expression) => ({ expression, lower: 0, upper: 0, reference: 0 }));
  const inputs = linearRows(parts, region.lower.length) as LinearRows;
  const isNear = ({ lower, upper }: Pick<Polyhedron, "lower" | "upper">): boolean =>
    lower.every((least, i) => least <= FAR && upper[i] >= -FAR);
  if (curved.length === 0 || [inputs, region.rows, region].every(isNear)) return undefined;
  const point = estimateCentre(region, formulas);
  const slopes = new Float64Array(point.length);
  forEachEntry(inputs.matrix, (_, j, value) => {
    slopes[j] = Math.max(slopes[j], Math.abs(value));
  });
  const isFar = (j: number): boolean => Math.abs(point[j]) * Math.max(slopes[j] || 1, region.integer[j]) > FAR;
  return { point, shift: point.map((value, j) => (isFar(j) ? value : 0)) };
}

/** The formulas and the region less the shift. They are good only for judging sizes, since some constants are dropped. */
export function aboutCentre(
  { shift }: Centre,
  region: Polyhedron,
  formulas: readonly Expression[],
): [Polyhedron, Expression[]] {
  const { matrix } = region.rows;
  const [levels, sizes] = [multiplyVector(matrix, shift), multiplyMagnitudes(matrix, shift)];
  const move = (side: number, i: number): number =>
    Math.abs(side - levels[i]) < NEGLIGIBLE * (Math.abs(side) + sizes[i]) ? 0 : side - levels[i];
  const rows = { matrix, lower: region.rows.lower.map(move), upper: region.rows.upper.map(move) };
  const [lower, upper] = [region.lower, region.upper].map((sides) => addScaled(sides, -1, shift));
  return [{ ...region, lower, upper, rows }, measuredFrom(shift, formulas, { negligible: NEGLIGIBLE })];
}
