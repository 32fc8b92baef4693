import type { ExpressionConstraint } from "@infimum/convex";
import { forEachEntry, SparseBuilder, symmetricEigen } from "@infimum/linalg";
import {
  type Expression,
  type ExpressionNode,
  power,
  product,
  type QuadraticForm,
  quadraticForm,
  substitute,
  sum,
  termsOf,
  topologicalOrder,
  variable,
  variablesOf,
} from "@infimum/model";
import { expressionsOf } from "../formulas/program.js";
import type { KktSystem, Pair } from "../kkt/system.js";
import { type CurveTerm, type Lifted, type LiftedPair, RowList, type Term } from "./lifted.js";

interface Affine {
  readonly entries: Map<number, number>;
  constant: number;
}

const liftable = ["variable", "sum", "quadratic", "product", "quotient", "power", "sqrt", "exp", "log"];

/** Whether every operation in the system has a relaxation. */
export function canLift({ objective, constraints }: Pick<KktSystem, "objective" | "constraints">): boolean {
  return topologicalOrder([objective, ...expressionsOf(constraints)]).every(
    ({ op, args }) => liftable.includes(op) && (op !== "power" || typeof args[1] === "number"),
  );
}

/** Gives each product and each curve of a system a column. Equal ones share it, which ties the rows together. */
export class Lifter {
  readonly terms: Term[] = [];
  private readonly lower: number[];
  private readonly upper: number[];
  private readonly rows = new RowList();
  private readonly known = new Map<string | ExpressionNode, number>();
  private readonly convex = new SparseBuilder();
  private readonly objective: Affine;
  private readonly pairs: LiftedPair[];

  /** `monomials` keeps the objective's products as they are written, so that other rows can share them. */
  constructor(system: KktSystem, monomials: boolean) {
    this.lower = [...system.lower];
    this.upper = [...system.upper];
    const paired = new Set(system.pairs.flatMap(({ of, index }) => (of === "constraint" ? index : [])));
    const slacks = system.constraints.map((limit, i) => (paired.has(i) ? this.addWithSlack(limit) : this.add(limit)));
    this.pairs = system.pairs.map(({ multiplier, of, index, side }: Pair) => {
      const column = of === "variable" ? index : (slacks[index] as number);
      return { multiplier, column, end: this[side][column], sign: side === "lower" ? 1 : -1 };
    });
    this.objective = this.affine(system.objective, monomials ? "monomials" : "objective");
  }

  add({ expression, lower, upper }: ExpressionConstraint): undefined {
    const { entries, constant } = this.affine(expression);
    this.rows.add(entries, lower - constant, upper - constant);
  }

  build(): Lifted {
    const size = this.lower.length;
    const linear = new Float64Array(size);
    for (const [j, value] of this.objective.entries) linear[j] = value;
    return {
      objective: { quadratic: this.convex.build(size, size), linear, constant: this.objective.constant },
      rows: this.rows.build(size),
      lower: Float64Array.from(this.lower),
      upper: Float64Array.from(this.upper),
      terms: [...this.terms],
      pairs: this.pairs,
    };
  }

  private addWithSlack({ expression, lower, upper }: ExpressionConstraint): number {
    const { entries, constant } = this.affine(expression);
    const slack = this.column(lower - constant, upper - constant);
    this.rows.add([...entries, [slack, -1]], 0, 0);
    return slack;
  }

  private affine(expression: Expression, role: "row" | "objective" | "monomials" = "row"): Affine {
    const { terms, weights, constant } = termsOf(expression);
    const result: Affine = { entries: new Map(), constant };
    const second = terms.flatMap((term, k) => (term.degree === 2 ? k : []));
    // A sum of squares is tighter as written than multiplied out.
    const expands = role === "row" ? second.some((k) => terms[k].op !== "power") : second.length > 0;
    terms.forEach((term, k) => {
      if (!expands || term.degree !== 2) accumulate(result, this.columnOfNode(term), weights[k]);
    });
    if (expands) this.addQuadratic(result, sum(second.map((k) => product(weights[k], terms[k]))), role);
    return result;
  }

