import type { Random } from "@infimum/core";
import type { Box } from "@infimum/model";
import type { Frame } from "./frame/frame.js";
import type { Multiobjective } from "./problem.js";
import { invalidSetting, spreadSetting } from "./settings.js";

export interface StartBoxSettings {
  readonly startLower?: number | readonly number[];
  readonly startUpper?: number | readonly number[];
}

export interface StartBox {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The problem's hint, completed by the middle of the box. */
  readonly centre: Float64Array;
  /** The box without the sides that were only guessed. */
  readonly outer: Box;
}

/** A bound this large only says "no bound". */
const HUGE = 1e15;

/** The bounds, with each missing side placed a few units from the hint, or as far as the hint is from the origin. */
export function startBoxOf(
  { size, start }: Multiobjective,
  bounds: Box,
  settings: StartBoxSettings,
  frame?: Frame,
): StartBox {
  const lower = spreadSetting(settings.startLower ?? -Infinity, size, "startLower");
  const upper = spreadSetting(settings.startUpper ?? Infinity, size, "startUpper");
  if (lower.some((low, j) => low > upper[j])) throw invalidSetting("startLower", "It must not exceed startUpper.");
  const outer = { lower: lower.slice(), upper: upper.slice() };
  const centre = start.map((hint, j) => {
    const clip = (value: number): number => Math.min(Math.max(value, bounds.lower[j]), bounds.upper[j]);
    const [low, high] = [clip(lower[j]), clip(upper[j])];
    [outer.lower[j], outer.upper[j]] = [low, high];
    const [origin, unit] = frame ? [frame.origin[j], frame.units[j]] : [0, 1];
    const anchor = Math.min(Math.max(Number.isNaN(hint) ? origin : hint, low), high);
    const reach = 2 * Math.max(unit, Math.abs(anchor - origin));
    lower[j] = low > -HUGE ? low : anchor - reach;
    upper[j] = high < HUGE ? high : anchor + reach;
    return Number.isNaN(hint) ? (lower[j] + upper[j]) / 2 : clip(hint);
  });
  return { lower, upper, centre, outer };
}

export function drawFrom({ lower, upper }: Box, random: Random): Float64Array {
  return Float64Array.from(lower, (low, j) => low + random.uniform() * (upper[j] - low));
}
