import { clamped } from "@infimum/convex";
import { addScaled } from "@infimum/linalg";
import { type Expression, measuredFrom } from "@infimum/model";
import { type Statement, withFormulas } from "../bilevel/statement.js";
import { absorbed, type Bounds, copyOf } from "../formulas/program.js";

/** Nearer to zero than this many widths, a variable has digits to spare. */
const FAR = 256;

/** The bounds, with every level's limits on one variable taken in. */
export function rangesOf(statement: Statement): Bounds {
  const bounds = copyOf(statement);
  for (const { constraints } of [statement, ...statement.followers])
    for (const limit of constraints) absorbed(limit, bounds, () => true);
  return bounds;
}

/** For each variable whose range is far from zero, the nearer end. Zero for the others. */
export function farOrigin(statement: Statement): Float64Array {
  const { lower, upper } = rangesOf(statement);
  return clamped({ lower, upper }, []).map((nearest, j) => {
    const isFar = lower[j] < upper[j] && FAR * (upper[j] - lower[j]) < Math.abs(nearest);
    return isFar ? (statement.integer[j] ? Math.round(nearest) : nearest) : 0;
  });
}

/** The same problem in x − origin. */
export function movedTo(origin: Float64Array, statement: Statement): Statement {
  const moved = (formulas: Expression[]): Expression[] => measuredFrom(origin, formulas);
  const [lower, upper, start] = [statement.lower, statement.upper, statement.start].map((x) =>
    addScaled(x, -1, origin),
  );
  const followers = statement.followers.map((follower) => withFormulas(follower, moved));
  return { ...withFormulas(statement, moved), lower, upper, start, followers };
}
