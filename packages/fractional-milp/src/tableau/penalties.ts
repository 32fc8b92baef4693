import { rise } from "./dual.js";
import type { Tableau } from "./tableau.js";

/** Each level includes those before it. */
type PenaltyLevel = "none" | "beale-small" | "tomlin" | "gomory";

/** By how much the ratio must worsen in each child of a branching. */
interface Penalties {
  readonly up: number;
  readonly down: number;
}

/** The penalties of the rows of an optimal tableau (Zsigmond, 1985, section 4). Row values count as continuous. */
export function penaltiesOf(tableau: Tableau, integer: Uint8Array, level: PenaltyLevel): (row: number) => Penalties {
  if (level === "none") return (): Penalties => ({ up: 0, down: 0 });
  const { n, entries, nonbasic, side } = tableau;
  const floors = level === "beale-small" ? new Float64Array(n) : unitPenalties(tableau, integer);
  return (row: number): Penalties => {
    const q = fraction(tableau.value[tableau.basic[row]]);
    let [up, down] = [Infinity, Infinity];
    for (let j = 0; j < n; j++) {
      const a = -side[nonbasic[j]] * entries[row * n + j];
      up = Math.min(up, Math.max(floors[j], rise(tableau, j, -a, 1 - q)));
      down = Math.min(down, Math.max(floors[j], rise(tableau, j, a, q)));
    }
    const cut = level === "gomory" ? gomoryPenalty(tableau, integer, row) : 0;
    return { up: Math.max(up, cut), down: Math.max(down, cut) };
  };
}

/** One dual step on the row's mixed-integer Gomory cut. It holds in both children. */
export function gomoryPenalty(tableau: Tableau, integer: Uint8Array, row: number): number {
  const { n, entries, nonbasic, side } = tableau;
  const q = fraction(tableau.value[tableau.basic[row]]);
  const odds = q / (1 - q);
  let least = Infinity;
  for (let j = 0; j < n; j++) {
    const a = -side[nonbasic[j]] * entries[row * n + j];
    const w = integer[nonbasic[j]] ? Math.min(fraction(a), odds * (1 - fraction(a))) : Math.max(a, -odds * a);
    least = Math.min(least, rise(tableau, j, w, q));
  }
  return least;
}

/** An integer variable that leaves its bound moves by at least 1. Through the denominator any column can pay for that. */
function unitPenalties(tableau: Tableau, integer: Uint8Array): Float64Array {
  const penalties = new Float64Array(tableau.n);
  // A column's own step is never dearer with w = 1 than with w = 0, so one minimum serves all.
  let others = Infinity;
  for (let j = 0; j < tableau.n; j++) others = Math.min(others, rise(tableau, j, 0, 1));
  return penalties.map((_, j) => (integer[tableau.nonbasic[j]] ? Math.min(others, rise(tableau, j, 1, 1)) : 0));
}

function fraction(value: number): number {
  return value - Math.floor(value);
}
