// Models in the shapes that people write, each with a solution worked out on paper.

const [free, positive, unit] = [{}, { lower: 0 }, { lower: 0, upper: 1 }];

/** A name, the solver it should reach, the status or the solution, and the model. */
export const fresh = [
  [
    "a duopoly with a capacity, constants on both sides",
    "two-stage",
    [35, 25],
    {
      variables: { a: positive, b: positive },
      operator: ["2*a + b - 100", "a + 2*b - 90"],
      subjectTo: ["a + 5 <= 65 - b", "2*a + 2*b <= 120"],
    },
  ],
  [
    "the fairest of many equilibria, by maximizing",
    "two-stage",
    [1, 1, 2],
    {
      variables: { a: positive, b: positive, k: { lower: 2, upper: 2 } },
      operator: ["a + b - k", "a + b - k", "7"],
      maximize: "3 - a^2 - b^2",
    },
  ],
  [
    "a linear program with ties and repeated equalities",
    "two-stage",
    [1, 2, 0],
    {
      variables: { a: positive, b: positive, c: positive },
      operator: ["1", "1", "2"],
      minimize: "(a - 1)^2 + (c - 5)^2",
      subjectTo: ["a + b + c = 3", "6 - 2*c = 2*a + 2*b"],
    },
  ],
  [
    "a linear selection",
    "two-stage",
    [0.5, 1],
    {
      variables: { a: unit, b: unit },
      operator: ["a + b - 1.5", "a + b - 1.5"],
      minimize: "2*a + b",
    },
  ],
  ["a rotation without bounds", "two-stage", [2, 1], { variables: { a: free, b: free }, operator: ["b - 1", "2 - a"] }],
  [
    "bounds far looser than the answer",
    "two-stage",
    [1, 1],
    {
      variables: { a: { lower: -1e9, upper: 1e9 }, b: { lower: 0, upper: 1e9 } },
      operator: ["a + b - 2", "a + b - 2"],
      select: ["a", "b"],
    },
  ],
  [
    "a weak force that the selection opposes",
    "two-stage",
    [1, 2],
    {
      variables: { a: free, b: free },
      operator: ["a - 1", "1e-6*(b - 2)"],
      select: ["a", "b"],
    },
  ],
  [
    "a weak constant force",
    "two-stage",
    [0.5, 0],
    {
      variables: { a: unit, b: { ...unit, start: 0.7 } },
      operator: ["a - 0.5", "1e-9"],
    },
  ],
  ["no equilibrium", "two-stage", "unbounded", { variables: { a: positive, b: positive }, operator: ["a - 1", "-1"] }],
  [
    "no feasible point",
    "two-stage",
    "infeasible",
    {
      variables: { a: unit, b: unit },
      operator: ["a", "b"],
      subjectTo: ["a + b >= 2.1"],
    },
  ],
  [
    "congested roads",
    "newton",
    [2, 1, 0],
    {
      variables: { a: positive, b: positive, c: positive },
      operator: ["1 + a^4", "16 + b^4", "30 + c^4"],
      subjectTo: ["a + b + c = 3"],
    },
  ],
  [
    "a start where the map is steep",
    "newton",
    [1, 1],
    {
      variables: { a: { start: 12 }, b: { start: 12 } },
      operator: ["exp(a + b - 2) - 1", "exp(a + b - 2) - 1"],
      minimize: "a^2 + b^2",
    },
  ],
  [
    "fifth powers",
    "newton",
    [1, 1],
    { variables: { a: free, b: positive }, operator: ["a^5 + a + b - 3", "b^5 + b - a - 1"] },
  ],
  [
    "exponentials, which overflow in the wrong units",
    "newton",
    [1, 1],
    { variables: { a: free, b: positive }, operator: ["exp(a - 1) + b - 2", "exp(b - 1) - a"] },
  ],
  [
    "a logarithm and a linear selection",
    "newton",
    [0, 3],
    {
      variables: { a: positive, b: positive },
      operator: ["log((a + b + 1)/4)", "log((a + b + 1)/4)"],
      maximize: "b - a",
    },
  ],
  [
    "a weak curved force that the selection opposes",
    "newton",
    [1, 2],
    {
      variables: { a: free, b: free },
      operator: ["a^3 + a - 2", "1e-5*(b^3 + b - 10)"],
      select: ["a", "b"],
    },
  ],
  [
    "a disc",
    "newton",
    [3, 4],
    { variables: { a: free, b: free }, operator: ["a - 6", "b - 8"], subjectTo: ["a^2 + b^2 <= 25"] },
  ],
  [
    "a selection on an ellipse",
    "newton",
    [2, 1],
    {
      variables: { a: free, b: free },
      operator: ["0", "0"],
      maximize: "a + 2*b",
      subjectTo: ["a^2 + 4*b^2 <= 8"],
    },
  ],
];

/** The same model with each map, all rows, and the variables in other units. A force scales as a gradient does. */
export function inUnits(
  { variables, subjectTo = [], operator, select, ...goal },
  { lower = 1, upper = 1, rows = 1, units = [1] },
) {
  const names = Object.keys(variables);
  const unitOf = (name) => units[names.indexOf(name) % units.length];
  const formula = (text, factor) =>
    `${factor}*(${text.replace(/\b[a-df-z]\b/g, (name) => `(${unitOf(name)}*${name})`)})`;
  const map = (list, factor) => list.map((text, j) => formula(text, factor * unitOf(names[j])));
  const ends = (name) => Object.entries(variables[name]).map(([side, end]) => [side, end / unitOf(name)]);
  return {
    variables: Object.fromEntries(names.map((name) => [name, Object.fromEntries(ends(name))])),
    subjectTo: subjectTo.map((text) => text.replace(/[^<>=]+/g, (side) => formula(side, rows))),
    equilibrium: { operator: map(operator, lower), ...(select && { select: map(select, upper) }) },
    ...Object.fromEntries(Object.entries(goal).map(([sense, text]) => [sense, formula(text, upper)])),
  };
}
