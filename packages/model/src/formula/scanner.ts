import { FormulaError } from "./error.js";

const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+\-−]?\d+)?/y;
const NAME = /[\p{L}_][\p{L}\p{M}\p{N}_]*/uy;
const PLAIN_NAME = new RegExp(`^${NAME.source}$`, "u");
const QUOTED_NAME = /`[^`]*(?:``[^`]*)*`/y;
const SYMBOL = /<=|>=|==|=<|=>|!=|\*\*|[-+*/^@()[\],=<>'|:≤≥⩽⩾≦≧−–×·⋅÷]/y;
const SPACE = /[\s\u200B]+/y;

const SPELLINGS: Record<string, string> = {
  "==": "=",
  "≤": "<=",
  "≥": ">=",
  "⩽": "<=",
  "⩾": ">=",
  "≦": "<=",
  "≧": ">=",
  "–": "-",
  "⋅": "*",
  "÷": "/",
  "−": "-",
  "×": "*",
  "·": "*",
};
const MISTAKES: Record<string, string> = {
  "<": "Strict inequalities have no optimum in general. Write <=.",
  ">": "Strict inequalities have no optimum in general. Write >=.",
  "=<": "Write <=.",
  "=>": "Write >=.",
  "!=": "A constraint has <=, >= or =.",
  "**": "Write powers with ^.",
  "'": "There is no transpose. Write x @ A for xᵀA, and quad(Q, x) for xᵀQx.",
  "|": "Write abs(x), norm1(x) or norm2(x).",
  ":": "There are no slices. List the entries, as in [x[0], x[1]], or multiply by a matrix with @.",
};

/** A name as it must be written in a formula: in backticks unless it is a plain identifier. */
export function quoteName(name: string): string {
  return PLAIN_NAME.test(name) ? name : `\`${name.replaceAll("`", "``")}\``;
}

/** Reads one token at a time. `type` is "number", "name", "end", or the symbol itself. */
export class Scanner {
  type = "";
  text = "";
  offset = 0;
  private end = 0;
  private readonly source: string;

  constructor(source: string) {
    this.source = source;
    this.advance();
  }

  advance(): void {
    this.match(SPACE);
    this.offset = this.end;
    if (this.offset >= this.source.length) {
      this.type = "end";
    } else if (this.match(SYMBOL)) {
      if (this.text in MISTAKES) throw new FormulaError("syntax", MISTAKES[this.text], this.offset);
      this.type = SPELLINGS[this.text] ?? this.text;
    } else if (this.match(NUMBER)) {
      this.type = "number";
    } else if (this.match(NAME)) {
      this.type = "name";
    } else if (this.match(QUOTED_NAME)) {
      this.type = "name";
      this.text = this.text.slice(1, -1).replaceAll("``", "`");
    } else {
      const character = String.fromCodePoint(this.source.codePointAt(this.offset) ?? 0);
      const message = character === "`" ? "This ` is never closed." : `Unexpected ${JSON.stringify(character)}.`;
      throw new FormulaError("syntax", message, this.offset);
    }
  }

  /** Advances if the current token has this type. */
  accept(type: string): boolean {
    if (this.type !== type) return false;
    this.advance();
    return true;
  }

  private match(pattern: RegExp): boolean {
    pattern.lastIndex = this.end;
    if (!pattern.test(this.source)) return false;
    this.text = this.source.slice(this.end, pattern.lastIndex);
    this.end = pattern.lastIndex;
    return true;
  }
}
