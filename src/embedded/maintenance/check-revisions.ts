import { END_OF_STREAM } from "../../model/streams/events.ts";
import { type Retention, retentionOf } from "../../model/streams/stream-metadata.ts";
import { isAboutUserStream, isSystemStream, metadataStreamOf } from "../../model/streams/stream-names.ts";
import { textOf } from "../../model/text/text.ts";
import type { Database } from "../store/database.ts";
import { idKeyOf } from "../store/event-rows.ts";
import { exists, findPositionAndTime, type StoreTotals, type StreamRow, totalsOf } from "../store/stream-rows.ts";
import { checkNumbering, formatRange, streamsIn } from "./check-numbering.ts";
import { type CorruptionScan, ROW_READ } from "./corruption-scan.ts";

/** Checks that the log has no gaps, and that each stored id hash matches its event's id. */
function* checkLog(db: Database): CorruptionScan {
  const sql = "SELECT position, id, id_key FROM events ORDER BY position";
  let next = 1;
  for (const [position, id, key] of db.eachTuple<[number, string, number | null]>(sql)) {
    yield ROW_READ;
    if (position > next) yield `The log lacks ${formatRange("position", next, position - 1)}.`;
    if (key !== null && key !== idKeyOf(id)) yield `The event at position ${position} cannot be found by its id.`;
    next = position + 1;
  }
}

/** Whether the retention settings cached in the stream's row equal those in its latest metadata event. */
function retentionMatchesMetadata(db: Database, stream: StreamRow): boolean {
  const latest = db.value<Uint8Array>(
    "SELECT data FROM events WHERE stream = (SELECT id FROM streams WHERE name = ?) ORDER BY revision DESC LIMIT 1",
    metadataStreamOf(stream.name),
  );
  const expected = retentionOf(latest ? textOf(latest) : "{}");
  return (Object.keys(expected) as (keyof Retention)[]).every((key) => stream[key] === expected[key]);
}

/**
 * Checks the cached values (tombstone flags, retention settings and totals) against the events they are derived from.
 */
function* checkCachedValues(db: Database): CorruptionScan {
  const actual: StoreTotals = { userHead: 0, userStreams: 0 };
  for (const stream of streamsIn(db, "events")) {
    yield ROW_READ;
    const { name } = stream;
    const tombstone = findPositionAndTime(db, stream, END_OF_STREAM);
    if (Boolean(stream.tombstoned) !== Boolean(tombstone)) {
      yield `"${name}" ${tombstone ? "has a tombstone but is not marked" : "has no tombstone but is marked"} as deleted.`;
    }
    if (!isAboutUserStream(name)) continue;
    actual.userHead = Math.max(
      actual.userHead,
      (tombstone ?? findPositionAndTime(db, stream, stream.last))?.position ?? 0,
    );
    if (isSystemStream(name)) continue;
    actual.userStreams += Number(exists(stream));
    if (!retentionMatchesMetadata(db, stream)) yield `"${name}" hides other events than its metadata says.`;
  }
  const stored: Partial<StoreTotals> = totalsOf(db) ?? {};
  if (stored.userStreams !== actual.userStreams) {
    yield `The count of streams is ${stored.userStreams ?? "missing"}, but there are ${actual.userStreams}.`;
  }
  if (stored.userHead !== actual.userHead) {
    yield `The position of the last user's event is recorded as ${stored.userHead ?? "missing"}, but is ${actual.userHead}.`;
  }
}

/** Checks the log and the rows of all streams other than index streams. */
export function* checkRevisions(db: Database): CorruptionScan {
  yield* checkNumbering(db, "events");
  yield* checkLog(db);
  yield* checkCachedValues(db);
}
