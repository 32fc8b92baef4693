export {
  type Eigenbasis,
  symmetricEigen,
  symmetricEigenbasis,
  symmetricEigenvalues,
} from "./eigen/symmetric.js";
export { type BandOrdering, bandOrdering } from "./factor/band-ordering.js";
export {
  type CholeskyFactor,
  cholesky,
  solveCholesky,
} from "./factor/cholesky.js";
export { type LuFactor, lu, solveLu } from "./factor/lu.js";
export { type DensePencil, withDensePencil } from "./factor/pencil.js";
export { qr } from "./factor/qr.js";
export { isSemidefinite } from "./factor/semidefinite.js";
export { sparseCholesky } from "./factor/sparse-cholesky.js";
export { solveUpper, solveUpperMatrix } from "./factor/triangular.js";
export { finish } from "./finish.js";
export { arnoldi } from "./krylov/arnoldi.js";
export {
  type ConjugateGradientOutcome,
  conjugateGradient,
} from "./krylov/conjugate-gradient.js";
export { lanczos } from "./krylov/lanczos.js";
export { leastSquares } from "./krylov/least-squares.js";
export type { Operator } from "./krylov/operator.js";
export { type DenseMatrix, identity, rowOf, zeros } from "./matrix/dense.js";
export { asDense, asSparse, isSparse, type Matrix, type MatrixInput, toMatrix } from "./matrix/input.js";
export {
  addScaledMatrix,
  forEachEntry,
  multiply,
  multiplyMagnitudes,
  multiplyTransposedVector,
  multiplyVector,
  scaledMatrix,
  symmetricPart,
  transpose,
} from "./matrix/operations.js";
export { combineSparse, SparseBuilder, type SparseMatrix } from "./matrix/sparse.js";
export { toSymmetricMatrix } from "./matrix/symmetric-input.js";
export type { Spectrum } from "./nonsymmetric/double-shift.js";
export { eigenvalues, eigenvector, generalizedEigenvalues } from "./nonsymmetric/eigenvalues.js";
export { type ConeOptions, greatestEigenvalue, projectSemidefinite } from "./semidefinite/projection.js";
export type { Stoppable } from "./simd/workspace.js";
export {
  addScaled,
  dot,
  maxAbs,
  norm2,
  scaled,
  toNumber,
  toVector,
  unitScale,
  type Vector,
  type VectorInput,
} from "./vector.js";
