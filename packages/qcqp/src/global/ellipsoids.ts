import { cholesky, dot, maxAbs, norm2, type Stoppable, solveCholesky } from "@infimum/linalg";
import { matrixOn } from "./curvature.js";
import { type Box, copyBox, type Form, isBounded, type Program } from "./program.js";

/** The inverse of a larger matrix would hold up the search. */
const LARGEST = 400;

/** With a unit diagonal, an inverse any larger has too few correct digits. */
const MOST_INVERSE = 1e10;

/** Supplies missing bounds from the constraints that are ellipsoids. Unlike bounds by LP, these hold in any units. */
export function withEllipsoidBounds(program: Program, stop: Stoppable): Program {
  const box = copyBox(program);
  for (const form of program.constraints) {
    const { variables, square, weight } = form;
    const isOpen = variables.some((j, k) => square[k] !== 0 && !isBounded(box, j));
    if (weight.length === 0 || variables.length > LARGEST || !isOpen) continue;
    stop.poll?.();
    for (const [j, lower, upper] of extentsOf(form, box)) {
      box.lower[j] = Math.max(box.lower[j], program.integer[j] ? Math.ceil(lower) : lower);
      box.upper[j] = Math.min(box.upper[j], program.integer[j] ? Math.floor(upper) : upper);
    }
  }
  return { ...program, ...box };
}

/** The range of each variable in a product, with room for rounding. None unless the products are definite. */
function extentsOf(form: Form, box: Box): [variable: number, lower: number, upper: number][] {
  const { variables, square, linear } = form;
  const sign = Math.sign(square.find(Boolean) ?? 0);
  const curved = [...square.keys()].filter((k) => square[k] !== 0);
  const inSquares = new Set(curved.map((k) => variables[k]));
  if ([form.left, form.right].some((factors) => factors.some((j) => !inSquares.has(j)))) return [];

  let room = sign * ((sign > 0 ? form.upper : form.lower) - form.constant);
  let terms = Math.abs(room) + Math.abs(form.constant);
  for (const [k, j] of variables.entries()) {
    if (square[k] !== 0 || linear[k] === 0) continue;
    const least = Math.min(sign * linear[k] * box.lower[j], sign * linear[k] * box.upper[j]);
    [room, terms] = [room - least, terms + Math.abs(least)];
  }
  if (!Number.isFinite(room)) return [];

  const n = curved.length;
  const units = curved.map((k) => Math.abs(square[k]) ** -0.5);
  const Q = matrixOn(form, [...inSquares]);
  Q.data.forEach((entry, k) => {
    Q.data[k] = sign * entry * units[k % n] * units[Math.floor(k / n)];
  });
  const factor = cholesky(Q, { tolerance: 1 / MOST_INVERSE });
  if (!factor.definite) return [];
  const inverse = units.map((_, i) => solveCholesky(factor, new Float64Array(n).fill(1, i, i + 1))[i]);
  if (maxAbs(inverse) > MOST_INVERSE) return [];

  const downhill = curved.map((k, i) => (-sign * linear[k] * units[i]) / 2);
  const centre = solveCholesky(factor, downhill);
  const [error, distance] = [16 * Number.EPSILON * n, norm2(centre)];
  const depth = Math.max(0, room + dot(downhill, centre)) + error * (terms + distance ** 2);
  return curved.map((k, i) => {
    const radius = 1.01 * Math.sqrt(depth * inverse[i]) + error * maxAbs(inverse) * distance;
    return [variables[k], units[i] * (centre[i] - radius), units[i] * (centre[i] + radius)];
  });
}
