// A group keeps large events in memory without their bodies, and reads those again when a consumer receives them.

import { NO_BYTES, type ReadEvent, type RecordedEvent, recordOf, sizeOf } from "../../model/streams/events.ts";
import { isIndexStream } from "../../model/streams/stream-names.ts";
import type { ConsumerStrategy } from "../../model/subscriptions/subscription-config.ts";
import type { Database } from "../store/database.ts";
import { bucketOf } from "./dispatch/buckets.ts";
import type { NewMessage } from "./dispatch/messages.ts";

const MAX_HELD_BYTES = 2_048;

type HeldRecord = RecordedEvent & { lacksBody?: true };

export type HeldEvent = ReadEvent & { lacksBody?: true };

/** The links of an index are not stored, so they cannot be read by their position. They are small. */
function isLarge(record: RecordedEvent | undefined): record is RecordedEvent {
  return record !== undefined && sizeOf(record) > MAX_HELD_BYTES && !isIndexStream(record.stream);
}

function mapRecords(read: ReadEvent, convert: (record: HeldRecord) => HeldRecord): ReadEvent {
  const converted = { ...read };
  if (read.event) converted.event = convert(read.event);
  if (read.link) converted.link = convert(read.link);
  return converted;
}

function withoutLargeBodies(read: ReadEvent): HeldEvent {
  if (!isLarge(read.event) && !isLarge(read.link)) return read;
  const strip = (record: RecordedEvent): HeldRecord =>
    isLarge(record) ? { ...(record as RecordedEvent), data: NO_BYTES, metadata: NO_BYTES, lacksBody: true } : record;
  return { ...mapRecords(read, strip), lacksBody: true };
}

export function toMessage(strategy: ConsumerStrategy, read: ReadEvent): NewMessage<HeldEvent> {
  return { id: recordOf(read).id, bucket: bucketOf(strategy, read), payload: withoutLargeBodies(read) };
}

export function withBodies(db: Database, held: HeldEvent): ReadEvent {
  if (!held.lacksBody) return held;
  const { lacksBody: _, ...read } = held;
  const sql = "SELECT data, metadata FROM events WHERE position = ?";
  return mapRecords(read, ({ lacksBody, ...record }) =>
    lacksBody ? { ...record, ...db.snapshot(() => db.row<object>(sql, record.position)) } : record,
  );
}
