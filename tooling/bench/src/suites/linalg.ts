import { createRandom } from "@infimum/core";
import { cholesky, type DenseMatrix, multiply, symmetricEigen } from "@infimum/linalg";
import { CholeskyDecomposition, EigenvalueDecomposition, Matrix } from "ml-matrix";
import { definiteMatrix, encode, normalMatrix } from "../matrices.js";
import { fastest, printTable, python, requireAgreement, type Suite } from "../suite.js";

/**
 * Until the collector frees earlier results, each new one lies in fresh memory, whose page faults can cost more than a
 * Cholesky factorization. The early calls may or may not see a collection, and the later ones are sure to.
 */
const [EARLY, LATER] = [15, 45];

const suite: Suite = async ({ quick }) => {
  const n = quick ? 200 : 600;
  const random = createRandom(1);
  const [X, Y, K] = [normalMatrix(random, n), normalMatrix(random, n), definiteMatrix(random, n)];
  const [x, y, k] = [X, Y, K].map(({ data }) => Matrix.from1DArray(n, n, Array.from(data)));
  const lastPivot = (): number => {
    const factor = cholesky(K);
    return factor.definite ? factor.upper.data[n * n - 1] : Number.NaN;
  };
  const operations: [name: string, operands: DenseMatrix[], ours: () => number, peer: () => number][] = [
    ["product", [X, Y], () => multiply(X, Y).data[1], () => x.mmul(y).get(0, 1)],
    ["cholesky", [K], lastPivot, () => new CholeskyDecomposition(k).lowerTriangularMatrix.get(n - 1, n - 1)],
    [
      "eigen",
      [K],
      () => symmetricEigen(K).values[n - 1],
      () => new EigenvalueDecomposition(k, { assumeSymmetric: true }).realEigenvalues[n - 1],
    ],
  ];
  const rows: (string | number)[][] = [];
  for (const [operation, operands, ours, peer] of operations) {
    const [a, later, b] = [await fastest(ours, EARLY), await fastest(ours, LATER), await fastest(peer, 5)];
    requireAgreement(operation, a.value, b.value, 1e-9);
    const native = python<number>("dense.py", { operation, matrices: operands.map(encode) });
    rows.push([
      operation,
      1000 * a.seconds,
      1000 * b.seconds,
      b.seconds / a.seconds,
      1000 * native,
      a.seconds / native,
      1000 * later.seconds,
    ]);
  }
  const columns = ["ours, ms", "ml-matrix, ms", "ml-matrix ÷ ours", "SciPy, ms", "ours ÷ SciPy"];
  printTable([`n = ${n}`, ...columns, `ours in ${LATER} more calls, ms`], rows);
};

export default suite;
