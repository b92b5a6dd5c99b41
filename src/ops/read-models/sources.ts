import { EstuiError, hasCode } from "../../model/errors.ts";
import { cursorOf, LINK_TYPE, type ReadEvent, recordOf, TOMBSTONE_TYPE } from "../../model/streams/events.ts";
import { ALL, CATEGORY_PREFIX, isMetadataStream, isSystemStream } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { type StoredEvent, storedEventOf } from "./stored-event.ts";

/** The minimum that a custom source must provide for each event. Cursors must increase. */
export interface SourceEvent {
  cursor: number;
  type: string;
  /** The parsed body. If it is absent, `bytes` is parsed as JSON. */
  data?: unknown;
  bytes?: Uint8Array;
}

export interface SourcePage<Event> {
  events: Event[];
  /** The last cursor that the source read, which is past the last event if later ones were filtered out. */
  reached?: number;
}

export interface EventSource<Event extends SourceEvent = StoredEvent> {
  /** The stream that the source reads, if it reads from a store. */
  readonly stream?: string;
  /** The cursor after which to start when there is no checkpoint. */
  readonly after?: number;
  /** Fetches the next page. A page with no events and no `reached` means that there are no more events for now. */
  fetch(after: number | undefined, signal?: AbortSignal): Promise<SourcePage<Event>>;
  /** Settles when there may be new events. A source without this method is polled every `pace` milliseconds. */
  wait?(after: number | undefined, signal: AbortSignal): Promise<void>;
}

export interface SourceOptions {
  /** The revision, or in `$all` the position, after which to start. By default the source starts at the first event. */
  after?: number;
  /** The number of events in a page. Defaults to 500. */
  pageSize?: number;
}

interface HasStreams {
  streams: Streams;
}

function createStreamSource(
  { streams }: HasStreams,
  stream: string,
  options: SourceOptions,
  isIncluded: (read: ReadEvent) => boolean,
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
        events: events.filter(isIncluded).flatMap((read) => storedEventOf(stream, read) ?? []),
        reached: last && cursorOf(stream, last),
      };
    },
    async wait(from, signal) {
      for await (const page of streams.subscribe(stream, { after: from }, signal)) if (page.events.length > 0) return;
    },
  };
}

export function isUserEvent(read: ReadEvent): boolean {
  const { stream, type } = recordOf(read);
  return !isSystemStream(stream) && type !== LINK_TYPE && type !== TOMBSTONE_TYPE;
}

/** Reads every event that users wrote or projections emitted. Links, metadata and system streams are omitted. */
export function fromAll(store: HasStreams, options: SourceOptions = {}): EventSource {
  return createStreamSource(store, ALL, options, isUserEvent);
}

export function fromStream(store: HasStreams, stream: string, options: SourceOptions = {}): EventSource {
  if (stream === ALL) return fromAll(store, options);
  // A category stream records a deleted stream as a link to that stream's metadata. Such links are omitted.
  return createStreamSource(
    store,
    stream,
    options,
    ({ event, link }) => !(link && event && isMetadataStream(event.stream)),
  );
}

export function fromCategory(store: HasStreams, category: string, options: SourceOptions = {}): EventSource {
  return fromStream(store, CATEGORY_PREFIX + category, options);
}

/**
 * Creates a source from a function. `fetch` returns the events after a cursor, or none if there are no more for now.
 */
export function fromFunction<Event extends SourceEvent>(
  fetch: (after: number | undefined, signal?: AbortSignal) => Event[] | Promise<Event[]>,
  { after }: Pick<SourceOptions, "after"> = {},
): EventSource<Event> {
  return { after, fetch: async (from, signal) => ({ events: await fetch(from, signal) }) };
}
