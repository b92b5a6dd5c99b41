import { isGrouped, isRounded, numberJson } from "./cell-numbers.ts";
import type { DecimalMark } from "./reading-options.ts";
import { isJsonContainer } from "./string-bodies.ts";

/** `point` and `comma` are numbers with that decimal mark. */
export type CellType = DecimalMark | "boolean" | "json" | "text";

export interface Cell {
  line: number;
  text: string;
}

const SPREADSHEET_ERRORS = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
/** How databases, spreadsheets and statistics programs write that there is no value. */
export const NO_VALUE = new Set([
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

/** The cell as JSON of a type, or undefined when it is not of that type. */
function jsonAs(type: CellType, text: string): string | undefined {
  if (type === "point" || type === "comma") return numberJson(text, type);
  if (type === "boolean") return BOOLEAN.test(text) ? text.toLowerCase() : undefined;
  if (type === "json") return isJsonContainer(text) ? text : undefined;
  return JSON.stringify(text);
}

/** Finds the one type that all the cells of a column have. The first cell of each kind is kept for messages. */
export class ColumnType {
  /** A cell that says there is no value, such as NULL. It does not count towards the type. */
  noValue?: Cell;
  /** A cell that is a number, a boolean or JSON on its own. */
  typed?: Cell;
  /** The cell that left the column no type but text. */
  misfit?: Cell;
  /** A number that has another value with each decimal mark, such as 1,234. One with a comma is preferred. */
  ambiguous?: Cell;
  rounded?: Cell;
  readonly grouped: Partial<Record<DecimalMark, Cell>> = {};
  private readonly allowed: CellType[];
  /** The types that every value so far has had. Undefined before the first value. */
  private candidates?: CellType[];

  constructor(decimal?: DecimalMark) {
    this.allowed = [...(decimal ? [decimal] : (["point", "comma"] as const)), "boolean", "json"];
  }

  get type(): CellType {
    return this.candidates?.[0] ?? "text";
  }

  /** Whether its numbers fit both decimal marks. */
  get fitsBothMarks(): boolean {
    return this.candidates?.length === 2;
  }

  observe(text: string, line: number): void {
    if (NO_VALUE.has(text)) {
      this.noValue ??= { line, text };
      return;
    }
    if (NUMBER_START.test(text)) this.observeNumber(text, line);
    const fits = (type: CellType): boolean => jsonAs(type, text) !== undefined;
    if (!this.typed && this.allowed.some(fits)) this.typed = { line, text };
    if (this.candidates?.every(fits)) return;
    this.candidates = (this.candidates ?? this.allowed).filter(fits);
    if (this.candidates.length === 0) this.misfit = { line, text };
  }

  chooseMark(mark: DecimalMark): void {
    this.candidates = [mark];
  }

  /** The cell as JSON, or undefined when it says that there is no value. */
  json(text: string): string | undefined {
    const { type } = this;
    if (type !== "text" && NO_VALUE.has(text)) return undefined;
    // A cell can fail to fit only if the file has changed since the type was decided.
    return jsonAs(type, text) ?? JSON.stringify(text);
  }

  private observeNumber(text: string, line: number): void {
    if (isRounded(text)) this.rounded ??= { line, text };
    if (this.misfit) return;
    const [withPoint, withComma] = [isGrouped(text, "point"), isGrouped(text, "comma")];
    if (withPoint) this.grouped.point ??= { line, text };
    if (withComma) this.grouped.comma ??= { line, text };
    // It matters only if the column fits both marks, and then this cell is a plain number with the other one.
    if (withPoint !== withComma && !this.ambiguous?.text.includes(",") && (withPoint || !this.ambiguous)) {
      this.ambiguous = { line, text };
    }
  }
}
