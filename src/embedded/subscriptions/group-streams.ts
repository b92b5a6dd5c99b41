// Writes to the streams in which groups keep their data.

import type { JsonObject } from "../../model/json.ts";
import type { NewEvent } from "../../model/streams/events.ts";
import { metadataEvent } from "../../model/streams/stream-metadata.ts";
import { metadataStreamOf } from "../../model/streams/stream-names.ts";
import { textOf } from "../../model/text/text.ts";
import { append } from "../store/append.ts";
import type { Database } from "../store/database.ts";
import { eventOf, tupleAt } from "../store/event-rows.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { findStream } from "../store/stream-rows.ts";

export const ADMINS_ONLY_ACL = { $r: "$admins", $w: "$admins", $d: "$admins", $mr: "$admins", $mw: "$admins" };

export function readMetadataText(db: Database, stream: string): string | undefined {
  const row = findStream(db, metadataStreamOf(stream));
  const tuple = row && tupleAt(db, row.name, row.last);
  return tuple && textOf(eventOf(tuple).data);
}

export function writeMetadataJson(log: LogWriter, stream: string, metadata: JsonObject): void {
  append(log, metadataStreamOf(stream), [metadataEvent(JSON.stringify(metadata))], "any");
}

/** Appends an event and returns its position. A stream that has no metadata yet first gets `metadata`. */
export function appendWithMetadata(log: LogWriter, stream: string, event: NewEvent, metadata: JsonObject): number {
  if (log.stream(metadataStreamOf(stream)).last < 0) writeMetadataJson(log, stream, metadata);
  return append(log, stream, [event], "any").position;
}
