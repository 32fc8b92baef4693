import type { ExpressionConstraint, Formulation } from "@infimum/convex";
import { unitScale } from "@infimum/linalg";
import { degreeOf, type Expression, product, sum, termsOf, variable } from "@infimum/model";
import type { Bilevel, Follower } from "../bilevel/standard.js";
import { partials } from "../formulas/derivative.js";
import { atMost, difference, equalTo } from "../formulas/program.js";
import { involves } from "../formulas/shape.js";

/** A multiplier that must be zero unless a constraint, or a variable, is at one of its ends. */
export interface Pair {
  readonly multiplier: number;
  readonly of: "constraint" | "variable";
  readonly index: number;
  readonly side: "lower" | "upper";
}

/** A follower's constraint or bound in the Lagrangian, as multiplier·(expression − end). */
interface DualTerm {
  readonly multiplier: Expression;
  readonly expression: Expression;
  readonly end: number;
  /** Of the multiplier: 0 for an equality. */
  readonly sign: number;
}

export interface Lagrangian {
  readonly follower: Follower;
  /** The gradient of its scaled objectives in its own variables, weighted. */
  readonly gradient: ReadonlyMap<number, Expression>;
  readonly terms: readonly DualTerm[];
}

/** A minimization with complementarity constraints. Multipliers come after the problem's variables. */
export interface KktSystem extends Formulation {
  readonly integer: Uint8Array;
  /** The number of variables before the multipliers. */
  readonly primalSize: number;
  /** The number of constraints before those on the multipliers. */
  readonly primalCount: number;
  readonly pairs: readonly Pair[];
  readonly lagrangians: readonly Lagrangian[];
}

/**
 * Replaces each follower by its first-order conditions. No multiplier gets an upper bound that is not implied. With
 * `fritzJohn`, the objectives' weights and the multipliers of curved inequalities sum to 1, so that the conditions hold
 * at every optimum, also where no KKT multipliers exist.
 */
export function kktSystem(problem: Bilevel, fritzJohn = false): KktSystem {
  const builder = new Builder(problem, fritzJohn);
  const lagrangians = problem.followers.map((follower) => builder.add(follower));
  const { lower, upper, primal, dual, pairs } = builder;
  return {
    objective: problem.objectives[0],
    constraints: [...primal, ...dual],
    lower: Float64Array.from(lower),
    upper: Float64Array.from(upper),
    integer: Uint8Array.from(lower, (_, j) => problem.integer[j] ?? 0),
    primalSize: problem.lower.length,
    primalCount: primal.length,
    pairs,
    lagrangians,
  };
}

/** A program as a system with nothing to complement. */
export function withoutPairs(program: Formulation): KktSystem {
  const primalSize = program.lower.length;
  const primalCount = program.constraints.length;
  return { ...program, integer: new Uint8Array(primalSize), primalSize, primalCount, pairs: [], lagrangians: [] };
}

/** How far a pair's constraint or variable is from its end. */
export function slackOf(system: KktSystem, { of, index, side }: Pair): Expression {
  const [expression, end] =
    of === "variable"
      ? [variable(index), system[side][index]]
      : [system.constraints[index].expression, system.constraints[index][side]];
  return side === "lower" ? difference(expression, end) : difference(end, expression);
}

/** The program in which the marked pairs have no slack, and the others no multiplier. */
export function branchOf(system: KktSystem, isTight: ArrayLike<number>): Formulation {
  const [lower, upper, constraints] = [system.lower.slice(), system.upper.slice(), [...system.constraints]];
  system.pairs.forEach(({ multiplier, of, index, side }, k) => {
    if (!isTight[k]) upper[multiplier] = 0;
    else if (of === "variable") lower[index] = upper[index] = system[side][index];
    else constraints[index] = equalTo(constraints[index].expression, system.constraints[index][side]);
  });
  // Where both ends of a range were marked, only the last holds.
  system.pairs.forEach(({ multiplier, of, index }, k) => {
    const next = system.pairs[k + 1];
    if (isTight[k + 1] && next.of === of && next.index === index) upper[multiplier] = 0;
  });
  return { objective: system.objective, lower, upper, constraints };
}

class Builder {
  readonly lower: number[];
  readonly upper: number[];
  readonly primal: ExpressionConstraint[];
  readonly dual: ExpressionConstraint[] = [];
  readonly pairs: Pair[] = [];
  private readonly fritzJohn: boolean;

