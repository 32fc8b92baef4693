import type { Child, Expansion, OpenNode } from "@infimum/branch";
import { linearSessions, type Rows, tightenedBounds } from "@infimum/convex";
import { defineSolver, type Run, setting, settingsOf, type Task } from "@infimum/core";
import { maxAbs, multiplyVector } from "@infimum/linalg";
import {
  type FractionalMilpFields,
  type FractionalMilpSettings,
  type FractionalProgram,
  fractionalMilpKind,
} from "../problem.js";
import { homogenize } from "../ratio/homogeneous.js";
import { finish } from "../ratio/iterate.js";
import { distanceToWhole, NEARLY_WHOLE, offerRounded, type RatioSearch, searchRatio } from "../ratio/search.js";
import { type RatioContext, type Setup, withRatio } from "../ratio/setup.js";
import { dualSimplex } from "../tableau/dual.js";
import { penaltiesOf } from "../tableau/penalties.js";
import { primalSimplex } from "../tableau/primal.js";
import { fitsTableau, LEAST_PIVOT, Tableau, type TableauBasis } from "../tableau/tableau.js";

type Settings = Required<FractionalMilpSettings>;

/**
 * Branch and bound on the fractional relaxation, with a dual method and penalties that work in the original variables
 * (Zsigmond, "Mixed integer linear fractional programming by a branch and bound technique", 1985).
 */
export const penaltyTree = defineSolver({
  name: "fractional-milp/penalty-tree",
  description: "Branch and bound with a dual simplex method for ratios, and Beale-Small, Tomlin and Gomory penalties",
  kind: fractionalMilpKind,
  byNameOnly: true,
  supports: fitsTableau,
  settings: settingsOf({
    penalties: setting.choice("gomory", "tomlin", "beale-small", "none"),
    branching: setting.choice("penalty", "most-fractional"),
    order: setting.choice("depth-first", "best-bound"),
    fallback: setting.choice("primal", "charnes-cooper"),
  }),
  run: (program: FractionalProgram, context: RatioContext, settings: Settings): Run<FractionalMilpFields> =>
    withRatio(program, context, (setup) => run(setup, settings)),
});

interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The parent's optimal basis, which is dual feasible here. The root has none. */
  readonly basis?: TableauBasis;
}

function* run(setup: Setup, settings: Settings): Run<FractionalMilpFields> {
  const { context, ratio, record } = setup;
  if (setup.asymptote.limit < Infinity) return yield* finish(setup, "The denominator has no upper bound");
  if (!setup.onRelaxation) return yield* finish(setup, "The denominator is not positive on the relaxation");
  if (hasLostEntries(ratio.rows)) return yield* finish(setup, "The coefficients of a row differ too widely");
  // Given bounds are only rounded, so that the tree is the paper's. Missing ones are filled in where rows imply them.
  const implied = tightenedBounds(ratio);
  const inward = (given: Float64Array, side: number, filled: Float64Array): Float64Array =>
    given.map((bound, j) => {
      if (!Number.isFinite(bound)) return filled[j];
      return ratio.integer[j] ? side * Math.ceil(side * bound - 1e-9) : bound;
    });
  const root = { lower: inward(ratio.lower, 1, implied.lower), upper: inward(ratio.upper, -1, implied.upper) };
  const tableau = new Tableau({ ...ratio, ...root });
  const crosses = tableau.lower.some((bound, k) => bound > tableau.upper[k]);
  if (crosses) return { status: "infeasible" };
  // A free variable has no bound to rest on. Once basic it never leaves.
  const isFree = (k: number): boolean => tableau.lower[k] === -Infinity && tableau.upper[k] === Infinity;
  tableau.enter(Array.from(tableau.lower.keys()).filter(isFree), context.throwIfStopped);
  if (tableau.nonbasic.some(isFree)) return yield* finish(setup, "The region holds a whole line");

  function* expand({ state }: OpenNode<Box>, search: RatioSearch): Task<Expansion<Box>> {
    record.count("nodes");
    const closedAt = yield* relax(setup, tableau, state, search.cutoff, settings);
    if (closedAt !== undefined) return { bound: closedAt };
    const bound = tableau.numerator / tableau.denominator;
    const children = branch(tableau, ratio.integer, state, settings, NEARLY_WHOLE);
    if (children.length > 0) return { bound, children };
    offerRounded(setup, search, tableau.value.slice(0, tableau.n));
    return { bound, children: bound < search.cutoff ? branch(tableau, ratio.integer, state, settings, 1e-12) : [] };
  }
  yield* searchRatio(setup, { root, expand, order: settings.order });
  return yield* finish(setup);
}

