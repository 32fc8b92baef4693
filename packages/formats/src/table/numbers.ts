import { parseDecimal } from "../number.js";
import type { Cell } from "./grid.js";

/** What a cell is worth if its decimal mark is a point, and if it is a comma. Undefined where that reading fails. */
export interface Readings {
  readonly point?: number;
  readonly comma?: number;
}

/** Thousands come in threes, or in twos and a last three as in India. */
function pattern(decimal: string, group: string): RegExp {
  const whole = String.raw`\d*|[1-9]\d{0,2}(?:${group}\d{3})+|[1-9]\d?(?:${group}\d{2})+${group}\d{3}`;
  return new RegExp(String.raw`^(${whole})(?:${decimal}(\d*))?(?:[eE]([+-]?\d{1,4}))?$`);
}

const WITH_POINT = pattern("\\.", "[,'’\\s]");
const WITH_COMMA = pattern(",", "[.'’\\s]");
const LONGEST_NUMBER = 400;

function readingsOf(cell: Cell): Readings {
  if (typeof cell === "number") return { point: cell, comma: cell };
  if (cell.length > LONGEST_NUMBER) return {};
  const bare = cell
    .replace(/^="(.*)"$|^'(.*)$/, "$1$2")
    .replace(/[−–]/g, "-")
    .replace(/\s?\p{Sc}\s?/u, "");
  const isPercent = /%\)?$/.test(bare);
  const signed = bare.replace(/\s?%(?=\)?$)/, "").replace(/^\((.*)\)$|^(\d.*)-$/, "-$1$2");
  const digits = signed.replace(/^[+-]/, "");
  const read = (form: RegExp): number | undefined => {
    const [, whole = "", fraction = "", exponent = "0"] = form.exec(digits) ?? [];
    if (whole + fraction === "") return undefined;
    // Shifting the exponent keeps 7% exactly what 0.07 is.
    const value = Number(`${whole.replace(/\D/g, "")}.${fraction}e${Number(exponent) - (isPercent ? 2 : 0)}`);
    return Number.isFinite(value) ? (signed[0] === "-" ? -value : value) : undefined;
  };
  return { point: read(WITH_POINT), comma: read(WITH_COMMA) };
}

export function isNumeric(cell: Cell): boolean {
  if (typeof cell === "number" || parseDecimal(cell) !== undefined) return true;
  const { point, comma } = readingsOf(cell);
  return point !== undefined || comma !== undefined;
}

/** What programs write where a number is missing. */
export function isMissingMark(cell: Cell): boolean {
  return typeof cell === "string" && /^(?:n\/?a|nan|null|none|[+-]?inf(?:inity)?|[-–—?.]+|#[A-Z/0]+[!?]?)$/i.test(cell);
}

export type DecimalMark = keyof Readings;

/** The marks that some of these cells can only be read with. */
export function marksShown(cells: readonly Cell[]): Set<DecimalMark> {
  const marks = new Set<DecimalMark>();
  for (const cell of cells) {
    if (typeof cell === "number" || !/[.,]/.test(cell)) continue;
    // Most cells are plain, and once the point is known they tell nothing new.
    if (marks.has("point") && parseDecimal(cell) !== undefined) continue;
    const { point, comma } = readingsOf(cell);
    if (point === undefined && comma !== undefined) marks.add("comma");
    if (comma === undefined && point !== undefined) marks.add("point");
  }
  return marks;
}

/** A finite number, or the reason why the cell is none. `mark` is the decimal mark that other cells have shown. */
export function readNumber(cell: Cell, mark: DecimalMark | undefined, delimiter: string | undefined): number | string {
  if (cell === "") return "is empty. Write 0 if that is meant";
  const plain = mark === "point" && typeof cell === "string" ? parseDecimal(cell) : undefined;
  if (Number.isFinite(plain)) return plain as number;
  const readings = readingsOf(cell);
  const { point, comma } = readings;
  if (point === undefined || comma === undefined)
    return point ?? comma ?? `holds ${JSON.stringify(cell)}, which is not a number`;
  const chosen = point === comma ? "point" : (mark ?? markOfDelimiter(String(cell), delimiter));
  if (chosen) return readings[chosen] as number;
  return `holds "${cell}", which may mean ${point} or ${comma}. Leave out thousands separators, or add a decimal digit`;
}

/** Spreadsheets separate cells by commas where the decimal mark is a point, and by semicolons where it is a comma. */
function markOfDelimiter(cell: string, delimiter: string | undefined): DecimalMark | undefined {
  if (delimiter === ";") return cell.includes(",") ? "comma" : undefined;
  return delimiter === "," || cell.includes(".") ? "point" : undefined;
}
