import { EstuiError, hasCode } from "../../model/errors.ts";
import { cursorOf, LINK_TYPE, type ReadEvent, recordOf, TOMBSTONE_TYPE } from "../../model/streams/events.ts";
import { ALL, CATEGORY_PREFIX, isMetadataStream, isSystemStream } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { type StoredEvent, storedEventOf } from "./stored-event.ts";

/** The least that a source of your own has to give. Cursors must rise. */
export interface SourceEvent {
  cursor: number;
  type: string;
  /** The body, parsed. Without it, `bytes` is parsed as JSON. */
  data?: unknown;
  bytes?: Uint8Array;
}

export interface SourcePage<Event> {
  events: Event[];
  /** The last cursor that was looked at, where that lies past the last event. */
  reached?: number;
}

export interface EventSource<Event extends SourceEvent = StoredEvent> {
  /** The stream that it reads, where it is one of a store's. */
  readonly stream?: string;
  /** Where to start when there is no checkpoint. */
  readonly after?: number;
  /** An empty page that has reached nothing means that there is no more for now. */
  fetch(after: number | undefined, signal?: AbortSignal): Promise<SourcePage<Event>>;
  /** Settles when there may be more. A source that has none is asked again every `pace`. */
  wait?(after: number | undefined, signal: AbortSignal): Promise<void>;
}

export interface SourceOptions {
  /** A revision, or in `$all` a position. From the first event by default. */
  after?: number;
  /** 500 by default. */
  pageSize?: number;
}

interface HasStreams {
  streams: Streams;
}

function storeSource(
  { streams }: HasStreams,
  stream: string,
  options: SourceOptions,
  isWanted: (read: ReadEvent) => boolean,
): EventSource {
  const { after, pageSize: count = 500 } = options;
  if (!Number.isInteger(count) || count < 1)
    throw new EstuiError("invalid", "pageSize must be a whole number, 1 or more.");
  return {
    stream,
    after,
    async fetch(from) {
      const { events } = await streams
        .read(stream, { from, exclusive: true, count, resolveLinks: stream !== ALL })
        .catch((error) => {
          if (hasCode(error, "stream-not-found")) return { events: [] };
          throw error;
        });
      const last = events.at(-1);
      return {
        events: events.filter(isWanted).flatMap((read) => storedEventOf(stream, read) ?? []),
        reached: last && cursorOf(stream, last),
      };
    },
    async wait(from, signal) {
      for await (const page of streams.subscribe(stream, { after: from }, signal)) if (page.events.length > 0) return;
    },
  };
}

export function isUsersEvent(read: ReadEvent): boolean {
  const { stream, type } = recordOf(read);
  return !isSystemStream(stream) && type !== LINK_TYPE && type !== TOMBSTONE_TYPE;
}

/** Every event that users wrote or projections emitted, without links, metadata and system streams. */
export function fromAll(store: HasStreams, options: SourceOptions = {}): EventSource {
  return storeSource(store, ALL, options, isUsersEvent);
}

export function fromStream(store: HasStreams, stream: string, options: SourceOptions = {}): EventSource {
  if (stream === ALL) return fromAll(store, options);
  // A category marks a deleted stream with a link to its metadata.
  return storeSource(store, stream, options, ({ event, link }) => !(link && event && isMetadataStream(event.stream)));
}

export function fromCategory(store: HasStreams, category: string, options: SourceOptions = {}): EventSource {
  return fromStream(store, CATEGORY_PREFIX + category, options);
}

/** Events from anywhere. `fetch` gives the next ones after a cursor, and none when there are no more for now. */
export function fromFunction<Event extends SourceEvent>(
  fetch: (after: number | undefined, signal?: AbortSignal) => Event[] | Promise<Event[]>,
  { after }: Pick<SourceOptions, "after"> = {},
): EventSource<Event> {
  return { after, fetch: async (from, signal) => ({ events: await fetch(from, signal) }) };
}
