import type { ListStreamsOptions, StreamSummary } from "../../model/backend.ts";
import { containsPattern, type Database, pageClauses } from "./database.ts";
import type { LogReader } from "./log-reader.ts";
import { EXISTS_SQL, STREAM_COLUMNS, type StreamRow } from "./stream-rows.ts";

/** `%` follows `$`, and `.` follows `-`, so these are ranges of the index on names. */
const SCOPES = {
  user: "(name < '$' OR name >= '%')",
  system: "name >= '$' AND name < '%' AND name NOT GLOB '$$*'",
  both: "name NOT GLOB '$$*'",
};
const IN_CATEGORY = "name >= @category || '-' AND name < @category || '.'";

export function summaryOf(reader: LogReader, stream: StreamRow): StreamSummary {
  const { low, high } = reader.rangeOf(stream);
  return { stream: stream.name, revision: high, events: Math.max(0, high - low + 1) };
}

export function listStreams(db: Database, reader: LogReader, options: ListStreamsOptions): StreamSummary[] {
  const { count, filter, category, scope = "user" } = options;
  // A category is the name up to its first dash, so none is empty or has a dash in it.
  if (category === "" || category?.includes("-")) return [];
  const found: StreamSummary[] = [];
  for (let { after } = options; ; ) {
    const { where, order } = pageClauses("name", { ...options, after });
    const conditions = [where, EXISTS_SQL, SCOPES[scope]];
    if (filter) conditions.push("name GLOB @pattern");
    if (category !== undefined) conditions.push(IN_CATEGORY);
    const wanted = count - found.length;
    const rows = db.rows<StreamRow>(
      `SELECT ${STREAM_COLUMNS} FROM streams WHERE ${conditions.join(" AND ")} ${order}`,
      {
        after,
        category,
        count: wanted,
        pattern: containsPattern(filter ?? ""),
      },
    );
    // A stream that a stopped system projection has yet to show has a row, but no revision.
    for (const row of rows) {
      const summary = summaryOf(reader, row);
      if (summary.revision >= 0) found.push(summary);
    }
    if (rows.length < wanted || found.length >= count) return found;
    after = rows.at(-1)?.name;
  }
}
