import { createRandom } from "@infimum/core";
import { solveFractionalMilp } from "@infimum/fractional-milp";
import fc from "fast-check";
import { expect, test } from "vitest";
import { dot, enumerate, tinyRatio } from "./problems.js";

const ROUNDS = Number(process.env.INFIMUM_ROUNDS ?? 1);

async function agrees(problem, truth, options, label, scale = 1) {
  const result = await solveFractionalMilp(problem, options).catch((error) => ({ status: error.code ?? error.stack }));
  expect(result.status, label).toBe(truth.status);
  if (typeof truth.objective === "number") {
    expect(Math.abs(result.objective / scale - truth.objective), label).toBeLessThan(
      (scale === 1 ? 2e-6 : 2e-5) * Math.max(1, Math.abs(truth.objective)),
    );
  }
  return result;
}

/** Most seeds with an invalid denominator are passed over, since each costs several MILPs and tests the same lines. */
function* problems(count) {
  for (let seed = 0, given = 0; given < count * ROUNDS; seed++) {
    const problem = tinyRatio(seed, { mixed: seed % 4 === 3 });
    const truth = enumerate(problem);
    if (truth.status === "invalid-denominator" && seed % 50 > 0) continue;
    given++;
    yield { seed, problem, truth };
  }
}

test.each([
  ["dinkelbach", 1000],
  ["single-tree", 100],
  ["charnes-cooper", 20],
])("%s agrees with enumeration", async (method, count) => {
  for (const { seed, problem, truth } of problems(count)) {
    await agrees(problem, truth, { solver: `fractional-milp/${method}` }, `seed ${seed}`);
  }
});

test("the penalty tree agrees with enumeration, through negative denominators and singular steps", async () => {
  const seen = { negativeDenominators: 0, primal: 0, "charnes-cooper": 0 };
  for (const { seed, problem, truth } of problems(2000)) {
    const random = createRandom(seed);
    const pick = (...values) => values[random.integer(values.length)];
    const settings = {
      penalties: pick("none", "none", "beale-small", "tomlin", "gomory"),
      branching: pick("penalty", "most-fractional"),
      order: pick("depth-first", "best-bound"),
      fallback: pick("primal", "charnes-cooper"),
    };
    const options = { solver: "fractional-milp/penalty-tree", settings };
    const { stats, warnings } = await agrees(problem, truth, options, `seed ${seed}`);
    expect(String(warnings), `seed ${seed}`).not.toMatch(/rounding/);
    seen.negativeDenominators += stats?.negativeDenominators ?? 0;
    seen[settings.fallback] += stats?.singularSteps ?? 0;
  }
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(2);
});

test("the iteration over MILPs agrees with enumeration", async () => {
  for (const { seed, problem, truth } of problems(60)) {
    // A free variable that nothing uses keeps the tree out.
    const { objective, rows } = problem;
    const widen = (f) => ({ ...f, linear: [...f.linear, 0] });
    const wider = {
      ...problem,
      objective: { numerator: widen(objective.numerator), denominator: widen(objective.denominator) },
      lower: [...problem.lower, null],
      upper: [...problem.upper, null],
      integer: [...problem.integer, false],
      rows: { ...rows, matrix: rows.matrix.map((row) => [...row, 0]) },
    };
    const { stats } = await agrees(wider, truth, {}, `seed ${seed}`);
    expect(stats?.nodes).toBeUndefined();
  }
});

