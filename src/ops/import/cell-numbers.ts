import type { DecimalMark } from "./reading-options.ts";

const PLAIN = {
  point: /^-?((0|[1-9]\d*)(\.\d+)?|\d(\.\d+)?[eE][+-]\d+)$/,
  comma: /^-?((0|[1-9]\d*)(,\d+)?|\d(,\d+)?[eE][+-]\d+)$/,
};
/** With separators between the thousands. */
const GROUPED = {
  point: /^[-−]?[1-9]\d{0,2}([,'’\u00a0\u202f]\d{3})+(\.\d+)?$/,
  comma: /^[-−]?[1-9]\d{0,2}([.'’\u00a0\u202f]\d{3})+(,\d+)?$/,
};
const IP_ADDRESS = /^(1?\d?\d|2[0-4]\d|25[0-5])(\.(1\d\d|2[0-4]\d|25[0-5]|0\d\d)){3}$/;
/** How a spreadsheet writes a long number after rounding it. */
const ROUNDED = /^\d[.,]\d+E\+(1[1-9]|2\d)$/;

export function isGrouped(cell: string, mark: DecimalMark): boolean {
  return GROUPED[mark].test(cell) && !IP_ADDRESS.test(cell);
}

export function isRounded(cell: string): boolean {
  return ROUNDED.test(cell);
}

/** A cell as a JSON number, if it is one. Digits never pass through a JavaScript number, and 007 is not a number. */
export function numberJson(cell: string, mark: DecimalMark): string | undefined {
  // Some locales, such as Swedish, write the typographic minus sign.
  if (cell.startsWith("−")) return numberJson(`-${cell.slice(1)}`, mark);
  if (PLAIN[mark].test(cell)) return mark === "point" ? cell : cell.replace(",", ".");
  if (!isGrouped(cell, mark)) return undefined;
  return mark === "point" ? cell.replace(/[^\d.-]/g, "") : cell.replace(/[^\d,-]/g, "").replace(",", ".");
}
