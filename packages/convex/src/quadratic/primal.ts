import type { Iterate } from "./iterate.js";
import { dotAt, jitter, largestOf } from "./kernels.js";
import { completeRows } from "./scaled.js";
import { LOWER, UPPER } from "./working-set.js";

/** `moved` calls for another look at feasibility and optimality. After `unbounded`, the iterate's step is the ray. */
type PrimalEnd = "optimal" | "moved" | "unbounded" | "failed";

/** A constraint that changes by less than this share of the step does not block it. */
const PIVOT = 1e-12;
const STALL = 30;

/** The inertia-controlling primal method (Gill, Murray, Saunders and Wright, 1991), from a feasible point. */
export function descend(it: Iterate): PrimalEnd {
  const { program, set, step, gradient, values } = it;
  const { n } = program;
  const { basis } = set;
  const margins = it.scratch.fill(0);
  let end: PrimalEnd = "optimal";
  let stalled = 0;
  let refinements = 0;
  it.computeGradient();
  for (;;) {
    step.fill(0);
    const curved = basis.factored === basis.nullity || set.factorNext();
    if (curved && basis.factored < basis.nullity) continue;
    if (set.indefinite) return "failed";
    let slope = 0;
    if (curved) slope = set.addNewtonStep(gradient, step);
    else {
      const sign = dotAt(n, gradient, 0, set.flat) > 0 ? -1 : 1;
      for (let j = 0; j < n; j++) step[j] = sign * set.flat[j];
    }

    const size = largestOf(n, step);
    if (!(size < Infinity)) return "failed";
    if (size > 0) {
      completeRows(program, step);
      const blocker = blockingConstraint(it, curved ? 1 : Infinity, PIVOT * size);
      if (blocker >= 0) {
        if (!it.proceed()) return "failed";
        const distance = Math.max(0, room(it, blocker));
        it.move(distance / Math.abs(step[blocker]));
        set.add(blocker, step[blocker] < 0 ? LOWER : UPPER);
        it.computeGradient();
        end = "moved";
        refinements = 0;
        stalled = distance > it.allowed[blocker] ? 0 : stalled + 1;
        // Widening the other constraints by uneven amounts splits a degenerate vertex.
        if (stalled > STALL) {
          for (let k = 0; k < margins.length; k++) margins[k] += 1e-8 * jitter(k) * (1 + Math.abs(values[k]));
          stalled = 0;
        }
        continue;
      }
      if (!curved) {
        if (fallsForEver(it, size)) return "unbounded";
        if (!it.proceed() || it.dualTolerance > 1e-7) return "failed";
        set.pin();
        it.dualTolerance *= 4;
        continue;
      }
      it.move(1);
      it.computeGradient();
      if (size > 1e-6 + 10 * largestOf(n, values)) end = "moved";
    }

    basis.express(gradient, it.multipliers);
    const scale = it.multiplierScale();
    const leaving = leavingConstraint(it, scale);
    if (leaving < 0) {
      // Only a Newton step that starts with almost no slope shows that the one before it was accurate.
      if (slope <= 1e-10 * scale || size <= 1e-15 * largestOf(n, values) || size < 1e-30) return end;
      if (++refinements > 4) return slope <= 1e-7 * scale ? end : "failed";
      continue;
    }
    if (!it.proceed()) return "failed";
    // Long runs suggest that rounding in the multipliers is leading the method in circles.
    if (it.iterations % (100 + 2 * margins.length) < 2) it.dualTolerance = Math.min(1e-9, 10 * it.dualTolerance);
    set.remove(leaving);
    end = "moved";
    refinements = 0;
  }
}

/** How far constraint k is from the bound that the step approaches. */
function room({ program, step, values, scratch: margins }: Iterate, k: number): number {
  return margins[k] + (step[k] < 0 ? values[k] - program.lower[k] : program.upper[k] - values[k]);
}

/** Among the constraints met at nearly the same moment, the one met most squarely (Harris, 1973), or −1. */
function blockingConstraint(it: Iterate, longest: number, pivot: number): number {
  const { step, allowed } = it;
  const { sides } = it.set;
  let reach = longest;
  for (let k = 0; k < sides.length; k++) {
    const rate = Math.abs(step[k]);
    if (sides[k] !== 0 || rate <= pivot) continue;
    reach = Math.min(reach, Math.max(room(it, k) + 0.5 * allowed[k], 0.01 * allowed[k]) / rate);
  }
  if (reach === longest) return -1;
  let chosen = -1;
  let steepest = pivot;
  for (let k = 0; k < sides.length; k++) {
    const rate = Math.abs(step[k]);
    if (sides[k] !== 0 || rate <= steepest || room(it, k) / rate > reach) continue;
    steepest = rate;
    chosen = k;
  }
  return chosen;
}

function leavingConstraint(it: Iterate, scale: number): number {
  const { multipliers, gradientTerms, dualTolerance } = it;
  let chosen = -1;
  let worst = dualTolerance * scale;
  for (let k = 0; k < multipliers.length; k++) {
    const wrongness = it.wrongness(k, multipliers[k]);
    if (wrongness <= worst || (k < gradientTerms.length && wrongness <= dualTolerance * gradientTerms[k])) continue;
    worst = wrongness;
    chosen = k;
  }
  return chosen;
}

/** Whether the linear cost falls along the step by more than rounding in the step could explain. */
function fallsForEver({ program, step }: Iterate, size: number): boolean {
  let slope = 0;
  let noise = 0;
  for (let j = 0; j < program.n; j++) {
    if (Math.abs(step[j]) <= PIVOT * size) continue;
    slope += program.c[j] * step[j];
    noise += Math.abs(program.c[j]) * (1e-10 * Math.abs(step[j]) + 1e-13 * size);
  }
  return slope < -noise;
}
