import { FieldReader, JOINED_FIELDS, SEPARATOR } from "../../model/projections/packed-event.ts";
import type { Database } from "./database.ts";
import type { ScanRow } from "./event-rows.ts";

interface ScanRange {
  low: number;
  high: number;
  count: number;
}

/**
 * The rows of a scan, cut from one text, which costs a quarter of what a row for each event does. Undefined when the
 * text cannot be trusted: a field holds the separator, or SQLite, which promises no order here, chose another.
 */
export function joinedRows(db: Database, sql: string, range: ScanRange): ScanRow[] | undefined {
  const { low } = range;
  const high = Math.min(range.high, low + range.count - 1);
  const [count, text] = db.tuple(sql, { ...range, high }) as [number, string];
  if (count === 0 || count !== high - low + 1) return undefined;
  const fields = new FieldReader(text);
  const rows: ScanRow[] = [];
  for (let cursor = low, previous = 0; cursor <= high; cursor++) {
    const start = fields.at;
    const position = fields.number();
    if (!(position > previous)) return undefined;
    previous = position;
    const isPacked = text[fields.at] !== SEPARATOR;
    fields.skip();
    const bytes = fields.number();
    for (let field = 3; field < JOINED_FIELDS; field++) fields.skip();
    if (isPacked) rows.push([cursor, position, 0, text.slice(start, fields.at - 1)]);
    else rows.push(bytes < 0 ? [cursor, position, 0, 0] : [cursor, position, bytes, null]);
  }
  return fields.isAtEnd ? rows : undefined;
}
