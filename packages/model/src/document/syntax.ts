import { InvalidProblemError } from "@infimum/core";
import { Lexer, parseDocument } from "yaml";
import { limits, overLimit } from "../limits.js";
import { locateOffset } from "./locate.js";
import { type Refuse, toValues } from "./yaml-values.js";

/** Undoes what editors and pasting add: marks, line ends, code fences, // lines, no-break spaces and minus signs. */
export function cleanText(text: string): string {
  return text
    .normalize()
    .replace(/^\uFEFF+/, "")
    .replace(/\r+\n|\r/g, "\n")
    .replace(/^```\w*$|^[ \t]*\/\/.*/gm, "")
    .replace(/[\u00A0\u202F]/g, " ")
    .replace(/(?<=[\s[,:]|\d[eE])[−–](?=\.?\d)/g, "-");
}

/** JSON or YAML as plain values, within the limits on size. */
export function parseText(text: string, file: string | undefined): unknown {
  const refuse: Refuse = (code, message, offset) =>
    new InvalidProblemError({
      code,
      message,
      location: offset === undefined ? { file } : locateOffset(text, offset, file),
    });
  if (text.length > limits.json) throw refuse("too-large", overLimit("The model", limits.json, "characters"));
  // YAML includes JSON, but its parser is a hundred times slower.
  const isJson = /^\s*[{[]/.test(text);
  const fault = isJson ? scanJson(text, refuse) : undefined;
  let jsonError = "";
  try {
    if (isJson) {
      const document = JSON.parse(text);
      if (fault === undefined) return document;
    }
  } catch (error) {
    jsonError = ` As JSON: ${(error as Error).message}.`;
  }
  if (fault && jsonError === "") throw fault;
  if (text.length <= limits.yaml) return parseYaml(text, refuse);
  const advice = jsonError || " Write it as JSON, or move its data to tables.";
  throw refuse("too-large", overLimit("The YAML", limits.yaml, "characters") + advice);
}

/** Throws at a limit. Returns the error for a repeated key, of which JSON.parse would silently keep the last. */
function scanJson(text: string, refuse: Refuse): Error | undefined {
  const open: (Set<string> | undefined)[] = [];
  const colon = /\s*:/y;
  let fault: Error | undefined;
  let containers = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === "{" || character === "[") {
      if (open.push(undefined) > limits.nesting)
        throw refuse("too-deep", overLimit("The model", limits.nesting, "levels"), at);
      if (++containers > limits.entries)
        throw refuse("too-large", overLimit("The model", limits.entries, "lists and mappings"));
    } else if (character === "}" || character === "]") open.pop();
    else if (character === '"') {
      const start = at;
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === "\\") at++;
      colon.lastIndex = at + 1;
      if (open.length === 0 || !colon.test(text)) continue;
      const key = text.slice(start, at + 1);
      const keys = open[open.length - 1] ?? new Set();
      if (keys.has(key)) fault ??= refuse("syntax", `The key ${key} appears twice.`, start);
      open[open.length - 1] = keys.add(key);
    }
  }
  return fault;
}

function parseYaml(text: string, refuse: Refuse): unknown {
  requireShallow(text, refuse);
  const parsed = parseDocument(text, { prettyErrors: false, stringKeys: true, uniqueKeys: false });
  const [error] = [...parsed.errors, ...parsed.warnings];
  // Levels made by indentation alone are only noticed when they exhaust the parser's stack.
  if (error?.code === "RESOURCE_EXHAUSTION") throw refuse("too-deep", overLimit("The model", limits.nesting, "levels"));
  if (error === undefined) return toValues(parsed, refuse);
  const advice = /flow/i.test(error.message) ? " Inside [ ] and { }, quote a formula that has brackets or commas." : "";
  throw refuse("syntax", `${error.message}.${advice}`, error.pos[0]);
}

/** Each of these opens a level, and the parser recurses through levels. */
function requireShallow(text: string, refuse: Refuse): void {
  let [flow, onLine, offset] = [0, 0, 0];
  for (const token of new Lexer().lex(text)) {
    if (token === "[" || token === "{") flow++;
    else if (token === "]" || token === "}") flow--;
    else if (token === "\n") onLine = 0;
    else if (flow === 0 && (token === "-" || token === "?" || token === ":")) onLine++;
    if (flow + onLine > limits.nesting)
      throw refuse("too-deep", overLimit("The model", limits.nesting, "levels"), offset);
    // The lexer adds control characters of its own between tokens.
    if (token.length > 1 || token >= " " || /\s/.test(token)) offset += token.length;
  }
}
