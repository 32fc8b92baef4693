import {
  annotators,
  createOptimizer,
  guardCallback,
  InvalidOptionsError,
  PluginError,
  UnsupportedProblemError,
  wait,
} from "@infimum/core";
import { describe, expect, test } from "vitest";

/** Minimize x over x ≥ 1. */
const kind = {
  name: "ray",
  blank: { x: null },
  prepare: (input) => input,
  check: (_, { x }) => (x ? { violation: Math.max(0, 1 - x[0]), worst: "x ≥ 1", objective: x[0] } : undefined),
  sense: () => "minimize",
};
const problem = { kind: "ray" };
const solver = (run, more) => ({ name: "test/solver", description: "", kind, run, ...more });
const optimizerOf = (...solvers) => createOptimizer({ plugins: [{ name: "test", solvers }] });
const answering = (answer) =>
  solver(function* () {
    yield;
    return answer;
  });

function endless(onClose = () => {}) {
  return solver(function* () {
    try {
      for (let k = 1; ; k++)
        yield { objective: 2 + 1 / k, bound: 1, best: () => ({ status: "feasible", x: [2 + 1 / k] }) };
    } finally {
      onClose();
    }
  });
}

describe("a stopped run", () => {
  test.each([
    ["time-limit", () => ({ timeLimit: 0.05 })],
    ["iteration-limit", () => ({ iterationLimit: 4 })],
    ["cancelled", () => ({ signal: AbortSignal.timeout(50) })],
  ])("by %s is closed, and returns its best point and bound", async (stoppedBy, options) => {
    let closed = false;
    const result = await optimizerOf(
      endless(() => {
        closed = true;
      }),
    ).solve(problem, options());
    expect(result).toMatchObject({
      status: "feasible",
      stoppedBy,
      bound: 1,
      objective: 2 + 1 / result.stats.iterations,
    });
    expect(closed).toBe(true);
  });

  test("is optimal once it meets the gap", async () => {
    expect(await optimizerOf(endless()).solve(problem, { gap: 0.61 })).toMatchObject({ status: "optimal", x: [2.5] });
  });

  test("does not wait for a promise that never settles", async () => {
    const stuck = optimizerOf(solver(() => wait(new Promise(() => {}))));
    expect(await stuck.solve(problem, { timeLimit: 0.02 })).toMatchObject({
      status: "unknown",
      stoppedBy: "time-limit",
      x: null,
    });
  });

  test("unwinds code that cannot yield, and subproblems", async () => {
    const blocking = solver(
      function* (_, context) {
        yield;
        for (;;) context.throwIfStopped();
      },
      { name: "test/blocking", byNameOnly: true },
    );
    const outer = solver(function* (_, context) {
      yield* context.solve(problem, { solver: "blocking" });
      return { status: "infeasible" };
    });
    expect(await optimizerOf(blocking, outer).solve(problem, { timeLimit: 0.02 })).toMatchObject({
      status: "unknown",
      stoppedBy: "time-limit",
    });
  });
});

test.each([
  [
    { status: "optimal", x: [1] },
    { status: "optimal", objective: 1, bound: 1, gap: 0 },
  ],
  [
    { status: "optimal", x: [0.9] },
    { status: "unknown", x: null, stoppedBy: "numerical" },
  ],
  [
    { status: "optimal", x: [Number.NaN] },
    { status: "unknown", x: null },
  ],
  [{ status: "optimal" }, { status: "unknown" }],
  [
    { status: "optimal", x: [2], objective: 1 },
    { status: "feasible", objective: 2, bound: 1 },
  ],
  [
    { status: "optimal", x: [2], bound: 3 },
    { status: "feasible", bound: null },
  ],
  [
    { status: "unbounded", objective: -Infinity },
    { status: "unbounded", objective: null },
  ],
])("the claim %j is audited", async (answer, expected) => {
  expect(await optimizerOf(answering(answer)).solve(problem)).toMatchObject(expected);
});

test("the seed decides all randomness", async () => {
  const optimizer = optimizerOf(
    solver(function* (_, { random }) {
      yield;
      return { status: "feasible", x: [1 + random.uniform()] };
    }),
  );
  const [a, b, c] = await Promise.all([1, 1, 2].map(async (seed) => (await optimizer.solve(problem, { seed })).x[0]));
  expect([a === b, a === c]).toEqual([true, false]);
});

test("the registry explains its choice", async () => {
  const named = (name, more) => ({ ...endless(), name, ...more });
  const picky = named("a/picky", { priority: 9, supports: () => "it is too easy" });
  const optimizer = optimizerOf(named("a/plain"), picky, named("a/better", { priority: 1 }));
  expect(optimizer.explain(problem)).toMatchObject({
    solver: "a/better",
    alternatives: ["a/plain"],
    declined: [{ name: "a/picky", reason: "it is too easy" }],
  });
  await expect(optimizer.solve(problem, { solver: "picky" })).rejects.toThrow(UnsupportedProblemError);
  await expect(optimizer.solve(problem, { solver: "plane" })).rejects.toThrow(/Did you mean "plain"/);
  await expect(optimizer.solve({ kind: "rays" })).rejects.toThrow(/Did you mean "ray"/);
});

