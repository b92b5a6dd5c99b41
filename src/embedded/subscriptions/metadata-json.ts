// Reads and writes the metadata of the streams in which groups keep their data.

import type { JsonObject } from "../../model/json.ts";
import { metadataEvent } from "../../model/streams/stream-metadata.ts";
import { metadataStreamOf } from "../../model/streams/stream-names.ts";
import { textOf } from "../../model/text/text.ts";
import { append } from "../store/append.ts";
import type { Database } from "../store/database.ts";
import { eventOf, tupleAt } from "../store/event-rows.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { findStream } from "../store/stream-rows.ts";

export function readMetadataText(db: Database, stream: string): string | undefined {
  const row = findStream(db, metadataStreamOf(stream));
  const tuple = row && tupleAt(db, row.name, row.last);
  return tuple && textOf(eventOf(tuple).data);
}

export function writeMetadataJson(log: LogWriter, stream: string, metadata: JsonObject): void {
  append(log, metadataStreamOf(stream), [metadataEvent(JSON.stringify(metadata))], "any");
}
