import { hasCode } from "../../model/errors.ts";
import { checkEvent, recordOf, sizeOf, TOMBSTONE_TYPE } from "../../model/streams/events.ts";
import type { ImportedEvent, Streams } from "../../model/streams/streams.ts";

const READ_PAGE_SIZE = 1_000;
const MAX_APPEND_EVENTS = 1_000;
/** Well below 1 MiB, the smallest limit on the size of an append that any server version has had. */
const MAX_APPEND_BYTES = 256 * 1024;

/** The events that a stream is known to have: those read from it, and those imported since. */
interface ExistingEvents {
  ids: Set<string>;
  /** Events before this revision are hidden, so their ids cannot be read. */
  firstVisible: number;
}

/**
 * Imports events into a server, skipping those that it already has. A server detects duplicates only among its most
 * recent ids, so each stream is read once to collect its ids. Appends are sent one at a time, which preserves the order
 * across streams.
 */
export class Importer {
  private readonly existingByStream = new Map<string, ExistingEvents>();

  constructor(private readonly streams: Pick<Streams, "read" | "append" | "delete">) {}

  async import(events: ImportedEvent[]): Promise<number> {
    for (const event of events) checkEvent(event);
    const missing: ImportedEvent[] = [];
    for (const event of events) if (!(await this.isAlreadyImported(event))) missing.push(event);
    for (let from = 0; from < missing.length; ) {
      const batch = nextAppendBatch(missing, from);
      const [{ stream, type }] = batch as [ImportedEvent];
      if (type === TOMBSTONE_TYPE) await this.streams.delete(stream, { hard: true });
      else await this.streams.append(stream, batch.map(withId));
      for (const { id } of batch) if (id) this.existingByStream.get(stream)?.ids.add(id.toLowerCase());
      from += batch.length;
    }
    return missing.length;
  }

  private async isAlreadyImported({ stream, id, revision }: ImportedEvent): Promise<boolean> {
    if (id === undefined) return false;
    const existing = this.existingByStream.get(stream) ?? (await this.readExistingEvents(stream));
    this.existingByStream.set(stream, existing);
    return existing.ids.has(id.toLowerCase()) || (revision !== undefined && revision < existing.firstVisible);
  }

  private async readExistingEvents(stream: string): Promise<ExistingEvents> {
    const existing: ExistingEvents = { ids: new Set(), firstVisible: 0 };
    try {
      for (let from: number | undefined, atEnd = false; !atEnd; ) {
        const page = await this.streams.read(stream, { from, exclusive: true, count: READ_PAGE_SIZE });
        const records = page.events.map(recordOf);
        if (from === undefined) existing.firstVisible = records[0]?.revision ?? 0;
        for (const { id } of records) existing.ids.add(id);
        from = records.at(-1)?.revision;
        atEnd = page.atEnd;
      }
    } catch (error) {
      if (!hasCode(error, "stream-not-found")) throw error;
    }
    return existing;
  }
}

function withId(event: ImportedEvent): ImportedEvent {
  return { ...event, id: event.id ?? event.generatedId };
}

/** Returns the consecutive events, starting at index `from`, that can be sent in one append. */
function nextAppendBatch(events: ImportedEvent[], from: number): ImportedEvent[] {
  const batch = [events[from] as ImportedEvent];
  let bytes = sizeOf(batch[0] as ImportedEvent);
  for (let index = from + 1; index < events.length && batch.length < MAX_APPEND_EVENTS; index++) {
    const event = events[index] as ImportedEvent;
    bytes += sizeOf(event);
    const isTombstone = event.type === TOMBSTONE_TYPE || batch[0]?.type === TOMBSTONE_TYPE;
    if (event.stream !== batch[0]?.stream || bytes > MAX_APPEND_BYTES || isTombstone) break;
    batch.push(event);
  }
  return batch;
}