  private addQuadratic(result: Affine, expression: Expression, role: string): void {
    const used = variablesOf([expression]);
    const compact = new Map(used.map((j, k) => [j, variable(k)]));
    const form = quadraticForm(substitute([expression], (j) => compact.get(j))[0], used.length) as QuadraticForm;
    result.constant += form.constant;
    for (const [k, j] of used.entries()) accumulate(result, j, form.linear[k]);
    let [squares, crosses] = [0, 0];
    forEachEntry(form.quadratic, (i, j, value) => {
      if (value !== 0 && i === j) squares++;
      else if (value !== 0 && i < j) crosses++;
    });
    const eigen = squares > 0 && crosses > 0 ? symmetricEigen(form.quadratic) : undefined;
    const noise = eigen ? 1e-14 * used.length * Math.max(-eigen.values[0], eigen.values[used.length - 1]) : 0;
    const falling = eigen?.values.filter((value) => value < -noise).length ?? 0;
    const isDefinite = falling === 0 || !eigen?.values.some((value) => value > noise);
    const keepsWhole = role !== "row" && eigen !== undefined && falling === 0;
    if (eigen === undefined || keepsWhole || !(isDefinite || (role === "objective" && crosses > 2 * falling))) {
      forEachEntry(form.quadratic, (i, j, value) => {
        if (value === 0) return;
        if (keepsWhole || (role !== "row" && i === j && value > 0)) this.convex.add(used[i], used[j], value);
        else accumulate(result, this.times(used[i], used[j]), value);
      });
      return;
    }
    eigen.values.forEach((value, k) => {
      if (Math.abs(value) <= noise) return;
      const axis = eigen.vectors.data.subarray(k * used.length, (k + 1) * used.length);
      const column = this.columnOfAffine({ entries: new Map(used.map((j, i) => [j, axis[i]])), constant: 0 });
      if (role !== "row" && value > 0) this.convex.add(column, column, value);
      else accumulate(result, this.curve(2, column), value);
    });
  }

  private columnOf(expression: Expression): number {
    return this.columnOfAffine(this.affine(expression));
  }

  private columnOfAffine({ entries, constant }: Affine): number {
    const list = [...entries].filter(([, value]) => value !== 0).sort(([i], [j]) => i - j);
    if (list.length === 1 && list[0][1] === 1 && constant === 0) return list[0][0];
    return this.once(`${list.join(" ")} + ${constant}`, () => {
      const column = this.column();
      this.rows.add([...list, [column, -1]], -constant, -constant);
      return column;
    });
  }

  private columnOfNode(node: ExpressionNode): number {
    if (node.op === "variable") return node.index;
    return this.once(node, () => {
      const [a, b] = node.args;
      if (node.op === "product") return this.times(this.columnOf(a), this.columnOf(b));
      if (node.op === "quotient") return this.over(this.columnOf(a), this.columnOf(b));
      if (node.op === "exp" || node.op === "log") return this.curve(node.op, this.columnOf(a));
      if (node.op !== "quadratic") return this.raised(this.columnOf(a), node.op === "sqrt" ? 0.5 : (b as number));
      const parts: Expression[] = [];
      const args = node.args.map((arg) => variable(this.columnOf(arg)));
      forEachEntry(node.matrix, (i, j, value) => {
        parts.push(product(value, i === j ? power(args[i], 2) : product(args[i], args[j])));
      });
      return this.columnOf(sum(parts));
    });
  }

  private raised(base: number, exponent: number): number {
    if (exponent === 1) return base;
    if (!Number.isInteger(exponent)) return this.curve(exponent, base);
    if (exponent < 0) return this.over(this.columnOf(1), this.raised(base, -exponent));
    if (exponent % 2 === 0 || this.lower[base] >= 0) return this.curve(exponent, base);
    return this.times(base, this.curve(exponent - 1, base));
  }

  private times(left: number, right: number): number {
    if (left === right) return this.curve(2, left);
    return this.once(`${Math.min(left, right)} * ${Math.max(left, right)}`, () => {
      const result = this.column();
      this.terms.push({ result, left, right });
      return result;
    });
  }

  private over(above: number, below: number): number {
    return this.once(`${above} / ${below}`, () => {
      const ratio = this.column();
      this.terms.push({ result: above, left: ratio, right: below });
      return ratio;
    });
  }

  private curve(curve: CurveTerm["curve"], argument: number): number {
    return this.once(`${curve} of ${argument}`, () => {
      if (curve === "log" || (curve !== "exp" && !Number.isInteger(curve))) {
        // A row, since the argument's own bounds may be the ends of a pair.
        this.rows.add([[argument, 1]], 0, Infinity);
      }
      const result = this.column(curve === "log" ? -Infinity : 0);
      this.terms.push({ result, argument, curve });
      return result;
    });
  }

  private once(key: string | ExpressionNode, create: () => number): number {
    const column = this.known.get(key) ?? create();
    this.known.set(key, column);
    return column;
  }

  private column(lower = -Infinity, upper = Infinity): number {
    this.upper.push(upper);
    return this.lower.push(lower) - 1;
  }
}

function accumulate({ entries }: Affine, column: number, value: number): void {
  if (value !== 0) entries.set(column, (entries.get(column) ?? 0) + value);
}
