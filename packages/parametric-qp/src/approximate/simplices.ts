import { defineSolver, type Run, type SettingValues, type SolveContext, setting, settingsOf } from "@infimum/core";
import { blend, triangulate } from "../geometry/polytope.js";
import { type ParametricQpFields, type PreparedProblem, parametricQpKind } from "../problem.js";
import { type Findings, Survey, supportsSize } from "../survey.js";
import { Mesh, type Node, type Simplex } from "./mesh.js";

const settings = settingsOf({
  tolerance: setting.optional(setting.positive(1)),
  regionLimit: setting.whole(5000),
  splitLimit: setting.optional(setting.whole(0, 0)),
});

/** A box of d dimensions starts as d! simplices. */
const MOST_DIMENSIONS = 7;
/** By dimension: the diameter below which a simplex that holds a change of status is left alone. */
const MIXED_DIAMETERS = [1, 1e-4, 0.02, 0.3];

/**
 * The approximate simplex method of Bemporad and Filippi (2006), as used by Jayasekara, Pangia and Wiecek (2022):
 * solve at the corners, interpolate, and split the simplex with the largest error.
 */
export const simplices = defineSolver({
  name: "parametric-qp/simplices",
  description: "convex quadratic constraints: an approximation on simplices, polished on evaluation (mpAS)",
  kind: parametricQpKind,
  settings,
  supports: (problem: PreparedProblem): true | string =>
    problem.form.program.parameters.length > MOST_DIMENSIONS
      ? `it has more than ${MOST_DIMENSIONS} parameters`
      : supportsSize(problem),
  *run(
    problem: PreparedProblem,
    context: SolveContext<ParametricQpFields>,
    { tolerance: wanted, regionLimit, splitLimit = Infinity }: SettingValues<typeof settings>,
  ): Run<ParametricQpFields> {
    const survey = new Survey(problem, context, "simplices");
    // The simplices needed grow as tolerance^(−dimension/2).
    const tolerance = wanted ?? (survey.domain.dimension > 1 ? 1e-2 : 1e-3);
    const mesh = new Mesh(survey);
    const leaves: Simplex[] = [];
    const findings = (): Findings => describe(leaves);
    for (const points of triangulate(survey.domain.polytope)) {
      leaves.push(
        mesh.measure(
          points.map((point) => mesh.nodeAt(point)),
          0,
        ),
      );
      yield survey.progress(leaves.length, findings);
    }

    const allowed = (): number =>
      Math.max(tolerance * (mesh.highest - mesh.lowest), 1e-9 * Math.max(-mesh.lowest, mesh.highest));
    const mixedDiameter = MIXED_DIAMETERS[survey.domain.dimension] ?? 1;
    // Above 1 a simplex needs splitting.
    const urgency = ({ status, error, diameter }: Simplex, limit: number): number =>
      status === "mixed" ? diameter / mixedDiameter : error > 0 ? error / limit : 0;
    for (;;) {
      const limit = allowed();
      let [worst, most] = [-1, 1];
      leaves.forEach((leaf, k) => {
        const own = leaf.depth < splitLimit && leaf.diameter > 1e-11 ? urgency(leaf, limit) : 0;
        if (own > most) [worst, most] = [k, own];
      });
      if (worst < 0 || leaves.length + leaves[worst].splitAt.filter(Boolean).length - 1 > regionLimit) break;
      leaves.splice(worst, 1, ...mesh.split(leaves[worst]));
      yield survey.progress(leaves.length, findings);
    }

    const found = findings();
    const coverage = leaves.every(({ isBound }) => isBound) ? "proved" : "sampled";
    const limit = allowed();
    if (leaves.every(({ error }) => error === 0 || error <= limit)) return survey.conclude(found, { coverage });
    const share = ((found.approximation?.error ?? 0) / (mesh.highest - mesh.lowest)).toExponential(1);
    const warning = `The error is ${share} of the objective's range, above the tolerance. Evaluation still solves exactly.`;
    return survey.conclude(found, { coverage, shortfall: { stoppedBy: "iteration-limit", warning } });
  },
});

function describe(leaves: readonly Simplex[]): Findings {
  const numbers = new Map<Node, number>();
  for (const node of leaves.flatMap(({ corners }) => corners)) numbers.set(node, numbers.get(node) ?? numbers.size);
  const solved = leaves.filter(({ status }) => status === "optimal");
  return {
    cells: leaves.map(({ corners, status, error }) => ({
      saved: {
        status,
        center: blend(corners.map(({ at }) => at)),
        corners: corners.map((node) => numbers.get(node) ?? 0),
      },
      ...(status === "optimal" && { x: blend(corners.map(({ x = [] }) => x)), error }),
    })),
    vertices: [...numbers.keys()].map(({ at, x }) => ({ at, x: x ?? null })),
    approximation: {
      error: solved.reduce((most, { error }) => Math.max(most, error), 0),
      kind: solved.length > 0 && solved.every(({ isBound }) => isBound) ? "bound" : "estimate",
    },
  };
}
