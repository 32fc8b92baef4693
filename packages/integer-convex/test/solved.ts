import { createRandom } from "@infimum/core";
import { dot, enumerate } from "./problems.js";

/** Convex functions of two affine arguments: text, value and slopes. None is ever negative. */
export const SHAPES = [
  [(s) => `${s}^2`, (u) => u * u, (u) => [2 * u, 0]],
  [(s, t) => `(${s}^2 + ${s}*${t} + ${t}^2)`, (u, v) => u * u + u * v + v * v, (u, v) => [2 * u + v, u + 2 * v]],
  [(s) => `abs(${s})`, (u) => Math.abs(u), (u) => [Math.sign(u), 0]],
  [(s, t) => `max(${s}, ${t}, 0)`, (u, v) => Math.max(u, v, 0), (u, v) => [+(u > 0 && u >= v), +(v > 0 && v > u)]],
  [(s) => `exp(0.3*${s})`, (u) => Math.exp(0.3 * u), (u) => [0.3 * Math.exp(0.3 * u), 0]],
  [(s) => `${s}^4/50`, (u) => u ** 4 / 50, (u) => [u ** 3 / 12.5, 0]],
  [(s, t) => `sqrt(${s}^2 + ${t}^2)`, Math.hypot, (u, v) => [u, v].map((w) => w / Math.hypot(u, v) || 0)],
  [(s, t) => `norm2([${s}, ${t}])`, Math.hypot, (u, v) => [u, v].map((w) => w / Math.hypot(u, v) || 0)],
  [
    (s) => `log(1 + exp(${s}))`,
    (u) => Math.max(u, 0) + Math.log1p(Math.exp(-Math.abs(u))),
    (u) => [1 / (1 + Math.exp(-u)), 0],
  ],
];
const LINEAR = [(s) => s, (u) => u, () => [1, 0]];
const POLES = [
  [(s) => `9/${s}`, (u) => (u > 0 ? 9 / u : Infinity), (u) => [-9 / u ** 2, 0]],
  [(s) => `-3*log(${s})`, (u) => (u > 0 ? -3 * Math.log(u) : Infinity), (u) => [-3 / u, 0]],
  [(s) => `-4*sqrt(${s})`, (u) => (u >= 0 ? -4 * Math.sqrt(u) : Infinity), (u) => [-2 / Math.sqrt(u), 0]],
];
const at = ({ a, b }, x) => dot(a, x) + b;
export const totalOf = (terms, x) => terms.reduce((total, { shape, s, t }) => total + shape[1](at(s, x), at(t, x)), 0);
export const gradientOf = (terms, x) => {
  const slopes = terms.map(({ shape, s, t }) => shape[2](at(s, x), at(t, x)));
  return x.map((_, j) =>
    terms.reduce((total, { s, t }, k) => total + slopes[k][0] * s.a[j] + slopes[k][1] * t.a[j], 0),
  );
};

/**
 * A well-scaled problem near zero, and its optimum by brute force. With `mixed`, x[0] is continuous. With `open`, each
 * variable has a well of its own, and `isSlack` says whether that alone keeps the optimum off its bounds.
 */
export function solvedProblem(seed, mixed, open) {
  const random = createRandom(seed);
  const pick = (list) => list[random.integer(list.length)];
  const n = 2 + random.integer(2);
  const list = (f) => Array.from({ length: n }, (_, j) => f(j));
  const lower = list(() => (open ? -9 : -random.integer(5)));
  const upper = list((j) => (open ? 9 : lower[j] + 1 + random.integer(7)));
  const alone = (j, b) => ({ a: list((k) => +(k === j)), b });
  const affine = () => {
    const a = list(() => (random.integer(3) ? random.integer(7) - 3 : 0));
    a[random.integer(n)] ||= 1;
    return { a, b: (random.integer(121) - 60) / 10 };
  };
  const poles = new Set();
  const term = (mayFall) => {
    const kind = mayFall ? random.integer(8) : 2;
    if (kind > 0) return { shape: kind === 1 ? LINEAR : pick(SHAPES), s: affine(), t: affine() };
    const j = random.integer(n);
    poles.add(j);
    return { shape: pick(POLES), s: alone(j, 0.5 - lower[j]), t: alone(j, 0) };
  };
  const terms = (count, mayFall) => Array.from({ length: count }, () => term(mayFall));
  const wells = open
    ? list((j) => ({
        shape: pick([SHAPES[0], SHAPES[0], SHAPES[2], SHAPES[5]]),
        s: alone(j, (random.integer(41) - 20) / 10),
        t: alone(j, 0),
      }))
    : [];
  const objective = [...wells, ...terms(random.integer(3) + +!open, !open)];
  const somewhere = () =>
    list((j) => (open ? random.integer(5) - 2 : lower[j] + random.integer(upper[j] - lower[j] + 1)));
  const curved = Array.from({ length: pick([0, 0, 1, 1, 2]) }, () => {
    const g = terms(1 + random.integer(2), !open);
    return { g, limit: totalOf(g, somewhere()) + 2 * random.uniform() - 0.3 };
  });
  const rows = Array.from({ length: pick([0, 0, 1, 1, 2]) }, () => {
    const { a } = affine();
    const isEquality = (!mixed || a[0] === 0) && random.integer(4) === 0;
    return { a, limit: dot(a, somewhere()) + (isEquality ? 0 : pick([0, 0.5, 0.97, 0.999, 2])), isEquality };
  });
  const violation = (x) =>
    Math.max(
      -1,
      ...curved.map(({ g, limit }) => totalOf(g, x) - limit),
      ...rows.map(({ a, limit, isEquality }) => (isEquality ? Math.abs(dot(a, x) - limit) || -1 : dot(a, x) - limit)),
    );
  const integer = list((j) => !mixed || j > 0);
  const value = (x) => totalOf(objective, x);
  const truth = enumerate({ problem: { lower, upper, integer }, value, violation });
  const isSlack = list(
    (j) =>
      open &&
      truth <
        Math.min(
          ...[-9, 9].map((end) =>
            totalOf(
              [wells[j]],
              list(() => end),
            ),
          ),
        ),
  );
  return { n, lower, upper, integer, objective, curved, rows, value, violation, truth, isSlack, poles };
}
