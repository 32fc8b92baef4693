import type { DenseMatrix } from "../matrix/dense.js";
import type { Vector } from "../vector.js";
import { type Kernels, type Stoppable, type Workspace, withWorkspace } from "./workspace.js";

// Single passes over a matrix that stays in JavaScript's memory. It goes through the workspace in pieces that fit in
// the cache, so the copy costs little; and unlike a loop in JavaScript, a kernel is fast from its first call.

/** Documented in `assembly/rows.ts`. */
interface RowKernels extends Kernels {
  multiplyRows(count: number, n: number, a: number, x: number, y: number): void;
  dropSigns(n: number, x: number): void;
  averageMirrored(rows: number, columns: number, p: number, q: number): number;
}

const PIECE = 8192;

/** Rows in a piece: whole groups of four. */
function heightFor(columns: number): number {
  return 4 * Math.ceil(PIECE / (4 * Math.max(1, columns)));
}

/** y ← Ax, or with `magnitudes`, |A|·|x|. */
export function streamProduct(matrix: DenseMatrix, x: Vector, y: Float64Array, magnitudes = false): void {
  const { rows, columns, data } = matrix;
  const height = heightFor(columns);
  withWorkspace({}, (space) => {
    const [operand, product, piece] = [space.load(x), space.allocate(rows), space.allocate(height * columns)];
    const kernels = space.kernels as RowKernels;
    if (magnitudes) kernels.dropSigns(columns, operand);
    for (let i = 0; i < rows; i += height) {
      const count = Math.min(height, rows - i);
      space.heap.set(data.subarray(i * columns, (i + count) * columns), piece);
      if (magnitudes) kernels.dropSigns(count * columns, piece);
      kernels.multiplyRows(count, columns, piece, operand, product + i);
    }
    y.set(space.heap.subarray(product, product + rows));
  });
}

/** y ← Aᵀx. Rows of weight zero at either end of a piece are skipped. */
export function streamTransposedProduct({ rows, columns, data }: DenseMatrix, x: Vector, y: Float64Array): void {
  const height = heightFor(columns);
  withWorkspace({}, (space) => {
    const [weights, sum, piece] = [space.load(x), space.zeros(columns), space.allocate(height * columns)];
    const { heap, kernels } = space;
    kernels.scale(rows, -1, weights);
    for (let i = 0; i < rows; ) {
      if (heap[weights + i] === 0) {
        i++;
        continue;
      }
      let count = Math.min(height, rows - i);
      while (heap[weights + i + count - 1] === 0) count--;
      heap.set(data.subarray(i * columns, (i + count) * columns), piece);
      kernels.eliminateRow(columns, count, weights + i, 1, piece, columns, 1, sum);
      i += count;
    }
    y.set(heap.subarray(sum, sum + columns));
  });
}

/** Not a power of two, at which the entries of a column would compete for a few lines of the cache. */
const TILE = 232;

/** Writes (A + Aᵀ)/2 to `out`, which may be A's own data. Returns whether every entry is finite. */
export function streamSymmetricPart({ rows: n, data }: DenseMatrix, out: Float64Array, stop: Stoppable = {}): boolean {
  return withWorkspace(stop, (space) => {
    const kernels = space.kernels as RowKernels;
    if (n <= TILE) {
      const A = space.load(data);
      const flaw = kernels.averageMirrored(n, n, A, A);
      out.set(space.heap.subarray(A, A + n * n));
      return flaw === 0;
    }
    const [P, Q] = [space.allocate(TILE * TILE), space.allocate(TILE * TILE)];
    let flaw = 0;
    for (let i = 0; i < n; i += TILE) {
      space.poll?.();
      for (let j = 0; j <= i; j += TILE) {
        const [rows, columns] = [Math.min(TILE, n - i), Math.min(TILE, n - j)];
        const below = { at: P, corner: i * n + j, rows, columns };
        const tiles = i === j ? [below] : [below, { at: Q, corner: j * n + i, rows: columns, columns: rows }];
        for (const tile of tiles) loadTile(space, tile, data, n);
        flaw += kernels.averageMirrored(rows, columns, P, i === j ? P : Q);
        for (const tile of tiles) storeTile(space, tile, out, n);
      }
    }
    return flaw === 0;
  });
}

/** A block that starts at `corner` in its matrix, and at `at` in the workspace. */
type Tile = Readonly<Record<"at" | "corner" | "rows" | "columns", number>>;

function loadTile({ heap }: Workspace, { at, corner, rows, columns }: Tile, data: Float64Array, n: number): void {
  for (let i = 0; i < rows; i++) heap.set(data.subarray(corner + i * n, corner + i * n + columns), at + i * columns);
}

function storeTile({ heap }: Workspace, { at, corner, rows, columns }: Tile, data: Float64Array, n: number): void {
  for (let i = 0; i < rows; i++) data.set(heap.subarray(at + i * columns, at + (i + 1) * columns), corner + i * n);
}