test("scaling, reordering and writing bounds as rows change nothing", async () => {
  const factor = fc.constantFrom(1e-8, 1e-3, 1, 7, 1e8);
  const factors = fc.record({ top: factor, bottom: factor, perRow: factor, unit: fc.constantFrom(1e-6, 1, 1e6) });
  const solver = fc.constantFrom("dinkelbach", "penalty-tree", "single-tree");
  const property = fc.asyncProperty(fc.nat(), factors, solver, async (seed, { top, bottom, perRow, unit }, method) => {
    const problem = tinyRatio(seed, { mixed: seed % 2 === 0 });
    const truth = enumerate(problem);
    fc.pre(truth.status !== "invalid-denominator");
    const { objective, rows, lower, upper, integer } = problem;
    const scale = (values, by) => values.map((value) => value && value * by);
    const slopes = (values, by) => values.map((value, j) => value * by * (integer[j] ? 1 : unit)).toReversed();
    const restate = ({ linear, constant }, by) => ({ linear: slopes(linear, by), constant: constant * by });
    const bounds = lower.map((_, j) => lower.map((_, k) => Number(j === k)));
    const restated = {
      sense: problem.sense,
      objective: { numerator: restate(objective.numerator, top), denominator: restate(objective.denominator, bottom) },
      integer: integer.toReversed(),
      rows: {
        matrix: [...rows.matrix, ...bounds].map((row) => slopes(row, perRow)),
        lower: scale([...rows.lower, ...lower], perRow),
        upper: scale([...rows.upper, ...upper], perRow),
      },
    };
    await agrees(restated, truth, { solver: `fractional-milp/${method}` }, `seed ${seed}`, top / bottom);
  });
  await fc.assert(property, { numRuns: 200 * ROUNDS });
});

test("on an unbounded region the status matches what the rays and a large box show", async () => {
  const seen = new Set();
  for (let seed = 0; seed < 60 * ROUNDS; seed++) {
    const random = createRandom(seed);
    const pair = (low, count) => [low + random.integer(count), low + random.integer(count)];
    const [c, d, a] = [pair(-4, 9), pair(0, 3), pair(-3, 7)];
    const problem = {
      objective: {
        numerator: { linear: c, constant: random.integer(13) - 6 },
        denominator: { linear: d, constant: 1 + random.integer(3) },
      },
      sense: "maximize",
      lower: [0, 0],
      integer: [true, true],
      rows: { matrix: [a], lower: [null], upper: [random.integer(9) - 2.5] },
    };
    const boxed = enumerate({ ...problem, upper: [60, 60] });
    const rays = [
      [1, 0],
      [0, 1],
      [Math.abs(a[1]), Math.abs(a[0])],
    ].filter((r) => dot(a, r) <= 0);
    const limit = Math.max(...rays.map((r) => dot(c, r) / dot(d, r)).filter((value) => !Number.isNaN(value)));
    let truth = boxed;
    if (boxed.status === "optimal" && limit === Infinity) truth = { status: "unbounded" };
    else if (boxed.status === "optimal" && limit > boxed.objective + 1e-12)
      truth = { status: "unattained", objective: limit };
    const solver = `fractional-milp/${["dinkelbach", "dinkelbach", "penalty-tree", "charnes-cooper", "single-tree"][seed % 5]}`;
    seen.add((await agrees(problem, truth, { solver }, `seed ${seed}`)).status);
  }
  expect(seen.size).toBe(4);
});

test("knapsacks with real data of mixed sizes agree with enumeration, through fixing and restarts", async () => {
  for (let seed = 0; seed < 20 * ROUNDS; seed++) {
    const random = createRandom(seed);
    const sizes = Array.from({ length: 10 }, (_, j) => (seed % 2 && j % 3 === 0 ? 10 ** (random.integer(9) - 4) : 1));
    const list = (low) => sizes.map((size) => size * (low + random.uniform()));
    const matrix = Array.from({ length: 1 + random.integer(4) }, () => list(-0.2));
    const problem = {
      objective: {
        numerator: { linear: list(-0.1), constant: 0 },
        denominator: { linear: list(0), constant: 10 ** (random.integer(5) - 3) },
      },
      sense: "maximize",
      lower: sizes.map(() => 0),
      upper: sizes.map((_, j) => (j < 2 ? 3 : 1)),
      integer: sizes.map((_, j) => j > 0 || seed % 3 > 0),
      rows: { matrix, lower: matrix.map((_, i) => (i ? null : 0.3)), upper: matrix.map(() => 1 + random.uniform()) },
    };
    const truth = enumerate(problem);
    for (const method of ["dinkelbach", "penalty-tree"]) {
      await agrees(problem, truth, { solver: `fractional-milp/${method}` }, `${method}, seed ${seed}`);
    }
  }
});
