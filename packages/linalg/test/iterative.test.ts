import { createRandom } from "@infimum/core";
import {
  addScaled,
  arnoldi,
  asSparse,
  bandOrdering,
  conjugateGradient,
  dot,
  eigenvalues,
  finish,
  generalizedEigenvalues,
  lanczos,
  leastSquares,
  multiplyVector,
  norm2,
  SparseBuilder,
  sparseCholesky,
} from "@infimum/linalg";
import fc from "fast-check";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { expect, test } from "vitest";

const normals = (random, n) => Float64Array.from({ length: n }, () => random.normal());
const noise = (random, n) => Matrix.from1DArray(n, n, normals(random, n * n));
const operatorOf = (A) => (x, out) => multiplyVector(A, x, out);

/** A shuffled path with `diagonal` on the diagonal and −1 beside it. Its least eigenvalue is known. */
function path(n, diagonal) {
  const builder = new SparseBuilder();
  const place = (i) => (i * 7919) % n;
  for (let i = 0; i < n; i++) {
    builder.add(place(i), place(i), diagonal);
    if (i > 0) builder.add(place(i), place(i - 1), -1);
    if (i > 0) builder.add(place(i - 1), place(i), -1);
  }
  return { A: builder.build(n, n), least: diagonal - 2 * Math.cos(Math.PI / (n + 1)) };
}

function expectSpectrum(found, real, imaginary, tolerance) {
  expect(found.real.length).toBe(real.length);
  for (const [i, value] of real.entries()) {
    const distances = found.real.map((entry, k) => Math.hypot(entry - value, found.imaginary[k] - imaginary[i]));
    expect(Math.min(...distances)).toBeLessThan(tolerance * (1 + Math.abs(value)));
  }
}

test("nonsymmetric eigenvalues agree with ml-matrix, whatever the scaling", () => {
  const property = fc.property(fc.integer({ min: 1, max: 24 }), fc.nat(), (n, seed) => {
    const random = createRandom(seed);
    const A = noise(random, n);
    const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(A);
    const units = Array.from(normals(random, n), (power) => 10 ** power);
    const found = finish(eigenvalues(A.mulRowVector(units).divColumnVector(units)));
    expectSpectrum(found, realEigenvalues, imaginaryEigenvalues, 1e-8);
  });
  fc.assert(property, { numRuns: 40, seed: 1 });
});

test("a cyclic shift has the roots of unity", () => {
  const angles = Array.from({ length: 12 }, (_, k) => (Math.PI * k) / 6);
  const cycle = angles.map((_, i) => angles.map((_, j) => Number((j + 1) % 12 === i)));
  expectSpectrum(finish(eigenvalues(cycle)), angles.map(Math.cos), angles.map(Math.sin), 1e-12);
});

test("generalized eigenvalues leave out infinite ones, and refuse a singular pencil", () => {
  const P = noise(createRandom(1), 3);
  const pencil = (a, b) => finish(generalizedEigenvalues(P.mmul(Matrix.diag(a)), P.mmul(Matrix.diag(b)), 0.3));
  expectSpectrum(pencil([2, -3, 1], [1, 2, 0]), [2, -1.5], [0, 0], 1e-12);
  expect(pencil([2, -3, 0], [1, 2, 0])).toBeUndefined();
});

test("Lanczos and Arnoldi find extreme eigenvalues through restarts", () => {
  const random = createRandom(2);
  const { A, least } = path(200, 1);
  expect(finish(lanczos(operatorOf(A), normals(random, 200))).value).toBeCloseTo(least, 12);
  const M = noise(random, 80).add(Matrix.diag(Array.from({ length: 80 }, (_, i) => (i === 0 ? 11 : 0))));
  const { value, vector, converged } = finish(arnoldi(operatorOf(M), normals(random, 80), { basisSize: 14 }));
  expect(converged).toBe(true);
  expect(value).toBeCloseTo(Math.max(...new EigenvalueDecomposition(M).realEigenvalues), 9);
  expect(norm2(addScaled(multiplyVector(M, vector), -value, vector))).toBeLessThan(1e-9);
});

test("CG and the sparse Cholesky factorization solve a definite system, and expose any other", () => {
  const b = normals(createRandom(3), 300);
  const { A } = path(300, 2.01);
  expect(bandOrdering(A).work).toBeLessThan(600);
  const factor = sparseCholesky(A);
  const preconditioned = { precondition: factor.solve, mostIterations: 2 };
  const outcomes = [{}, preconditioned].map((options) => finish(conjugateGradient(operatorOf(A), b, options)));
  for (const x of [factor.solve(b), ...outcomes.map(({ x }) => x)]) {
    expect(norm2(addScaled(multiplyVector(A, x), -1, b))).toBeLessThan(1e-8);
  }
  const indefinite = path(300, 1.999).A;
  for (const { direction } of [sparseCholesky(indefinite), finish(conjugateGradient(operatorOf(indefinite), b))]) {
    expect(dot(direction, multiplyVector(indefinite, direction))).toBeLessThanOrEqual(0);
  }
});

test("weighted least squares give the weighted mean, in any units", () => {
  const A = asSparse([
    [1e-9, 0],
    [1e-9, 0],
    [0, 1e9],
  ]);
  const [a, b] = leastSquares(A, [1, 5, 7], { weights: [3, 1, 1], mostIterations: 10 });
  expect([1e-9 * a, 1e9 * b]).toEqual([expect.closeTo(2, 8), expect.closeTo(7, 8)]);
});