test("a recognizer's answer is checked against the problem as given", async () => {
  const from = { ...kind, name: "shifted" };
  const solve = (shift) => {
    const restore = (answer) => ({ ...answer, x: [answer.x[0] + shift] });
    const recognizers = [{ name: "shift", from, to: kind, recognize: () => ({ problem, restore }) }];
    return createOptimizer({
      plugins: [{ name: "test", solvers: [answering({ status: "optimal", x: [1] })], recognizers }],
    }).solve({ kind: "shifted" });
  };
  expect([(await solve(0)).status, (await solve(-1)).status]).toEqual(["optimal", "unknown"]);
});

test("an annotator adds fields, replaces none, and obeys the limits", async () => {
  function* quick() {
    yield;
    return { note: 1, status: "optimal" };
  }
  function* slow() {
    for (;;) yield;
  }
  const extensions = [quick, slow].map((annotate) => annotators.provide({ kind, annotate }));
  const optimizer = createOptimizer({
    plugins: [{ name: "test", solvers: [answering({ status: "infeasible" })], extensions }],
  });
  expect(await optimizer.solve(problem, { timeLimit: 0.2 })).toMatchObject({
    status: "infeasible",
    stoppedBy: "converged",
    note: 1,
  });
});

test("bad options, plugins and callbacks get typed errors", async () => {
  for (const options of [
    { timelimit: 1 },
    { gap: -1 },
    { seed: 0.5 },
    { timeLimit: Number.NaN },
    { settings: { a: 1 } },
  ]) {
    await expect(optimizerOf(endless()).solve(problem, options)).rejects.toThrow(InvalidOptionsError);
  }
  expect(() => optimizerOf(endless(), endless())).toThrow(PluginError);
  expect(() => createOptimizer({ plugins: [{ name: "new", apiVersion: 2 }] })).toThrow(/plugin API 2/);
  expect(guardCallback(() => JSON.parse("{"), "objective")).toThrow(/^objective: The function threw/);
});

test("the gap follows the scale of a small objective", async () => {
  const small = { ...kind, check: (_, { x }) => ({ violation: 0, objective: 1e-9 * x[0] }) };
  function* halve() {
    for (let x = 2; ; x = (x + 1) / 2) {
      yield { objective: 1e-9 * x, bound: 1e-9, best: () => ({ status: "feasible", x: [x] }) };
    }
  }
  const solveAs = (kind) => optimizerOf(solver(halve, { kind })).solve(problem);
  expect((await solveAs(small)).x).toEqual([2]);
  expect(await solveAs({ ...small, objectiveScale: () => 1e-9 })).toMatchObject({
    status: "optimal",
    x: [expect.closeTo(1, 5)],
  });
});

test("a recognizer from a kind to itself runs once, before the solvers, and its answer is checked as given", async () => {
  const marking = (restore) => ({
    name: "test/mark",
    from: kind,
    to: kind,
    recognize: (given) => (given.plain ? "it is plain" : { problem: { ...given, marks: given.marks + 1 }, restore }),
  });
  const counting = solver(function* ({ marks }) {
    yield;
    return { status: "optimal", x: [2 + marks] };
  });
  const solveWith = (restore, more = {}) =>
    createOptimizer({ plugins: [{ name: "test", solvers: [counting], recognizers: [marking(restore)] }] }).solve({
      ...problem,
      marks: 0,
      ...more,
    });
  expect((await solveWith((answer) => answer)).x).toEqual([3]);
  expect((await solveWith((answer) => answer, { plain: true })).x).toEqual([2]);
  expect((await solveWith((answer) => ({ ...answer, x: [0] }))).status).toBe("unknown");
});

test("a time limit reaches the preparation of a restated problem", async () => {
  const prepare = (_, { throwIfStopped }) => {
    for (;;) throwIfStopped();
  };
  const to = { ...kind, name: "slow", prepare };
  const recognizer = { name: "test/slow", from: kind, to, recognize: () => ({ problem, restore: (answer) => answer }) };
  const optimizer = createOptimizer({ plugins: [{ name: "test", recognizers: [recognizer] }] });
  expect(await optimizer.solve(problem, { timeLimit: 0.01 })).toMatchObject({
    status: "unknown",
    stoppedBy: "time-limit",
  });
});

test("a named solver that declines a presolved problem is offered the original", async () => {
  const recognize = () => ({ problem: { ...problem, isChanged: true }, restore: (answer) => answer });
  const choosy = { ...answering({ status: "optimal", x: [1] }), supports: ({ isChanged }) => !isChanged || "changed" };
  const plugin = {
    name: "test",
    solvers: [choosy],
    recognizers: [{ name: "test/change", from: kind, to: kind, recognize }],
  };
  expect((await createOptimizer({ plugins: [plugin] }).solve(problem, { solver: "solver" })).x).toEqual([1]);
});
