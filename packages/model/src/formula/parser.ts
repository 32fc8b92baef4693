import type { Pace } from "../pace.js";
import { FormulaError } from "./error.js";
import { Scanner } from "./scanner.js";

/** Operands joined by operators of one precedence. Kept flat, so that a long sum is not a deep tree. */
export interface Chain {
  readonly operands: Syntax[];
  /** `operators[i]` stands between operands i and i + 1, at `offsets[i]`. */
  readonly operators: string[];
  readonly offsets: number[];
}

export type Syntax = { readonly offset: number } & (
  | { readonly type: "number"; readonly value: number }
  | { readonly type: "name"; readonly name: string }
  | { readonly type: "call"; readonly name: string; readonly args: Syntax[] }
  | { readonly type: "list"; readonly args: Syntax[] }
  /** `index` has the indexed value first. */
  | { readonly type: "negate" | "power" | "index"; readonly args: Syntax[] }
  | ({ readonly type: "terms" | "factors" } & Chain)
);

const COMPARISONS = ["<=", ">=", "="];
const ADDITIONS = ["+", "-"];
const MULTIPLICATIONS = ["*", "/", "@"];
const DEEPEST_NESTING = 256;

/** Parses a formula or a comparison. A formula alone is a chain without operators. */
export function parse(source: string, pace: Pace): Chain {
  const parser = new Parser(source, pace);
  const chain = parser.chain(COMPARISONS, parser.terms(), parser.terms);
  if (parser.scanner.type !== "end") throw parser.unexpected("an operator");
  return chain;
}

class Parser {
  readonly scanner: Scanner;
  private readonly pace: Pace;
  private depth = 0;

  constructor(source: string, pace: Pace) {
    this.pace = pace;
    this.scanner = new Scanner(source);
  }

  chain(accepted: readonly string[], first: Syntax, operand: (this: Parser) => Syntax): Chain {
    const { scanner } = this;
    if (!accepted.includes(scanner.type)) return { operands: [first], operators: [], offsets: [] };
    // Most chains are one product, which fits these lists exactly.
    const { type, offset } = scanner;
    scanner.advance();
    const chain: Chain = { operands: [first, operand.call(this)], operators: [type], offsets: [offset] };
    while (accepted.includes(scanner.type)) {
      chain.operators.push(scanner.type);
      chain.offsets.push(scanner.offset);
      scanner.advance();
      chain.operands.push(operand.call(this));
    }
    return chain;
  }

  terms(): Syntax {
    const first = this.factors();
    if (!ADDITIONS.includes(this.scanner.type)) return first;
    const { operands, operators, offsets } = this.chain(ADDITIONS, first, this.factors);
    return { type: "terms", offset: first.offset, operands, operators, offsets };
  }

  unexpected(expected: string): FormulaError {
    const { type, text, offset } = this.scanner;
    const found = type === "end" ? "the formula ends" : `found ${JSON.stringify(text)}`;
    const juxtaposed = expected !== "a value" && ["name", "number", "("].includes(type);
    const advice =
      text === "for"
        ? " There are no loops: write sum(c*x^2) for whole vectors."
        : " Multiplication needs a *, as in 2*x.";
    return new FormulaError("syntax", `Expected ${expected}, but ${found}.${juxtaposed ? advice : ""}`, offset);
  }

  private factors(): Syntax {
    const first = this.signed();
    if (!MULTIPLICATIONS.includes(this.scanner.type)) return first;
    const { operands, operators, offsets } = this.chain(MULTIPLICATIONS, first, this.signed);
    return { type: "factors", offset: first.offset, operands, operators, offsets };
  }

  /** Every recursion passes through here. */
  private signed(): Syntax {
    const { scanner, depth } = this;
    const { offset } = scanner;
    this.pace(1);
    this.deepen();
    let result: Syntax;
    if (scanner.accept("-")) result = { type: "negate", offset, args: [this.signed()] };
    else if (scanner.accept("+")) result = this.signed();
    else {
      result = this.indexed();
      const caret = scanner.offset;
      if (scanner.accept("^")) result = { type: "power", offset: caret, args: [result, this.signed()] };
    }
    this.depth = depth;
    return result;
  }

  private indexed(): Syntax {
    let result = this.atom();
    while (this.scanner.type === "[") {
      this.deepen();
      result = { type: "index", offset: this.scanner.offset, args: [result, ...this.enclosed("]")] };
    }
    return result;
  }

  private atom(): Syntax {
    const { scanner } = this;
    const { type, text, offset } = scanner;
    if (scanner.accept("number")) return { type: "number", offset, value: Number(text.replace("−", "-")) };
    if (scanner.accept("name")) {
      if (scanner.type !== "(") return { type: "name", offset, name: text };
      return { type: "call", offset, name: text, args: this.enclosed(")") };
    }
    if (type === "[") return { type: "list", offset, args: this.enclosed("]") };
    if (type !== "(") throw this.unexpected("a value");
    const [inner, extra] = this.enclosed(")");
    if (extra) throw new FormulaError("syntax", "A list is written in square brackets.", offset);
    return inner;
  }

  private enclosed(closing: string): Syntax[] {
    const { scanner } = this;
    const { offset, text } = scanner;
    scanner.advance();
    const items = [this.terms()];
    while (scanner.accept(",")) items.push(this.terms());
    if (scanner.accept(closing)) return items;
    if (scanner.type !== "end") throw this.unexpected(`an operator or "${closing}"`);
    const message = `This ${text} is never closed. Inside YAML's [ ] and { }, quote a formula that has a comma.`;
    throw new FormulaError("syntax", message, offset);
  }

  private deepen(): void {
    if (++this.depth <= DEEPEST_NESTING) return;
    const message = `The formula nests deeper than the limit of ${DEEPEST_NESTING}.`;
    throw new FormulaError("too-deep", message, this.scanner.offset);
  }
}
