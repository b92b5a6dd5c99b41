import type Sqlite from "better-sqlite3";

/** How the revisions of each stream go, in the order of the files. */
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

interface Summary {
  allHaveRevisions: number;
  allHavePositions: number;
  falls: number;
  rises: number;
  repeatingStream: string | null;
  unsortableStream: string | null;
}

/** What orders events across streams, as SQL. */
type Place = "position" | "-seq" | "seq";

const IS_SORTABLE = "revision IS NOT NULL AND stream IN (SELECT stream FROM streams WHERE NOT repeats)";

/** Each stream keeps the places that its events have among the others, and fills them in the order of its revisions. */
function writeOrderSql(by: Place): string {
  // A stream that starts part-way keeps its revisions only if it has metadata first. Its later metadata stays in place,
  // as a soft delete has to follow the events.
  const goesFirst = `seq IN (SELECT seq FROM (
    SELECT seq, min(revision) FROM events
    WHERE stream IN (SELECT '$$' || stream FROM streams WHERE first > 0) GROUP BY stream
  ))`;
  const place = by === "seq" ? by : `iif(${goesFirst}, seq - ${Number.MAX_SAFE_INTEGER}, ${by})`;
  return `
    CREATE TABLE places AS SELECT ${place} AS place FROM events WHERE ${IS_SORTABLE} ORDER BY stream, place;
    CREATE TABLE ranks AS SELECT seq FROM events WHERE ${IS_SORTABLE} ORDER BY stream, revision;
    INSERT INTO write_order SELECT seq FROM (
      SELECT seq, place FROM ranks JOIN places ON places.rowid = ranks.rowid
      UNION ALL SELECT seq, ${place} FROM events WHERE NOT (${IS_SORTABLE})
    ) ORDER BY place`;
}

function placeFor(summary: Summary, hasFallingPositions: boolean): Place {
  if (summary.repeatingStream !== null) return "seq";
  if (summary.allHavePositions && (summary.falls > 0 || hasFallingPositions)) return "position";
  const isNewestFirst = summary.allHaveRevisions && summary.falls > summary.rises;
  return isNewestFirst ? "-seq" : "seq";
}

/** Fills the `write_order` of an `EventSpool`, and gives what the user should be told. */
export function sortEvents(database: Sqlite.Database, hasFallingPositions: boolean): string[] {
  const summary = database.exec(SURVEY_STREAMS).prepare(SUMMARY).get() as Summary;
  const place = placeFor(summary, hasFallingPositions);
  database.exec(writeOrderSql(place));
  const warnings: string[] = [];
  if (place !== "seq" || summary.falls > 0) {
    warnings.push("The events are not in the order of their numbers, and are sorted by them, oldest first.");
  }
  if (summary.unsortableStream !== null) {
    warnings.push(`Revisions of "${summary.unsortableStream}" repeat, so its events stay in the order of the file.`);
  }
  return warnings;
}
