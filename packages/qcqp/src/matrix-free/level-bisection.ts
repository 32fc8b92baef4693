import {
  type Answer,
  defineSolver,
  type Random,
  type Run,
  type SettingValues,
  type SolveContext,
  setting,
  settingsOf,
  type Task,
} from "@infimum/core";
import { addScaled, conjugateGradient, dot, lanczos, norm2, scaled, unitScale } from "@infimum/linalg";
import { nearestRoot } from "../one-constraint/quadric.js";
import { blendsByDiagonal, diagonalOf } from "../one-constraint/shift.js";
import type { QcqpFields } from "../problem.js";
import { estimateMargin, estimateNorm, findDefiniteBlend } from "./definite-blend.js";
import { hasOneSide } from "./eigenpair.js";
import { classifyDensely } from "./frame.js";
import { FINEST, reachLevel } from "./level-feasibility.js";
import { type Form, normalVector, Pencil, unitsFor } from "./pencil.js";
import { type MatrixFreeQcqp, matrixFreeQcqpKind } from "./problem.js";

const settings = settingsOf({
  /** The absolute accuracy of the objective. By default the gap decides. */
  tolerance: setting.optional(setting.positive(1)),
});

/**
 * Algorithms 3.2 and 4.1 of Jiang and Li, "A linear-time algorithm for generalized trust region subproblems", 2020. An
 * iteration tests one level of the objective.
 */
export const levelBisection = defineSolver({
  name: "qcqp/level-bisection",
  description: "One quadratic inequality by bisecting on the objective, with Lanczos as the only oracle",
  kind: matrixFreeQcqpKind,
  byNameOnly: true,
  settings,
  supports: hasOneSide,
  run,
});

const ASSUMPTION =
  "Lanczos's method from a random start found the extreme eigenvalues, as it does with high probability";

