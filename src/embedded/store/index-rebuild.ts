import type { SystemProjection } from "../../model/projections/projection-status.ts";
import type { RecordedEvent } from "../../model/streams/events.ts";
import { ALL, isAboutUserStream, STREAMS_INDEX } from "../../model/streams/stream-names.ts";
import type { Database } from "./database.ts";
import { indexRow, saveIndexRow } from "./index-rows.ts";
import { INDEX_KINDS } from "./index-rules.ts";
import { LogReader } from "./log-reader.ts";
import { type LogWriter, writeLog } from "./log-writer.ts";

/** The events indexed in one commit. It is small enough that appends and reads can run between commits. */
const REBUILD_BATCH_SIZE = 2_000;

/**
 * Empties an index and marks it for a rebuild. Call it inside a write job. As on a server, its streams continue from
 * their old revisions.
 */
export function clearIndex(db: Database, name: SystemProjection): void {
  const { prefix } = INDEX_KINDS[name];
  const pattern = prefix === STREAMS_INDEX ? prefix : `${prefix}*`;
  db.run("DELETE FROM entries WHERE stream IN (SELECT id FROM streams WHERE name GLOB ?)", pattern);
  db.run("UPDATE streams SET first = last + 1 WHERE name GLOB ?", pattern);
  saveIndexRow(db, { ...indexRow(db, name), rebuiltTo: 0 });
}

/** Indexes the next batch of the log. Returns true when the rebuild is complete. */
function rebuildBatch(log: LogWriter, name: SystemProjection): boolean {
  const index = indexRow(log.db, name);
  if (index.rebuiltTo === null) return true;
  const rule = INDEX_KINDS[name].ruleOf(index.source);
  const page = new LogReader(log.db).read(ALL, { from: index.rebuiltTo, exclusive: true, count: REBUILD_BATCH_SIZE });
  const events = page.events.map((read) => read.event as RecordedEvent);
  for (const event of events) if (isAboutUserStream(event.stream)) log.addToIndex(rule, event);
  saveIndexRow(log.db, { ...index, rebuiltTo: page.atEnd ? null : (events.at(-1)?.position ?? null) });
  return page.atEnd;
}

/** Completes the rebuild of an index, resuming where an earlier call stopped, even one in a process that has died. */
export async function rebuildIndex(db: Database, name: SystemProjection, signal?: AbortSignal): Promise<void> {
  let isComplete = db.snapshot(() => indexRow(db, name).rebuiltTo === null);
  while (!isComplete && !signal?.aborted) isComplete = await writeLog(db, (log) => rebuildBatch(log, name));
}
