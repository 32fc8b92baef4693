import { checkPolyhedron } from "@infimum/convex";
import { type Answer, type Check, excess, relativeGap, worstOf } from "@infimum/core";
import { constraintChecker } from "@infimum/model";
import { Evaluator } from "./functions/evaluator.js";
import type { FrontFields, Multiobjective, ParetoPoint } from "./problem.js";

/** A function that gives a point's objectives, and its outcomes if there are scenarios. */
export function describer({ outcomes, size, sense, isRobust }: Multiobjective): (x: Float64Array) => ParetoPoint {
  const evaluator = new Evaluator(outcomes.flat(), size);
  const count = outcomes[0].length;
  const worse = sense === "minimize" ? Math.max : Math.min;
  return (x: Float64Array): ParetoPoint => {
    const values = Array.from(evaluator.values(x), (value) => value + 0);
    const table = outcomes.map((_, s) => values.slice(s * count, (s + 1) * count));
    const objectives = table.reduce((a, b) => a.map((value, i) => worse(value, b[i])));
    return { x: Array.from(x, (entry) => entry + 0), objectives, ...(isRobust && { outcomes: table }) };
  };
}

export function checkFront(problem: Multiobjective, { points }: Answer<FrontFields>): Check | undefined {
  if (!Array.isArray(points) || points.length === 0) return undefined;
  const { size, region, constraints, log } = problem;
  const describe = describer(problem);
  const labelled = constraints.map((constraint, i) => ({ ...constraint, label: `constraints[${i}]` }));
  const called = labelled.filter(({ body }) => body.calls.length > 0);
  const bodies = new Evaluator(
    called.map(({ body }) => body),
    size,
  );
  // A formula shows how large its terms are, and so how much of a violation is rounding.
  const checkFormulas = constraintChecker(
    labelled.flatMap(({ body, ...rest }) =>
      body.calls.length > 0 ? [] : { ...rest, expression: body.formula, reference: 0, path: [] },
    ),
  );
  const checks = points.flatMap((point, k): Check[] => {
    if (point?.x?.length !== size) return [{ violation: Infinity, worst: `the number of variables of point ${k}` }];
    const x = Float64Array.from(point.x);
    // The first and the last point call the callbacks afresh, which exposes any whose values do not repeat.
    log.replay(k === 0 || k === points.length - 1 ? undefined : log.readingsOf(point));
    const broken = Array.from(bodies.values(x), (value, i) => ({
      violation: excess(value, called[i].lower, called[i].upper),
      worst: called[i].label,
    }));
    const misreported = describe(x).objectives.map((value, i) => ({
      violation: relativeGap(value, point.objectives?.[i] ?? Number.NaN),
      worst: `the reported objective ${i}`,
    }));
    const { violation, worst } = worstOf([checkPolyhedron(region, x), checkFormulas(x), ...broken, ...misreported]);
    return [{ violation, worst: `${worst} at point ${k}` }];
  });
  return worstOf(checks);
}
