// Small nonconvex quadratic models, written the way their fields state them, with no help for a solver.
import { createRandom, type Random } from "@infimum/core";
import type { ModelDocument } from "@infimum/model";

const UNIT = { lower: 0, upper: 1 };

function list<Item>(size: number, item: (index: number) => Item): Item[] {
  return Array.from({ length: size }, (_, index) => item(index));
}

function matrix(rows: number, columns: number, entry: () => number): number[][] {
  return list(rows, () => list(columns, entry));
}

function pairs(size: number): [number, number][] {
  return list(size, (j) => list(j, (i): [number, number] => [i, j])).flat();
}

function apart(i: number, j: number): string {
  return `(x[${i}] - x[${j}])^2 + (y[${i}] - y[${j}])^2`;
}

function from(i: number, [x, y]: readonly number[]): string {
  return `(x[${i}] - (${x}))^2 + (y[${i}] - (${y}))^2`;
}

function packing(size: number): ModelDocument {
  return {
    variables: { x: { size, ...UNIT }, y: { size, ...UNIT }, least: { lower: 0 } },
    maximize: "least",
    subjectTo: pairs(size).map(([i, j]) => `${apart(i, j)} >= least`),
  };
}

/** Places sensors by noisy squared distances to near ones and to the corners, with the least total error. */
function sensors(size: number, random: Random): ModelDocument {
  const places = matrix(size, 2, random.uniform);
  const corners = list(4, (k) => [k % 2, k >> 1]);
  const squared = (a: number[], b: number[]): number => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2;
  const errors = [
    ...pairs(size).map(([i, j]) => [apart(i, j), squared(places[i], places[j])] as const),
    ...places.flatMap((place, i) => corners.map((corner) => [from(i, corner), squared(place, corner)] as const)),
  ]
    .filter(([, distance]) => distance < 0.5)
    .map(([formula, distance]) => `${formula} - ${distance * (1 + 0.05 * random.normal())}`);
  return {
    variables: { x: { size, ...UNIT }, y: { size, ...UNIT }, error: { size: errors.length, lower: 0 } },
    minimize: "sum(error)",
    subjectTo: errors.flatMap((formula, k) => [`${formula} <= error[${k}]`, `${formula} >= -error[${k}]`]),
  };
}

/** Any equilibrium as the program of Mangasarian and Stone, or the one with the greatest payoffs. */
function game(size: number, random: Random, wanted: "any" | "best"): ModelDocument {
  const [A, B] = list(2, () => matrix(size, size, () => random.integer(20)));
  const replies = ["sum(x) == 1", "sum(y) == 1", "A@y <= u", "B@x <= v"];
  return {
    variables: { x: { size, lower: 0 }, y: { size, lower: 0 }, u: {}, v: {} },
    data: { A, B },
    maximize: wanted === "any" ? "dot(x, A@y) + dot(y, B@x) - u - v" : "u + v",
    subjectTo: wanted === "any" ? replies : [...replies, "x*(u - A@y) == 0", "y*(v - B@x) == 0"],
  };
}

function complementarity(size: number, random: Random): ModelDocument {
  return {
    variables: { x: { size, lower: 0, upper: 10 } },
    data: { M: matrix(size, size, random.normal), q: list(size, random.uniform), c: list(size, random.normal) },
    minimize: "dot(c, x)",
    subjectTo: ["M@x + q >= 0", "x*(M@x + q) == 0"],
  };
}

function farthest(size: number, random: Random): ModelDocument {
  return {
    variables: { x: { size } },
    data: { A: matrix(4 * size, size, random.normal), b: list(4 * size, () => 1 + random.uniform()) },
    maximize: "dot(x, x)",
    subjectTo: ["A@x <= b"],
  };
}

function bilinear(size: number, random: Random): ModelDocument {
  const [A, B] = list(2, () => matrix(size / 2, size, random.uniform));
  return {
    variables: { x: { size, lower: 0 }, y: { size, lower: 0 } },
    data: { A, B, C: matrix(size, size, random.normal) },
    minimize: "dot(x, C@y)",
    subjectTo: ["A@x <= 1", "B@y <= 1"],
  };
}

