import { createRandom } from "@infimum/core";
import { createModel } from "@infimum/model";
import { dot } from "./problems.js";
import { gradientOf, SHAPES, solvedProblem, totalOf } from "./solved.js";

/**
 * A solved problem as a user might write it, and a judge of results that says "ok" or what is amiss. The flags of `style`
 * are `shift` (far from zero), `units`, `scale` and `tiny` (factors on variables, functions and the objective),
 * `callbacks`, `model`, `unbounded`, and `extras` (constants on both sides, redundant rows, bounds as rows).
 */
export function rewritten(seed, style) {
  const random = createRandom(seed + 77777777);
  const pick = (list) => list[random.integer(list.length)];
  const mixed = style.mixed ?? random.integer(3) > 0;
  const open = style.open ?? random.integer(2) > 0;
  const p = solvedProblem(seed, mixed, open);
  const shift = p.lower.map(() =>
    style.shift ? pick([0, 1, 1, 1, -1, -1]) * pick([1e3, 1e4, 1e5, 1e6, 1000 + random.integer(1e6)]) : 0,
  );
  const unit = p.lower.map((_, j) =>
    p.integer[j] ? 1 : (style.unit ?? (style.units ? pick([1e-6, 1e-3, 1, 1e3, 1e6]) : 1)),
  );
  const factor = () => (style.scale ? pick([1e-6, 1e-3, 1, 1, 1e3, 1e6]) : 1);
  const scale = style.tiny ? pick([1e-6, 1e-9, 1e-12]) : factor();
  const sign = pick([1, -1]);
  const constant = () => (style.extras ? pick([0, 0, 7, -1000, 1e5]) : 0);
  // An extra continuous variable that follows the others at no cost.
  const hasFollower = style.extras && mixed && random.integer(3) === 0;
  const follow = {
    shape: pick([SHAPES[0], SHAPES[2]]),
    s: { a: [...p.lower.map(() => random.integer(5) - 2), 1], b: 0.3 },
  };
  follow.t = follow.s;
  const pad = ({ a, b }) => ({ a: hasFollower ? [...a, 0] : a, b });
  const padded = (terms) => terms.map(({ shape, s, t }) => ({ shape, s: pad(s), t: pad(t) }));
  const goal = [...padded(p.objective), ...(hasFollower ? [follow] : [])];
  if (hasFollower) {
    shift.push(shift[1]);
    unit.push(style.units ? pick([1e-4, 1, 1e4]) : 1);
  }
  const toBase = (x) => Array.from(x, (v, j) => v / unit[j] - shift[j]);
  const isFolded = random.integer(2) === 0;
  const name = (j) => (style.model ? `v${j}` : `x[${j}]`);
  const text = ({ a, b }) =>
    isFolded
      ? `(${a.flatMap((c, j) => (c ? `${c / unit[j]}*${name(j)}` : [])).join(" + ")} + ${b - dot(a, shift)})`
      : `(${a.flatMap((c, j) => (c ? `${c / unit[j]}*(${name(j)} - ${shift[j] * unit[j]})` : [])).join(" + ")} + ${b})`;
  const formula = (terms, w, c) =>
    `${w}*(${terms.map(({ shape, s, t }) => shape[0](text(s), text(t))).join(" + ")} + ${c})`;
  const fn = (terms, w, c, isCallback) =>
    isCallback
      ? {
          value: (x) => w * (totalOf(terms, toBase(x)) + c),
          gradient: (x) => gradientOf(terms, toBase(x)).map((g, j) => (w * g) / unit[j]),
        }
      : { formula: formula(terms, w, c) };
  const offset = style.extras ? pick([0, 0, 0, 7, -100]) : 0;
  const constraints = p.curved.map(({ g, limit }) => {
    const [w, c] = [factor() * pick([1, -1]), constant()];
    const isCallback = style.callbacks && random.integer(2) === 0;
    const k = isCallback ? 0 : c;
    return { ...fn(padded(g), w, k, isCallback), [w > 0 ? "upper" : "lower"]: w * (limit + k) };
  });
  const rows = { matrix: [], lower: [], upper: [] };
  const addRow = (a, limit, isEquality) => {
    const w = factor();
    a = pad({ a }).a;
    if (style.model || random.integer(2)) {
      const c = constant();
      constraints.push({
        formula: `${w}*${text({ a, b: c })}`,
        upper: w * (limit + c),
        lower: isEquality ? w * (limit + c) : null,
      });
    } else {
      const most = w * (limit + dot(a, shift));
      rows.matrix.push(a.map((c, j) => (w * c) / unit[j]));
      rows.upper.push(most);
      rows.lower.push(isEquality ? most : null);
    }
  };
  for (const { a, limit, isEquality } of p.rows) {
    addRow(a, limit, isEquality);
    if (style.extras && random.integer(3) === 0) addRow(a, limit + pick([0, 1, 1e4]), false);
  }
  const bound = (j, side) => {
    let b = (side < 0 ? p.lower : p.upper)[j];
    if (p.isSlack[j]) {
      const far = style.unbounded ? Infinity : pick([Infinity, Infinity, Infinity, 0, 1e3, 3e6, "zero"]);
      if (far === Infinity) return null;
      if (far === "zero") return side * (b + shift[j]) < 0 ? 0 : null;
      b += side * far;
    } else if (style.extras && !p.poles.has(j) && random.integer(5) === 0) {
      addRow(
        p.lower.map((_, k) => side * +(k === j)),
        side * b,
        false,
      );
      return null;
    }
    return (b + shift[j]) * unit[j];
  };
  const [lower, upper] = [-1, 1].map((side) => [
    ...p.lower.map((_, j) => bound(j, side)),
    ...(hasFollower ? [null] : []),
  ]);
  const integer = [...p.integer, ...(hasFollower ? [false] : [])];
  const sense = sign > 0 ? "minimize" : "maximize";
  const objective = fn(goal, sign * scale, offset, style.callbacks);
  const document = style.model && {
    variables: Object.fromEntries(
      lower.map((_, j) => [
        name(j),
        { lower: lower[j] ?? undefined, upper: upper[j] ?? undefined, integer: integer[j] },
      ]),
    ),
    [sense]: objective.formula,
    subjectTo: constraints.map(({ formula, lower, upper }) =>
      lower === upper ? `${formula} = ${upper}` : upper == null ? `${formula} >= ${lower}` : `${formula} <= ${upper}`,
    ),
  };
  const shown = document || {
    kind: "integer-convex",
    objective,
    constraints,
    sense,
    lower,
    upper,
    integer,
    ...(rows.matrix.length ? { rows } : {}),
  };
  const problem = document ? createModel(JSON.parse(JSON.stringify(document))) : shown;
  const judge = (r) => {
    const back = (v) => v / (sign * scale) - offset;
    const x = r.x ?? (r.values && lower.map((_, j) => r.values[name(j)]));
    // A point far from zero is itself rounded.
    const tol =
      3e-6 * Math.max(Math.abs(p.truth + offset), Math.min(1 / scale, 30)) + 4e-15 * Math.max(...shift.map(Math.abs));
    if (x) {
      const y = toBase(x).slice(0, p.n);
      const v = Math.max(
        p.violation(y),
        ...y.map((c, j) => (p.isSlack[j] ? 0 : Math.max(p.lower[j] - c, c - p.upper[j]))),
      );
      const big = Math.max(1, ...p.curved.map((c) => Math.abs(c.limit)));
      if (v > 1e-5 * big) return `WRONG point: violates by ${v}`;
    }
    if (r.status === "unbounded" || (r.status === "infeasible" && p.truth < Infinity))
      return `WRONG status: ${r.status}`;
    if (p.truth === Infinity)
      return r.status === "infeasible" ? "ok" : `weak ${r.status}: truth infeasible ${r.stoppedBy} ${r.warnings}`;
    if (r.status === "optimal" && back(r.objective) > p.truth + tol)
      return `WRONG value: ${back(r.objective)} for ${p.truth} (${((back(r.objective) - p.truth) / tol).toPrecision(2)} tol)`;
    if (r.bound !== null && back(r.bound) > p.truth + tol) return `WRONG bound: ${back(r.bound)} for ${p.truth}`;
    return r.status === "optimal"
      ? "ok"
      : `weak ${r.status}: ${r.stoppedBy} ${r.objective && back(r.objective)} ${r.bound && back(r.bound)} for ${p.truth} ${r.warnings ?? ""}`;
  };
  return { problem, shown, judge, p, shift, unit, scale, toBase };
}
