import { FieldReader, JOINED_FIELDS, SEPARATOR } from "../../model/projections/packed-event.ts";
import type { Database } from "./database.ts";
import type { ScanRow } from "./event-rows.ts";

interface ScanRange {
  low: number;
  high: number;
  count: number;
}

/**
 * Reads the rows of a scan as one joined text and splits it, which costs a quarter as much as a row for each event.
 * Returns undefined if the text cannot be trusted: a field contains the separator, or SQLite, which does not guarantee
 * the order of `group_concat`, used another order.
 */
export function readJoinedRows(db: Database, sql: string, range: ScanRange): ScanRow[] | undefined {
  const { low } = range;
  const high = Math.min(range.high, low + range.count - 1);
  const [count, text] = db.tuple(sql, { ...range, high }) as [number, string];
  if (count === 0 || count !== high - low + 1) return undefined;
  const fields = new FieldReader(text);
  const rows: ScanRow[] = [];
  for (let cursor = low, previousPosition = 0; cursor <= high; cursor++) {
    const start = fields.at;
    const position = fields.number();
    if (!(position > previousPosition)) return undefined;
    previousPosition = position;
    const isPacked = text[fields.at] !== SEPARATOR;
    fields.skip();
    const bytes = fields.number();
    for (let field = 3; field < JOINED_FIELDS; field++) fields.skip();
    if (isPacked) rows.push([cursor, position, 0, text.slice(start, fields.at - 1)]);
    else rows.push(bytes < 0 ? [cursor, position, 0, 0] : [cursor, position, bytes, null]);
  }
  return fields.isAtEnd ? rows : undefined;
}
