import { didYouMean } from "@infimum/core";
import { extreme, norm2, quadratic, sum, unary } from "../expression/build.js";
import type { Expression, UnaryOperation } from "../expression/node.js";
import { FormulaError } from "./error.js";
import { describeShape, elementwise, innerProduct, matrixProduct, mismatch, scalar, type Tensor } from "./tensor.js";

interface Builtin {
  /** Undefined for any number of arguments. */
  readonly arity?: number;
  apply(args: Tensor[]): Tensor;
}

function mapping(op: UnaryOperation): [string, Builtin] {
  return [op, { arity: 1, apply: (args: Tensor[]): Tensor => elementwise(args, ([item]) => unary(op, item)) }];
}

function reducing(name: string, reduce: (items: Expression[]) => Expression): [string, Builtin] {
  return [name, { arity: 1, apply: ([arg]: Tensor[]): Tensor => scalar(reduce(Array.from(arg.items))) }];
}

/** Over the items of one argument, or item by item over several. */
function choosing(op: "max" | "min"): [string, Builtin] {
  const apply = (args: Tensor[]): Tensor => {
    if (args.length > 1) return elementwise(args, (items) => extreme(op, items));
    if (args[0].items.length === 0) throw mismatch(`${op} of an empty vector has no value.`);
    return scalar(extreme(op, Array.from(args[0].items)));
  };
  return [op, { apply }];
}

function dot([a, b]: Tensor[]): Tensor {
  if (a.shape.length === 1 && b.shape.length === 1 && a.shape[0] === b.shape[0]) {
    return scalar(innerProduct(a.items, b.items));
  }
  throw mismatch(`dot needs two vectors of one size, but got ${describeShape(a)} and ${describeShape(b)}.`);
}

function quad([Q, x]: Tensor[]): Tensor {
  const [n] = x.shape;
  if (x.shape.length !== 1 || Q.shape[0] !== n || Q.shape[1] !== n) {
    throw mismatch(`quad needs an n×n matrix and a vector of n, but got ${describeShape(Q)} and ${describeShape(x)}.`);
  }
  if (Q.matrix) return scalar(quadratic(Q.matrix, Array.from(x.items)));
  const entries = Array.from(Q.items);
  if (!entries.every((entry) => typeof entry === "number")) return dot([x, matrixProduct(Q, x)]);
  return scalar(quadratic({ rows: n, columns: n, data: new Float64Array(entries) }, Array.from(x.items)));
}

const builtins = new Map<string, Builtin>([
  ...(["abs", "exp", "log", "sqrt", "sin", "cos", "tan"] as const).map(mapping),
  reducing("sum", sum),
  reducing("norm1", (items) => sum(items.map((item) => unary("abs", item)))),
  reducing("norm2", norm2),
  choosing("max"),
  choosing("min"),
  ["dot", { arity: 2, apply: dot }],
  ["quad", { arity: 2, apply: quad }],
]);

export function findFunction(name: string, argumentCount: number, isValue: boolean): Builtin {
  const builtin = builtins.get(name);
  if (builtin === undefined) {
    const advice = isValue
      ? ` Write ${name}*(…) to multiply, or ${name}[i] to index.`
      : `${didYouMean(name, builtins.keys())} The functions are ${[...builtins.keys()].join(", ")}.`;
    throw new FormulaError("unknown-function", `Unknown function ${JSON.stringify(name)}.${advice}`);
  }
  if (builtin.arity !== undefined && builtin.arity !== argumentCount) {
    const expected = builtin.arity === 1 ? "1 argument" : `${builtin.arity} arguments`;
    throw new FormulaError("argument-count", `${name} takes ${expected}, but got ${argumentCount}.`);
  }
  return builtin;
}
