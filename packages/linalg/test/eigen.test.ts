import { createRandom } from "@infimum/core";
import { symmetricEigen, symmetricEigenvalues } from "@infimum/linalg";
import fc from "fast-check";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { distance, gaussian, largest, ml, withSpectrum } from "./matrices.js";

function expectDecomposition(A) {
  const n = A.rows;
  const { values, vectors } = symmetricEigen(A);
  const V = ml(vectors);
  const size = Math.max(largest(A), ...values.map(Math.abs));
  expect(distance(V.mmul(V.transpose()), Matrix.eye(n))).toBeLessThan(1e-13);
  expect(distance(V.mmul(A), V.clone().mulColumnVector([...values]))).toBeLessThanOrEqual(1e-13 * size);
  expect([...values]).toEqual([...values].sort((a, b) => a - b));
  for (const [i, value] of symmetricEigenvalues(A).entries()) {
    expect(Math.abs(value - values[i])).toBeLessThanOrEqual(1e-13 * size);
  }
  return values;
}

const build = (n, entry) =>
  new Matrix(Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j))));

test.each([1, 2, 3, 16, 17, 33, 49, 50, 131])("order %i agrees with ml-matrix", (n) => {
  const A = gaussian(n, n, n);
  A.add(A.transpose());
  const expected = new EigenvalueDecomposition(A).realEigenvalues;
  for (const [i, value] of expectDecomposition(A).entries()) expect(value).toBeCloseTo(expected[i], 10);
});

test.each([
  ["zero", build(40, () => 0)],
  ["identity", Matrix.eye(40)],
  ["all ones", build(65, () => 1)],
  ["Hilbert", build(60, (i, j) => 1 / (i + j + 1))],
  ["Laplacian", build(100, (i, j) => [2, -1][Math.abs(i - j)] ?? 0)],
  ["zero diagonal", build(64, (i, j) => Number(Math.abs(i - j) === 1))],
  [
    "glued Wilkinson",
    build(105, (i, j) => [Math.abs((i % 21) - 10), Math.max(i, j) % 21 ? 1 : 1e-11][Math.abs(i - j)] ?? 0),
  ],
  ["graded", build(70, (i, j) => Math.cos(i * j) * 10 ** (-2 * (i + j)))],
  ["graded upwards", build(70, (i, j) => Math.cos(i * j) * 10 ** (2 * (i + j) - 150))],
  ["huge", withSpectrum([1, 2, 3, -4, 5], 1).mul(1e300)],
  ["tiny", withSpectrum([1, 2, 3, -4, 5], 1).mul(1e-300)],
])("%s", (_, A) => {
  expectDecomposition(A);
});

test.each([291448, 461988])("a tridiagonal matrix on which interpolating for a root cycles (%i)", (seed) => {
  const random = createRandom(seed);
  const bands = Array.from({ length: 36 }, () => random.normal() * 10 ** (-2 * random.uniform()));
  expectDecomposition(build(18, (i, j) => (Math.abs(i - j) <= 1 ? bands[i + j] : 0)));
});

test("planted spectra with repeats and clusters are recovered", () => {
  const value = fc.tuple(fc.integer({ min: -2, max: 2 }), fc.constantFrom(0, 0, 1e-15, 1e-13, 1e-9, 1e-4), fc.nat(9));
  fc.assert(
    fc.property(fc.array(value, { minLength: 1, maxLength: 70, size: "max" }), fc.nat(), (parts, seed) => {
      const planted = parts.map(([centre, spread, k]) => centre + spread * k).sort((a, b) => a - b);
      const values = expectDecomposition(withSpectrum(planted, seed));
      expect(Math.max(...planted.map((v, i) => Math.abs(v - values[i])))).toBeLessThan(1e-13);
    }),
  );
});

test("an empty matrix has no eigenvalues, and a NaN is refused", () => {
  expect(symmetricEigen([]).values).toHaveLength(0);
  expect(() => symmetricEigen({ rows: 1, columns: 1, data: Float64Array.of(Number.NaN) })).toThrow(/finite/);
});

test("poll can abandon the work, and the next call is unharmed", () => {
  const A = withSpectrum(
    Array.from({ length: 80 }, (_, i) => i),
    3,
  );
  const poll = () => {
    throw new Error("stop");
  };
  expect(() => symmetricEigen(A, { poll })).toThrow("stop");
  expect(expectDecomposition(A)[79]).toBeCloseTo(79, 10);
});
