import type { Chart, ChartLayer, ChartRequest } from "@infimum/core";
import { segmentOf } from "./geometry/domain.js";
import { cut, depthIn, outline, type Polytope, pointsOf } from "./geometry/polytope.js";
import { Atlas } from "./solution/atlas.js";
import { withOrigin } from "./solution/format.js";

type Point = readonly [number, number];

const MOST_PATHS = 40;
const PATH_POINTS = 240;
const GRID = 120;

/** The path of each variable for one parameter, and the regions for two. */
export function drawSolution({ result }: ChartRequest): Chart | undefined {
  if (!result.solver.startsWith("parametric-qp/") || !("solution" in result) || result.solution === null)
    return undefined;
  const atlas = new Atlas(result);
  if (atlas.domain.dimension === 1) return drawPaths(atlas);
  return atlas.domain.dimension === 2 ? drawRegions(atlas) : undefined;
}

function drawPaths(atlas: Atlas): Chart {
  const { saved, program } = atlas;
  const { axis, from, to, at } = segmentOf(atlas.domain);
  const stretches = saved.cells
    .filter(({ status }) => status === "optimal")
    .map(
      ({ interval, corners = [] }) =>
        interval ?? corners.map((k) => saved.vertices?.[k].at[axis] ?? 0).sort((a, b) => a - b),
    )
    .sort((a, b) => a[0] - b[0]);
  // One run of samples for each unbroken stretch of solutions.
  const runs: { t: number; x: number[] }[][] = [];
  stretches.forEach(([start, end], k) => {
    if (k === 0 || start - stretches[k - 1][1] > 1e-6 * (to - from)) runs.push([]);
    const steps =
      atlas.form.isAffine && !saved.vertices ? 1 : Math.ceil((PATH_POINTS * (end - start)) / (to - from)) || 1;
    for (let step = 0; step <= steps; step++) {
      // Staying inside the piece shows both sides of a jump.
      const t = start + (end - start) * Math.min(Math.max(step / steps, 1e-3 / steps), 1 - 1e-3 / steps);
      const { x } = atlas.read(at(t));
      if (x) runs[runs.length - 1].push({ t, x: withOrigin(x, saved.origin) });
    }
  });
  const names =
    saved.variables?.flatMap(({ name, size }) =>
      size ? Array.from({ length: size }, (_, k) => `${name}[${k}]`) : name,
    ) ?? Array.from({ length: program.size }, (_, j) => `x[${j}]`);
  const samples = runs.flat();
  const heights = names.map((_, j) => samples.reduce((most, { x }) => Math.max(most, Math.abs(x[j])), 0));
  const shown = [...names.keys()].sort((a, b) => heights[b] - heights[a]).slice(0, MOST_PATHS);
  const layers = shown
    .sort((a, b) => a - b)
    .flatMap((j) =>
      runs.map((run): ChartLayer => ({ mark: "line", name: names[j], points: run.map(({ t, x }) => [t, x[j]]) })),
    );
  const title = names.length > MOST_PATHS ? `Solution path: the ${MOST_PATHS} largest variables` : "Solution path";
  return { title, xLabel: program.parameters[axis].name, yLabel: "value", layers };
}

function drawRegions(atlas: Atlas): Chart {
  const { saved, domain, program } = atlas;
  const [p, q] = domain.directions;
  const pairs = p.flatMap((_, i) => p.map((_, j) => [i, j]));
  const [across, up] = pairs.find(([i, j]) => i < j && Math.abs(p[i] * q[j] - p[j] * q[i]) > 1e-6) ?? [0, 1];
  const area = (cell: number, corners: readonly (readonly number[])[]): ChartLayer => {
    const { status, region } = saved.cells[cell];
    const name = status !== "optimal" || saved.vertices ? status : `region ${region}`;
    return { mark: "area", name, points: outline(corners.map((at): Point => [at[across], at[up]])) };
  };
  const cornersOf = (shape: Polytope): number[][] => pointsOf(shape).map((unit) => domain.toParameters(unit));
  const slab = (shape: Polytope, axis: number, first: number, end: number): Polytope => {
    const normal = p.map((_, k) => Number(k === axis));
    return cut(cut(shape, { normal, limit: end / GRID }), { normal: normal.map((v) => -v), limit: -first / GRID });
  };

  const layers: ChartLayer[] = [];
  if (saved.layout === "bases") {
    // Curved regions are drawn as strips, each a run of grid squares with the same cell.
    for (let row = 0; row < GRID; row++) {
      const strip = slab(domain.polytope, up, row, row + 1);
      let [first, current] = [0, -1];
      for (let column = 0; column <= GRID; column++) {
        const corners = column < GRID ? cornersOf(slab(strip, across, column, column + 1)) : [];
        const at =
          corners.length > 2 ? p.map((_, k) => corners.reduce((sum, c) => sum + c[k], 0) / corners.length) : undefined;
        const cell = at === undefined ? -1 : (atlas.readCell(current, at) ?? atlas.read(at)).cell;
        if (cell === current) continue;
        if (current >= 0) layers.push(area(current, cornersOf(slab(strip, across, first, column))));
        [first, current] = [column, cell];
      }
    }
  } else {
    saved.cells.forEach(({ corners, facets = [], center }, cell) => {
      const shape = facets.reduce((rest, facet) => {
        const normal = domain.stretch(facet.normal);
        return cut(rest, { normal, limit: facet.limit - depthIn({ normal, limit: 0 }, domain.toUnit(center)) });
      }, domain.polytope);
      const points = corners?.map((k) => saved.vertices?.[k].at ?? []) ?? cornersOf(shape);
      if (points.length > 2) layers.push(area(cell, points));
    });
  }
  layers.sort((a, b) => (a.name ?? "").localeCompare(b.name ?? "", "en", { numeric: true }));
  return { title: "Regions", xLabel: program.parameters[across].name, yLabel: program.parameters[up].name, layers };
}
