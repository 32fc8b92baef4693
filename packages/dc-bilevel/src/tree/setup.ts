import { rowsBetween } from "@infimum/convex";
import type { Task } from "@infimum/core";
import { scaled } from "@infimum/linalg";
import { degreeOf, type Expression, linearForm, rangeOf, variablesOf } from "@infimum/model";
import { type Bounds, copyOf, expressionsOf } from "../formulas/program.js";
import { involves } from "../formulas/shape.js";
import type { KktSystem } from "../kkt/system.js";
import { strongDuality } from "./duality.js";
import { envelopes } from "./envelope.js";
import { Lifter } from "./lift.js";
import { argumentsOf, type Lifted } from "./lifted.js";
import { propagate } from "./propagate.js";
import { leastAlong, type Relaxation, type Relaxations, tighten } from "./relaxation.js";

/** Ranges cost LPs, so only this many columns, or a system of this many rows, get them. */
const MOST_TIGHTENED = 200;

/** A system made ready for a tree. */
export interface Setup {
  readonly system: KktSystem;
  readonly lifted: Lifted;
  /** Undefined if the system was found empty. */
  readonly box: Bounds | undefined;
  /** No row holds both variables and multipliers, so each half is an LP of its own. */
  readonly isSplit: boolean;
  /** Whether the constraints, before any cut, are linear. */
  readonly isPolyhedral: boolean;
  /** Whether they are, and every follower solves an LP. */
  readonly hasLinearFollowers: boolean;
}

export function* setUp(system: KktSystem, relaxations: Relaxations): Task<Setup> {
  const { primalCount, primalSize, constraints, lagrangians } = system;
  const hasPricedFollower = lagrangians.some(({ gradient, follower }) =>
    involves([...gradient.values()], (j) => j < primalSize && !follower.owns(j)),
  );
  yield;
  const lifter = new Lifter(system, hasPricedFollower && lagrangians.every(isLinearProgram));
  yield;
  const plain = lifter.build();
  const isPolyhedral = expressionsOf(constraints).every((expression) => degreeOf(expression) <= 1);
  const isLinked = involves(expressionsOf(constraints.slice(primalCount)), (j) => j < primalSize);
  const isSplit = plain.terms.length === 0 && isPolyhedral && !isLinked;
  const facts = { system, isPolyhedral, hasLinearFollowers: isPolyhedral && lagrangians.every(isLinearProgram) };
  yield;

  // A cut with products pays only where they are relaxed already.
  const takesCut = lagrangians.filter(
    ({ gradient }) => plain.terms.length > 0 || [...gradient.values()].every((slope) => degreeOf(slope) === 0),
  );
  const greatest = rangeFinder(plain, isSplit ? primalCount : plain.rows.matrix.rows, relaxations);
  for (const lagrangian of takesCut) {
    const cut = strongDuality(lagrangian, greatest);
    if (cut) lifter.add(cut);
    yield;
  }
  const lifted = lifter.build();
  if (lifted.terms.length > 0) {
    return { ...facts, lifted, box: yield* rootBox(lifted, relaxations), isSplit: false };
  }
  const keepsCuts =
    !isSplit || (lifted.rows.matrix.rows > plain.rows.matrix.rows && cutsPay(plain, lifted, relaxations));
  return { ...facts, lifted: keepsCuts ? lifted : plain, box: plain, isSplit: !keepsCuts };
}

function isLinearProgram({ gradient, follower }: KktSystem["lagrangians"][number]): boolean {
  return !variablesOf([...gradient.values()]).some(follower.owns);
}

function rangeFinder(lifted: Lifted, rowCount: number, relaxations: Relaxations): (formula: Expression) => number {
  let plain: Relaxation | undefined;
  return (formula: Expression): number => {
    relaxations.poll();
    const form = linearForm(formula, lifted.lower.length);
    const [, most] = rangeOf(formula, lifted);
    if (form === undefined || rowCount > MOST_TIGHTENED) return most;
    plain ??= relaxations.openPlain({ ...lifted, rows: rowsBetween(lifted.rows, 0, rowCount) });
    return Math.min(most, form.constant - leastAlong(plain, scaled(-1, form.linear), lifted));
  };
}

/** Cuts tie the two halves into one larger LP, which is worth it only if they raise the root's bound. */
function cutsPay(plain: Lifted, cut: Lifted, relaxations: Relaxations): boolean {
  const [before, after] = [plain, cut].map((lifted) => relaxations.open(lifted).solve(lifted));
  if (before.status !== "optimal" || after.status !== "optimal") return before.status !== after.status;
  return after.value - before.value > 0.01 * Math.abs(before.value);
}

function* rootBox(lifted: Lifted, relaxations: Relaxations): Task<Bounds | undefined> {
  const box = copyOf(lifted);
  if (!propagate(lifted, box)) return undefined;
  const plain = relaxations.openPlain(lifted);
  plain.setCuts(envelopes(lifted.terms, box).build(box.lower.length));
  const width = (j: number): number => Math.min(box.upper[j] - box.lower[j], Number.MAX_VALUE);
  const columns = [...new Set(lifted.terms.flatMap(argumentsOf))].sort((i, j) => width(j) - width(i));
  return (yield* tighten(plain, columns.slice(0, MOST_TIGHTENED), box)) && propagate(lifted, box) ? box : undefined;
}
