import type { Iterate } from "./iterate.js";
import { addAt, jitter, largestOf } from "./kernels.js";
import { applyHessian, completeRows, normalOf } from "./scaled.js";
import { LOWER, PINNED, UPPER } from "./working-set.js";

/** After `infeasible`, the iterate's multiplier step holds the weights of the contradiction. */
type DualEnd = "feasible" | "infeasible" | "failed";

/** Multiplier rates below this share of the largest are rounding. */
const PIVOT = 1e-12;

/**
 * Reaches a feasible point by the dual method of Goldfarb and Idnani (1983), in a null-space form that needs no
 * inverse of the Hessian. Multipliers of the wrong sign are simply replaced, which amounts to a change of the linear
 * cost; the primal method undoes it afterwards. With `rearrange`, the working set is first improved instead.
 */
export function restoreFeasibility(it: Iterate, rearrange: boolean): DualEnd {
  const { set, multipliers, program } = it;
  if (rearrange) {
    minimizeOnFace(it);
    if (correctSides(it)) minimizeOnFace(it);
  } else {
    it.computeGradient();
    set.basis.express(it.gradient, multipliers);
  }
  // Uneven positive multipliers keep the steps from vanishing.
  const least = 1e-10 * (largestOf(program.n, it.gradientTerms) || 1);
  for (let k = 0; k < multipliers.length; k++) {
    const side = set.sides[k];
    if (side === PINNED) multipliers[k] = 0;
    else if (side !== 0 && program.lower[k] < program.upper[k]) {
      const size = -side * multipliers[k];
      multipliers[k] = -side * (Math.max(size, -1e-3 * size, 0) + least * jitter(k));
    }
  }
  for (let k = it.mostViolated(); k >= 0; k = it.mostViolated()) {
    const end = enforce(it, k, 0.01 * least);
    if (end !== "feasible") return end;
  }
  return "feasible";
}

function minimizeOnFace(it: Iterate): void {
  it.computeGradient();
  if (it.set.basis.nullity > 0) {
    it.set.addNewtonStep(it.gradient, it.values);
    completeRows(it.program, it.values);
    it.computeGradient();
  }
  it.set.basis.express(it.gradient, it.multipliers);
}

/** Releases the constraints with wrong multipliers where curvature allows it, or else tries their other bounds. */
function correctSides(it: Iterate): boolean {
  const { set, multipliers } = it;
  const { n, lower, upper, roots, H } = it.program;
  const noise = 1e-10 * it.multiplierScale();
  let changed = false;
  for (let k = 0; k < multipliers.length; k++) {
    if (it.wrongness(k, multipliers[k]) <= noise) continue;
    it.poll();
    if (k < n ? roots[k] > 0 : H.values.length > 0) {
      const side = set.sides[k];
      set.remove(k);
      if (set.factorNext(1e-8)) {
        it.iterations++;
        changed = true;
        continue;
      }
      set.add(k, side);
      set.complete();
    }
    const wanted = multipliers[k] > 0 ? LOWER : UPPER;
    if (Math.abs((wanted === LOWER ? lower[k] : upper[k]) - it.values[k]) > 1e4) continue;
    set.sides[k] = wanted;
    changed = true;
  }
  if (changed) it.snap();
  return changed;
}