function* run(
  problem: MatrixFreeQcqp,
  context: SolveContext<QcqpFields>,
  { tolerance }: SettingValues<typeof settings>,
): Run<QcqpFields> {
  const { random } = context;
  // The objective's constant would only inflate the norms.
  const offset = problem.objective.constant;
  const pencil = evenPencil({ ...problem, objective: { ...problem.objective, constant: 0 } }, random);
  const { f, g, size } = pencil;
  const [rhoA, rhoB] = [yield* estimateNorm(f.times, size, random), yield* estimateNorm(g.times, size, random)];
  const lowest = yield* lanczos(g.times, normalVector(size, random), { tolerance: 1e-4 * rhoB });
  const isIndefinite = lowest.value < -1e-6 * rhoB;
  const search = { size, norm: rhoA + rhoB, random };
  const xi = 0.9 * Math.min(yield* estimateMargin(f.times, g.times, search), isIndefinite ? -lowest.value : Infinity);
  const blend = xi > 1e-9 ? yield* findDefiniteBlend(f.times, g.times, { ...search, margin: xi }) : undefined;
  let x = isIndefinite ? feasibleAlong(pencil, lowest.vector, lowest.value) : yield* deepestPoint(pencil);
  if (blend === undefined || x === undefined) return yield* classifyDensely(problem, context);

  // Algorithm 3.2, with the lower bound corrected.
  const nu = 1 / blend.weight - 1;
  const softness = blend.weight / (blend.leastEigenvalue - xi / 4);
  const pull = norm2(addScaled(f.half, nu, g.half));
  let lower = g.constant * nu - softness * pull ** 2;
  let { value: upper, terms } = pencil.read(f, x);
  // K bounds the multiplier: through B's negative eigenvalue, or failing one, through the strictly feasible point.
  const K = 1 + (isIndefinite ? rhoA / xi : (upper - lower) / -pencil.read(g, x).value);
  const given = (value: number): number => value / f.factor + offset;
  const answer = (status: "optimal" | "feasible"): Answer<QcqpFields> => ({
    status,
    x: x && pencil.givenPoint(x),
    bound: given(lower),
    assumptions: [ASSUMPTION],
    stats: { products: pencil.products },
  });
  const allowedGap = (): number => Math.abs(f.factor) * context.allowedGap(given(upper));
  // The kind only guesses at the size of the objective's terms, which the point in hand shows.
  const accuracy = (): number =>
    tolerance === undefined ? Math.min(allowedGap(), context.gap * terms || Infinity) : Math.abs(f.factor) * tolerance;

  while (upper - lower > accuracy()) {
    // The bound is left out, or the driver would stop at its own, looser gap.
    yield { objective: given(upper), best: () => answer("feasible") };
    const c = (lower + upper) / 2;
    const R = softness * pull + Math.sqrt(Math.max(0, (softness * pull) ** 2 + softness * (upper - nu * g.constant)));
    // In units of R the solution lies in the unit ball, which keeps the inner tolerance far above rounding.
    const [fR, gR] = [inUnitsOf(R, { ...f, constant: -c }), inUnitsOf(R, g)];
    const [muA, muB] = [rhoA + borderNorm(fR), rhoB + borderNorm(gR)];
    const [kappa, S] = [Math.max(muA, K * muB), 2];
    const step = Math.max(accuracy() / 7, FINEST * kappa * S * R * R);
    if (!(c - 2 * step > lower + 0.05 * (upper - lower))) break;
    const reached = yield* reachLevel(fR, gR, { epsilon: step / (R * R), kappa, K, S }, random);
    const found = typeof reached === "string" ? reached : scaled(R, reached);
    if (found === "undecided") break;
    if (found === "none") {
      lower = c - 2 * step;
      continue;
    }
    const at = pencil.read(f, found);
    if (!(at.value < upper - 0.05 * (upper - lower) && pencil.read(g, found).value <= 0)) break;
    [x, upper, terms] = [found, at.value, at.terms];
  }
  if (upper - lower <= allowedGap()) return answer("optimal");
  return { ...answer("feasible"), stoppedBy: upper - lower <= accuracy() ? "converged" : "numerical" };
}

/** In units that give a blend a unit diagonal, since the accuracy within reach falls with the cube of its condition. */
function evenPencil(problem: MatrixFreeQcqp, random: Random): Pencil {
  const [units] = unitsFor(problem);
  const pencil = new Pencil(problem, random, units);
  if (!(pencil.f.matrix && pencil.g.matrix)) return pencil;
  const [a, b] = [diagonalOf(pencil.f.matrix), diagonalOf(pencil.g.matrix)];
  const blend = blendsByDiagonal(a, b).next();
  if (blend === undefined) return pencil;
  const even = units.map((unit, j) => unit * unitScale(Math.sqrt(a[j] + blend * (b[j] - a[j]))));
  return new Pencil(problem, random, even);
}

/** q(R·y) / R². */
function inUnitsOf(R: number, q: Form): Form {
  return { ...q, half: scaled(1 / R, q.half), constant: q.constant / (R * R) };
}

function borderNorm({ half, constant }: Form): number {
  return 2 * norm2(half) + Math.abs(constant);
}

/** A feasible multiple of a unit vector along which g curves downward. */
function feasibleAlong({ g }: Pencil, y: Float64Array, curvature: number): Float64Array {
  return scaled(g.constant <= 0 ? 0 : (1 + 1e-12) * nearestRoot(curvature, dot(g.half, y), g.constant), y);
}

/** A strictly feasible point of a convex g. */
function* deepestPoint(pencil: Pencil): Task<Float64Array | undefined> {
  const outcome = yield* conjugateGradient(pencil.g.times, scaled(-1, pencil.g.half));
  if (outcome.status !== "converged") return undefined;
  const { value, terms } = pencil.read(pencil.g, outcome.x);
  return value < -1e-9 * terms ? outcome.x : undefined;
}
