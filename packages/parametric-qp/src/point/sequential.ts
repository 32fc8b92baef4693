import { dot, maxAbs } from "@infimum/linalg";
import { solveQp } from "./active-set.js";
import { type Basis, type Poll, type Qcqp, type Qp, withoutCost } from "./qp.js";

type PointOutcome =
  | { readonly status: "optimal"; readonly x: Float64Array }
  | { readonly status: "infeasible" | "unbounded" | "unknown"; readonly x?: undefined };

/** A quadratic function at a point. `size` is the total of its terms. */
interface Local {
  readonly value: number;
  readonly size: number;
  readonly gradient: Float64Array;
}

const MOST_STEPS = 120;
const ACCURACY = 1e-11;
/** A feasible set without an interior has no multipliers, and rounding ends the progress at about this gap. */
const LAST_RESORT = 1e-6;

/**
 * Solves a convex QP with convex quadratic rows by sequential quadratic programming. Convexity lets it prove
 * `infeasible` and `unbounded`. On random small programs `minimizeLocally` proves one infeasible point in five, and
 * takes twice as long.
 */
export function solveQcqp(problem: Qcqp, start?: Float64Array, poll?: Poll): PointOutcome {
  const outcome = search(problem, start, poll);
  return outcome.x && hasLostDigits(problem, outcome.x) ? { status: "unknown" } : outcome;
}

/** Whether the constant of a quadratic row is mostly rounding, as when (x − t)² is multiplied out for a huge t. */
function hasLostDigits({ n, curved, matrix, offset, offsetSize, upper }: Qcqp, x: Float64Array): boolean {
  return curved.some(({ row, hessian }) => {
    const { size } = localAt(hessian, matrix.subarray(row * n, (row + 1) * n), offset[row] - upper[n + row], x);
    return Number.EPSILON * offsetSize[row] > LAST_RESORT * Math.max(size, maxAbs(hessian));
  });
}

function search(problem: Qcqp, start?: Float64Array, poll?: Poll): PointOutcome {
  const first = iterate(problem, start ?? new Float64Array(problem.n), poll);
  if (first.status === "optimal" || first.status === "infeasible") return first;
  const point = findPoint(problem, poll);
  if (point.status !== "optimal") return point;
  if (first.status === "unbounded") return first;
  const second = iterate(problem, point.x, poll);
  return second.status === "infeasible" ? { status: "unknown" } : second;
}

/** Minimizes the largest excess s ≥ 0 of the quadratic rows, each in its own unit. */
function findPoint(problem: Qcqp, poll?: Poll): PointOutcome {
  const { n, m, curved } = problem;
  const widen = (data: Float64Array, rows: number, height = rows): Float64Array => {
    const wide = new Float64Array(height * (n + 1));
    for (let i = 0; i < rows; i++) wide.set(data.subarray(i * n, (i + 1) * n), i * (n + 1));
    return wide;
  };
  const insert = (data: Float64Array, entry: number): Float64Array =>
    Float64Array.from([...data.subarray(0, n), entry, ...data.subarray(n)]);
  const matrix = widen(problem.matrix, m);
  for (const { row, hessian } of curved) {
    matrix[row * (n + 1) + n] = -(Math.abs(problem.upper[n + row]) + problem.offsetSize[row] || maxAbs(hessian) || 1);
  }
  const cost = insert(withoutCost(problem).cost, 1);
  const relaxed: Qcqp = {
    ...problem,
    n: n + 1,
    hessian: new Float64Array((n + 1) ** 2),
    matrix,
    cost,
    costSize: cost,
    lower: insert(problem.lower, 0),
    upper: insert(problem.upper, Infinity),
    curved: curved.map(({ row, hessian }) => ({ row, hessian: widen(hessian, n, n + 1) })),
  };
  const outcome = iterate(relaxed, new Float64Array(n + 1), poll);
  if (outcome.status !== "optimal") return { status: outcome.status === "infeasible" ? "infeasible" : "unknown" };
  return outcome.x[n] > 100 * ACCURACY ? { status: "infeasible" } : { status: "optimal", x: outcome.x.slice(0, n) };
}

/**
 * Tangents to convex rows cut off no feasible point, so an infeasible subproblem proves infeasibility. Every
 * multiplier is kept positive, so a subproblem is unbounded only along a ray on which every row is flat.
 */
