import type { FilteredPageOptions, SearchPause } from "../paging.ts";
import type { PlainEntry } from "../projections/packed-event.ts";
import type { ExpectedRevision, NewEvent, ReadEvent } from "./events.ts";
import type { SubscriptionFilter } from "./subscription-filter.ts";

/**
 * The sort order of a list. `natural` sorts by name and compares numbers by value, so `order-2` precedes `order-10`.
 * `recent` sorts by the log position of the last event, newest first.
 */
export type StreamOrder = "natural" | "recent";

export interface ListStreamsOptions extends FilteredPageOptions {
  /** By default, streams are sorted by the bytes of their names. */
  order?: StreamOrder;
  /** Lists only the streams of this category. */
  category?: string;
  /** Lists only the streams that have no category. */
  withoutCategory?: boolean;
  /**
   * Whether to list user streams (the default), system streams, whose names start with `$`, or both. `$all` and
   * metadata streams are never listed.
   */
  scope?: "user" | "system" | "both";
  /** Searches every stream, however long that takes. */
  exhaustive?: boolean;
  /**
   * The caller will page through the whole list, and needs every row's summary. A server then adds the summaries that it
   * can get in bulk, and serves the later pages from what it read for the first.
   */
  withCounts?: boolean;
}

/** Options for `Streams.categories`. `order` defaults to `natural`, and `filter` applies to the category's name. */
export type ListCategoriesOptions = FilteredPageOptions & Pick<ListStreamsOptions, "scope" | "order" | "exhaustive">;

/** A row in a list of categories. */
export interface CategorySummary {
  /** The category's name, or `""` for the streams that have no category. */
  category: string;
  /** The number of streams in the category. On a server it includes deleted ones, unless `exhaustive` is set. */
  streams: number;
  /** Pass this as `after` to get the next page. It may be the empty string. */
  cursor: string;
  /** The time of the last write, in milliseconds since 1970. It is set only in `recent` order, and only if known. */
  lastWrite?: number;
}

/** How far `Streams.readMoreNames` has got through the store's stream names. */
export interface NameProgress {
  /** The number of names read so far. */
  read: number;
  /** The total number of names, or null if that is unknown. */
  total: number | null;
  isComplete: boolean;
}

export interface StreamSummary {
  stream: string;
  /** The revision of the stream's last event. */
  revision: number;
  /** The number of events that a read would return. It is null for `$all` on a server, which cannot count them. */
  events: number | null;
  /** The projection that emits to this stream. It is `(unknown)` if the user is not allowed to look that up. */
  owner?: string;
}

/** The `owner` of a stream that a projection wrote, when the user is not allowed to look up which projection. */
export const UNNAMED_OWNER = "(unknown)";

/** The fields that a row in a list of streams may have in addition to its summary. */
export interface ListedFields extends SearchPause {
  /**
   * Set when the list has an `order`. Pass it as `after` to get the next page, which works even after the stream has
   * been written to or deleted. In natural order it is the stream's name.
   */
  cursor?: string;
  /** The time of the last write, in milliseconds since 1970. It is set only in `recent` order, and only if known. */
  lastWrite?: number;
}

/**
 * A row in a list of streams. A server lists only names, and may list a stream that no longer exists. Call
 * `Streams.info` for each stream to get the rest.
 */
export type ListedStream = (StreamSummary | Pick<StreamSummary, "stream">) & ListedFields;

/** A stream's summary, with the time of its last write in milliseconds since 1970. */
export interface StreamInfo extends StreamSummary {
  lastWrite?: number;
}

export interface ReadOptions {
  /** The revision (in `$all`, the position) to start at. Defaults to the first event, or backwards to the last. */
  from?: number;
  /** Skips the event at `from`, to continue after an earlier page. */
  exclusive?: boolean;
  backwards?: boolean;
  /** The maximum number of events. A page of large events may have fewer, so use `atEnd` to detect the end. */
  count: number;
  resolveLinks?: boolean;
}