/** This tree believes its tableau, which would take such a small entry, or what pivots make of it, for zero. */
function hasLostEntries({ matrix: { rows, starts, values } }: Rows): boolean {
  for (let i = 0; i < rows; i++) {
    const row = values.subarray(starts[i], starts[i + 1]);
    const least = 100 * LEAST_PIVOT * maxAbs(row);
    if (row.some((entry) => entry !== 0 && Math.abs(entry) < least)) return true;
  }
  return false;
}

/** Leaves the node's optimum in the tableau, or else returns the bound at which to close the node. */
function* relax(
  setup: Setup,
  tableau: Tableau,
  box: Box,
  cutoff: number,
  settings: Settings,
): Task<number | undefined> {
  const { context, record } = setup;
  tableau.setBounds(box.lower, box.upper);
  if (box.basis) {
    tableau.enter(box.basis.basic, context.throwIfStopped);
    tableau.side.set(box.basis.side);
  }
  tableau.refresh();
  if (box.basis) {
    const counts = { negativeDenominators: 0 };
    const { status, bound } = yield* dualSimplex(tableau, cutoff, counts);
    record.count("negativeDenominators", counts.negativeDenominators);
    if (status === "closed") return bound;
    if (status === "singular") record.count("singularSteps");
    const isHandedOver = status === "singular" && settings.fallback === "charnes-cooper";
    if (isHandedOver && !(yield* crossOver(setup, tableau, box))) return Infinity;
  }
  // After a completed dual solve this only confirms the optimum.
  const status = yield* primalSimplex(tableau);
  return status === "optimal" ? undefined : status === "infeasible" ? Infinity : -Infinity;
}

/** Solves the node's Charnes-Cooper LP by the engine's dual simplex, and moves to its vertex. False if it is empty. */
function* crossOver({ context, ratio }: Setup, tableau: Tableau, box: Box): Task<boolean> {
  const { program, pointOf } = homogenize({ ...ratio, lower: box.lower, upper: box.upper }, false);
  const session = (yield* linearSessions(context))(program);
  try {
    const { status, x: y } = session.solve();
    if (status !== "optimal" || y === undefined) return status !== "infeasible";
    const x = pointOf(y);
    const activities = multiplyVector(ratio.rows.matrix, x).map((value, i) => value * tableau.rowScale[i]);
    const inside: number[] = [];
    [...x, ...activities].forEach((value, k) => {
      const [above, below] = [value - tableau.lower[k], tableau.upper[k] - value];
      tableau.side[k] = above <= below ? 1 : -1;
      if (Math.min(above, below) > 1e-7 * (1 + Math.abs(value))) inside.push(k);
    });
    tableau.enter(inside, context.throwIfStopped);
    tableau.refresh();
    return true;
  } finally {
    session.dispose();
  }
}

/** The two children for the best fractional variable, the cheaper first, or none if all are whole. */
function branch(tableau: Tableau, integer: Uint8Array, box: Box, settings: Settings, tolerance: number): Child<Box>[] {
  const penalties = penaltiesOf(tableau, integer, settings.penalties);
  const byPenalty = settings.branching === "penalty" && settings.penalties !== "none";
  let [chosen, best, up, down, shared] = [-1, -1, 0, 0, 0];
  tableau.basic.forEach((k, row) => {
    const value = tableau.value[k];
    if (!integer[k] || distanceToWhole(value) <= tolerance || value < box.lower[k] || value > box.upper[k]) return;
    // So close to a whole number, a penalty would be mostly rounding error.
    const own = distanceToWhole(value) > NEARLY_WHOLE ? penalties(row) : { up: 0, down: 0 };
    shared = Math.max(shared, Math.min(own.up, own.down));
    const score = byPenalty ? Math.max(own.up, own.down) : distanceToWhole(value);
    if (score > best) [chosen, best, up, down] = [k, score, own.up, own.down];
  });
  if (chosen < 0) return [];
  const [value, ratio, basis] = [tableau.value[chosen], tableau.numerator / tableau.denominator, tableau.basis()];
  const children = [
    {
      state: { ...box, basis, upper: box.upper.with(chosen, Math.floor(value)) },
      bound: ratio + Math.max(down, shared),
    },
    { state: { ...box, basis, lower: box.lower.with(chosen, Math.ceil(value)) }, bound: ratio + Math.max(up, shared) },
  ];
  return up < down ? children.reverse() : children;
}
