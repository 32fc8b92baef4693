import { createRandom } from "@infimum/core";
import { EigenvalueDecomposition, Matrix, pseudoInverse, QrDecomposition } from "ml-matrix";

export const normals = (random, n) => Array.from({ length: n }, () => random.normal());
export const inner = (u, v) => u.reduce((sum, entry, i) => sum + entry * v[i], 0);
export const diagonal = (...entries) => Matrix.diag(entries).to2DArray();
export const rotation = (random, n) =>
  new QrDecomposition(Matrix.from1DArray(n, n, normals(random, n * n))).orthogonalMatrix;

export function symmetric(n, entry) {
  const M = Matrix.zeros(n, n);
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) M.set(i, j, entry(i, j)).set(j, i, M.get(i, j));
  return M.to2DArray();
}

export function evaluate({ quadratic, linear, constant = 0 }, x) {
  return (
    inner(
      x,
      quadratic.map((row) => inner(row, x)),
    ) +
    inner(linear, x) +
    constant
  );
}

/** The same function of y, where x = shift + P·y, times a factor. */
export function substitute(q, P, shift, factor) {
  const A = new Matrix(q.quadratic);
  const slope = A.mmul(Matrix.columnVector(shift)).mul(2).add(Matrix.columnVector(q.linear));
  const levels = ["lower", "upper"].filter((side) => side in q).map((side) => [side, factor * q[side]]);
  return {
    quadratic: P.transpose().mmul(A).mmul(P).mul(factor).to2DArray(),
    linear: P.transpose().mmul(slope).mul(factor).to1DArray(),
    constant: factor * evaluate(q, shift),
    ...Object.fromEntries(levels),
  };
}

/** The problem after a rotation, a shift, and new units that differ by up to `spread` decades. Its optimum is unchanged. */
export function disguise({ objective, constraints }, random, spread) {
  const n = objective.linear.length;
  const unit = () => 10 ** (spread * (random.uniform() - 0.5));
  const [P, shift] = [rotation(random, n).mulRowVector(Array.from({ length: n }, unit)), normals(random, n)];
  return {
    objective: substitute(objective, P, shift, 1),
    constraints: constraints.map((g) => substitute(g, P, shift, unit())),
  };
}

/** The least value of f + Σ λᵢ(gᵢ − its active side), which no feasible point can beat. */
export function dualValue({ objective, constraints }, multipliers) {
  const [H, h] = [new Matrix(objective.quadratic), Matrix.columnVector(objective.linear)];
  let constant = objective.constant ?? 0;
  for (const [i, g] of constraints.entries()) {
    if (multipliers[i] === 0) continue;
    H.add(Matrix.mul(g.quadratic, multipliers[i]));
    h.add(Matrix.columnVector(g.linear).mul(multipliers[i]));
    constant += multipliers[i] * ((g.constant ?? 0) - (multipliers[i] > 0 ? g.upper : g.lower));
  }
  if (Math.min(...new EigenvalueDecomposition(H).realEigenvalues) < -1e-9) return -Infinity;
  const x = pseudoInverse(
    H.apply(function (i, j) {
      if (Math.abs(this.get(i, j)) < 1e-13) this.set(i, j, 0);
    }),
    1e-11,
  )
    .mmul(h)
    .mul(-0.5);
  return H.mmul(x).mul(2).add(h).norm() > 1e-6 ? -Infinity : constant + 0.5 * h.dot(x);
}

/** A problem with small whole coefficients and many zeros, in which every degenerate case is common. */
export function degenerate(random) {
  const n = 1 + random.integer(4);
  const draw = () => {
    const density = random.uniform();
    return () => (random.uniform() < density ? random.integer(5) - 2 : 0);
  };
  const matrix = () => {
    const M = new Matrix(symmetric(n, draw()));
    return (random.integer(3) === 0 ? M.mmul(M) : M).to2DArray();
  };
  const [B, shift, level] = [matrix(), random.integer(3), random.integer(5) - 2];
  const sides = [
    { upper: level },
    { lower: level },
    { lower: level, upper: level },
    { lower: level, upper: level + 1 },
  ];
  return {
    objective: {
      quadratic: Matrix.sub(matrix(), Matrix.mul(B, shift)).to2DArray(),
      linear: Array.from({ length: n }, draw()),
    },
    constraints: [{ quadratic: B, linear: Array.from({ length: n }, draw()), ...sides[random.integer(4)] }],
  };
}

/**
 * A problem whose optimum is known by its certificate: A + λB = K ⪰ 0, with `softest` as K's least eigenvalue. Zero
 * makes the hard case. It is rotated, and its variables get units that differ by up to `spread` decades.
 */
export function planted(n, softest, multiplier, spread, seed) {
  const random = createRandom(seed);
  const draw = (rows, columns) =>
    new Matrix(rows, columns).apply(function (i, j) {
      this.set(i, j, random.normal());
    });
  const units = Array.from({ length: n }, () => 10 ** (spread * (random.uniform() - 0.5)));
  const P = new QrDecomposition(draw(n, n)).orthogonalMatrix.mulRowVector(units);
  const congruent = (entry) =>
    P.transpose()
      .mmul(Matrix.diag(units.map((_, i) => entry(i))))
      .mmul(P);
  const K = congruent((i) => (i === 0 ? softest : 0.5 + random.uniform()));
  const B = congruent((i) => (i === 0 ? 1 : random.normal()));
  const A = Matrix.sub(K, Matrix.mul(B, multiplier));
  const [x, b] = [draw(n, 1).divColumnVector(units), draw(n, 1).mulColumnVector(units)];
  const a = K.mmul(x).mul(-2).sub(Matrix.mul(b, multiplier));
  const at = (Q, q) => x.dot(Q.mmul(x)) + x.dot(q);
  const constraint = { quadratic: B, linear: b, upper: at(B, b) + (multiplier === 0 ? 1 : 0) };
  return { problem: { objective: { quadratic: A, linear: a }, constraints: [constraint] }, optimum: at(A, a) };
}