export interface EventPage {
  events: ReadEvent[];
  atEnd: boolean;
  /** The last position in the log at the time the page was read, if known. */
  head?: number;
  /** In a filtered subscription: the last revision or position that was examined, whether or not it matched. */
  reached?: number;
  /**
   * On an empty page of a subscription: why the server is unreachable. The subscription resumes by itself, without
   * missing events.
   */
  outage?: string;
}

export interface ScanOptions {
  from: number;
  count: number;
  /** The event types that the caller needs, or null for all. Events of other types may come without their content. */
  types: string[] | null;
  resolveLinks: boolean;
  /** Also returns the entries that a stopped system projection has not yet published, if the backend has them. */
  pastFrozen: boolean;
  /** Allows a plain event to be packed as joined fields instead of JSON. Its `bytes` are then not counted. */
  mayJoin?: boolean;
}

export interface ScanPage extends Pick<EventPage, "atEnd" | "head"> {
  entries: (ReadEvent | PlainEntry)[];
}

export interface SubscribeOptions {
  /** Starts after this revision (in `$all`, position), or at the end. By default it starts with the first event. */
  after?: number | "end";
  filter?: SubscriptionFilter;
  resolveLinks?: boolean;
}

export interface AppendResult {
  /** The revision of the last event of the append. */
  revision: number;
  /** The position of that event in `$all`. */
  position: number;
}

/** An event for `Streams.import`, with its stream and optionally its original revision and creation time. */
export interface ImportedEvent extends NewEvent {
  stream: string;
  revision?: number;
  created?: number;
  /** The UUID to use if the event has no `id`. It was generated for this write, so it is not checked for duplicates. */
  generatedId?: string;
}

/** Reads and writes a store's streams. `info`, `read` and `subscribe` also accept `$all` as the stream. */
export interface Streams {
  /** Returns a page of streams. */
  list(options: ListStreamsOptions): Promise<ListedStream[]>;
  /** Returns a page of categories, with the number of streams in each. */
  categories(options: ListCategoriesOptions): Promise<(CategorySummary & SearchPause)[]>;
  /**
   * Reads one more batch of older stream names, which later lists then include. It is useful only while the capability
   * `list-every-stream` is missing.
   */
  readMoreNames(): Promise<NameProgress>;
  info(stream: string): Promise<StreamInfo>;
  /** Reads one page of events. Rejects with `stream-not-found` or `stream-deleted` if the stream does not exist. */
  read(stream: string, options: ReadOptions): Promise<EventPage>;
  /**
   * Reads forwards for a projection. The backend may return plain events already packed. A missing or deleted stream
   * reads as empty.
   */
  scan(stream: string, options: ScanOptions): Promise<ScanPage>;
  /**
   * Yields pages of existing events and then of new ones, reading only as fast as the pages are consumed. The first
   * page with `atEnd` may be empty. It waits for a missing stream to appear, and ends without an error when the signal
   * is aborted.
   */
  subscribe(stream: string, options: SubscribeOptions, signal: AbortSignal): AsyncIterable<EventPage>;
  /** Appends events to a stream. Rejects with `wrong-revision` if the stream does not match `expected`. */
  append(stream: string, events: NewEvent[], expected?: ExpectedRevision): Promise<AppendResult>;
  /**
   * Appends events to any number of streams, skips those that are already there, and returns the number written. A
   * server preserves neither `created` nor gaps in revisions.
   */
  import(events: ImportedEvent[]): Promise<number>;
  /** Returns a stream's metadata as JSON text, or undefined if none was ever set. */
  metadata(stream: string): Promise<string | undefined>;
  /** Replaces a stream's metadata. `metadata` is the text of a JSON object, such as `{"$maxCount":100}`. */
  setMetadata(stream: string, metadata: string): Promise<void>;
  /** Soft-deletes a stream. With `hard`, it tombstones the stream, whose name can then never be used again. */
  delete(
    stream: string,
    options?: { hard?: boolean; expected?: ExpectedRevision },
  ): Promise<Pick<AppendResult, "position">>;
}
