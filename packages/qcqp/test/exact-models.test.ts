import { createRandom } from "@infimum/core";
import { solveQcqp } from "@infimum/qcqp";
import { expect, test } from "vitest";
import { degenerate, dualValue, planted, twoConstraints } from "./quadrics.js";
import { rewritten, solveModel } from "./written.js";

const xy = { x: {}, y: {} };
const xyz = { ...xy, z: {} };
const many = (bounds = {}) => ({ x: { size: 12, ...bounds } });
const min = (variables, minimize, ...subjectTo) => ({ variables, minimize, subjectTo });
const max = (variables, maximize, ...subjectTo) => ({ variables, maximize, subjectTo });

/** What is tried, the model, its solver, and its optimum or status, worked out by hand. */
const cases = [
  ["constants on both sides", max(xy, "x*y + 2", "x^2 + 1 <= 9 - y^2"), "diagonalize", 6],
  ["twelve decades", min(xy, "1e-8*(1e3*x*1e-3*y)", "1e6*x^2 + 1e-6*y^2 <= 2"), "diagonalize", -1e-8],
  ["an ellipse like a strip", min(xy, "x^2 - y^2", "1e7*x^2 + 1e-7*y^2 <= 1"), "diagonalize", -1e7],
  ["a bowl like a trough", min(xy, "1e7*x^2 + 1e-7*y^2", "x*y >= 1"), "diagonalize", 2],
  ["outside a circle", min(xy, "1e8*((x - 1)^2 + y^2)", "9 <= x^2 + y^2"), "diagonalize", 4e8],
  ["a range in two lines", min(xy, "x^2 + y^2", "x*y >= 1", "2*x*y + 1 <= 7"), "few-constraints", 2],
  ["an equality in two lines", min(xy, "x^2 + 4*y^2", "0.1*x*y >= 0.3", "x*y <= 3"), "few-constraints", 12],
  ["an empty range", min(xy, "x", "x*y >= 2", "x*y <= 1"), "few-constraints", "infeasible"],
  ["a repeat, unbounded", min(xy, "x", "x*y >= 1", "2*x*y >= 1"), "few-constraints", "unbounded"],
  ["a repeat, unattained", min(xy, "x^2", "x*y >= 1", "3*x*y >= 3"), "few-constraints", "unattained"],
  [
    "a repeat that differs by rounding",
    max(xyz, "x^2", "(0.1*x + 0.9*y)^2 + (0.3*x - 0.3*y)^2 + z^2 <= 1", "x^2 + 9*y^2 + 10*z^2 <= 10", "x*z <= 9"),
    "few-constraints",
    10,
  ],
  [
    "a distant circle, twice",
    max(
      xy,
      "3*(x - 2025.1) + 4*(y - 1000.7)",
      "(x - 2025.1)^2 + (y - 1000.7)^2 == 1",
      "0.3*(y - 1000.7)^2 + 7 == 7.3 - 0.3*(x - 2025.1)^2",
    ),
    "few-constraints",
    5,
  ],
  [
    "tiny free variables",
    max(xy, "1e4*y^2", "x^2 + 1.5*x*y + y^2 <= 7e-12", "x*y >= -1e-12", "x^2 - y^2 <= 0"),
    "global",
    1e-8 * (4.25 + (4.25 ** 2 - 1) ** 0.5),
  ],
  [
    "a thin ellipsoid far away",
    max(
      { ...xyz, idle: {} },
      "(1e-3*x - 2025)^2 + (1e5*y - 1000)^2 + z^2",
      "(1e-3*x + 1e5*y - 3025)^2 + (1e5*y - 1000 - z)^2 + (1e-3*x - 2025 - z)^2 == 1",
      "(1e5*y - 1000)*z <= 9",
    ),
    "few-constraints",
    1,
  ],
  [
    "a repeat that the equalities make constant",
    min(xy, "(x - 1)^2 + 2", "x + y == 0.7", "(x + y)*(x + y + 0.1) == 0.56", "3*(x + y)*(x + y + 0.1) + 1 == 2.68"),
    "few-constraints",
    2,
  ],
  [
    "fixed variables",
    max({ ...xy, z: { lower: 3, upper: 3 }, w: { lower: 0, upper: 0 } }, "x*y + z", "x^2 + y^2 + z^2 + w^2 <= 25"),
    "few-constraints",
    11,
  ],
  [
    "two constraints and an equality",
    max(xyz, "x^2 + z", "x^2 + y^2 + z^2 <= 5", "x^2 - y^2 <= 2", "z == 1"),
    "few-constraints",
    4,
  ],
  ["idle bounds", max(many({ lower: -9, upper: 9 }), "sum(x)^2", "sum(x^2) <= 3"), "few-constraints", 36],
  [
    "one row of several matters",
    max(many({ lower: -9 }), "x[0]^2 + x[0]", "sum(x^2) <= 4", "x[0] <= 0.5", "sum(x) <= 99"),
    "few-constraints",
    2,
  ],
  [
    "bounds that matter",
    max(many({ lower: 0, upper: 1 }), "sum(x)", "sum(x^2) == 2", "x[0] <= 0"),
    "quadrics",
    22 ** 0.5,
  ],
  ["many that matter", max(many({ lower: 0 }), "x[0]^2 - sum(x)", "sum(x^2) <= 4"), "few-constraints", 2],
  ["a lens", max(xy, "1e-8*y^2", "(x - 3)^2 + y^2 <= 25", "25 >= (x + 3)^2 + y^2"), "two-constraints", 16e-8],
  [
    "a tiny ball with a gap",
    min(xy, "1e-6*(x + y) - 4*x^2 + 2*x*y - 2*y^2", "x^2 + y^2 <= 1e-12", "3*x^2 + y^2 <= 2e-12"),
    "two-constraints",
    -4e-12,
  ],
  [
    "a projection within a box",
    max(
      { x: { lower: 0, upper: 1 }, y: { lower: 0, upper: 0.6 } },
      "-1e-8*((x - 3)^2 + (y - 4)^2)",
      "1e-6*x^2 == 1e-6*(1 - y^2)",
    ),
    "quadrics",
    -16.4e-8,
  ],
];

