import type { Highs, Model } from "highs";
import type { LinearFunction } from "../../input/functions.js";
import type { Rows } from "../../input/polyhedron.js";
import type { Basis, EngineSession, LinearOutcome, LinearProgram } from "../engine.js";
import { createHighsModel, runLp, setCosts, toHighsMatrix } from "./model.js";

export class HighsSession implements EngineSession {
  private readonly highs: Highs;
  private readonly model: Model;
  private readonly all: { kind: "range"; from: number; to: number };
  private hasTimeLimit = false;

  constructor(highs: Highs, program: LinearProgram, tolerance: number) {
    // Presolve would cost the rays and the warm start.
    const options = { presolve: "off", primal_feasibility_tolerance: tolerance, dual_feasibility_tolerance: tolerance };
    this.highs = highs;
    this.model = createHighsModel(highs, program, options, false);
    this.all = { kind: "range", from: 0, to: program.lower.length - 1 };
  }

  setObjective(objective: LinearFunction): void {
    setCosts(this.model, objective);
  }

  setBounds(lower: Float64Array, upper: Float64Array): void {
    this.model.changeColsBounds(this.all, lower, upper);
  }

  setVariableBounds(variable: number, lower: number, upper: number): void {
    this.model.changeColBounds(variable, lower, upper);
  }

  setRowBounds(row: number, lower: number, upper: number): void {
    this.model.changeRowBounds(row, lower, upper);
  }

  addRows({ matrix, lower, upper }: Rows): void {
    if (matrix.rows > 0) this.model.addRows({ lower, upper, matrix: toHighsMatrix(matrix) });
  }

  removeRows(rows: readonly number[]): void {
    if (rows.length > 0) this.model.deleteRows({ kind: "set", indices: rows });
  }

  basis(): Basis {
    const { colStatus, rowStatus } = this.model.getBasis();
    return { columns: colStatus, rows: rowStatus };
  }

  setBasis({ columns, rows }: Basis): void {
    this.model.setBasis({ colStatus: columns, rowStatus: rows });
  }

  solve(seconds: number): LinearOutcome {
    const { highs, model } = this;
    if (seconds < Infinity || this.hasTimeLimit) {
      // HiGHS counts its limit from the model's first solve.
      model.zeroAllClocks();
      model.options.set("time_limit", Math.min(seconds, Number.MAX_VALUE));
      this.hasTimeLimit = true;
    }
    const outcome = runLp(highs, model);
    if (outcome.status !== "infeasible" || this.dualRay()) return outcome;
    // From a stale basis, HiGHS now and then calls a feasible LP infeasible, and then has no ray to show for it.
    model.clearSolver();
    return runLp(highs, model);
  }

  primalRay(): Float64Array | undefined {
    return this.model.getPrimalRay()?.values;
  }

  dualRay(): Float64Array | undefined {
    return this.model.getDualRay()?.values;
  }

  dispose(): void {
    this.model.dispose();
  }
}
