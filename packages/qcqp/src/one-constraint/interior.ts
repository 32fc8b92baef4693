import { maxAbs, norm2, type Stoppable, unitScale } from "@infimum/linalg";
import { ROUNDING } from "../rounding.js";
import {
  exactTermsAt,
  type Flat,
  flatAlong,
  minimizers,
  NEGLIGIBLE,
  type Pair,
  pointOn,
  type Quadric,
  restrict,
  rowsOf,
  slopeSize,
  type Verdict,
  valueAt,
} from "./quadric.js";
import { inUnits } from "./scale.js";

/** The points with g ≤ 0, unless g is negative somewhere. It is decided in the units that suit g alone. */
export function zerosWithoutInterior(g: Quadric, stop: Stoppable): Flat | "none" | undefined {
  const n = g.half.length;
  const diagonal = g.half.map((_, j) => g.matrix.data[j * n + j]);
  for (let j = 0; j < n; j++) {
    if (diagonal[j] > 0) continue;
    if (g.half[j] !== 0 || maxAbs(g.matrix.data.subarray(j * n, (j + 1) * n)) > 0) return undefined;
  }
  const units = diagonal.map((entry) => unitScale(Math.sqrt(entry)));
  const balanced = inUnits(g, units, 1, stop);
  const lowest = minimizers(balanced, 1, norm2(balanced.half), stop);
  if ("ray" in lowest) return undefined;
  const [least, terms] = [valueAt(balanced, lowest.origin), exactTermsAt(balanced, lowest.origin)];
  if (least > NEGLIGIBLE * terms) return "none";
  if (least < -ROUNDING * terms) return undefined;
  const { origin, basis } = lowest;
  for (const vector of [origin, ...rowsOf(basis)]) for (let j = 0; j < n; j++) vector[j] *= units[j];
  return flatAlong(origin, basis, stop);
}

/** The verdict when no point is strictly feasible, where a multiplier need not exist. */
export function withoutInterior({ f, g }: Pair, stop: Stoppable): Verdict | undefined {
  const flat = zerosWithoutInterior(g, stop);
  if (flat === undefined) return undefined;
  if (flat === "none") return { status: "infeasible" };
  const lowest = minimizers(restrict(f, flat, stop), 1, slopeSize(f, flat), stop);
  return "ray" in lowest ? { status: "unbounded" } : { status: "optimal", x: pointOn(flat, lowest.origin) };
}
