// Models in the shapes that people write, each with an optimum worked out on paper.

const unit = { lower: 0, upper: 1 };

/** A name, the solver it should reach, the status or optimum, and the model. */
export const fresh = [
  [
    "a maximizing follower, constants on both sides",
    "complementarity",
    -12,
    {
      variables: { x: { lower: 0 } },
      minimize: "x - 4*y",
      follower: {
        variables: { y: { lower: 0 } },
        maximize: "7 - y",
        subjectTo: ["x + 1 >= 4 - y", "y <= 2*x", "2*x + 3 <= 15 - y", "3*x - 4 <= 2*y"],
      },
    },
  ],
  [
    "a tie goes to the leader; equalities repeat",
    "complementarity",
    5,
    {
      variables: { x: { lower: 1, upper: 2 } },
      maximize: "3*a - b - x/2",
      follower: {
        variables: { a: { lower: 0 }, b: { lower: 0 } },
        minimize: "a + b",
        subjectTo: ["a + b = x", "2*x = 2*a + 2*b", "a + b >= x"],
      },
    },
  ],
  [
    "fixed variables at both levels",
    "complementarity",
    2,
    {
      variables: { x: {}, k: { lower: 3, upper: 3 } },
      minimize: "(x - k)^2 + (y - 1)^2 + 5*w - 10",
      follower: { variables: { y: {}, w: { lower: 2, upper: 2 } }, maximize: "w*x*y - y*y" },
    },
  ],
  [
    "a follower that is unbounded for some decisions",
    "complementarity",
    3,
    {
      variables: { x: { lower: -5, upper: 5 } },
      minimize: "x + y",
      follower: { variables: { y: { lower: 1 } }, minimize: "(x - 2)*y" },
    },
  ],
  [
    "a follower that is always unbounded",
    "complementarity",
    "infeasible",
    {
      variables: { x: unit },
      minimize: "x + y",
      follower: { variables: { y: {} }, maximize: "y", subjectTo: ["y >= x"] },
    },
  ],
  [
    "a leader's row that the response never meets",
    "complementarity",
    "infeasible",
    {
      variables: { x: unit },
      minimize: "x",
      subjectTo: ["y >= x + 0.5"],
      follower: { variables: { y: {} }, minimize: "y", subjectTo: ["y >= x"] },
    },
  ],
  [
    "a follower that is indifferent, without limit, at one decision",
    "complementarity",
    "unbounded",
    {
      variables: { x: { upper: 3 } },
      minimize: "y - y^2",
      subjectTo: ["-x - y <= 1", "2 - x - y <= 0"],
      follower: { variables: { y: {} }, minimize: "x*y", subjectTo: ["2*x - y <= -1", "-y <= 2"] },
    },
  ],
  [
    "a leader without a limit",
    "complementarity",
    "unbounded",
    {
      variables: { x: {} },
      maximize: "2*y - x",
      follower: { variables: { y: {} }, minimize: "(y - x)^2" },
    },
  ],
  [
    "a Stackelberg duopoly",
    "complementarity",
    1012.5,
    {
      variables: { x: { lower: 0 } },
      maximize: "x*(100 - x - y) - 10*x",
      follower: { variables: { y: { lower: 0 } }, maximize: "y*(100 - x - y) - 10*y" },
    },
  ],
  [
    "a toll",
    "complementarity",
    245,
    {
      variables: { x: { lower: 0 } },
      maximize: "x*a",
      follower: {
        variables: { a: { lower: 0 }, b: { lower: 0 } },
        minimize: "(10 + x)*a + 14*b + 0.05*(a^2 + b^2)",
        subjectTo: ["a + b = 100"],
      },
    },
  ],
  [
    "bounds far looser than the answer",
    "complementarity",
    0.5,
    {
      variables: { x: { lower: -1e9, upper: 1e9 } },
      minimize: "(x - 1)^2 + y^2",
      follower: { variables: { y: { lower: 0, upper: 1e9 } }, minimize: "y", subjectTo: ["y >= x", "x + y <= 1e9"] },
    },
  ],
  [
    "a logarithmic utility",
    "relaxation",
    4,
    {
      variables: { x: { lower: 1, upper: 8 } },
      maximize: "(x - 1)*y",
      follower: { variables: { y: { lower: 0, upper: 20 } }, maximize: "9*log(1 + y) - x*y" },
    },
  ],
  [
    "a follower in a disc",
    "relaxation",
    -1,
    {
      variables: { x: { lower: 0.5, upper: 4 } },
      minimize: "x^2 + a + b",
      follower: {
        variables: { a: { lower: -9, upper: 9 }, b: { lower: -9, upper: 9 } },
        minimize: "a + b",
        subjectTo: ["a^2 + b^2 <= 2*x^2"],
      },
    },
  ],
  [
    "a nonconvex follower",
    "relaxation",
    0.25,
    {
      variables: { x: { lower: -1, upper: 1 } },
      minimize: "(x + 0.25)^2 + (y - 0.5)^2",
      follower: { variables: { y: { lower: -1, upper: 1 } }, minimize: "y^3/3 - x*y" },
    },
  ],
  [
    "two goals of a linear follower",
    "complementarity",
    3,
    {
      maximize: "a + 2*b",
      follower: {
        variables: { a: { lower: 0, upper: 3 }, b: { lower: 0, upper: 3 } },
        minimize: ["a + b", "2*a + b"],
        subjectTo: ["a + 2*b >= 3"],
      },
    },
  ],
  [
    "two goals on an arc",
    "outcome-space",
    2,
    {
      minimize: "(a - 2)^2 + (b - 2)^2",
      follower: {
        variables: { a: { lower: 0, upper: 2 }, b: { lower: 0, upper: 2 } },
        maximize: ["a", "b"],
        subjectTo: ["a^2 + b^2 <= 2"],
      },
    },
  ],
];

/** The same model with each level's objective, all rows, and the variables in other units. */
export function inUnits(document, { leader = 1, follower = 1, rows = 1, variables = [1] }) {
  const names = Object.keys({ ...document.variables, ...document.follower.variables });
  const unitOf = (name) => variables[names.indexOf(name) % variables.length];
  const formula = (text, factor) => `${factor}*(${text.replace(/\b[a-z]\b/g, (name) => `(${unitOf(name)}*${name})`)})`;
  const level = ({ variables: own = {}, subjectTo = [], minimize, maximize }, factor) => {
    const goals = [minimize ?? maximize].flat().map((text) => formula(text, factor));
    const bounds = (name) => Object.entries(own[name]).map(([side, end]) => [side, end / unitOf(name)]);
    return {
      variables: Object.fromEntries(
        Object.keys(own)
          .reverse()
          .map((name) => [name, Object.fromEntries(bounds(name))]),
      ),
      [minimize ? "minimize" : "maximize"]: goals.length > 1 ? goals : goals[0],
      subjectTo: subjectTo.map((text) => text.replace(/[^<>=]+/g, (side) => formula(side, rows))).reverse(),
    };
  };
  return { ...level(document, leader), follower: level(document.follower, follower) };
}