  constructor({ lower, upper, constraints }: Bilevel, fritzJohn: boolean) {
    this.lower = [...lower];
    this.upper = [...upper];
    this.primal = [...constraints];
    this.fritzJohn = fritzJohn;
  }

  add(follower: Follower): Lagrangian {
    const { variables, owns } = follower;
    const rows = new Map(variables.map((j) => [j, [] as Expression[]]));
    const terms: DualTerm[] = [];
    const shares: Expression[] = [];
    for (const given of follower.constraints) {
      const slopes = partials(given.expression, owns);
      const scale = unitScale(sizesOf(slopes).reduce((a, b) => Math.max(a, b), 0));
      const limit = {
        expression: product(scale, given.expression),
        lower: scale * given.lower,
        upper: scale * given.upper,
      };
      const isShare = this.fritzJohn && involves([...slopes.values()], owns);
      for (const term of this.dualTerms(limit, "constraint", this.primal.push(limit) - 1, isShare)) {
        terms.push(term);
        if (isShare) shares.push(product(term.sign, term.multiplier));
        for (const [j, slope] of slopes) rows.get(j)?.push(product(term.multiplier, product(scale, slope)));
      }
    }
    for (const j of variables) {
      const limit = { expression: variable(j), lower: this.lower[j], upper: this.upper[j] };
      for (const term of this.dualTerms(limit, "variable", j, false)) {
        terms.push(term);
        rows.get(j)?.push(term.multiplier);
      }
    }
    const gradient = this.weightedGradient(follower, shares);
    for (const [j, row] of rows) this.dual.push(equalTo(sum([gradient.get(j) ?? 0, ...row]), 0));
    return { follower, gradient, terms };
  }

  private weightedGradient({ objectives, owns }: Follower, shares: readonly Expression[]): Map<number, Expression> {
    const weights = objectives.slice(1).map(() => this.multiplier(0, 1));
    const others = sum([...weights, ...shares]);
    if (others !== 0) this.dual.push(atMost(others, 1));
    // Writing the first weight as what is left lets equal Hessians cancel, which keeps the conditions linear.
    const all = [difference(1, others), ...weights];
    const gradient = new Map<number, Expression>();
    objectives.forEach((objective, k) => {
      const slopes = partials(objective, owns);
      const weight = product(centring(sizesOf(slopes)), all[k]);
      for (const [j, slope] of slopes) gradient.set(j, sum([gradient.get(j) ?? 0, product(weight, slope)]));
    });
    return gradient;
  }

  private dualTerms(limit: ExpressionConstraint, of: Pair["of"], index: number, isShare: boolean): DualTerm[] {
    const { expression, lower, upper } = limit;
    if (lower === upper && !isShare) {
      return [{ multiplier: this.multiplier(-Infinity, Infinity), expression, end: lower, sign: 0 }];
    }
    return (["lower", "upper"] as const)
      .filter((side) => Number.isFinite(limit[side]))
      .map((side) => {
        const sign = side === "lower" ? -1 : 1;
        if (lower !== upper) this.pairs.push({ multiplier: this.lower.length, of, index, side });
        const multiplier = product(sign, this.multiplier(0, isShare ? 1 : Infinity));
        return { multiplier, expression, end: limit[side], sign };
      });
  }

  private multiplier(lower: number, upper: number): Expression {
    this.upper.push(upper);
    return variable(this.lower.push(lower) - 1);
  }
}

/** The magnitudes of the coefficients in a gradient. */
function sizesOf(slopes: ReadonlyMap<number, Expression>): number[] {
  return [...slopes.values()].flatMap((slope) => {
    const { weights, constant } = termsOf(slope);
    const sizes = [...weights, constant].map(Math.abs).filter((size) => size > 0);
    return degreeOf(slope) > 0 && sizes.length > 0 ? sizes.reduce((a, b) => Math.max(a, b)) : sizes;
  });
}

/**
 * A factor that puts small and large coefficients equally far from 1, so that costs of 1 beside 1e8 are neither lost in
 * a tolerance nor beyond one. Ordinary objectives get 1.
 */
function centring(sizes: readonly number[]): number {
  if (sizes.length === 0) return 1;
  const most = sizes.reduce((a, b) => Math.max(a, b));
  const least = Math.max(
    most * 1e-12,
    sizes.reduce((a, b) => Math.min(a, b)),
  );
  return 256 ** -Math.round(Math.log2(least * most) / 16);
}