test.each(cases)("%s", async (_, document, solver, expected) => {
  const result = await solveModel(document);
  const status = typeof expected === "string" ? expected : "optimal";
  expect([result.solver, result.status]).toEqual([`qcqp/${solver}`, status]);
  if (status === "optimal") expect(result.objective / expected).toBeCloseTo(1, 5);
});

const plain = (q) => ({ ...q, quadratic: q.quadratic.to2DArray(), linear: q.linear.to1DArray() });

/** Each draws a problem, with its answer if that is known by construction. */
const families = {
  "one constraint": (random) => ({ problem: degenerate(random) }),
  "two constraints": (random) => ({ problem: twoConstraints(random, 2, "generic") }),
  "idle bounds": (_, seed) => {
    const { problem, optimum } = planted(10, [1, 1e-6, 0][seed % 3], 1, 0, seed);
    const [lower, upper] = [-1e3, 1e3].map((bound) => new Array(10).fill(bound));
    return {
      problem: { objective: plain(problem.objective), constraints: problem.constraints.map(plain), lower, upper },
      known: { status: "optimal", objective: optimum },
    };
  },
  "a projection": (random) => {
    // The nearest point of an arc is the nearest of the circle, or an end.
    const [angle, radius] = [2 * Math.PI * random.uniform(), 3 * random.uniform()];
    const foot = [Math.min(1, Math.max(0.2, angle)), 0.2].map((t) => Math.cos(t - angle));
    const linear = [Math.cos(angle), Math.sin(angle)].map((entry) => -2 * radius * entry);
    const quadratic = [
      [1, 0],
      [0, 1],
    ];
    return {
      problem: {
        objective: { quadratic, linear },
        constraints: [{ quadratic, linear: [0, 0], lower: 1, upper: 1 }],
        lower: [Math.cos(1), Math.sin(0.2)],
        upper: [2, 2],
      },
      known: { status: "optimal", objective: 1 - 2 * radius * Math.max(...foot) },
    };
  },
};

test.each(Object.keys(families))(
  "%s: scaling, reordering and repeats change neither status nor optimum",
  async (name) => {
    for (let seed = 0; seed < 25; seed++) {
      const random = createRandom(seed);
      const { problem, known = await solveQcqp(problem) } = families[name](random, seed);
      const { document, factor } = rewritten(problem, random, { repeats: name !== "a projection" });
      const { status, objective } = await solveModel(document);
      expect([status, objective / factor], `seed ${seed}`).toEqual([
        known.status,
        expect.closeTo(known.objective ?? 0, 4),
      ]);
    }
  },
);

test("the multipliers of repeated constraints go to the sides that bind", async () => {
  for (let seed = 0; seed < 6; seed++) {
    const { problem, optimum } = planted(4, seed % 2, 2, 0, seed);
    const g = plain(problem.constraints[0]);
    const times = (t) => ({
      quadratic: g.quadratic.map((row) => row.map((entry) => t * entry)),
      linear: g.linear.map((entry) => t * entry),
    });
    const constraints = [
      { ...g, upper: g.upper + 1 },
      { ...times(-3), constant: 5, lower: 5 - 3 * g.upper },
      { ...times(0.1), lower: 0.1 * g.upper - 1 },
    ];
    const repeated = { objective: plain(problem.objective), constraints };
    const { multipliers } = await solveQcqp(repeated);
    expect(multipliers).toEqual([0, expect.closeTo(-2 / 3, 7), 0]);
    expect(dualValue(repeated, multipliers)).toBeCloseTo(optimum, 6);
  }
});
