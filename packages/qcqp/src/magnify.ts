import { functionScale } from "@infimum/convex";
import type { Answer, Recognition, Recognizer } from "@infimum/core";
import { scaled, scaledMatrix, unitScale } from "@infimum/linalg";
import { type Qcqp, type QcqpFields, type QcqpProblem, type QuadraticConstraint, qcqpKind } from "./problem.js";
import { likelyBox, roomOf } from "./scale.js";

/** Below this size the tolerance, which is absolute there, would excuse a fair part of a constraint. */
const SMALL = 2 ** -8;

/** Multiplies small constraints by powers of two, so that a point must meet them relative to their own size. */
export const magnified: Recognizer<Qcqp, QcqpFields, QcqpFields> = {
  name: "qcqp/magnify",
  from: qcqpKind,
  to: qcqpKind,
  recognize(given: Qcqp): Recognition<QcqpFields, QcqpFields> | string {
    const factors = factorsOf(given);
    if (factors.every((factor) => factor === 1)) return "none is small";
    const constraints = given.constraints.map((g, i) => times(factors[i], g));
    const problem: QcqpProblem = { ...given, kind: "qcqp", constraints };
    return {
      problem,
      restore: (answer: Answer<QcqpFields>): Answer<QcqpFields> => ({
        ...answer,
        multipliers: answer.multipliers?.map((multiplier, i) => multiplier * factors[i]),
      }),
    };
  },
};

function factorsOf(problem: Qcqp): number[] {
  const rooms = problem.constraints.map(({ constant, lower, upper }) => roomOf(lower - constant, upper - constant));
  // Little room may mean tiny variables, which missing bounds do not show.
  const box = rooms.some((room) => room > 0 && room < SMALL) ? likelyBox(problem) : problem;
  return problem.constraints.map((g, i) => {
    const size = rooms[i] < SMALL ? Math.max(rooms[i], functionScale(g, box)) : 1;
    return size < SMALL ? unitScale(size) : 1;
  });
}

function times(factor: number, g: QuadraticConstraint): QuadraticConstraint {
  const [constant, lower, upper] = [g.constant, g.lower, g.upper].map((value) => factor * value);
  return { quadratic: scaledMatrix(factor, g.quadratic), linear: scaled(factor, g.linear), constant, lower, upper };
}
