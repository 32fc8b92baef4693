/** A closed range. Operations round outwards, so it always contains the true values. */
export type Interval = readonly [lower: number, upper: number];

export const EVERYTHING: Interval = [-Infinity, Infinity];

/** Two ulps cover the error of arithmetic and of the library functions. */
function below(x: number): number {
  return x === Infinity ? Number.MAX_VALUE : x - (2 * Number.EPSILON * Math.abs(x) + Number.MIN_VALUE);
}

function above(x: number): number {
  return -below(-x);
}

// Exact results stay exact, since a bound of exactly 0 often decides a sign.
function addDown(a: number, b: number): number {
  const total = a + b;
  if (!Number.isFinite(total)) return total === Infinity ? Number.MAX_VALUE : -Infinity;
  const part = total - a;
  return a - (total - part) + (b - part) < 0 ? below(total) : total;
}

function multiplyDown(a: number, b: number): number {
  if (a === 0 || b === 0) return 0;
  const product = a * b;
  const exact =
    Math.abs(a) === 1 ||
    Math.abs(b) === 1 ||
    (Number.isInteger(a) && Number.isInteger(b) && Number.isSafeInteger(product));
  if (exact) return product;
  return a > 0 === b > 0 ? Math.max(0, below(product)) : below(product);
}

export function add([a, b]: Interval, [c, d]: Interval): Interval {
  return [addDown(a, c), 0 - addDown(-b, -d)];
}

export function multiply([a, b]: Interval, [c, d]: Interval): Interval {
  const least = (p: number, q: number): number =>
    Math.min(multiplyDown(p, c), multiplyDown(p, d), multiplyDown(q, c), multiplyDown(q, d));
  return [least(a, b), 0 - least(-a, -b)];
}

function negate([a, b]: Interval): Interval {
  return [0 - b, 0 - a];
}

export function abs([a, b]: Interval): Interval {
  return [Math.max(0, a, -b), Math.max(-a, b)];
}

/** For the images of two ends under a monotone function whose values are not negative. */
function nonnegative(p: number, q: number): Interval {
  return [Math.max(0, below(Math.min(p, q))), above(Math.max(p, q))];
}

export function power([a, b]: Interval, exponent: number): Interval {
  if (exponent % 2 === 0 && a < 0) return power(abs([a, b]), exponent);
  if (Number.isInteger(exponent) && a < 0) {
    if (b <= 0) return negate(power(negate([a, b]), exponent));
    return exponent < 0 ? EVERYTHING : [below(a ** exponent), above(b ** exponent)];
  }
  if (exponent === 2) return multiply([a, b], [a, b]);
  return nonnegative(Math.max(0, a) ** exponent, Math.max(0, b) ** exponent);
}

export function exp([a, b]: Interval): Interval {
  return nonnegative(Math.exp(a), Math.exp(b));
}

export function log([a, b]: Interval): Interval {
  return [a === 1 ? 0 : below(Math.log(Math.max(0, a))), b === 1 ? 0 : above(Math.log(Math.max(0, b)))];
}

/** Whether the range may hold `phase` plus a multiple of `period`. */
function meets([a, b]: Interval, phase: number, period: number): boolean {
  const slack = 8 * Number.EPSILON * Math.max(1, Math.abs(a), Math.abs(b));
  return !(Math.ceil((a - slack - phase) / period) > (b + slack - phase) / period);
}

export function wave(op: "sin" | "cos", range: Interval): Interval {
  const crest = op === "sin" ? Math.PI / 2 : 0;
  const ends = range.map(Math[op]);
  return [
    meets(range, crest + Math.PI, 2 * Math.PI) ? -1 : Math.max(-1, below(Math.min(...ends))),
    meets(range, crest, 2 * Math.PI) ? 1 : Math.min(1, above(Math.max(...ends))),
  ];
}

export function tan(range: Interval): Interval {
  return meets(range, Math.PI / 2, Math.PI) ? EVERYTHING : [below(Math.tan(range[0])), above(Math.tan(range[1]))];
}
