import { hasCode } from "../../model/errors.ts";
import { checkEvent, recordOf, sizeOf, TOMBSTONE_TYPE } from "../../model/streams/events.ts";
import type { ImportedEvent, Streams } from "../../model/streams/streams.ts";

const PAGE_EVENTS = 1_000;
/** Well below the smallest limit that servers have had on one append, 1 MiB. */
const APPEND_BYTES = 256 * 1024;

/** What a stream held before anything was imported into it. */
interface Held {
  ids: Set<string>;
  /** Events before this revision are hidden, so their ids cannot be had. */
  firstVisible: number;
}

/**
 * A server knows a retry only by its most recent ids. So each stream is read once, and what it has is passed over.
 * Appends go one at a time, which keeps the order across streams.
 */
export class Importer {
  private readonly held = new Map<string, Held>();

  constructor(private readonly streams: Pick<Streams, "read" | "append" | "delete">) {}

  async import(events: ImportedEvent[]): Promise<number> {
    for (const event of events) checkEvent(event);
    const missing: ImportedEvent[] = [];
    for (const event of events) if (!(await this.isHeld(event))) missing.push(event);
    for (let from = 0; from < missing.length; ) {
      const run = runAt(missing, from);
      const [{ stream, type }] = run as [ImportedEvent];
      if (type === TOMBSTONE_TYPE) await this.streams.delete(stream, { hard: true });
      else await this.streams.append(stream, run.map(withId));
      for (const { id } of run) if (id) this.held.get(stream)?.ids.add(id.toLowerCase());
      from += run.length;
    }
    return missing.length;
  }

  private async isHeld({ stream, id, revision }: ImportedEvent): Promise<boolean> {
    if (id === undefined) return false;
    const held = this.held.get(stream) ?? (await this.look(stream));
    this.held.set(stream, held);
    return held.ids.has(id.toLowerCase()) || (revision !== undefined && revision < held.firstVisible);
  }

  private async look(stream: string): Promise<Held> {
    const held: Held = { ids: new Set(), firstVisible: 0 };
    try {
      for (let from: number | undefined, atEnd = false; !atEnd; ) {
        const page = await this.streams.read(stream, { from, exclusive: true, count: PAGE_EVENTS });
        const records = page.events.map(recordOf);
        if (from === undefined) held.firstVisible = records[0]?.revision ?? 0;
        for (const { id } of records) held.ids.add(id);
        from = records.at(-1)?.revision;
        atEnd = page.atEnd;
      }
    } catch (error) {
      if (!hasCode(error, "stream-not-found")) throw error;
    }
    return held;
  }
}

function withId(event: ImportedEvent): ImportedEvent {
  return { ...event, id: event.id ?? event.generatedId };
}

/** The events from `from` on that can go in one append. */
function runAt(events: ImportedEvent[], from: number): ImportedEvent[] {
  const run = [events[from] as ImportedEvent];
  let bytes = sizeOf(run[0] as ImportedEvent);
  for (let at = from + 1; at < events.length && run.length < PAGE_EVENTS; at++) {
    const event = events[at] as ImportedEvent;
    bytes += sizeOf(event);
    const isTombstone = event.type === TOMBSTONE_TYPE || run[0]?.type === TOMBSTONE_TYPE;
    if (event.stream !== run[0]?.stream || bytes > APPEND_BYTES || isTombstone) break;
    run.push(event);
  }
  return run;
}
