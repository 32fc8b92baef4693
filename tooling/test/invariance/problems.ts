// Small problems with whole, ordinary numbers. A polynomial is a list of terms: a coefficient, then its variables.

const range = (count) => Array.from({ length: count }, (_, j) => j);

const convexShapes = [(t) => `exp((${t})/4)`, (t) => `sqrt(1 + (${t})^2)`, (t) => `(${t})^4/9`, (t) => `abs(${t})`];

function drawing(random, size) {
  const between = (least, most) => least + random.integer(most - least + 1);
  const linear = (most = 5, from = 0) => range(size - from).map((j) => [between(-most, most), from + j]);
  const quadratic = () => range(size).flatMap((i) => range(i + 1).map((j) => [between(-4, 4), i, j]));
  const square = (form) => form.flatMap(([a, i]) => form.map(([b, j]) => [a * b, i, j]));
  const definite = (from = 0) => [
    ...square(linear(2, from)),
    ...range(size - from).map((j) => [between(1, 3), from + j, from + j]),
  ];
  const box = (integers = 0) =>
    range(size).map((j) => ({ lower: between(-4, 0), upper: between(1, 5), integer: j < integers }));
  /** Each is "≤ 0", and most hold at zero. */
  const some = (count, make) => range(count).map(() => [...make(), [-between(-1, 9)]]);
  const curved = () => [...quadratic(), ...linear()];
  const convex = () => [...definite(), ...linear()];
  const bent = () => ({
    shape: convexShapes[random.integer(convexShapes.length)],
    terms: [...linear(2), [between(-3, 3)]],
  });
  return { bent, between, linear, definite, box, some, curved, convex, free: () => range(size).map(() => ({})) };
}

const kinds = {
  linear: ({ box, linear, some, between }) => ({
    variables: box(between(0, 3)),
    objective: linear(),
    constraints: some(between(1, 3), linear),
  }),
  ratio: ({ box, linear, some, between }) => ({
    variables: box(between(0, 3)),
    objective: [...linear(), [between(-5, 5)]],
    denominator: [...linear(1), [between(21, 30)]],
    constraints: some(between(1, 3), linear),
  }),
  "convex quadratic": ({ free, convex, linear, some, between }) => ({
    variables: free(),
    objective: convex(),
    constraints: [...some(between(0, 2), linear), ...some(between(0, 3), convex)],
  }),
  "one quadric": ({ free, curved, convex, some }) => ({
    variables: free(),
    objective: curved(),
    constraints: some(1, convex),
  }),
  "several quadrics": ({ free, curved, convex, some, between }) => ({
    variables: free(),
    objective: curved(),
    constraints: [...some(1, convex), ...some(between(1, 3), curved)],
  }),
  "quadratic in a box": ({ box, curved, linear, some, between }) => ({
    variables: box(between(0, 1) * between(1, 2)),
    objective: curved(),
    constraints: [...some(between(0, 2), linear), ...some(between(0, 2), curved)],
  }),
  "quadratic with equalities": ({ box, curved, convex, linear, some, between }) => ({
    variables: box(between(0, 1) * between(1, 2)),
    objective: between(0, 1) ? curved() : convex(),
    constraints: some(between(0, 1), convex),
    equalities: some(1, between(0, 2) ? linear : convex),
  }),
  "least squares": ({ free, definite, linear, some, between }) => ({
    variables: free(),
    objective: definite(),
    constraints: some(between(0, 2), linear),
  }),
  "convex formulas": ({ box, free, linear, convex, some, between, bent }) => ({
    variables: between(0, 1) ? box() : free(),
    objective: convex(),
    parts: range(between(1, 3)).map(bent),
    constraints: [...some(between(0, 2), linear), ...some(between(0, 1), convex)],
  }),
  bilevel: ({ box, linear, definite, some, between }) => ({
    variables: box(),
    objective: linear(),
    constraints: [],
    follower: { from: 1, objective: [...definite(), ...linear()], constraints: some(between(1, 2), linear) },
  }),
  chance: ({ box, linear, some, between }) => ({
    variables: box(between(0, 1)),
    objective: linear(),
    constraints: some(between(0, 1), linear),
    chance: some(between(1, 2), linear).map((terms) => ({ terms, outcomes: range(8).map(() => between(-4, 4)) })),
  }),
};

export const kindNames = Object.keys(kinds);

export const randomProblem = (kind, random) => kinds[kind](drawing(random, 2 + random.integer(3)));
