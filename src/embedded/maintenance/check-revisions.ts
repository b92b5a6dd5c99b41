import { END_OF_STREAM } from "../../model/streams/events.ts";
import { type Retention, retentionOf } from "../../model/streams/stream-metadata.ts";
import { isAboutUserStream, isSystemStream, metadataStreamOf } from "../../model/streams/stream-names.ts";
import { textOf } from "../../model/text/text.ts";
import type { Database } from "../store/database.ts";
import { idKeyOf } from "../store/event-rows.ts";
import { exists, type StreamRow, stampOf, type Totals, totalsOf } from "../store/stream-rows.ts";
import { numberingDamage, rangeText, streamsIn } from "./check-numbering.ts";
import { type Damage, ROW } from "./damage.ts";

function* logDamage(db: Database): Damage {
  const sql = "SELECT position, id, id_key FROM events ORDER BY position";
  let next = 1;
  for (const [position, id, key] of db.eachTuple<[number, string, number | null]>(sql)) {
    yield ROW;
    if (position > next) yield `The log lacks ${rangeText("position", next, position - 1)}.`;
    if (key !== null && key !== idKeyOf(id)) yield `The event at position ${position} cannot be found by its id.`;
    next = position + 1;
  }
}

function followsMetadata(db: Database, stream: StreamRow): boolean {
  const latest = db.value<Uint8Array>(
    "SELECT data FROM events WHERE stream = (SELECT id FROM streams WHERE name = ?) ORDER BY revision DESC LIMIT 1",
    metadataStreamOf(stream.name),
  );
  const wanted = retentionOf(latest ? textOf(latest) : "{}");
  return (Object.keys(wanted) as (keyof Retention)[]).every((key) => stream[key] === wanted[key]);
}

/** What is kept to save a read agrees with the events that it was worked out from. */
function* summaryDamage(db: Database): Damage {
  const found: Totals = { userHead: 0, userStreams: 0 };
  for (const stream of streamsIn(db, "events")) {
    yield ROW;
    const { name } = stream;
    const tombstone = stampOf(db, stream, END_OF_STREAM);
    if (Boolean(stream.tombstoned) !== Boolean(tombstone)) {
      yield `"${name}" ${tombstone ? "has a tombstone but is not marked" : "has no tombstone but is marked"} as deleted.`;
    }
    if (!isAboutUserStream(name)) continue;
    found.userHead = Math.max(found.userHead, (tombstone ?? stampOf(db, stream, stream.last))?.position ?? 0);
    if (isSystemStream(name)) continue;
    found.userStreams += Number(exists(stream));
    if (!followsMetadata(db, stream)) yield `"${name}" hides other events than its metadata says.`;
  }
  const kept: Partial<Totals> = totalsOf(db) ?? {};
  if (kept.userStreams !== found.userStreams) {
    yield `The count of streams is ${kept.userStreams ?? "missing"}, but there are ${found.userStreams}.`;
  }
  if (kept.userHead !== found.userHead) {
    yield `The position of the last user's event is recorded as ${kept.userHead ?? "missing"}, but is ${found.userHead}.`;
  }
}

export function* revisionDamage(db: Database): Damage {
  yield* numberingDamage(db, "events");
  yield* logDamage(db);
  yield* summaryDamage(db);
}
