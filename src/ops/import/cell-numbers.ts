// Recognises numbers in table cells, written with a decimal point or a decimal comma.

import type { DecimalMark } from "./reading-options.ts";

const PLAIN_NUMBER = {
  point: /^-?((0|[1-9]\d*)(\.\d+)?|\d(\.\d+)?[eE][+-]\d+)$/,
  comma: /^-?((0|[1-9]\d*)(,\d+)?|\d(,\d+)?[eE][+-]\d+)$/,
};
/** A number with thousands separators. */
const GROUPED_NUMBER = {
  point: /^[-−]?[1-9]\d{0,2}([,'’\u00a0\u202f]\d{3})+(\.\d+)?$/,
  comma: /^[-−]?[1-9]\d{0,2}([.'’\u00a0\u202f]\d{3})+(,\d+)?$/,
};
const IP_ADDRESS = /^(1?\d?\d|2[0-4]\d|25[0-5])(\.(1\d\d|2[0-4]\d|25[0-5]|0\d\d)){3}$/;
/** The scientific notation in which a spreadsheet writes a long number after rounding it. */
const ROUNDED_NUMBER = /^\d[.,]\d+E\+(1[1-9]|2\d)$/;

export function hasThousandsSeparators(cell: string, mark: DecimalMark): boolean {
  return GROUPED_NUMBER[mark].test(cell) && !IP_ADDRESS.test(cell);
}

export function isRoundedBySpreadsheet(cell: string): boolean {
  return ROUNDED_NUMBER.test(cell);
}

/**
 * Converts a cell to the text of a JSON number, or returns undefined if it is not a number. It works on the text, so no
 * digits are lost. A cell with leading zeros, such as 007, is not a number.
 */
export function toJsonNumber(cell: string, mark: DecimalMark): string | undefined {
  // Some locales, such as Swedish, write the typographic minus sign.
  if (cell.startsWith("−")) return toJsonNumber(`-${cell.slice(1)}`, mark);
  if (PLAIN_NUMBER[mark].test(cell)) return mark === "point" ? cell : cell.replace(",", ".");
  if (!hasThousandsSeparators(cell, mark)) return undefined;
  return mark === "point" ? cell.replace(/[^\d.-]/g, "") : cell.replace(/[^\d,-]/g, "").replace(",", ".");
}
