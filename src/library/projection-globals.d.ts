// Declares the globals that a projection's source can use. To get completion in an editor, begin the source with:
// /// <reference types="estui/projection" />

// biome-ignore lint/suspicious/noExplicitAny: sources are plain JavaScript, and their bodies have no declared shape
type ProjectionValue = any;

/** The event that a handler receives. */
interface ProjectionEvent {
  readonly streamId: string;
  /** The event's revision in its stream. */
  readonly sequenceNumber: number;
  readonly eventType: string;
  readonly eventId: string;
  /** When the event was written, in ISO 8601 format. */
  readonly created: string;
  readonly isJson: boolean;
  /** The key of the partition that is handling the event. */
  readonly partition: string;
  /** The category that is being read. It is null unless the source is `fromCategory` with a single category. */
  readonly category: string | null;
  /**
   * The parsed body, or undefined unless `isJson`. Spreading the event leaves out `body`, `data`, `metadata` and
   * `linkMetadata` until they have been read.
   */
  readonly body: ProjectionValue;
  /** The same as `body`. */
  readonly data: ProjectionValue;
  /** The body as text. */
  readonly bodyRaw: string | null;
  /** The parsed metadata, or null if the event has none. */
  readonly metadata: ProjectionValue;
  readonly metadataRaw: string | null;
  /** The parsed metadata of the link through which the event was read. */
  readonly linkMetadata: ProjectionValue;
  readonly linkMetadataRaw: string | null;
}

/** Handles one event. It can change `state` in place, or return a new state. Returning undefined keeps `state`. */
type ProjectionHandler = (state: ProjectionValue, event: ProjectionEvent, ...more: ProjectionValue[]) => unknown;

/** The handlers of a projection, by event type, and the special handlers whose names start with `$`. */
interface ProjectionHandlers {
  /** Returns the initial state of a partition. */
  $init?: () => unknown;
  /** Returns the initial state that all partitions share. Handlers then receive the pair `[own, shared]` as state. */
  $initShared?: () => unknown;
  /** Called when a partition is created, before its first event is handled. */
  $created?: ProjectionHandler;
  /** Called with `(state, null, stream, false)` when a stream is deleted. Requires `foreachStream`. */
  $deleted?: ProjectionHandler;
  /** Handles events of every type. Do not combine it with handlers for named types. */
  $any?: ProjectionHandler;
  [eventType: string]: ProjectionHandler | undefined;
}

interface ProjectionAfterOutput {
  /** Computes the projection's result from its state. */
  transformBy(transform: (state: ProjectionValue) => unknown): ProjectionAfterTransform;
  /** Keeps a result only if `filter` returns exactly `true`. */
  filterBy(filter: (state: ProjectionValue) => boolean): ProjectionAfterTransform;
  /** Names the result stream. `partitionPattern` names each partition's result stream, with `{0}` for its key. */
  outputTo(stream: string, partitionPattern?: string): void;
}

interface ProjectionAfterTransform extends ProjectionAfterOutput {
  /** Writes the projection's results to its result stream. */
  outputState(): ProjectionAfterOutput;
}

interface ProjectionAfterWhen extends ProjectionAfterTransform {
  $defines_state_transform(): ProjectionAfterWhen;
}

interface ProjectionAfterPartitioning {
  /** Sets the projection's event handlers. */
  when(handlers?: ProjectionHandlers): ProjectionAfterWhen;
}

interface ProjectionAfterStreams extends ProjectionAfterPartitioning {
  /** Keeps a separate state for each key. An event is skipped if its key is neither a string nor a number. */
  partitionBy(keyOf: (event: ProjectionEvent) => string | number | null | undefined): ProjectionAfterPartitioning;
  /** Writes the projection's results to its result stream. */
  outputState(): ProjectionAfterOutput;
}

interface ProjectionAfterCategory extends ProjectionAfterStreams {
  /** Keeps a separate state for each stream. */
  foreachStream(): ProjectionAfterPartitioning;
}

declare function options(options: {
  resultStreamName?: string;
  $includeLinks?: boolean;
  biState?: boolean;
  reorderEvents?: boolean;
  processingLag?: number;
  /** @deprecated Current servers reject this option. Call `outputState()` instead. */
  producesResults?: boolean;
}): void;
/** Reads the events of all user streams, in the order of the log. */
declare function fromAll(): ProjectionAfterCategory;
/** Reads one stream. */
declare function fromStream(stream: string): ProjectionAfterStreams;
/** Reads several streams, merged in the order of the log. */
declare function fromStreams(...streams: string[] | [string[]]): ProjectionAfterStreams;
/** Reads the streams whose names start with the category and a dash. */
declare function fromCategory(category: string): ProjectionAfterCategory;
declare function fromCategory(...categories: string[] | [string[]]): ProjectionAfterStreams;
/** Reads several categories, merged in the order of the log. */
declare function fromCategories(...categories: string[] | [string[]]): ProjectionAfterStreams;
/** @deprecated Current servers reject this function. Use `fromAll()` instead. */
declare function fromStreamsMatching(matches: (stream: string) => boolean): ProjectionAfterCategory;
declare function on_event(eventType: string, handler: ProjectionHandler): void;
declare function on_any(handler: ProjectionHandler): void;
/** Appends an event to a stream. The projection must have emitting enabled. */
declare function emit(stream: string, eventType: string, body: object, metadata?: object): void;
/** Appends a link to `event` to a stream. The projection must have emitting enabled. */
declare function linkTo(
  stream: string,
  event: Pick<ProjectionEvent, "streamId" | "sequenceNumber">,
  metadata?: object,
): void;
/** Appends a reference to `linkedStream` to a stream. The projection must have emitting enabled. */
declare function linkStreamTo(stream: string, linkedStream: string, metadata?: object): void;
/** Writes a line to the projection's log. */
declare function log(...values: unknown[]): void;
