// The globals of a projection's source. Begin a source with: /// <reference types="estui/projection" />

// biome-ignore lint/suspicious/noExplicitAny: sources are plain JavaScript, and their bodies have no declared shape
type ProjectionValue = any;

interface ProjectionEvent {
  readonly streamId: string;
  readonly sequenceNumber: number;
  readonly eventType: string;
  readonly eventId: string;
  /** ISO 8601. */
  readonly created: string;
  readonly isJson: boolean;
  readonly partition: string;
  /** Null except under a single `fromCategory`. */
  readonly category: string | null;
  /** Undefined unless `isJson`. A spread misses it, `data`, `metadata` and `linkMetadata` until they are read. */
  readonly body: ProjectionValue;
  readonly data: ProjectionValue;
  readonly bodyRaw: string | null;
  /** Null when there is none. */
  readonly metadata: ProjectionValue;
  readonly metadataRaw: string | null;
  readonly linkMetadata: ProjectionValue;
  readonly linkMetadataRaw: string | null;
}

/** What it returns replaces the state, unless that is undefined. */
type ProjectionHandler = (state: ProjectionValue, event: ProjectionEvent, ...more: ProjectionValue[]) => unknown;

interface ProjectionHandlers {
  $init?: () => unknown;
  /** Makes the state the pair `[own, shared]`. */
  $initShared?: () => unknown;
  $created?: ProjectionHandler;
  /** It gets `(state, null, stream, false)`, and needs `foreachStream`. */
  $deleted?: ProjectionHandler;
  /** It does not mix with named handlers. */
  $any?: ProjectionHandler;
  [eventType: string]: ProjectionHandler | undefined;
}

interface ProjectionAfterOutput {
  transformBy(transform: (state: ProjectionValue) => unknown): ProjectionAfterTransform;
  /** Only a strict `true` passes. */
  filterBy(filter: (state: ProjectionValue) => boolean): ProjectionAfterTransform;
  /** The pattern names each partition's result stream, with `{0}` for its key. */
  outputTo(stream: string, partitionPattern?: string): void;
}

interface ProjectionAfterTransform extends ProjectionAfterOutput {
  outputState(): ProjectionAfterOutput;
}

interface ProjectionAfterWhen extends ProjectionAfterTransform {
  $defines_state_transform(): ProjectionAfterWhen;
}

interface ProjectionAfterPartitioning {
  when(handlers?: ProjectionHandlers): ProjectionAfterWhen;
}

interface ProjectionAfterStreams extends ProjectionAfterPartitioning {
  /** Anything but a string or a number skips the event. */
  partitionBy(keyOf: (event: ProjectionEvent) => string | number | null | undefined): ProjectionAfterPartitioning;
  outputState(): ProjectionAfterOutput;
}

interface ProjectionAfterCategory extends ProjectionAfterStreams {
  foreachStream(): ProjectionAfterPartitioning;
}

declare function options(options: {
  resultStreamName?: string;
  $includeLinks?: boolean;
  biState?: boolean;
  reorderEvents?: boolean;
  processingLag?: number;
  /** @deprecated A current server refuses it. Call `outputState()`. */
  producesResults?: boolean;
}): void;
declare function fromAll(): ProjectionAfterCategory;
declare function fromStream(stream: string): ProjectionAfterStreams;
declare function fromStreams(...streams: string[] | [string[]]): ProjectionAfterStreams;
declare function fromCategory(category: string): ProjectionAfterCategory;
declare function fromCategory(...categories: string[] | [string[]]): ProjectionAfterStreams;
declare function fromCategories(...categories: string[] | [string[]]): ProjectionAfterStreams;
/** @deprecated A current server refuses it. Use `fromAll()`. */
declare function fromStreamsMatching(matches: (stream: string) => boolean): ProjectionAfterCategory;
declare function on_event(eventType: string, handler: ProjectionHandler): void;
declare function on_any(handler: ProjectionHandler): void;
declare function emit(stream: string, eventType: string, body: object, metadata?: object): void;
declare function linkTo(
  stream: string,
  event: Pick<ProjectionEvent, "streamId" | "sequenceNumber">,
  metadata?: object,
): void;
declare function linkStreamTo(stream: string, linkedStream: string, metadata?: object): void;
declare function log(...values: unknown[]): void;
