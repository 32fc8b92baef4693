import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface ScipOutcome {
  readonly isProved: boolean;
  /** ±1e20 without a point. */
  readonly objective: number;
  readonly bound: number;
  /** By its own clock, so without its start and the reading of the file. */
  readonly seconds: number;
}

/** Solves an MPS file with the `scip` on the path, to a gap that is relative or absolute, as ours is. */
export function solveOnScip(mps: string, gap: number, timeLimit: number): ScipOutcome {
  const folder = mkdtempSync(join(tmpdir(), "infimum-"));
  try {
    writeFileSync(join(folder, "model.mps"), mps);
    const limits = `set limits time ${timeLimit} set limits gap ${gap} set limits absgap ${gap}`;
    const log = execFileSync("scip", ["-c", `${limits} read model.mps optimize quit`], {
      cwd: folder,
      encoding: "utf8",
      env: { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" },
      maxBuffer: 2 ** 28,
      stdio: ["ignore", "pipe", "ignore"],
    });
    const figure = (label: string): number => Number(new RegExp(`^${label}[^:]*: (\\S+)`, "m").exec(log)?.[1]);
    return {
      isProved: /optimal solution found|gap limit reached/.test(log),
      objective: figure("Primal Bound"),
      bound: figure("Dual Bound"),
      seconds: figure("Solving Time"),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
