import { hasThousandsSeparators, isRoundedBySpreadsheet, toJsonNumber } from "./cell-numbers.ts";
import type { DecimalMark } from "./reading-options.ts";
import { isJsonContainer } from "./string-bodies.ts";

/** `point` and `comma` are numbers with that decimal mark. */
export type CellType = DecimalMark | "boolean" | "json" | "text";

export interface Cell {
  line: number;
  text: string;
}

const SPREADSHEET_ERRORS = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
/** The texts that databases, spreadsheets and statistics programs write for a missing value. */
export const NULL_MARKERS = new Set([
  "NULL",
  "null",
  "\\N",
  "NA",
  "N/A",
  "n/a",
  "NaN",
  "nan",
  "None",
  "-",
  ...SPREADSHEET_ERRORS,
]);
const BOOLEAN = /^(true|false)$/i;
const NUMBER_START = /^[-−]?\d/;

/** Converts a cell to JSON text of the given type, or returns undefined if the cell is not of that type. */
function toJsonOfType(type: CellType, text: string): string | undefined {
  if (type === "point" || type === "comma") return toJsonNumber(text, type);
  if (type === "boolean") return BOOLEAN.test(text) ? text.toLowerCase() : undefined;
  if (type === "json") return isJsonContainer(text) ? text : undefined;
  return JSON.stringify(text);
}

/**
 * Infers the one type that fits all the cells of a column. It keeps the first cell of each notable kind, to quote in
 * messages.
 */
export class ColumnTypeDetector {
  /** A cell that marks a missing value, such as NULL. Such cells do not affect the type. */
  nullCell?: Cell;
  /** A cell that, taken alone, is a number, a boolean or JSON. */
  typedCell?: Cell;
  /** The cell that ruled out every type except text. */
  conflictingCell?: Cell;
  /** A number whose value depends on the decimal mark, such as 1,234. One that contains a comma is preferred. */
  ambiguousCell?: Cell;
  /** A number that a spreadsheet has rounded. */
  roundedCell?: Cell;
  /** For each decimal mark, a number that has thousands separators when it is read with that mark. */
  readonly groupedCells: Partial<Record<DecimalMark, Cell>> = {};
  private readonly allowed: CellType[];
  /** The types that fit every value so far. Undefined before the first value. */
  private candidates?: CellType[];

  constructor(decimal?: DecimalMark) {
    this.allowed = [...(decimal ? [decimal] : (["point", "comma"] as const)), "boolean", "json"];
  }

  get type(): CellType {
    return this.candidates?.[0] ?? "text";
  }

  /** Whether the column's numbers fit both decimal marks. */
  get fitsBothMarks(): boolean {
    return this.candidates?.length === 2;
  }

  observe(text: string, line: number): void {
    if (NULL_MARKERS.has(text)) {
      this.nullCell ??= { line, text };
      return;
    }
    if (NUMBER_START.test(text)) this.observeNumber(text, line);
    const fits = (type: CellType): boolean => toJsonOfType(type, text) !== undefined;
    if (!this.typedCell && this.allowed.some(fits)) this.typedCell = { line, text };
    if (this.candidates?.every(fits)) return;
    this.candidates = (this.candidates ?? this.allowed).filter(fits);
    if (this.candidates.length === 0) this.conflictingCell = { line, text };
  }

  chooseMark(mark: DecimalMark): void {
    this.candidates = [mark];
  }

  /** Converts a cell to JSON text of the column's type. Returns undefined if the cell marks a missing value. */
  toJson(text: string): string | undefined {
    const { type } = this;
    if (type !== "text" && NULL_MARKERS.has(text)) return undefined;
    // A cell can fail to fit only if the file has changed since the type was decided.
    return toJsonOfType(type, text) ?? JSON.stringify(text);
  }

  private observeNumber(text: string, line: number): void {
    if (isRoundedBySpreadsheet(text)) this.roundedCell ??= { line, text };
    if (this.conflictingCell) return;
    const [withPoint, withComma] = [hasThousandsSeparators(text, "point"), hasThousandsSeparators(text, "comma")];
    if (withPoint) this.groupedCells.point ??= { line, text };
    if (withComma) this.groupedCells.comma ??= { line, text };
    // Ambiguity matters only if the column fits both marks, in which case this cell is a plain number with the other
    // mark.
    if (withPoint !== withComma && !this.ambiguousCell?.text.includes(",") && (withPoint || !this.ambiguousCell)) {
      this.ambiguousCell = { line, text };
    }
  }
}
