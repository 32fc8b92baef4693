// Small random problems with two objectives, their fronts by enumeration, and the same problems as others might state them.
import { compileModel, createModel, differentiable } from "@infimum/model";

/** Each gives objectives and constraints `≤ 0` in x and y. Those that are `open` need no bounds. */
const families = {
  convex: ({ bowl, line }) => ({
    open: true,
    minimize: [`${bowl()} + exp(${line()}/4)`, `${bowl()} + abs(${line()})`],
    limits: [`x^2 + y^2 - 9`, `${line()} - 4`],
  }),
  "double wells": ({ bowl, line, real }) => ({
    open: true,
    minimize: [`(x^2 - ${real(1, 4)})^2 + (y^2 - ${real(0.5, 2)})^2 + ${line()}/2`, bowl()],
  }),
  dents: ({ bowl, real }) => ({
    open: true,
    minimize: [0, 1].map(() => `${bowl()}/10 - ${real(1, 3)}*exp(-${bowl()}/${real(0.5, 2)})`),
  }),
  ripples: ({ bowl, line, real }) => ({
    open: true,
    minimize: [`${bowl()} + ${real(1, 3)}*sin(2*${line()})`, `${bowl()} + ${real(1, 3)}*cos(${line()})`],
  }),
  "two bowls each": ({ bowl, real }) => ({
    open: true,
    minimize: [0, 1].map(() => `min(${bowl()}, ${bowl()} + ${real(-2, 2)})`),
  }),
  holes: ({ bowl, real }) => ({
    open: true,
    minimize: [bowl(), bowl()],
    limits: [0, 1].map(() => `${real(1, 3)} - ${bowl(1.5)}`),
  }),
  plateaus: ({ bowl }) => ({ minimize: [0, 1].map(() => `1 - exp(-${bowl(1.5)}/2)`) }),
  waves: ({ bowl, real }) => {
    const wave = () => `(${real(-2, 2)}*sin(x) + ${real(-2, 2)}*cos(x) + ${real(-2, 2)}*sin(y) + ${real(-2, 2)})^2`;
    return { minimize: [`${wave()} + ${wave()}`, bowl()] };
  },
  pieces: ({ real }) => ({
    minimize: ["x", `(y - ${real(-2, 2)})^2 - x/2 + ${real(0.3, 1)}*sin(${real(2, 5)}*x + ${real(0, 6)})`],
  }),
  "a wavy edge": ({ real }) => ({
    minimize: ["x", "y"],
    limits: [`${real(0.4, 1)}*sin(${real(1, 3)}*(x - y) + ${real(0, 6)}) - x - y`],
  }),
  saddles: ({ line, real }) => ({
    minimize: [0, 1].map(() => `${real(-1, 1)}*x^2 + ${real(-1, 1)}*x*y + ${real(-1, 1)}*y^2 + ${line()}`),
    limits: [`${line()} - 3`],
  }),
};

export const familyNames = Object.keys(families);

/** Every front lies within this of zero. */
const REACH = 5;

export function randomProblem(family, random) {
  const real = (low, high) => `(${(low + (high - low) * random.uniform()).toFixed(2)})`;
  const bowl = (far = 2.5) => `((x - ${real(-far, far)})^2 + ${real(0.5, 2)}*(y - ${real(-far, far)})^2)`;
  const line = () => `(${real(-1, 1)}*x + ${real(-1, 1)}*y + ${real(-1, 1)})`;
  return { limits: [], ...families[family]({ real, bowl, line }) };
}

export const plainStyle = { units: [1, 1], shifts: [0, 0], weights: [1, 1], factor: 1, bounds: "declared" };

export function randomStyle({ open }, random) {
  const pick = (...choices) => choices[random.integer(choices.length)];
  const both = (draw) => [draw(), draw()];
  const farthest = pick(0, 100, 1e4, 1e6);
  return {
    units: both(() => pick(1e-6, 1e-3, 1, 1e3, 1e6)),
    shifts: both(() => pick(0, 1, -1) * random.integer(farthest + 1)),
    weights: both(() => pick(1, 1e-6, 1e6)),
    factor: pick(1, 1e-6, 1e3),
    bounds: pick("declared", "rows", ...(open ? ["none", "loose"] : [])),
  };
}

/** x is written as u/unit − shift, and y likewise in v. */
export function modelOf({ minimize, limits }, { units, shifts, weights, factor, bounds }) {
  const names = ["u", "v"];
  const [x, y] = names.map((name, j) => `(${name}/${units[j]} - (${shifts[j]}))`);
  const written = (formula) => formula.replace(/\b[xy]\b/g, (name) => (name === "x" ? x : y));
  const reach = { declared: REACH, loose: 1e3 * REACH }[bounds];
  const box = (j) => (reach ? { lower: units[j] * (shifts[j] - reach), upper: units[j] * (shifts[j] + reach) } : {});
  const rows = bounds === "rows" ? [x, y].map((name) => `${-REACH} <= ${name} <= ${REACH}`) : [];
  return {
    variables: { u: box(0), v: box(1) },
    minimize: minimize.map((formula, c) => `${weights[c]}*(${written(formula)})`),
    subjectTo: [...limits.map((formula) => `${factor}*(${written(formula)}) <= 0`), ...rows],
  };
}

/** The undominated points of a grid. */
export function enumeratedFront({ minimize, limits }, steps = 150) {
  const { objectives } = compileModel(createModel({ variables: { x: {}, y: {} }, minimize: [...minimize, ...limits] }));
  const functions = differentiable(objectives, 2);
  const at = (k) => REACH * ((2 * k) / steps - 1);
  const points = [];
  for (let i = 0; i <= steps; i++) {
    for (let j = 0; j <= steps; j++) {
      const [f, g, ...levels] = functions.values([at(i), at(j)]);
      if (levels.every((level) => level <= 0)) points.push([f, g]);
    }
  }
  let least = Infinity;
  return points
    .sort((p, q) => p[0] - q[0] || p[1] - q[1])
    .filter(([, g]) => {
      const isLower = g < least;
      least = Math.min(least, g);
      return isLower;
    });
}

/** The most by which a true point is ahead of all that were found, as a share of the ranges of both. */
export function lossOf({ points = [] }, { weights }, truth) {
  const found = points.map(({ objectives }) => objectives.map((value, c) => value / weights[c]));
  const spans = [0, 1].map((c) => {
    const values = [...truth, ...found].map((point) => point[c]);
    return Math.max(0.01, Math.max(...values) - Math.min(...values));
  });
  const lead = (p) => Math.min(...found.map((q) => Math.max((q[0] - p[0]) / spans[0], (q[1] - p[1]) / spans[1])));
  return Math.max(...truth.map(lead));
}
