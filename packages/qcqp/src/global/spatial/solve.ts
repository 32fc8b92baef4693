import { branchAndBound } from "@infimum/branch";
import { type LinearProgram, linearSessions } from "@infimum/convex";
import { isConclusion, type Run } from "@infimum/core";
import { maxAbs } from "@infimum/linalg";
import type { QcqpFields } from "../../problem.js";
import { EarlyBest } from "../early.js";
import { denseSession, type NodeSession } from "../lifted/dense-session.js";
import { Lifting } from "../lifted/lifting.js";
import { withSquares } from "../lifted/squares.js";
import { Explorer } from "../primal/explorer.js";
import { type Box, copyBox, curvedVariables, indicesWhere, isBounded, isLinear } from "../program.js";
import type { Job } from "../search.js";
import { solveByComplementarity } from "../unbounded/complementarity.js";
import { escapesNear } from "../unbounded/escape.js";
import { Probe } from "../unbounded/probe.js";
import { reachOf } from "../unbounded/radius.js";
import { symmetryRows } from "./symmetry.js";
import { type Bounding, SpatialSearch } from "./tree.js";

/** Where variables lack bounds, these radii are searched first. They never limit what is claimed. */
const RADII = [4, 100, 1e4, 1e6];

/** Relaxations with more columns go to the LP engine. */
const LARGEST_DENSE = 120;

/** Spatial branch and cut, after deriving what bounds are missing. */
export function* solveSpatially(job: Job, bounding: Bounding, best = new EarlyBest(job)): Run<QcqpFields> {
  const options = { poll: job.context.throwIfStopped };
  const isCurved = curvedVariables(job.program);
  const order = bounding === "semidefinite" ? [] : yield* symmetryRows(job.program, (j) => isCurved[j]);
  const program = { ...job.program, constraints: [...job.program.constraints, ...order] };
  const lifting = new Lifting(withSquares(program, options), options);
  yield;
  const engine = lifting.columns > LARGEST_DENSE ? yield* linearSessions(job.context) : undefined;
  const open = (program: LinearProgram): NodeSession =>
    engine?.(program, { tolerance: 1e-9 }) ?? denseSession(program, options);
  const spatial = new SpatialSearch({ ...job, program }, lifting, open, new Explorer(job));
  try {
    return yield* encloseAndSearch(job, spatial, bounding, best);
  } finally {
    spatial.dispose();
  }
}

function* encloseAndSearch(job: Job, spatial: SpatialSearch, bounding: Bounding, best: EarlyBest): Run<QcqpFields> {
  const { program, context } = job;
  const { isNonconvex } = spatial.lifting;
  const box: Box = copyBox(spatial.lifting.program);
  if (!(yield* spatial.enclose(box, Infinity))) return { status: "infeasible" };
  const search = (): Run<QcqpFields> => branchAndBound(context, spatial.tree(box, bounding, best.incumbent));
  const isClosed = (): boolean => program.lower.every((_, j) => isBounded(box, j));
  function* isEnclosed(): Run<QcqpFields, boolean> {
    if (isClosed()) return true;
    return isNonconvex.every((flag, j) => !flag || isBounded(box, j)) && (yield* spatial.linearBound(box)) > -Infinity;
  }
  if (yield* isEnclosed()) return yield* search();

  const probe = new Probe(job, spatial.explorer.incumbents, best);
  const whole = copyBox(box);
  for (const radius of RADII) {
    if (yield* probe.within(whole, radius)) return { status: "unbounded" };
    if (best.incumbent === undefined) continue;
    // An empty box leaves the tree nothing to do but return the incumbent.
    if (!(yield* spatial.enclose(box, best.cutoff)) || (yield* isEnclosed())) return yield* search();
  }

  const { incumbent } = best;
  if (isNonconvex.some((flag, j) => flag && !isBounded(box, j)) || (yield* spatial.linearBound(box)) === -Infinity) {
    const radius = Math.min(1e3, Math.max(1, maxAbs(incumbent?.point.map((at, j) => at / (job.sizes[j] || 1)) ?? [])));
    const reach = yield* reachOf(job, box, best.cutoff, radius);
    if (reach.direction && (yield* escapesNear(job, probe.starts, reach.direction))) return { status: "unbounded" };
    if (reach.box) {
      box.lower.set(reach.box.lower);
      box.upper.set(reach.box.upper);
      if (!(yield* spatial.enclose(box, best.cutoff)) || (yield* isEnclosed())) return yield* search();
    }
  }
  const isPlain = program.constraints.every(isLinear) && !program.integer.includes(1);
  const answer = yield* isPlain && incumbent ? solveByComplementarity(job, incumbent) : search();
  if (isConclusion(answer.status)) return answer;
  const unbounded = indicesWhere(program.lower.length, (j) => !isBounded(box, j));
  const names =
    unbounded
      .slice(0, 5)
      .map((j) => `x[${j}]`)
      .join(", ") + (unbounded.length > 5 ? " and others" : "");
  return { ...answer, warnings: [`No bounds could be derived for ${names}. Give them bounds to get a proof.`] };
}
