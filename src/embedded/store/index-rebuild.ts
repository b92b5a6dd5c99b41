import type { SystemProjection } from "../../model/projections/projection-status.ts";
import type { RecordedEvent } from "../../model/streams/events.ts";
import { ALL, isAboutUserStream, STREAMS_INDEX } from "../../model/streams/stream-names.ts";
import type { Database } from "./database.ts";
import { indexRow, saveIndexRow } from "./index-rows.ts";
import { INDEX_KINDS } from "./index-rules.ts";
import { LogReader } from "./log-reader.ts";
import { type LogWriter, writeLog } from "./log-writer.ts";

/** Small enough that appends and reads get their turn between steps. */
const STEP_EVENTS = 2_000;

/** Empties an index within a job. As on a server, its streams carry on from their old revisions. */
export function clearIndex(db: Database, name: SystemProjection): void {
  const { prefix } = INDEX_KINDS[name];
  const pattern = prefix === STREAMS_INDEX ? prefix : `${prefix}*`;
  db.run("DELETE FROM entries WHERE stream IN (SELECT id FROM streams WHERE name GLOB ?)", pattern);
  db.run("UPDATE streams SET first = last + 1 WHERE name GLOB ?", pattern);
  saveIndexRow(db, { ...indexRow(db, name), rebuiltTo: 0 });
}

/** True when the index is whole. */
function rebuildStep(log: LogWriter, name: SystemProjection): boolean {
  const index = indexRow(log.db, name);
  if (index.rebuiltTo === null) return true;
  const rule = INDEX_KINDS[name].ruleOf(index.source);
  const page = new LogReader(log.db).read(ALL, { from: index.rebuiltTo, exclusive: true, count: STEP_EVENTS });
  const events = page.events.map((read) => read.event as RecordedEvent);
  for (const event of events) if (isAboutUserStream(event.stream)) log.index(rule, event);
  saveIndexRow(log.db, { ...index, rebuiltTo: page.atEnd ? null : (events.at(-1)?.position ?? null) });
  return page.atEnd;
}

/** Goes on from wherever an earlier call, in this process or a dead one, left off. */
export async function rebuildIndex(db: Database, name: SystemProjection, signal?: AbortSignal): Promise<void> {
  let isWhole = db.snapshot(() => indexRow(db, name).rebuiltTo === null);
  while (!isWhole && !signal?.aborted) isWhole = await writeLog(db, (log) => rebuildStep(log, name));
}