/** A quadratic objective in the unit ball with a second constraint. Whole, sparse data makes singular pencils common. */
export function twoConstraints(random, n, style) {
  const draw = () => {
    const density = random.uniform();
    return style === "whole" ? () => (random.uniform() < density ? random.integer(5) - 2 : 0) : () => random.normal();
  };
  const slope = (size) => Array.from({ length: n }, draw()).map((entry) => size * entry);
  const size = style === "faint" ? 10 ** -random.integer(10) : style === "whole" ? 1 : 0.3;
  const level = style === "whole" ? random.integer(3) - 1 : 0.5 * random.normal();
  const sides = [
    { upper: level },
    { upper: level },
    { lower: level },
    { lower: level, upper: level },
    { lower: level - 0.5, upper: level },
  ];
  const ball = {
    quadratic: Matrix.eye(n).to2DArray(),
    linear: slope(0),
    upper: 1,
    ...(random.integer(6) === 0 && { lower: 1 }),
  };
  const isLinear = random.integer(6) === 0;
  const second = {
    quadratic: symmetric(n, isLinear ? () => 0 : draw()),
    linear: slope(isLinear ? 1 : size),
    ...sides[random.integer(5)],
  };
  return { objective: { quadratic: symmetric(n, draw()), linear: slope(size) }, constraints: [ball, second] };
}

/** The best of many feasible points of such a problem: a random search over rays, each solved in closed form. */
export function searchRays({ objective, constraints: [ball, g] }, random, samples) {
  const n = objective.linear.length;
  let [best, around] = [Infinity, normals(random, n)];
  for (let k = 0; k < samples; k++) {
    const spread = k < samples / 2 ? 100 : 10 ** (-4 * random.uniform());
    const raw = around.map((entry) => entry + spread * random.normal());
    const d = raw.map((entry) => entry / Math.hypot(...raw));
    const [[a, b], [p, q]] = [objective, g].map(({ quadratic, linear }) => [
      inner(
        d,
        quadratic.map((row) => inner(row, d)),
      ),
      inner(linear, d),
    ]);
    const roots = [g.lower, g.upper].flatMap((level) =>
      p === 0 ? [level / q] : [1, -1].map((sign) => (sign * Math.sqrt(q * q + 4 * p * level) - q) / (2 * p)),
    );
    for (const t of [1, -1, -b / (2 * a), ...roots]) {
      const value = t * (p * t + q);
      const isFeasible =
        Math.abs(t) <= 1 && !(t * t < ball.lower) && !(value > g.upper + 1e-15) && !(value < g.lower - 1e-15);
      if (isFeasible && t * (a * t + b) < best) [best, around] = [t * (a * t + b), d];
    }
  }
  return best;
}

/**
 * A problem with its exact answer, in which one multiplier λ alone has a finite dual value: A + λB is diagonal and
 * semidefinite, and B is zero along its first null vector, but couples that vector to another variable.
 */
export function borderline(random) {
  const pick = (...choices) => choices[random.integer(choices.length)];
  const whole = (density) => (random.uniform() < density ? pick(-2, -1, 1, 2) : 0);
  const [nulls, multiplier, upper] = [1 + random.integer(3), pick(0, 1, 2, 5), random.integer(5) - 2];
  const B = symmetric(nulls + 1 + random.integer(3), (i, j) => {
    if (i === nulls && j === 0) return whole(1);
    return i >= nulls || (i === j && i > 0) ? whole(0.6) : 0;
  });
  const curvatures = B.map((_, j) => (j < nulls ? 0 : pick(1, 2, 4)));
  const [b, slopes] = [B.map(() => whole(0.2)), curvatures.map((curvature) => whole(curvature ? 0.2 : 0.05))];
  const g = { quadratic: B, linear: b, upper, ...pick({}, {}, { lower: upper }, { lower: upper - 1 }) };
  const objective = {
    quadratic: Matrix.diag(curvatures).sub(Matrix.mul(B, multiplier)).to2DArray(),
    linear: slopes.map((slope, j) => slope - multiplier * b[j]),
  };
  const problem = { objective, constraints: [g] };
  if (slopes.slice(0, nulls).some(Boolean)) return { problem, status: "unbounded" };

  // Over the Lagrangian's minimizers, g is a sum of functions of one variable each.
  const x = slopes.map((slope, j) => (j < nulls ? 0 : -slope / (2 * curvatures[j])));
  const [least, most] = [-1, 1].map((sign) =>
    B.slice(0, nulls).reduce(
      (end, row, j) => {
        const slope = b[j] + 2 * inner(row, x);
        if (sign * row[j] < 0) return end - (slope * slope) / (4 * row[j]);
        return row[j] === 0 && slope === 0 ? end : sign * Infinity;
      },
      evaluate(g, x),
    ),
  );
  const isAttained = least <= upper && most >= (multiplier > 0 ? upper : (g.lower ?? -Infinity));
  return { problem, status: isAttained ? "optimal" : "unattained", infimum: inner(slopes, x) / 2 - multiplier * upper };
}
