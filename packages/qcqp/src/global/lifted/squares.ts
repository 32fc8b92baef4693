import { addScaled, dot, type Stoppable } from "@infimum/linalg";
import { balancedUnits, matrixOn, type SignedSquare, signedSquares } from "../curvature.js";
import { type Form, FormBuilder, forEachProduct, type Program } from "../program.js";

/** Larger blocks would make the dense rows that define the squares cost more than they gain. */
const LARGEST_BLOCK = 400;

/**
 * The same program, in which each convex or low-rank block of a quadratic is a sum of squares of new variables.
 * Tangents then describe a convex block exactly, with no need for bounds or branching, and a low-rank block is
 * branched on in its few curved directions. The new variables follow the old ones.
 */
export function withSquares(program: Program, options: Stoppable): Program {
  const definitions: Form[] = [];
  const define = (variables: readonly number[], direction: Float64Array): number => {
    const z = program.lower.length + definitions.length;
    const row = new FormBuilder().addLinear(z, -1);
    for (let k = 0; k < variables.length; k++) row.addLinear(variables[k], direction[k]);
    definitions.push(row.build(0, 0));
    return z;
  };
  const rewrite = (form: Form, convexSign: number): Form => {
    if (form.weight.length === 0) return form;
    const linear = new Map(Array.from(form.variables, (j, k) => [j, form.linear[k]]));
    const result = new FormBuilder();
    result.constant = form.constant;
    for (const { variables, products } of blocksOf(form)) {
      const squares = worthwhileSquares(variables, products, convexSign, options);
      if (squares === undefined) {
        for (const [i, j, value] of products) result.addProduct(i, j, value);
        continue;
      }
      // Moving the linear terms along lets interval arithmetic see an ellipsoid whole.
      const given = Float64Array.from(variables, (j) => linear.get(j) ?? 0);
      const rest = given.slice();
      const terms = given.map(Math.abs);
      const slopes = squares.map(({ direction, dual }) => {
        const slope = dot(given, dual);
        addScaled(rest, -slope, direction, rest);
        addScaled(terms, Math.abs(slope), direction.map(Math.abs), terms);
        return slope;
      });
      const moves = rest.every((entry, k) => Math.abs(entry) <= 1e-13 * terms[k]) && isModest(terms, given);
      if (moves) for (const j of variables) linear.delete(j);
      squares.forEach(({ sign, direction }, k) => {
        const z = define(variables, direction);
        result.addProduct(z, z, sign).addLinear(z, moves ? slopes[k] : 0);
      });
    }
    for (const [j, value] of linear) result.addLinear(j, value);
    return result.build(form.lower, form.upper);
  };
  const objective = rewrite(program.objective, 1);
  const constraints = program.constraints.map((form) =>
    rewrite(form, Number(form.upper < Infinity) - Number(form.lower > -Infinity)),
  );
  const padded = (values: ArrayLike<number>, fill: number): number[] => [
    ...Array.from(values),
    ...definitions.map(() => fill),
  ];
  return {
    lower: Float64Array.from(padded(program.lower, -Infinity)),
    upper: Float64Array.from(padded(program.upper, Infinity)),
    integer: Uint8Array.from(padded(program.integer, 0)),
    objective,
    constraints: [...constraints, ...definitions],
  };
}

/** Whether rewriting a vector through `terms` keeps most of its digits. */
function isModest(terms: Float64Array, given: Float64Array): boolean {
  return Math.max(...terms) <= 1e4 * Math.max(...given.map(Math.abs));
}

type Product = readonly [i: number, j: number, value: number];

function worthwhileSquares(
  variables: readonly number[],
  products: readonly Product[],
  convexSign: number,
  options: Stoppable,
): SignedSquare[] | undefined {
  const n = variables.length;
  if (n === 1 || n > LARGEST_BLOCK) return undefined;
  const isDense = n >= 3 && products.length >= Math.min(3 * n, 0.45 * n * (n + 1));
  // A bilinear block is better served by its products with the constraints.
  if (products.filter(([i, j]) => i === j).length < (isDense ? n / 2 : n)) return undefined;
  const block = new FormBuilder();
  for (const [i, j, value] of products) block.addProduct(i, j, value);
  const Q = matrixOn(block.build(), variables);
  const squares = signedSquares(Q, balancedUnits(Q), options);
  const concave = squares.filter(({ sign }) => sign !== convexSign).length;
  const isSemidefinite = squares.every(({ sign }) => sign === squares[0].sign);
  return concave === 0 || (isSemidefinite && 2 * concave <= n) || (isDense && concave <= Math.max(1, n / 4))
    ? squares
    : undefined;
}

/** The connected parts of the graph of a form's products. */
function blocksOf(form: Form): { variables: number[]; products: Product[] }[] {
  const parent = new Map(Array.from(form.variables, (j) => [j, j]));
  const rootOf = (j: number): number => {
    let root = j;
    while (parent.get(root) !== root) root = parent.get(root) as number;
    parent.set(j, root);
    return root;
  };
  forEachProduct(form, (i, j) => parent.set(rootOf(j), rootOf(i)));
  const blocks = new Map<number, Product[]>();
  forEachProduct(form, (i, j, value) => {
    const products = blocks.get(rootOf(i)) ?? [];
    products.push([i, j, value]);
    blocks.set(rootOf(i), products);
  });
  return Array.from(blocks.values(), (products) => ({
    variables: [...new Set(products.flatMap(([first, second]) => [second, first]))],
    products,
  }));
}