function clustering(size: number, random: Random, clusters: number): ModelDocument {
  const points = list(size, (i) => [(i % clusters) + 0.5 * random.normal(), 0.5 * random.normal()]);
  const place = { size: clusters, lower: -2, upper: 4 };
  const members = (i: number): number[] => list(clusters, (k) => i * clusters + k);
  return {
    variables: {
      x: place,
      y: place,
      joins: { size: size * clusters, ...UNIT, integer: true },
      cost: { size: size * clusters, lower: 0, upper: 100 },
    },
    minimize: "dot(joins, cost)",
    subjectTo: points.flatMap((point, i) => [
      `${members(i)
        .map((at) => `joins[${at}]`)
        .join(" + ")} == 1`,
      ...members(i).map((at, k) => `${from(k, point)} <= cost[${at}]`),
    ]),
  };
}

function rankOne(size: number, random: Random): ModelDocument {
  const factor = { size, lower: 0, upper: 2 };
  const entry = (k: number): string => `u[${k % size}]*v[${Math.floor(k / size)}] - ${random.uniform()} == error[${k}]`;
  return {
    variables: { u: factor, v: factor, error: { size: size * size } },
    minimize: "dot(error, error)",
    subjectTo: ["sum(u) == 2", ...list(size * size, entry)],
  };
}

/** Alternating current on a ring, with voltages x + iy and a generator at every third bus. */
function powerFlow(size: number, random: Random): ModelDocument {
  const lines = list(size, () => ({ g: 1 + random.uniform(), b: 8 + 4 * random.uniform() }));
  const balance = (k: number): string[] => {
    const level = `x[${k}]^2 + y[${k}]^2`;
    const [before, after] = [(k + size - 1) % size, (k + 1) % size];
    const ends = [before, after].map((other) => ({
      ...lines[other === before ? before : k],
      drop: `(${level} - x[${k}]*x[${other}] - y[${k}]*y[${other}])`,
      turn: `(y[${k}]*x[${other}] - x[${k}]*y[${other}])`,
    }));
    const [active, reactive] =
      k % 3 === 0 ? [`p[${k / 3}]`, `q[${k / 3}]`] : [-0.3 - 0.5 * random.uniform(), -0.2 * random.uniform()];
    return [
      `${ends.map(({ g, b, drop, turn }) => `${g}*${drop} + ${b}*${turn}`).join(" + ")} == ${active}`,
      `${ends.map(({ g, b, drop, turn }) => `${b}*${drop} - ${g}*${turn}`).join(" + ")} == ${reactive}`,
      `0.88 <= ${level} <= 1.12`,
    ];
  };
  const plants = Math.ceil(size / 3);
  return {
    variables: {
      x: { size },
      y: { size },
      p: { size: plants, lower: 0, upper: 3 },
      q: { size: plants, lower: -1, upper: 1 },
    },
    data: { a: list(plants, () => 1 + random.uniform()), c: list(plants, () => 5 + 5 * random.uniform()) },
    minimize: "dot(a, p^2) + dot(c, p)",
    subjectTo: ["y[0] == 0", "x[0] >= 0", ...list(size, balance).flat()],
  };
}

type Family = readonly [name: string, sizes: readonly number[], make: (size: number, random: Random) => ModelDocument];

const FAMILIES: readonly Family[] = [
  ["points packed in a square", [5, 6], packing],
  ["sensors located", [5, 8], sensors],
  ["any equilibrium of a game", [8, 12], (size, random) => game(size, random, "any")],
  ["its best equilibrium", [8, 20], (size, random) => game(size, random, "best")],
  ["linear complementarity constraints", [15, 30], complementarity],
  ["farthest point of a polytope", [8, 12], farthest],
  ["bilinear objective", [10, 20], bilinear],
  ["three clusters", [9, 12], (size, random) => clustering(size, random, 3)],
  ["nearest matrix of rank one", [3, 4], rankOne],
  ["power flow", [6, 12], powerFlow],
];

export function everydayModels(): { name: string; size: number; document: ModelDocument }[] {
  return FAMILIES.flatMap(([name, sizes, make]) =>
    sizes.map((size) => ({ name, size, document: make(size, createRandom(size)) })),
  );
}
