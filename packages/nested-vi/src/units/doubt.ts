import { type Context, counted } from "../methods/setup.js";
import type { NestedVi } from "../problem/kind.js";
import { hasImprovingRay, hasPushedRay, operatorPushesOn, selectionPushesOn } from "../problem/pushes.js";
import type { FlatRegion } from "../problem/region.js";
import { isSmall } from "./lengths.js";
import { restated } from "./restate.js";
import { sizeIn, type View } from "./view.js";

/**
 * Whether the forces along single directions from x fail to bear a verdict out. They are examined on small polyhedra,
 * for maps with Jacobians. The origin stays where it was stated, since rounding errors grow with the distance from it.
 */
export function isInDoubt(
  verdict: "optimal" | "no equilibrium" | "no best",
  stated: NestedVi,
  view: View,
  x: Float64Array,
  { gap, throwIfStopped }: Context,
): boolean {
  if (!isSmall(stated) || stated.flat?.curved.length !== 0 || !stated.operator.jacobian) return false;
  const { flat, operator, select, start } = restated(stated, view.units, x);
  const { stats } = view.setup;
  const site = {
    flat: flat as FlatRegion,
    operator: counted(operator, stats),
    x: start,
    size: sizeIn(view, x),
    gap,
    poll: throwIfStopped,
  };
  if (verdict === "no equilibrium") return !hasPushedRay(site);
  if (operatorPushesOn(site)) return true;
  if (!select?.jacobian) return false;
  const map = counted(select, stats);
  return verdict === "optimal" ? selectionPushesOn(site, map) : !hasImprovingRay(site, map);
}