function iterate(problem: Qcqp, start: Float64Array, poll?: Poll): PointOutcome {
  const { n, curved } = problem;
  const measure = (x: Float64Array): Local[] => [
    localAt(problem.hessian, problem.cost, 0, x),
    ...curved.map(({ row, hessian }) => {
      const linear = problem.matrix.subarray(row * n, (row + 1) * n);
      return localAt(hessian, linear, problem.offset[row] - problem.upper[n + row], x);
    }),
  ];
  let [x, here] = [start, measure(start)];
  const typical = curved.map(({ hessian }, k) => {
    const ratio = maxAbs(here[0].gradient) / (maxAbs(here[k + 1].gradient) || maxAbs(hessian));
    return ratio > 0 && ratio < Infinity ? ratio : 1;
  });
  let [multipliers, penalties] = [typical, typical.map(() => 0)];
  let basis: Basis | undefined;
  const recent: Local[][] = [];
  let floors: number[] = [];
  let nearest: { x: Float64Array; gap: number } | undefined;
  for (let step = 0; step < MOST_STEPS; step++) {
    const qp = subproblem(problem, x, here, multipliers);
    const outcome = solveQp(qp, basis, poll);
    if (outcome === undefined) break;
    const { certificate, solution } = outcome;
    if (certificate.status !== "optimal" && nearest) break;
    if (certificate.status !== "optimal") return { status: certificate.status };
    basis = certificate.basis;
    const direction = solution.x.map((entry, j) => entry - x[j]);
    const found = curved.map(({ row }) => Math.max(0, -solution.y[row]));
    let there = measure(solution.x);
    if (step === 0) floors = there.map(({ size }) => 1e-6 * size);

    // The new point minimizes the Lagrangian up to the curvature that the old multipliers misjudged.
    const tolerance = ACCURACY * (there[0].size + floors[0]);
    let gap = 0;
    let isFeasible = true;
    curved.forEach(({ hessian }, k) => {
      const { value, size } = there[k + 1];
      const bend = localAt(hessian, undefined, 0, direction).value;
      gap +=
        (found[k] + multipliers[k]) * bend + Math.max(found[k], bend > 0 ? multipliers[k] : 0) * Math.max(0, -value);
      isFeasible &&= value <= ACCURACY * (size + floors[k + 1]);
    });
    if (isFeasible && (gap <= tolerance || (there[0].size === 0 && maxAbs(there[0].gradient) === 0))) {
      return { status: "optimal", x: solution.x };
    }
    if (isFeasible && gap <= (nearest?.gap ?? (LAST_RESORT / ACCURACY) * tolerance)) nearest = { x: solution.x, gap };

    penalties = penalties.map((penalty, k) => Math.max(2 * found[k], (penalty + 2 * found[k]) / 2));
    const merit = ([objective, ...rows]: Local[]): number =>
      rows.reduce((total, { value }, k) => total + penalties[k] * Math.max(0, value), objective.value);
    let [length, next] = [1, solution.x];
    // The start may break the linear rows, so the first step is taken whole. Later ones must beat a recent point.
    const ceiling = step === 0 ? Infinity : Math.max(...recent.map(merit)) + tolerance / 100;
    while (!(merit(there) <= ceiling) && length > 1e-12) {
      length /= 3;
      next = x.map((entry, j) => entry + length * direction[j]);
      there = measure(next);
    }
    [x, here] = [next, there];
    if (recent.push(here) > 3) recent.shift();
    multipliers = multipliers.map((old, k) => {
      if (length < 1) return Math.max(found[k], old * (found[k] > 0 ? 2 : 1));
      return Math.max(found[k], old * (found[k] > 0 ? 0.1 : 0.01));
    });
  }
  return nearest ? { status: "optimal", x: nearest.x } : { status: "unknown" };
}

/** The Lagrangian's curvature and the rows' tangents at x, in the original variables. */
function subproblem(problem: Qcqp, x: Float64Array, here: readonly Local[], multipliers: readonly number[]): Qp {
  const { n } = problem;
  const [hessian, matrix] = [problem.hessian.slice(), problem.matrix.slice()];
  const [cost, costSize] = [problem.cost.slice(), problem.costSize.slice()];
  const [offset, offsetSize] = [problem.offset.slice(), problem.offsetSize.slice()];
  problem.curved.forEach(({ row, hessian: own }, k) => {
    const bent = localAt(own, undefined, 0, x);
    for (let e = 0; e < hessian.length; e++) hessian[e] += multipliers[k] * own[e];
    for (let j = 0; j < n; j++) {
      cost[j] -= multipliers[k] * bent.gradient[j];
      for (let i = 0; i < n; i++) costSize[j] += multipliers[k] * Math.abs(own[j * n + i] * x[i]);
    }
    matrix.set(here[k + 1].gradient, row * n);
    offset[row] -= bent.value;
    offsetSize[row] += bent.size;
  });
  return { ...problem, hessian, matrix, cost, costSize, offset, offsetSize };
}

function localAt(hessian: Float64Array, linear: Float64Array | undefined, constant: number, x: Float64Array): Local {
  const n = x.length;
  const gradient = new Float64Array(n);
  let size = Math.abs(constant);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      gradient[i] += hessian[i * n + j] * x[j];
      size += Math.abs(hessian[i * n + j] * x[j] * x[i]) / 2;
    }
  }
  let value = constant + dot(gradient, x) / 2;
  for (let j = 0; linear && j < n; j++) {
    gradient[j] += linear[j];
    value += linear[j] * x[j];
    size += Math.abs(linear[j] * x[j]);
  }
  return { value, size, gradient };
}
