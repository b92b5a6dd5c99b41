import { EstuiError } from "../../model/errors.ts";
import { tryParseJson } from "../../model/json.ts";

export type DecimalMark = "point" | "comma";

const NUMBER = {
  point: /^-?(0|[1-9]\d*|[1-9]\d{0,2}([,'\u00a0\u202f]\d{3})+)(\.\d+)?$/,
  comma: /^-?(0|[1-9]\d*|[1-9]\d{0,2}([.'\u00a0\u202f]\d{3})+)(,\d+)?$/,
};
/** How a spreadsheet writes a long number after rounding it. */
const ROUNDED = /^\d[.,]\d+E\+(1[1-9]|2\d)$/;
const EXPONENT = /^-?\d(\.\d+)?e[+-]\d+$/i;
const ADDRESS = /^\d+(\.\d+){3}$/;

function readWith(mark: DecimalMark, cell: string): string | undefined {
  if (!NUMBER[mark].test(cell)) return undefined;
  return mark === "point" ? cell.replace(/[^\d.-]/g, "") : cell.replace(/[^\d,-]/g, "").replace(",", ".");
}

function numberOf(cell: string, delimiter: string, decimal?: DecimalMark): string | undefined {
  if (ROUNDED.test(cell)) {
    throw new EstuiError("invalid", `"${cell}" has lost digits in a spreadsheet. Save its column as text.`);
  }
  if (EXPONENT.test(cell)) return cell;
  if (ADDRESS.test(cell)) return undefined;
  if (decimal) return readWith(decimal, cell);
  const [point, comma] = [readWith("point", cell), readWith("comma", cell)];
  // Spreadsheets turn to semicolons where the comma is the decimal mark, so only there is 1.234 in doubt.
  if (point && comma && point !== comma && (delimiter === ";" || cell.includes(","))) {
    throw new EstuiError("invalid", `"${cell}" may be ${point} or ${comma}. Import with --decimal point or comma.`);
  }
  return point ?? comma;
}

/** A cell as JSON text. Digits never pass through a JavaScript number, and 007 stays text. */
export function cellJson(cell: string, delimiter: string, decimal?: DecimalMark): string {
  if (/^(true|false)$/i.test(cell)) return cell.toLowerCase();
  if (/^[[{]/.test(cell) && tryParseJson(cell) !== undefined) return cell;
  return numberOf(cell, delimiter, decimal) ?? JSON.stringify(cell);
}
