import type { Stoppable } from "@infimum/linalg";
import { type Form, forEachProduct, isLinear, type Program } from "../program.js";

/** A product xᵢxⱼ with i ≤ j, which gets a column of its own. */
export interface Term {
  readonly i: number;
  readonly j: number;
  readonly column: number;
  /** Whether the relaxation would gain by putting the column too low, and too high. */
  sinks: boolean;
  rises: boolean;
}

/** A linear constraint and a variable whose product has a column for each of its terms. */
interface RowProduct {
  readonly row: number;
  readonly variable: number;
}

const MOST_ROW_PRODUCTS = 20_000;

/** The columns of a program's linear relaxation: its variables, then the products that it needs. */
export class Lifting {
  readonly program: Program;
  readonly size: number;
  readonly terms: Term[] = [];
  readonly rowProducts: RowProduct[] = [];
  /** For each variable, its terms by their other factor. */
  readonly partners: Map<number, Term>[];
  /** Variables in a product that tangents alone cannot describe. */
  readonly isNonconvex: Uint8Array;
  private readonly options: Stoppable;

  constructor(program: Program, options: Stoppable) {
    this.options = options;
    this.program = program;
    this.size = program.lower.length;
    this.partners = Array.from(program.lower, () => new Map());
    this.isNonconvex = new Uint8Array(this.size);
    this.register(program.objective, true, false);
    for (const form of program.constraints) this.register(form, form.upper < Infinity, form.lower > -Infinity);
    for (const { i, j, rises } of this.terms) if (i !== j || rises) this.isNonconvex[i] = this.isNonconvex[j] = 1;
    this.findRowProducts();
  }

  get columns(): number {
    return this.size + this.terms.length;
  }

  /** The column of a product that is known to have one. */
  columnOf(i: number, j: number): number {
    return (this.partners[i].get(j) as Term).column;
  }

  private register(form: Form, hasUpper: boolean, hasLower: boolean): void {
    forEachProduct(form, (i, j, value) => {
      const term = this.termOf(i, j);
      term.sinks ||= value > 0 ? hasUpper : hasLower;
      term.rises ||= value > 0 ? hasLower : hasUpper;
    });
  }

  private termOf(i: number, j: number): Term {
    const known = this.partners[i].get(j);
    if (known) return known;
    const term = { i: Math.min(i, j), j: Math.max(i, j), column: this.columns, sinks: false, rises: false };
    if (this.terms.push(term) % 10_000 === 0) this.options.poll?.();
    this.partners[i].set(j, term);
    this.partners[j].set(i, term);
    return term;
  }

  /** Pairs each linear constraint with the variables that already multiply at least half of it. */
  private findRowProducts(): void {
    const { constraints } = this.program;
    this.pairRows((form, j, count) => this.isNonconvex[j] === 1 && 2 * count >= form.variables.length);
    for (const { row, variable } of this.rowProducts)
      for (const i of constraints[row].variables) this.termOf(i, variable);
    // The new columns mean little until an equality ties them to their factor, as Σx = 1 gives Σx·u = u.
    this.pairRows(
      (form, j, count) => !this.isNonconvex[j] && form.lower === form.upper && count === form.variables.length,
    );
  }

  /** `count` is how many of the form's variables have a product with variable j. */
  private pairRows(isWorthy: (form: Form, j: number, count: number) => boolean): void {
    this.program.constraints.forEach((form, row) => {
      if (!isLinear(form) || form.variables.length < 2 || this.rowProducts.length > MOST_ROW_PRODUCTS) return;
      const counts = new Map<number, number>();
      for (const i of form.variables) for (const j of this.partners[i].keys()) counts.set(j, (counts.get(j) ?? 0) + 1);
      for (const [variable, count] of counts) {
        if (isWorthy(form, variable, count)) this.rowProducts.push({ row, variable });
      }
    });
  }
}
