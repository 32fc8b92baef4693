import type { ModelDocument } from "@infimum/model";
import { documentOf, drawn, listed, type Settings } from "./problems.js";

/** A printed mean of steps, and the run that should give it. */
export type Printed = [name: string, document: ModelDocument, solver: string, settings: Settings, steps: number];

const twoMeans = (a = "", b = ""): ModelDocument => ({
  variables: { x: { size: 50 } },
  minimize: [`sum(x^2)/50${a}`, `sum((x - 2)^2)/50${b}`],
});

function proximal(starts: number): Printed[] {
  const fds = (lower: number | null): ModelDocument => ({
    variables: { x: { size: 10, lower } },
    data: { i: Array.from({ length: 10 }, (_, j) => j + 1) },
    minimize: ["dot(i, (x - i)^4)/100", "exp(sum(x)/10) + sum(x^2)", "dot(i*(11 - i), exp(-x))/110"],
  });
  const shifted = twoMeans(" + norm1(x)/50", " + norm1(x - 1)/100");
  const example = documentOf(2, listed.composite[0].objectives);
  return [
    ["Example 1", example, "trust-region", { starts: [[-4.5, 6.5]], radius: Math.sqrt(15.81139) }, 2],
    ...["proximal-gradient", "accelerated-proximal-gradient"].flatMap((solver, k): Printed[] => [
      ["JOS1", twoMeans(), solver, drawn(starts, [-2, 4]), [232, 65][k]],
      ["JOS1 with ℓ1", shifted, solver, drawn(starts, [-2, 4]), [219, 161.2][k]],
      ["FDS, n = 10", fds(null), solver, drawn(starts, [-2, 2]), [639.9, 247.1][k]],
      ["FDS, n = 10, x ≥ 0", fds(0), solver, drawn(starts, [0, 2]), [1066.2, 275.4][k]],
    ]),
  ];
}

function inCones(starts: number): Printed[] {
  const solvers = ["steepest-descent", "equiangular", "barzilai-borwein"];
  const capped = { ...drawn(starts, [-2, 2]), stepLimit: 500 };
  const tilted = (entry: number): ModelDocument => ({
    ...twoMeans(),
    cone: [
      [5, entry],
      [entry, 5],
    ],
  });
  return [
    ["JOS1a, cone K1", tilted(-1), solvers[0], capped, 81.1],
    ["JOS1a, cone K2", tilted(1), solvers[0], capped, 53.4],
    ...solvers.map((solver, k): Printed => ["JOS1a", twoMeans(), solver, capped, [311.2, 65.7, 1][k]]),
    ...listed.cones
      .filter(({ name }) => ["BK1", "Imbalance1", "DD1", "WIT1"].includes(name))
      .flatMap(({ name, size, objectives, box, printed }) =>
        solvers.map(
          (solver, k): Printed => [
            name,
            documentOf(size, objectives),
            solver,
            { ...capped, ...drawn(starts, box) },
            printed[k],
          ],
        ),
      ),
  ];
}

function subgradients(): Printed[] {
  const powers = documentOf(1, ["x1^5/5", "x1^3/3"], 1);
  const starts = Array.from({ length: 200 }, (_, k) => [-1 + k / 99.5]);
  return [
    ["odd powers", powers, "projected-subgradient", { starts, lipschitz: 1, tolerance: 1e-8 }, 7.79],
    [
      "odd powers, γ = 0.5, from 0",
      powers,
      "projected-subgradient",
      { starts: [[0]], lipschitz: 1, relaxation: 0.5 },
      14,
    ],
  ];
}

/** The printed means are upper targets here. */
function robust(starts: number): Printed[] {
  return [0.98, 4.02, 1.64, 1.08].map((steps, k): Printed => {
    const { size, objectives, box, cone, scenarios: rows } = listed.robust[k];
    const scenarios = Object.fromEntries(rows[0].map((_, j) => [`u${j + 1}`, rows.map((row) => row[j])]));
    const document = { ...documentOf(size, objectives), cone, scenarios };
    return [`Example 5.${k + 1}`, document, "robust-quasi-newton", drawn(Math.ceil(starts / 2), box), steps];
  });
}

function portfolio(): Printed[] {
  const V = [
    [0.006461, 0.002983, 0.00235487, 0.00235487, 0.00096889],
    [0.002983, 0.0039, 0.00095937, -0.0001987, 0.00063459],
    [0.002355, 0.000959, 0.01267778, 0.00135712, 0.00134481],
    [0.002355, -0.0002, 0.00135712, 0.00559836, 0.00041942],
    [0.000969, 0.000635, 0.00134481, 0.00041942, 0.0016229],
  ];
  const document = {
    variables: { x: { size: 5, lower: 0 } },
    data: { u: [0.4, 0.513, 4.085, 1.006, 1.236], V },
    minimize: ["-dot(u, x)", "quad(V, x)"],
    subjectTo: ["sum(x) = 1"],
  };
  const shared = { starts: [[0.15, 0.25, 0.25, 0.2, 0.15]], previous: 0.2, lipschitz: 1 };
  return [
    ["portfolio, rising β", document, "forward-backward", { ...shared, schedule: "rising" }, 13],
    ["portfolio, shifted β", document, "forward-backward", { ...shared, schedule: "shifted", inertia: 1 / 30 }, 13],
  ];
}

export function printedMeans(starts: number): Printed[] {
  return [...proximal(starts), ...inCones(starts), ...subgradients(), ...robust(starts), ...portfolio()];
}
