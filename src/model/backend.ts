import type { ProjectionDefinition } from "./definition.ts";
import type { ExpectedRevision, LinkTarget, NewEvent, ReadEvent } from "./events.ts";
import type { PlainEntry } from "./packed-event.ts";
import type { ProjectionConfig } from "./projection-config.ts";
import type { ProjectionMode, ProjectionStatus } from "./projection-status.ts";
import type { SubscriptionFilter } from "./subscription-filter.ts";

/**
 * An event store with projections. Arguments and answers are plain data, so a backend can live on another thread
 * or across a network. Every failure is an `EstuiError`.
 */
export interface Backend {
  info(): Promise<BackendInfo>;
  readonly streams: Streams;
  readonly projections: Projections;
  /** Finishes accepted writes and checkpoints the projections that run here. Open subscriptions end. */
  close(): Promise<void>;
}

/**
 * What not every backend can do. A call that needs a missing one fails with the same reason, and so does one that a
 * server cannot answer for some projection, with the code `unsupported`.
 */
export type Capability =
  | "write"
  | "list-streams"
  /** The list has only the newest streams, until it is asked for `exhaustive` or `readMoreNames` is complete. */
  | "list-every-stream"
  /** The order `recent`. It is not reported while `list-streams` is missing too. */
  | "recent-streams"
  | "read-all"
  | "projections"
  /** Lifecycle and config. */
  | "manage-projections"
  /** Without it, a projection may have written to streams that `emitted` leaves out. */
  | "list-every-emitted"
  | "projection-log"
  | "skip-event";

export interface BackendInfo {
  /** For the header only: `embedded` and the path of the file, or `server` and its address. Code asks `unavailable` instead. */
  kind: string;
  name: string;
  /** For the header too: what a server says of itself, such as `leader` and `26.2.0`. */
  node?: { role: string; version: string };
  /** Events in the log and user streams that exist, or null where they cannot be counted. */
  events: number | null;
  streams: number | null;
  /** Which process runs projections now. */
  engine: "this-process" | "another-process" | "server" | "none";
  /** What this process's engine is failing to do in the background, and why. It keeps trying. */
  failures?: string[];
  /** Why each missing capability is missing. */
  unavailable: Partial<Record<Capability, string>>;
}

/** A page of a list that is ordered by name. */
export interface PageOptions {
  /** Start just past this name, or in a list whose rows have a `cursor`, past that cursor. */
  after?: string;
  backwards?: boolean;
  count: number;
}

export interface FilteredPageOptions extends PageOptions {
  /** Text that the name contains, in any letter case. */
  filter?: string;
  /** Lets a long search answer before the page is full. Its last row then has `searched`. */
  mayPause?: boolean;
}

export interface SearchPause {
  /** How many names were looked through, or in a server's log how many events. This row is only the place to go on after. */
  searched?: number;
}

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

export interface CreateOptions {
  mode?: ProjectionMode;
  emit?: boolean;
  track?: boolean;
  stopped?: boolean;
  from?: "start" | "end";
  /** Whether a one-time projection keeps checkpoints. A continuous one always does, a transient one never. */
  checkpoints?: boolean;
}

export interface DeleteOptions {
  /** The streams that were tracked as emitted. */
  emitted?: boolean;
  /** A current server takes this and deletes nothing more. Old ones kept state in a stream. */
  state?: boolean;
  checkpoints?: boolean;
}

export interface PartitionState {
  /** `""` at the root. */
  partition: string;
  /** JSON text, or undefined when there is none. */
  state?: string;
  result?: string;
}

export interface EmittedStream {
  stream: string;
  /** Written since the last reset that reached this stream. */
  events: number;
  lastWrite: number;
  /** Whether a delete with `emitted` removes it. */
  tracked: boolean;
}

export interface LogLine {
  /** Rises by one with each line. */
  sequence: number;
  time: number;
  /** `log` is the projection's own call; the others are the engine's. */
  level: "log" | "info" | "warning" | "error";
  text: string;
}

/** A command's promise settles when it has taken effect: after `stop`, the checkpoint is written. */
export interface Projections {
  /** Every mode, the system projections included, by name. On a server, `lag` costs reads and has to be asked for. */
  list(options?: { withLag?: boolean }): Promise<ProjectionStatus[]>;
  status(name: string): Promise<ProjectionStatus>;
  source(name: string): Promise<string>;
  /** What the source declares; undefined when that is not known, as for one that never compiled. */
  definition(name: string): Promise<ProjectionDefinition | undefined>;
  config(name: string): Promise<ProjectionConfig>;
  /** JSON text, or undefined when the partition has none. */
  state(name: string, partition?: string): Promise<string | undefined>;
  result(name: string, partition?: string): Promise<string | undefined>;
  partitions(name: string, options: FilteredPageOptions): Promise<(PartitionState & SearchPause)[]>;
  emitted(name: string, options: PageOptions): Promise<EmittedStream[]>;
  /** The lines that are kept, oldest first. */
  log(name: string, afterSequence?: number): Promise<LogLine[]>;
  /** As on a server, a source that does not compile is stored, and faults the projection. */
  create(name: string, source: string, options?: CreateOptions): Promise<void>;
  /** Keeps state and position unless `reset`, and the emit flag unless given. */
  update(name: string, source: string, options?: { emit?: boolean; reset?: boolean }): Promise<void>;
  /** Only while it is not running. */
  setConfig(name: string, config: ProjectionConfig): Promise<void>;
  start(name: string): Promise<void>;
  stop(name: string): Promise<void>;
  abort(name: string): Promise<void>;
  reset(name: string): Promise<void>;
  /**
   * Moves a faulted projection past the one event that broke it, records that in `$projections-NAME-skipped`, and
   * starts it. `event` is the one that the user was shown; if it has faulted on another since, nothing is skipped.
   */
  skip(name: string, event: LinkTarget): Promise<void>;
  /** Only when stopped (not aborted), faulted or completed. */
  delete(name: string, options?: DeleteOptions): Promise<void>;
  restartSubsystem(): Promise<void>;
}
