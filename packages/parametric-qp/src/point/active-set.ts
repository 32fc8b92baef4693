import { guessBasis } from "./guess.js";
import { pivot, shortfall, slackBasis } from "./pivots.js";
import {
  AT_LOWER,
  AT_UPPER,
  BASIC,
  type Basis,
  type Blocked,
  type Certificate,
  ceilingOf,
  floorOf,
  HELD,
  type Poll,
  type Qp,
  scatter,
  withoutCost,
} from "./qp.js";
import { BasisSystem, type Response } from "./system.js";

/** A given basis that magnifies errors more than this is no place to start. */
export const MOST_GROWTH = 1e8;

interface QpOutcome {
  readonly certificate: Certificate;
  readonly solution: Response;
}

/** Where pivoting ended: at an optimum, or at an entry that no pivot repairs. */
interface Ending {
  readonly basis: Basis;
  readonly solution: Response;
  readonly blocked?: Blocked;
}

/**
 * Solves a convex QP and gives a basis that proves its status. Undefined after numerical trouble. `solveQuadratic` only
 * supplies a guess: it has no basis where there is no optimum, as at one point in nine of random programs, and the cells
 * there need one too.
 */
export function solveQp(qp: Qp, warm?: Basis, poll?: Poll): QpOutcome | undefined {
  const ending = pivotFromAnyStart(qp, warm ?? guessBasis(qp, poll), poll);
  return ending && certify(qp, ending, poll);
}

export function certify(qp: Qp, { basis, solution, blocked }: Ending, poll?: Poll): QpOutcome | undefined {
  if (blocked === undefined) return { certificate: { status: "optimal", basis }, solution };
  if (basis[blocked.index] === BASIC) return { certificate: { status: "infeasible", ...blocked }, solution };
  // A falling ray proves nothing until a point is known. Without its linear cost the problem is bounded below.
  const second = pivotFromAnyStart(withoutCost(qp), basis, poll);
  if (second === undefined) return undefined;
  if (second.blocked) return second.basis[second.blocked.index] === BASIC ? certify(qp, second) : undefined;
  return { certificate: { status: "unbounded", ...blocked, feasibleBasis: second.basis }, solution: second.solution };
}

function pivotFromAnyStart(qp: Qp, warm: Basis | undefined, poll?: Poll): Ending | undefined {
  const slack = slackBasis(qp);
  const released = slack.map((state) => (state === HELD ? BASIC : state));
  for (const [attempt, basis] of [warm, slack.includes(HELD) ? released : undefined, slack, slack].entries()) {
    const system = basis && new BasisSystem(qp, basis, poll);
    const ending = system && system.growth() <= MOST_GROWTH ? followShifts(system, attempt, poll) : undefined;
    if (ending) return ending;
  }
  return undefined;
}

/**
 * The parametric self-dual method. Bounds and costs are shifted by μ·shifts so that the first basis is optimal at
 * μ = 1, and μ is then driven to 0. The shifts are scattered, so that no two events coincide.
 */
function followShifts(first: BasisSystem, attempt: number, poll?: Poll): Ending | undefined {
  const { qp, basis: start } = first;
  const count = start.length;
  let [system, solution, level] = [first, first.solution(), 1];
  let shifts: Float64Array | undefined;
  for (let step = 0; step < 100 + 20 * count; step++) {
    poll?.();
    const { basis } = system;
    const wrong: number[] = [];
    for (let j = 0; j < count; j++) if (shortfall(qp, basis, solution, j) !== 0) wrong.push(j);
    if (wrong.length === 0) return solution.value.every(Number.isFinite) ? { basis, solution } : undefined;

    shifts ??= chooseShifts(first, solution, attempt);
    const shift = shifts;
    const hasSwitched = (j: number): boolean => (basis[j] === BASIC) !== (start[j] === BASIC);
    const targets = shift.map((amount, j) => (hasSwitched(j) ? (basis[j] === AT_UPPER ? amount : -amount) : 0));
    const { value: drift } = system.respond(targets);
    const { value } = solution;
    // The distance of entry j from its floor (side 1) or ceiling (side −1) is gap + μ·slope.
    const gap = (j: number, side: number): number =>
      side > 0 ? value[j] - floorOf(qp, basis, j) : ceilingOf(qp, basis, j) - value[j];
    const slope = (j: number, side: number): number =>
      side * drift[j] + (hasSwitched(j) ? 0 : basis[j] === BASIC ? shift[j] : side * shift[j]);

    let [index, sign, highest] = [-1, 0, -1];
    for (const j of wrong) {
      const side = shortfall(qp, basis, solution, j);
      const crossing = slope(j, side) > 0 ? -gap(j, side) / slope(j, side) : Infinity;
      if (crossing > highest) [index, sign, highest] = [j, side, crossing];
    }
    level = Math.min(level, highest);
    const next = pivot(system, index, sign, (candidates, rates) => {
      const ratios = candidates.map((k) => {
        if (k === index) return qp.upper[k] - qp.lower[k] + (hasSwitched(k) ? 2 * level * shift[k] : 0);
        const side = rates[k] < 0 ? 1 : -1;
        return Math.max(0, gap(k, side) + level * slope(k, side)) / Math.abs(rates[k]);
      });
      return candidates[ratios.indexOf(Math.min(...ratios))];
    });
    if (next === undefined) return { basis, solution, blocked: { basis, index, sign } };
    system = new BasisSystem(qp, next, poll);
    if (system.singular) return undefined;
    solution = system.solution();
  }
  return undefined;
}

/** How far to widen the bounds of each basic entry, and what to add to the multiplier of each other one. */
function chooseShifts({ qp, basis }: BasisSystem, { value, size }: Response, attempt: number): Float64Array {
  const needs = value.map((entry, j) => Math.max(0, floorOf(qp, basis, j) - entry, entry - ceilingOf(qp, basis, j)));
  const [primal, dual] = [true, false].map((basic) =>
    needs.reduce((most, need, j) => ((basis[j] === BASIC) === basic ? Math.max(most, need, 1e-3 * size[j]) : most), 0),
  );
  return needs.map((need, j) => {
    if (basis[j] === HELD) return -value[j];
    const margin = 1e-4 * (size[j] || (basis[j] === BASIC ? primal : dual) || 1);
    const amount = (need + margin) * (1.5 + 0.5 * scatter(j + attempt * basis.length));
    return basis[j] === BASIC || basis[j] === AT_LOWER ? amount : -amount;
  });
}
