import type { SourceLocation } from "@infimum/core";

/** The numbers of a CSV file or the like. */
export interface Table {
  readonly header: readonly string[] | null;
  readonly rows: readonly (readonly number[])[];
  /** Columns that are not all numbers. They are in neither `header` nor `rows`, and using one is an error. */
  readonly leftOut?: readonly LeftOutColumn[];
}

export interface LeftOutColumn {
  readonly name: string;
  /** Whether it holds only text or dates, as opposed to numbers with a fault among them. */
  readonly isLabel: boolean;
  /** Names the first cell that is not a number. */
  readonly message: string;
  readonly location: SourceLocation;
}

/** Headers and names match whatever their letter case, spaces and punctuation. */
function foldName(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}]/gu, "");
}

/** The headers that a name means: itself, else those that differ only in spelling, else in a unit like "(kg)" too. */
export function matchingHeaders(name: string, headers: readonly string[]): string[] {
  const folded = foldName(name);
  const tests = [
    (header: string): boolean => header === name,
    (header: string): boolean => folded !== "" && foldName(header) === folded,
    (header: string): boolean => folded !== "" && foldName(header.replace(/[([][^()[\]]*[)\]]$/, "")) === folded,
  ];
  return tests.map((test) => headers.filter(test)).find((found) => found.length > 0) ?? [];
}

const WORD = /`((?:[^`]|``)*)`|(?<![\p{L}\p{N}_.])[\p{L}_][\p{L}\p{M}\p{N}_]*(?![\p{L}\p{M}\p{N}_]|\s*\()/gu;

/** The names that the formulas under `value` mention, functions aside. */
export function namesIn(value: unknown, found = new Set<string>()): Set<string> {
  if (typeof value === "string") {
    for (const [word, quoted] of value.matchAll(WORD)) found.add(quoted?.replaceAll("``", "`") ?? word);
  } else if (typeof value === "object" && value !== null && !ArrayBuffer.isView(value)) {
    for (const [key, child] of Object.entries(value)) if (key !== "file" && key !== "column") namesIn(child, found);
  }
  return found;
}
