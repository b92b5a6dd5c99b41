import type Sqlite from "better-sqlite3";

/** Records, for each stream, whether its revisions repeat and how often they fall and rise in file order. */
const SURVEY_STREAMS = `
  CREATE TABLE streams AS
  SELECT stream, count(*) > count(DISTINCT revision) AS repeats, min(revision) AS first,
    total(revision < before) AS falls, total(revision > before) AS rises
  FROM (
    SELECT stream, revision, lag(revision) OVER (PARTITION BY stream ORDER BY seq) AS before
    FROM events WHERE revision IS NOT NULL
  ) GROUP BY stream`;

const SUMMARY = `
  SELECT * FROM
    (SELECT count(revision) = count(*) AS allHaveRevisions, count(DISTINCT position) = count(*) AS allHavePositions
     FROM events),
    (SELECT total(falls) FILTER (WHERE NOT repeats) AS falls, total(rises) AS rises,
       min(stream) FILTER (WHERE repeats) AS repeatingStream,
       min(stream) FILTER (WHERE repeats AND falls > 0) AS unsortableStream
     FROM streams)`;

interface OrderSummary {
  allHaveRevisions: number;
  allHavePositions: number;
  falls: number;
  rises: number;
  repeatingStream: string | null;
  unsortableStream: string | null;
}

/** The SQL expression that orders events across streams: log position, reverse file order or file order. */
type SortKey = "position" | "-seq" | "seq";

const IS_SORTABLE = "revision IS NOT NULL AND stream IN (SELECT stream FROM streams WHERE NOT repeats)";

/**
 * Returns the SQL that fills `write_order`. Each stream keeps the slots that its events have in the overall order, and
 * its events are assigned to those slots in revision order.
 */
function writeOrderSql(sortKey: SortKey): string {
  // A stream that starts above revision 0 keeps its revisions only if metadata is written first, so its first metadata
  // event moves to the front. Later metadata stays where it is, because a soft delete must follow the events.
  const goesFirst = `seq IN (SELECT seq FROM (
    SELECT seq, min(revision) FROM events
    WHERE stream IN (SELECT '$$' || stream FROM streams WHERE first > 0) GROUP BY stream
  ))`;
  const slot = sortKey === "seq" ? sortKey : `iif(${goesFirst}, seq - ${Number.MAX_SAFE_INTEGER}, ${sortKey})`;
  return `
    CREATE TABLE slots AS SELECT ${slot} AS slot FROM events WHERE ${IS_SORTABLE} ORDER BY stream, slot;
    CREATE TABLE ranks AS SELECT seq FROM events WHERE ${IS_SORTABLE} ORDER BY stream, revision;
    INSERT INTO write_order SELECT seq FROM (
      SELECT seq, slot FROM ranks JOIN slots ON slots.rowid = ranks.rowid
      UNION ALL SELECT seq, ${slot} FROM events WHERE NOT (${IS_SORTABLE})
    ) ORDER BY slot`;
}

function chooseSortKey(summary: OrderSummary, hasDescendingPositions: boolean): SortKey {
  if (summary.repeatingStream !== null) return "seq";
  if (summary.allHavePositions && (summary.falls > 0 || hasDescendingPositions)) return "position";
  const isNewestFirst = summary.allHaveRevisions && summary.falls > summary.rises;
  return isNewestFirst ? "-seq" : "seq";
}

/** Fills the `write_order` table of an `EventSpool`, and returns the warnings for the user. */
export function sortEvents(database: Sqlite.Database, hasDescendingPositions: boolean): string[] {
  const summary = database.exec(SURVEY_STREAMS).prepare(SUMMARY).get() as OrderSummary;
  const key = chooseSortKey(summary, hasDescendingPositions);
  database.exec(writeOrderSql(key));
  const warnings: string[] = [];
  if (key !== "seq" || summary.falls > 0) {
    warnings.push("The events are not in the order of their numbers, and are sorted by them, oldest first.");
  }
  if (summary.unsortableStream !== null) {
    warnings.push(`Revisions of "${summary.unsortableStream}" repeat, so its events stay in the order of the file.`);
  }
  return warnings;
}
