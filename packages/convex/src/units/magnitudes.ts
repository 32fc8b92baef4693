import { forEachEntry } from "@infimum/linalg";
import { type Box, type Expression, type ExpressionNode, termsOf, topologicalOrder } from "@infimum/model";

/** A size, as its base-2 logarithm: log + Σ exponent·unknown. The unknowns are the variables' sizes, then the sums'. */
export interface Magnitude {
  readonly log: number;
  readonly powers: readonly (readonly [unknown: number, exponent: number])[];
}

/** Terms that are added or compared, and so are likely to be of one size. */
interface Comparison {
  readonly terms: readonly Magnitude[];
  /** How far that can be trusted, up to 1. */
  readonly trust: number;
}

/** In a quadratic form of a higher order, a term counts only if it doubles the largest so far in its row. */
const MOST_IN_FULL = 300;

export function constantSize(value: number): Magnitude {
  return { log: Math.log2(Math.abs(value)), powers: [] };
}

/** Dimensional analysis of formulas: how the size of each part follows from the sizes of the variables. */
export class Magnitudes {
  /** Each refers only to variables and to earlier ones. */
  readonly comparisons: Comparison[] = [];
  private readonly bounds: Box;
  private readonly known = new Map<Expression, Magnitude>();

  constructor(bounds: Box) {
    this.bounds = bounds;
  }

  of(expression: Expression, weight = 1): Magnitude {
    const isNew = (node: ExpressionNode): boolean => !this.known.has(node);
    if (typeof expression !== "number" && isNew(expression)) {
      for (const node of topologicalOrder([expression], isNew))
        if (isNew(node)) this.known.set(node, this.ofNode(node));
    }
    const { log, powers } = this.known.get(expression) ?? constantSize(expression as number);
    return { log: log + Math.log2(Math.abs(weight)), powers };
  }

  ofVariable(j: number, weight = 1): Magnitude {
    const least = this.bounds.lower[j];
    return least === this.bounds.upper[j]
      ? constantSize(weight * least)
      : { ...constantSize(weight), powers: [[j, 1]] };
  }

  /** The size of a sum of these terms. Zeros and infinities are passed over. */
  compare(given: readonly Magnitude[], trust = 1): Magnitude {
    const terms = given.filter(({ log }) => Number.isFinite(log));
    if (terms.length < 2) return terms[0] ?? constantSize(0);
    return { log: 0, powers: [[this.bounds.lower.length + this.comparisons.push({ terms, trust }) - 1, 1]] };
  }

  /** All unknowns for given sizes of the variables, a sum being as large as its largest term, and each sum's spread. */
  evaluate(variables: Float64Array): { unknowns: Float64Array; spreads: Float64Array } {
    const unknowns = new Float64Array(variables.length + this.comparisons.length);
    unknowns.set(variables);
    const spreads = Float64Array.from(this.comparisons, ({ terms }, k) => {
      let [least, most] = [Infinity, -Infinity];
      for (const term of terms) {
        const log = logOf(term, unknowns);
        [least, most] = [Math.min(least, log), Math.max(most, log)];
      }
      unknowns[variables.length + k] = most;
      return most - least;
    });
    return { unknowns, spreads };
  }

  private ofNode(node: ExpressionNode): Magnitude {
    const args = node.args.map((arg, k) => this.of(arg, node.op === "sum" ? node.weights[k] : 1));
    const [a, b] = args;
    switch (node.op) {
      case "variable":
        return this.ofVariable(node.index);
      case "sum":
        return this.compare([...args, constantSize(node.constant)]);
      case "quadratic": {
        const terms: Magnitude[] = [];
        const largest = new Float64Array(args.length);
        forEachEntry(node.matrix, (i, j, value) => {
          if (i > j || (args.length > MOST_IN_FULL && Math.abs(value) <= 2 * largest[i])) return;
          largest[i] = Math.abs(value);
          terms.push(times(constantSize(value), times(args[i], args[j])));
        });
        return this.compare(terms, 1 / Math.max(2, terms.length / args.length));
      }
      case "product":
        return times(a, b);
      case "quotient":
        return times(a, raised(b, -1));
      case "power":
        return typeof node.args[1] === "number" ? raised(a, node.args[1]) : constantSize(1);
      case "sqrt":
        return raised(a, 0.5);
      case "abs":
      case "max":
      case "min":
      case "norm2":
        return this.compare(args);
      case "log":
        return constantSize(1);
      default: {
        // An exponential or a wave changes over a distance of 1, however far its argument is shifted.
        const { terms, weights } = termsOf(node.args[0]);
        this.compare([this.compare(terms.map((term, k) => this.of(term, weights[k]))), constantSize(1)]);
        return constantSize(1);
      }
    }
  }
}

export function logOf({ log, powers }: Magnitude, unknowns: Float64Array): number {
  let total = log;
  for (const [index, exponent] of powers) total += exponent * unknowns[index];
  return total;
}

function times(a: Magnitude, b: Magnitude): Magnitude {
  const powers = new Map(a.powers);
  for (const [index, exponent] of b.powers) powers.set(index, (powers.get(index) ?? 0) + exponent);
  return { log: a.log + b.log, powers: [...powers] };
}

function raised({ log, powers }: Magnitude, by: number): Magnitude {
  return { log: log * by, powers: powers.map(([index, exponent]) => [index, exponent * by]) };
}
