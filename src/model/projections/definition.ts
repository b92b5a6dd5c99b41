import { isJsonObject, type JsonObject } from "../json.ts";
import { ALL, CATEGORY_PREFIX, projectionStream } from "../streams/stream-names.ts";

/** What a projection's source declares when it is loaded: its inputs, handlers, partitioning and outputs. */
export interface ProjectionDefinition {
  /** Whether the projection reads `fromAll()`. */
  allStreams: boolean;
  streams: string[];
  categories: string[];
  /**
   * Categories that were named together in one call. A server treats them as a list of streams, so their events have no
   * `category`.
   */
  categoryLists: string[];
  /** The event types that have a handler, or null if every type is handled. */
  eventTypes: string[] | null;
  /** `stream` for `foreachStream()`, and `custom` for `partitionBy()`. */
  partitioning: "none" | "stream" | "custom";
  includesLinks: boolean;
  handlesDeletes: boolean;
  hasSharedState: boolean;
  outputsState: boolean;
  resultStream?: string;
  /** The name pattern of the partitions' result streams, with `{0}` for the partition key. */
  partitionResultStreams?: string;
}

export function emptyDefinition(): ProjectionDefinition {
  return {
    allStreams: false,
    streams: [],
    categories: [],
    categoryLists: [],
    eventTypes: null,
    partitioning: "none",
    includesLinks: false,
    handlesDeletes: false,
    hasSharedState: false,
    outputsState: false,
  };
}

/**
 * Returns the stream that receives a partition's results. In a partitioned projection, the root's result stream also
 * gets a link to each result of the other partitions.
 */
export function resultStreamOf(name: string, definition: ProjectionDefinition, partition = ""): string {
  if (partition === "") return definition.resultStream ?? projectionStream(name, "result");
  return definition.partitionResultStreams?.split("{0}").join(partition) ?? projectionStream(name, partition, "result");
}

/** A stream that a projection reads. */
export interface Input {
  stream: string;
  isCategory: boolean;
}

/** Returns the streams that a projection reads, without duplicates. */
export function inputsOf(definition: ProjectionDefinition): Input[] {
  if (definition.allStreams) return [{ stream: ALL, isCategory: false }];
  const categories = [...definition.categories, ...definition.categoryLists].map((name) => CATEGORY_PREFIX + name);
  const streams = new Set([...definition.streams, ...categories]);
  return [...streams].map((stream) => ({ stream, isCategory: categories.includes(stream) }));
}

/**
 * A checkpoint tag, which records how far each input stream has been read. Each value is a cursor: a revision, or in
 * `$all` a position. An input that is absent has not been read.
 */
export type CheckpointTag = Map<string, number>;

/** Returns the tag's cursor for a stream. For an unread stream, that is the value just before its first event. */
export function cursorIn(tag: CheckpointTag, stream: string): number {
  return tag.get(stream) ?? (stream === ALL ? 0 : -1);
}

/** Formats a tag as a server's statistics show it. */
export function formatTag(inputs: Input[], tag: CheckpointTag): string {
  const parts = inputs.map(({ stream }) => {
    const cursor = cursorIn(tag, stream);
    return stream === ALL ? `C:${cursor}/P:${cursor || -1}` : `${stream}: ${cursor}`;
  });
  return parts.length > 1 ? parts.map((part) => `${part}; `).join("") : (parts[0] ?? "");
}

/** Formats a tag as JSON members without the braces, as in the metadata of emitted events and checkpoints. */
export function formatTagJsonMembers(inputs: Pick<Input, "stream">[], tag: CheckpointTag): string {
  if (inputs[0]?.stream === ALL) return `"$c":${cursorIn(tag, ALL)},"$p":${cursorIn(tag, ALL) || -1}`;
  return `"$s":{${inputs.map(({ stream }) => `${JSON.stringify(stream)}:${cursorIn(tag, stream)}`).join(",")}}`;
}

/**
 * Parses the output of `formatTag`. It searches for the name of each input, because a stream name may contain any
 * separator. Returns undefined if an input is missing.
 */
export function parseTag(inputs: Input[], position: string): CheckpointTag | undefined {
  const tag: CheckpointTag = new Map();
  for (const { stream } of inputs) {
    const label = stream === ALL ? "C:" : `${stream}: `;
    const labelIndex = `; ${position}`.indexOf(`; ${label}`);
    const cursor = labelIndex < 0 ? undefined : /^-?\d+/.exec(position.slice(labelIndex + label.length))?.[0];
    if (cursor === undefined) return undefined;
    tag.set(stream, Number(cursor));
  }
  return tag;
}

/** Reads a tag from a parsed object with the members of `formatTagJsonMembers`. The cursors are not validated. */
export function tagOfMembers(members: unknown): CheckpointTag {
  const { $s, $c = 0 } = isJsonObject(members) ? members : ({} as JsonObject);
  return new Map((isJsonObject($s) ? Object.entries($s) : [[ALL, $c]]) as [string, number][]);
}
