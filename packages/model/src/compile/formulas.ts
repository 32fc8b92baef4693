import type { Sense } from "@infimum/core";
import { formatPath, type Path } from "../document/locate.js";
import { isRecord } from "../document/model.js";
import type { DocumentReader } from "../document/reader.js";
import { objectiveSchema } from "../document/schema.js";
import type { Expression } from "../expression/node.js";
import { Budget } from "../formula/budget.js";
import { type Bounded, interpretComparison } from "../formula/comparison.js";
import { FormulaError } from "../formula/error.js";
import { interpret, type Scope } from "../formula/interpret.js";
import { type Chain, parse } from "../formula/parser.js";
import { describeShape, type Tensor } from "../formula/tensor.js";
import { limits, overLimit } from "../limits.js";

/** One scalar constraint. */
export interface Constraint extends Bounded {
  /** Its name or else its path, followed by an index if the formula gave several constraints. */
  readonly label: string;
  readonly path: Path;
}

export interface Objectives {
  readonly sense: Sense;
  /** Empty for a feasibility problem. */
  readonly objectives: readonly Expression[];
}

/** Turns the formulas of a document into expressions. */
export class FormulaReader {
  private readonly reader: DocumentReader;
  private readonly scope: Scope;
  /** Kept only by `with`, whose callers read one formula many times. */
  private readonly parsed: Map<string, Chain> | undefined;
  private forChildren: Map<string, Chain> | undefined;

  constructor(reader: DocumentReader, scope: Scope, parsed?: Map<string, Chain>) {
    this.reader = reader;
    this.scope = scope;
    this.parsed = parsed;
  }

  /** A reader in which these names have these values, such as one scenario's. */
  with(values: ReadonlyMap<string, Tensor>): FormulaReader {
    this.forChildren ??= this.parsed ?? new Map();
    return new FormulaReader(
      this.reader,
      { tables: [values, ...this.scope.tables], budget: new Budget(this.scope.budget.pace) },
      this.forChildren,
    );
  }

  /** A formula of any shape. */
  tensor(formula: unknown, path: Path): Tensor {
    return this.read(formula, path, ({ operands, offsets }) => {
      if (operands.length > 1) throw new FormulaError("syntax", "Only a constraint may have a comparison.", offsets[0]);
      return interpret(operands[0], this.scope);
    });
  }

  scalar(formula: unknown, path: Path): Expression {
    const value = this.tensor(formula, path);
    if (value.items.length === 1) return value.items[0];
    const message = `Expected a number, but the formula gives ${describeShape(value)}. Use sum or dot.`;
    throw this.reader.error(path, "shape-mismatch", message);
  }

  /** The `minimize` or `maximize` of the mapping at `path`. */
  objectives(mapping: Readonly<Record<string, unknown>>, path: Path): Objectives {
    const sense = mapping.maximize === undefined ? "minimize" : "maximize";
    if (sense === "maximize" && mapping.minimize !== undefined) {
      const message = "Give minimize or maximize, not both. For several objectives, list them and negate as needed.";
      throw this.reader.error([...path, sense], "two-senses", message, "key");
    }
    if (mapping[sense] === undefined) return { sense, objectives: [] };
    const given = this.reader.validate(objectiveSchema, mapping[sense], [...path, sense]);
    if (!Array.isArray(given)) return { sense, objectives: [this.scalar(given, [...path, sense])] };
    return { sense, objectives: given.map((formula, k) => this.scalar(formula, [...path, sense, k])) };
  }

  /** A list like `subjectTo`. */
  constraints(list: unknown, path: Path): Constraint[] {
    if (list === undefined || list === null) return [];
    if (!Array.isArray(list))
      throw this.reader.error(path, "invalid-value", 'Expected a list of constraints. Begin each line with "- ".');
    const names = new Set<string>();
    return list.flatMap((entry, k) => {
      const named = isRecord(entry) ? Object.entries(entry) : undefined;
      if (named && named.length !== 1) {
        throw this.reader.error([...path, k], "invalid-value", "A named constraint is one `name: formula` pair.");
      }
      const [name, formula] = named?.[0] ?? [formatPath([...path, k]), entry];
      const place = named ? [...path, k, name] : [...path, k];
      if (names.has(name)) throw this.reader.error(place, "duplicate-name", "Another constraint has this name.", "key");
      names.add(name);
      const parts = this.read(formula, place, (chain) => interpretComparison(chain, this.scope));
      return parts.map(({ expression, lower, upper, reference }, i) => {
        const label = parts.length === 1 ? name : `${name}[${i}]`;
        return { expression, lower, upper, reference, label, path: place };
      });
    });
  }

  private read<Value>(formula: unknown, path: Path, use: (chain: Chain) => Value): Value {
    if (typeof formula !== "string" && typeof formula !== "number") {
      throw this.reader.error(path, "invalid-value", "Expected a formula.");
    }
    const text = String(formula);
    if (text.length > limits.formula) {
      throw this.reader.error(path, "too-large", overLimit("The formula", limits.formula, "characters"));
    }
    try {
      const chain = this.parsed?.get(text) ?? parse(text, this.scope.budget.pace);
      this.parsed?.set(text, chain);
      return use(chain);
    } catch (error) {
      if (!(error instanceof FormulaError)) throw error;
      throw this.reader.error(path, error.code, error.message + excerpt(text, error.offset ?? 0), error.offset);
    }
  }
}

const CONTEXT = 36;

/** The formula around the fault, with a caret under it. */
function excerpt(text: string, offset: number): string {
  const start = Math.max(0, offset - CONTEXT);
  const before = (start > 0 ? "…" : "") + text.slice(start, offset);
  const after = text.slice(offset, offset + CONTEXT) + (offset + CONTEXT < text.length ? "…" : "");
  return `\n  ${(before + after).replace(/[\s\p{Cc}]/gu, " ")}\n  ${" ".repeat(before.length)}^`;
}