/** Brings a violated constraint into the working set and up to its bound, keeping the multipliers' signs. */
function enforce(it: Iterate, entering: number, tolerance: number): DualEnd {
  const { program, set, values, step, multipliers, multiplierStep: rates, work } = it;
  const side = values[entering] < program.lower[entering] ? LOWER : UPPER;
  const bound = side === LOWER ? program.lower[entering] : program.upper[entering];
  if (!it.proceed()) return "failed";

  multipliers[entering] = 0;
  const independence = set.independence(entering);
  if (independence < 1e-7) {
    normalOf(program, entering, work);
    for (let j = 0; j < program.n; j++) work[j] *= side;
    set.basis.express(work, rates);
    const largest = Math.max(1, largestOf(rates.length, rates));
    const dependent = independence <= 1e-13 * largest;
    if (dependent && excuse(it, entering, bound)) return "feasible";
    const leaving = dependent ? vanishingMultiplier(it, Infinity, tolerance, PIVOT * largest) : -1;
    rates[entering] = -side;
    if (leaving >= 0) {
      advanceMultipliers(it, stepToZero(it, leaving), tolerance);
      set.remove(leaving);
      multipliers[leaving] = 0;
    } else if (dependent) return "infeasible";
  }
  set.add(entering, side);
  set.complete();

  let stuck: number[] | undefined;
  for (;;) {
    const targets = rates.fill(0);
    targets[entering] = bound - values[entering];
    step.fill(0);
    if (entering < program.n) step[entering] = targets[entering];
    set.basis.meetRows(targets, step);
    let leaving = -1;
    if (program.H.values.length > 0) {
      applyHessian(program, step, work);
      if (set.addNewtonStep(work, step) > 0) applyHessian(program, step, work);
      set.basis.express(work, rates);
      if (stuck) for (const k of stuck) rates[k] = 0;
      const own = rates[entering];
      rates[entering] = 0;
      leaving = vanishingMultiplier(it, 1, tolerance, PIVOT * largestOf(rates.length, rates));
      rates[entering] = own;
    } else rates.fill(0);
    const t = leaving < 0 ? 1 : Math.min(1, stepToZero(it, leaving));
    completeRows(program, step);
    it.move(t);
    advanceMultipliers(it, t, tolerance);
    if (set.indefinite || !Number.isFinite(values[entering])) return "failed";
    if (leaving < 0) return "feasible";
    if (!it.proceed()) return "failed";
    const held = set.sides[leaving];
    set.remove(leaving);
    multipliers[leaving] = 0;
    if (set.factorNext()) continue;
    // A multiplier that truly changes leaves curvature behind, so this one changed by rounding alone.
    set.add(leaving, held);
    set.complete();
    stuck = [...(stuck ?? []), leaving];
  }
}

/** Allows a dependent constraint its violation, if rounding in the constraints that it depends on explains it. */
function excuse(it: Iterate, entering: number, bound: number): boolean {
  const { values, allowed, multiplierStep: weights, program } = it;
  const { n, A, tolerances } = program;
  let rounding = 0;
  let inherited = 0;
  for (let k = 0; k < weights.length; k++) {
    const weight = k === entering ? 1 : Math.abs(weights[k]);
    if (weight === 0) continue;
    let terms = Math.abs(values[k]);
    if (k >= n) {
      for (let e = A.starts[k - n]; e < A.starts[k - n + 1]; e++) terms += Math.abs(A.values[e] * values[A.indices[e]]);
    }
    rounding += 1e-14 * weight * terms;
    inherited += weight * tolerances[k];
  }
  const violation = Math.abs(bound - values[entering]);
  if (violation > rounding + Math.min(inherited, 20 * tolerances[entering])) return false;
  allowed[entering] = 1.5 * violation;
  return true;
}

/** Among the multipliers that reach zero at nearly the same moment, the one that falls fastest, or −1. */
function vanishingMultiplier(it: Iterate, longest: number, tolerance: number, pivot: number): number {
  const { multipliers, multiplierStep: rates } = it;
  let reach = longest;
  for (let k = 0; k < rates.length; k++) {
    if (rates[k] === 0) continue;
    const rate = it.wrongness(k, rates[k]);
    if (rate > pivot) reach = Math.min(reach, (Math.abs(multipliers[k]) + tolerance) / rate);
  }
  if (reach === longest) return -1;
  let chosen = -1;
  let fastest = pivot;
  for (let k = 0; k < rates.length; k++) {
    if (rates[k] === 0) continue;
    const rate = it.wrongness(k, rates[k]);
    if (rate <= fastest || Math.abs(multipliers[k]) / rate > reach) continue;
    fastest = rate;
    chosen = k;
  }
  return chosen;
}

function stepToZero({ multipliers, multiplierStep }: Iterate, k: number): number {
  return Math.abs(multipliers[k] / multiplierStep[k]);
}

function advanceMultipliers(it: Iterate, t: number, tolerance: number): void {
  const { multipliers } = it;
  const { sides } = it.set;
  addAt(multipliers.length, t, it.multiplierStep, 0, multipliers);
  for (let k = 0; k < multipliers.length; k++) {
    if (it.wrongness(k, multipliers[k]) <= 0) continue;
    multipliers[k] = sides[k] === PINNED ? 0 : -sides[k] * tolerance * jitter(k + it.iterations);
  }
}
