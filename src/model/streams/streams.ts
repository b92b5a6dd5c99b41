import type { FilteredPageOptions, SearchPause } from "../paging.ts";
import type { PlainEntry } from "../projections/packed-event.ts";
import type { ExpectedRevision, NewEvent, ReadEvent } from "./events.ts";
import type { SubscriptionFilter } from "./subscription-filter.ts";

/** `natural` is the order of `compareNatural`. `recent` is by the last event's place in the log, the latest first. */
export type StreamOrder = "natural" | "recent";

export interface ListStreamsOptions extends FilteredPageOptions {
  /** By default, the order of the names' bytes. */
  order?: StreamOrder;
  category?: string;
  /** Only streams that have no category. */
  withoutCategory?: boolean;
  /** Which side of the `$` divide to list; user streams by default. `$all` and metadata streams are never listed. */
  scope?: "user" | "system" | "both";
  /** Look through every stream, however long that takes. */
  exhaustive?: boolean;
}

/** The order is `natural` by default, and `filter` matches the name of the category. */
export type ListCategoriesOptions = FilteredPageOptions & Pick<ListStreamsOptions, "scope" | "order" | "exhaustive">;

export interface CategorySummary {
  /** `""` stands for the streams that have no category. */
  category: string;
  /** How many streams a list of this category has. A server counts deleted ones too, unless asked for `exhaustive`. */
  streams: number;
  /** For `after`. It may be the empty text. */
  cursor: string;
  /** In the order `recent`, where known. */
  lastWrite?: number;
}

export interface NameProgress {
  read: number;
  /** Null where it is not known. */
  total: number | null;
  isComplete: boolean;
}

export interface StreamSummary {
  stream: string;
  /** The last one. */
  revision: number;
  /** How many events a read would give; null for the `$all` of a server, which cannot count them. */
  events: number | null;
  /** The projection that emits to it, or `UNNAMED_OWNER`. */
  owner?: string;
}

/** The owner of a stream that a projection wrote, for a user who may not look up which. */
export const UNNAMED_OWNER = "(unknown)";

/** What a row of a list of streams may have beside its summary. */
export interface ListedFields extends SearchPause {
  /** With an `order`: for `after`, even once the stream is written to or deleted. In natural order it is the name. */
  cursor?: string;
  /** In the order `recent`, where known. */
  lastWrite?: number;
}

/** A server lists only names, and may list a stream that is gone. `info` tells the rest, at a call for each. */
export type ListedStream = (StreamSummary | Pick<StreamSummary, "stream">) & ListedFields;

export interface StreamInfo extends StreamSummary {
  lastWrite?: number;
}

export interface ReadOptions {
  /** A revision, or in `$all` a position. By default the end that the read moves away from. */
  from?: number;
  /** Leave out the event at `from`, to go on after an earlier page. */
  exclusive?: boolean;
  backwards?: boolean;
  /** At most this many. A page of large events is cut shorter, so only `atEnd` tells that there is no more. */
  count: number;
  resolveLinks?: boolean;
}

export interface EventPage {
  events: ReadEvent[];
  atEnd: boolean;
  /** The last position of the log when the page was read, where known. */
  head?: number;
  /** In a filtered subscription: the last revision or position that was looked at, whether it passed or not. */
  reached?: number;
  /** On an empty page of a subscription: why the server cannot be reached. It goes on by itself, with no gap. */
  outage?: string;
}

export interface ScanOptions {
  from: number;
  count: number;
  /** The types that are wanted; null for all. */
  types: string[] | null;
  resolveLinks: boolean;
  /** Also give what a stopped system projection has yet to show, where the backend has it. */
  pastFrozen: boolean;
  /** A plain event may come joined in place of JSON, and its `bytes` are then not counted. */
  mayJoin?: boolean;
}

export interface ScanPage extends Pick<EventPage, "atEnd" | "head"> {
  entries: (ReadEvent | PlainEntry)[];
}

export interface SubscribeOptions {
  /** Start after this revision or position; from the first event by default. */
  after?: number | "end";
  filter?: SubscriptionFilter;
  resolveLinks?: boolean;
}

export interface AppendResult {
  /** The revision and position of the last event of the append. */
  revision: number;
  position: number;
}

export interface ImportedEvent extends NewEvent {
  stream: string;
  revision?: number;
  created?: number;
  /** The UUID to give an event that has no `id`. It was made for this write, so no stream is searched for it. */
  generatedId?: string;
}

/** `$all` is a stream to `info`, `read` and `subscribe`. */
export interface Streams {
  list(options: ListStreamsOptions): Promise<ListedStream[]>;
  categories(options: ListCategoriesOptions): Promise<(CategorySummary & SearchPause)[]>;
  /** While `list-every-stream` is missing: reads a short stretch of older names, which lists then include. */
  readMoreNames(): Promise<NameProgress>;
  info(stream: string): Promise<StreamInfo>;
  read(stream: string, options: ReadOptions): Promise<EventPage>;
  /** A forward read for folding, in which a backend may pack any plain event. A missing or deleted stream is empty. */
  scan(stream: string, options: ScanOptions): Promise<ScanPage>;
  /**
   * Catches up and then follows, reading only as fast as pages are taken. The first page with `atEnd` may be empty.
   * A missing stream is waited for. It ends quietly when the signal is aborted.
   */
  subscribe(stream: string, options: SubscribeOptions, signal: AbortSignal): AsyncIterable<EventPage>;
  append(stream: string, events: NewEvent[], expected?: ExpectedRevision): Promise<AppendResult>;
  /**
   * Appends to any streams, passing over events that are there already, and gives the number written. A server keeps
   * neither `created` nor a gap in revisions.
   */
  import(events: ImportedEvent[]): Promise<number>;
  /** JSON text, or undefined when none was ever set. */
  metadata(stream: string): Promise<string | undefined>;
  setMetadata(stream: string, metadata: string): Promise<void>;
  delete(
    stream: string,
    options?: { hard?: boolean; expected?: ExpectedRevision },
  ): Promise<Pick<AppendResult, "position">>;
}
