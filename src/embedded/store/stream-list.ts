import type { PageOptions } from "../../model/paging.ts";
import { wantedCategory } from "../../model/streams/ordered-search.ts";
import type { ListStreamsOptions, StreamSummary } from "../../model/streams/streams.ts";
import { containsPattern, type Database } from "./database.ts";
import { LogReader, type View } from "./log-reader.ts";
import { type StretchOptions, searchNames } from "./name-search.ts";
import { EXISTS_SQL, STREAM_COLUMNS, type StreamRow } from "./stream-rows.ts";

/** SQLite sorts bytes after any text. */
const PAST_ALL = Buffer.alloc(0);

/** From `low` up to but not including `high`. */
type Span = [low: string, high: string | Buffer];

/** `%` follows `$`, so these are spans of the index on names, and what lies between them is never read. */
const SCOPES: Record<NonNullable<ListStreamsOptions["scope"]>, Span[]> = {
  user: [
    ["", "$"],
    ["%", PAST_ALL],
  ],
  system: [
    ["$", "$$"],
    ["$%", "%"],
  ],
  both: [
    ["", "$$"],
    ["$%", PAST_ALL],
  ],
};

/** One bound at each end, because of several SQLite would seek by any one, and test the others row by row. */
const WITHIN = `name BETWEEN max(@low, @first, @from) AND min(@high, @last, @to)
  AND name NOT IN (@high, @last) AND name IS NOT @after`;

/** The parameters of `WITHIN` for each span that a page may reach into, in the order that it is read. */
function spansOf({
  scope = "user",
  category,
  after,
  through,
  backwards,
}: ListStreamsOptions & StretchOptions): object[] {
  // `.` follows `-`.
  const [first, last] = category === undefined ? ["", PAST_ALL] : [`${category}-`, `${category}.`];
  const [from = "", to = PAST_ALL] = backwards ? [through, after] : [after, through];
  const spans = SCOPES[scope].map(([low, high]) => ({ low, high, first, last, from, to, after }));
  return backwards ? spans.reverse() : spans;
}

function orderOf({ backwards }: PageOptions): string {
  return `ORDER BY name ${backwards ? "DESC" : "ASC"}`;
}

function lastName(db: Database, page: ListStreamsOptions): string | undefined {
  const sql = `SELECT name FROM streams WHERE ${WITHIN} ${orderOf(page)} LIMIT 1 OFFSET @count - 1`;
  // Where a span ends within the page, the next is given a whole page more, which spares counting the first.
  for (const span of spansOf(page)) {
    const name = db.value<string>(sql, { ...span, count: page.count });
    if (name !== undefined) return name;
  }
  return undefined;
}

function matchingStreams(db: Database, reader: LogReader, page: ListStreamsOptions & StretchOptions): StreamSummary[] {
  const matches = page.filter ? "name GLOB @pattern" : "TRUE";
  const inCategory = page.withoutCategory ? "instr(name, '-') <= 1" : "TRUE";
  const sql = `SELECT ${STREAM_COLUMNS} FROM streams
    WHERE ${WITHIN} AND ${matches} AND ${inCategory} AND ${EXISTS_SQL} ${orderOf(page)}`;
  const found: StreamSummary[] = [];
  for (const span of spansOf(page)) {
    for (const row of db.eachRow<StreamRow>(sql, { ...span, pattern: containsPattern(page.filter ?? "") })) {
      if (found.length >= page.count) return found;
      const summary = summaryOf(reader, row);
      // A stream that a stopped system projection has yet to show has a row, but no revision.
      if (summary.revision >= 0) found.push(summary);
    }
  }
  return found;
}

export function summaryOf(reader: LogReader, stream: StreamRow): StreamSummary {
  const { low, high } = reader.rangeOf(stream);
  return { stream: stream.name, revision: high, events: Math.max(0, high - low + 1) };
}

export async function listStreams(db: Database, view: View, options: ListStreamsOptions): Promise<StreamSummary[]> {
  if (wantedCategory(options) === null) return [];
  return searchNames(
    {
      lastOf: (page) => db.snapshot(() => lastName(db, { ...options, ...page })),
      matches: (stretch) => db.snapshot(() => matchingStreams(db, new LogReader(db, view), { ...options, ...stretch })),
      placeOf: (stream) => ({ stream, revision: -1, events: 0 }),
    },
    options,
    Boolean(options.filter || options.withoutCategory),
  );
}
