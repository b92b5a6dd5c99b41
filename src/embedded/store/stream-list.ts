/** Lists streams in the byte order of their names, directly from the `streams` table. */
import type { PageOptions } from "../../model/paging.ts";
import { requestedCategory } from "../../model/streams/ordered-search.ts";
import type { ListStreamsOptions, StreamSummary } from "../../model/streams/streams.ts";
import { containsPattern, type Database } from "./database.ts";
import { LogReader, type Visibility } from "./log-reader.ts";
import { type NameBatchOptions, searchNames } from "./name-search.ts";
import { STREAM_COLUMNS, STREAM_EXISTS_SQL, type StreamRow } from "./stream-rows.ts";

/** An upper bound for any text, because SQLite sorts blobs after text. */
const AFTER_ALL_TEXT = Buffer.alloc(0);

/** The names from `low` up to but not including `high`. */
type NameRange = [low: string, high: string | Buffer];

/**
 * The name ranges of each scope. `%` is the character after `$`, so each is a range of the index on names, and the
 * names outside the scope are never read.
 */
const RANGES_BY_SCOPE: Record<NonNullable<ListStreamsOptions["scope"]>, NameRange[]> = {
  user: [
    ["", "$"],
    ["%", AFTER_ALL_TEXT],
  ],
  system: [
    ["$", "$$"],
    ["$%", "%"],
  ],
  both: [
    ["", "$$"],
    ["$%", AFTER_ALL_TEXT],
  ],
};

/**
 * The bounds are combined into one at each end, because SQLite would seek by only one of several, and test the others
 * row by row.
 */
const IN_NAME_RANGE = `name BETWEEN max(@low, @first, @from) AND min(@high, @last, @to)
  AND name NOT IN (@high, @last) AND name IS NOT @after`;

/** Returns the parameters of `IN_NAME_RANGE` for each range that a page may cover, in reading order. */
function rangeParametersOf({
  scope = "user",
  category,
  after,
  through,
  backwards,
}: ListStreamsOptions & NameBatchOptions): object[] {
  // `.` is the character after `-`, so this range covers exactly the names that start with `<category>-`.
  const [first, last] = category === undefined ? ["", AFTER_ALL_TEXT] : [`${category}-`, `${category}.`];
  const [from = "", to = AFTER_ALL_TEXT] = backwards ? [through, after] : [after, through];
  const ranges = RANGES_BY_SCOPE[scope].map(([low, high]) => ({ low, high, first, last, from, to, after }));
  return backwards ? ranges.reverse() : ranges;
}

function orderByClause({ backwards }: PageOptions): string {
  return `ORDER BY name ${backwards ? "DESC" : "ASC"}`;
}

function findLastNameOfPage(db: Database, page: ListStreamsOptions): string | undefined {
  const sql = `SELECT name FROM streams WHERE ${IN_NAME_RANGE} ${orderByClause(page)} LIMIT 1 OFFSET @count - 1`;
  // If a range ends within the page, a whole page of the next range is taken, which avoids counting the first.
  for (const range of rangeParametersOf(page)) {
    const name = db.value<string>(sql, { ...range, count: page.count });
    if (name !== undefined) return name;
  }
  return undefined;
}

function findMatchingStreams(
  db: Database,
  reader: LogReader,
  page: ListStreamsOptions & NameBatchOptions,
): StreamSummary[] {
  const matches = page.filter ? "name GLOB @pattern" : "TRUE";
  const inCategory = page.withoutCategory ? "instr(name, '-') <= 1" : "TRUE";
  const sql = `SELECT ${STREAM_COLUMNS} FROM streams
    WHERE ${IN_NAME_RANGE} AND ${matches} AND ${inCategory} AND ${STREAM_EXISTS_SQL} ${orderByClause(page)}`;
  const found: StreamSummary[] = [];
  for (const range of rangeParametersOf(page)) {
    for (const row of db.eachRow<StreamRow>(sql, { ...range, pattern: containsPattern(page.filter ?? "") })) {
      if (found.length >= page.count) return found;
      const summary = summariseStream(reader, row);
      // An index stream that began after its system projection was stopped has a row, but no visible revision.
      if (summary.revision >= 0) found.push(summary);
    }
  }
  return found;
}

export function summariseStream(reader: LogReader, stream: StreamRow): StreamSummary {
  const { low, high } = reader.rangeOf(stream);
  return { stream: stream.name, revision: high, events: Math.max(0, high - low + 1) };
}

export async function listStreams(
  db: Database,
  view: Visibility,
  options: ListStreamsOptions,
): Promise<StreamSummary[]> {
  if (requestedCategory(options) === null) return [];
  return searchNames(
    {
      lastOf: (page) => db.snapshot(() => findLastNameOfPage(db, { ...options, ...page })),
      matches: (batch) => db.snapshot(() => findMatchingStreams(db, new LogReader(db, view), { ...options, ...batch })),
      placeOf: (stream) => ({ stream, revision: -1, events: 0 }),
    },
    options,
    Boolean(options.filter || options.withoutCategory),
  );
}
