import type { Task } from "@infimum/core";
import {
  type Box,
  curvedVariables,
  type Form,
  FormBuilder,
  forEachProduct,
  indicesWhere,
  isBounded,
  toProblem,
} from "../program.js";
import type { Job } from "../search.js";

/** Multiplies t in the objective, since gaps are relative only above 1. */
const WEIGHT = 1e4;
const NODE_LIMIT = 2000;

/** A box around every point below the cutoff, or else a direction in which such points may go on for ever. */
interface Reach {
  readonly box?: Box;
  readonly direction?: Float64Array;
}

/**
 * Bounds the factors of products by a change to projective coordinates, x = origin + unit·y/t with (y, t) on a unit
 * sphere. The constraints and the cutoff stay quadratic there, over a bounded set, and any positive lower bound on t
 * bounds x. Variables outside products become s/t², and may stay unbounded.
 */
export function* reachOf({ program, context, sizes }: Job, box: Box, cutoff: number, radius: number): Task<Reach> {
  const n = program.lower.length;
  const isCurved = curvedVariables(program);
  const t = n;
  const origin = program.lower.map((_, j) =>
    isCurved[j] ? ([box.lower[j], box.upper[j]].find(Number.isFinite) ?? 0) : 0,
  );
  const unit = origin.map((_, j) => (isBounded(box, j) ? box.upper[j] - box.lower[j] : radius * sizes[j]));

  /** (form − limit)·t², or times t if that is enough. */
  const homogeneous = (form: Form, limit: number): FormBuilder => {
    const result = new FormBuilder();
    const isFlat = form.weight.length === 0 && form.variables.every((j, k) => isCurved[j] && form.square[k] === 0);
    const addTimesT = (j: number, value: number): unknown =>
      isFlat ? result.addLinear(j, value) : result.addProduct(j, t, value);
    addTimesT(t, form.constant - limit);
    form.variables.forEach((j, k) => {
      addTimesT(t, form.linear[k] * origin[j]);
      if (isCurved[j]) addTimesT(j, form.linear[k] * unit[j]);
      else result.addLinear(j, form.linear[k]);
    });
    forEachProduct(form, (i, j, value) => {
      addTimesT(t, value * origin[i] * origin[j]);
      addTimesT(i, value * unit[i] * origin[j]);
      addTimesT(j, value * origin[i] * unit[j]);
      result.addProduct(i, j, value * unit[i] * unit[j]);
    });
    return result;
  };
  const sides = (form: Form): Form[] => {
    if (form.lower === form.upper) return [homogeneous(form, form.lower).build(0, 0)];
    return [
      ...(form.lower > -Infinity ? [homogeneous(form, form.lower).build(0, Infinity)] : []),
      ...(form.upper < Infinity ? [homogeneous(form, form.upper).build(-Infinity, 0)] : []),
    ];
  };
  const constraints = [...program.constraints, { ...program.objective, upper: cutoff }].flatMap(sides);
  const [lower, upper] = [new Float64Array(n + 1), new Float64Array(n + 1).fill(1)];
  const sphere = new FormBuilder().addLinear(t, 1);
  for (let j = 0; j < n; j++) {
    if (!isCurved[j]) {
      [lower[j], upper[j]] = [-Infinity, Infinity];
      constraints.push(...sides(new FormBuilder().addLinear(j, 1).build(box.lower[j], box.upper[j])));
    } else if (isBounded(box, j))
      constraints.push(new FormBuilder().addLinear(j, 1).addLinear(t, -1).build(-Infinity, 0));
    else {
      [lower[j], upper[j]] = [box.lower[j] > -Infinity ? 0 : -1, box.upper[j] < Infinity ? 0 : 1];
      if (lower[j] + upper[j] === 0) sphere.addProduct(j, j, 1);
      else sphere.addLinear(j, lower[j] + upper[j]);
    }
  }
  constraints.push(sphere.build(1, 1));
  const objective = new FormBuilder().addLinear(t, WEIGHT).build();
  const problem = toProblem({ lower, upper, integer: new Uint8Array(n + 1), objective, constraints });
  const { status, bound, x } = yield* context.solve(problem, {
    solver: "qcqp/spatial",
    gap: 0.5,
    iterationLimit: NODE_LIMIT,
  });
  const least = status === "infeasible" ? 1 : (bound ?? 0) / WEIGHT;
  const isOpen = (j: number): boolean => isCurved[j] === 1 && !isBounded(box, j);
  if (least < 1e-6) return { direction: x ? origin.map((_, j) => (isOpen(j) ? x[j] * sizes[j] : 0)) : undefined };
  const enclosed = { lower: box.lower.slice(), upper: box.upper.slice() };
  for (const j of indicesWhere(n, isOpen)) {
    enclosed.lower[j] = origin[j] + (1.01 * unit[j] * lower[j]) / least;
    enclosed.upper[j] = origin[j] + (1.01 * unit[j] * upper[j]) / least;
  }
  return { box: enclosed };
}
