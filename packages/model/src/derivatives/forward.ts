import { forEachEntry, multiplyVector, type Vector } from "@infimum/linalg";
import { Op, type Tape } from "./tape.js";

/** Fills the tape's values and partials at x. At a kink the partials form a subgradient. */
export function sweepForward(tape: Tape, x: Vector): void {
  const { ops, operands, starts, args, values, partials } = tape;
  for (let i = 0; i < ops.length; i++) {
    const op = ops[i];
    const first = starts[i];
    const end = starts[i + 1];
    if (op === Op.constant) values[i] = operands[i];
    else if (op === Op.variable) values[i] = x[operands[i] | 0];
    else if (op === Op.sum) {
      let total = operands[i];
      for (let e = first; e < end; e++) total += partials[e] * values[args[e]];
      values[i] = total;
    } else if (op >= Op.abs) stepUnary(tape, i, op, first);
    else if (op === Op.quadratic) stepQuadratic(tape, i, first);
    else if (op <= Op.power) stepBinary(tape, i, op, first);
    else if (op === Op.norm2) stepNorm(tape, i, first, end);
    else stepExtreme(tape, i, op, first, end);
  }
}

function stepUnary({ args, values, partials }: Tape, i: number, op: number, edge: number): void {
  const a = values[args[edge]];
  switch (op) {
    case Op.abs:
      values[i] = Math.abs(a);
      partials[edge] = Math.sign(a);
      break;
    case Op.exp:
      values[i] = Math.exp(a);
      partials[edge] = values[i];
      break;
    case Op.log:
      values[i] = Math.log(a);
      partials[edge] = 1 / a;
      break;
    case Op.sqrt:
      values[i] = Math.sqrt(a);
      partials[edge] = 0.5 / Math.abs(values[i]);
      break;
    case Op.sin:
      values[i] = Math.sin(a);
      partials[edge] = Math.cos(a);
      break;
    case Op.cos:
      values[i] = Math.cos(a);
      partials[edge] = -Math.sin(a);
      break;
    default:
      values[i] = Math.tan(a);
      partials[edge] = 1 + values[i] * values[i];
  }
}

function stepBinary({ ops, args, values, partials }: Tape, i: number, op: number, edge: number): void {
  const a = values[args[edge]];
  const b = values[args[edge + 1]];
  if (op === Op.product) {
    values[i] = a * b;
    partials[edge] = b;
    partials[edge + 1] = a;
  } else if (op === Op.quotient) {
    values[i] = a / b;
    partials[edge] = 1 / b;
    partials[edge + 1] = -values[i] / b;
  } else {
    values[i] = b === 2 ? a * a : a ** b;
    partials[edge] = b === 2 ? 2 * a : b * a ** (b - 1);
    partials[edge + 1] = ops[args[edge + 1]] === Op.constant || values[i] === 0 ? 0 : values[i] * Math.log(a);
  }
}

function stepQuadratic({ operands, args, quadratics, values, partials }: Tape, i: number, first: number): void {
  const { matrix, input, output } = quadratics[operands[i]];
  for (let k = 0; k < input.length; k++) input[k] = values[args[first + k]];
  multiplyVector(matrix, input, output);
  let total = 0;
  for (let k = 0; k < input.length; k++) {
    total += input[k] * output[k];
    partials[first + k] = 2 * output[k];
  }
  values[i] = total;
}

function stepNorm({ args, values, partials }: Tape, i: number, first: number, end: number): void {
  let squares = 0;
  for (let e = first; e < end; e++) squares += values[args[e]] * values[args[e]];
  values[i] = Math.sqrt(squares);
  for (let e = first; e < end; e++) partials[e] = squares === 0 ? 0 : values[args[e]] / values[i];
}

function stepExtreme({ args, values, partials }: Tape, i: number, op: number, first: number, end: number): void {
  let best = first;
  for (let e = first; e < end; e++) {
    const value = values[args[e]];
    if (Number.isNaN(value) || (op === Op.max ? value > values[args[best]] : value < values[args[best]])) best = e;
    partials[e] = 0;
  }
  partials[best] = 1;
  values[i] = values[args[best]];
}

/** Slopes misjudge an error that is not small beside the value, so rounding may explain a millionth of it at most. */
const MOST_CARRIED = 2 ** 29;

/**
 * For each step, the total size of the terms that were added to get its value, those within its arguments included:
 * (x − 1e6)² is as rough as x − 1e6. Rounding errors scale with it.
 */
export function termSizes({ ops, operands, starts, args, quadratics, values, partials }: Tape): Float64Array {
  const sizes = values.map(Math.abs);
  for (let i = 0; i < ops.length; i++) {
    const first = starts[i];
    let carried = 0;
    for (let e = first; e < starts[i + 1]; e++) carried += Math.abs(partials[e]) * sizes[args[e]];
    if (ops[i] === Op.quadratic) {
      sizes[i] = 0;
      forEachEntry(quadratics[operands[i]].matrix, (row, column, entry) => {
        sizes[i] += Math.abs(entry * values[args[first + row]] * values[args[first + column]]);
      });
    }
    if (ops[i] === Op.sum) sizes[i] = Math.abs(operands[i]) + carried;
    else if (carried > sizes[i]) sizes[i] = Math.min(carried, MOST_CARRIED * sizes[i]);
  }
  return sizes;
}
