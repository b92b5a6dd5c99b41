import { isJsonObject, type JsonObject } from "../json.ts";
import { ALL, CATEGORY_PREFIX, projectionStream } from "../streams/stream-names.ts";

/** What a projection's source declares when it is loaded. */
export interface ProjectionDefinition {
  allStreams: boolean;
  streams: string[];
  categories: string[];
  /** Categories that were named together. A server treats them as a list of streams, so events have no category. */
  categoryLists: string[];
  /** The types that have a handler; null when every type has. */
  eventTypes: string[] | null;
  partitioning: "none" | "stream" | "custom";
  includesLinks: boolean;
  handlesDeletes: boolean;
  hasSharedState: boolean;
  outputsState: boolean;
  resultStream?: string;
  /** With `{0}` for the partition. */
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

/** The stream that takes a partition's results. With partitions, the root's also has a link to each of the others'. */
export function resultStreamOf(name: string, definition: ProjectionDefinition, partition = ""): string {
  if (partition === "") return definition.resultStream ?? projectionStream(name, "result");
  return definition.partitionResultStreams?.split("{0}").join(partition) ?? projectionStream(name, partition, "result");
}

export interface Input {
  stream: string;
  isCategory: boolean;
}

/** The streams that it reads, each once. */
export function inputsOf(definition: ProjectionDefinition): Input[] {
  if (definition.allStreams) return [{ stream: ALL, isCategory: false }];
  const categories = [...definition.categories, ...definition.categoryLists].map((name) => CATEGORY_PREFIX + name);
  const streams = new Set([...definition.streams, ...categories]);
  return [...streams].map((stream) => ({ stream, isCategory: categories.includes(stream) }));
}

/** How far each input has been read: a revision, or in `$all` a position. An input that is absent is unread. */
export type Tag = Map<string, number>;

export function cursorIn(tag: Tag, stream: string): number {
  return tag.get(stream) ?? (stream === ALL ? 0 : -1);
}

/** A tag as a server's statistics show it. */
export function tagText(inputs: Input[], tag: Tag): string {
  const parts = inputs.map(({ stream }) => {
    const cursor = cursorIn(tag, stream);
    return stream === ALL ? `C:${cursor}/P:${cursor || -1}` : `${stream}: ${cursor}`;
  });
  return parts.length > 1 ? parts.map((part) => `${part}; `).join("") : (parts[0] ?? "");
}

/** A tag as members of a JSON object, as in the metadata of emitted events and checkpoints. */
export function tagMembers(inputs: Pick<Input, "stream">[], tag: Tag): string {
  if (inputs[0]?.stream === ALL) return `"$c":${cursorIn(tag, ALL)},"$p":${cursorIn(tag, ALL) || -1}`;
  return `"$s":{${inputs.map(({ stream }) => `${JSON.stringify(stream)}:${cursorIn(tag, stream)}`).join(",")}}`;
}

/** The reverse of `tagText`, by the names of the inputs, as a name may hold anything. Undefined if one is missing. */
export function tagOfText(inputs: Input[], position: string): Tag | undefined {
  const tag: Tag = new Map();
  for (const { stream } of inputs) {
    const label = stream === ALL ? "C:" : `${stream}: `;
    const at = `; ${position}`.indexOf(`; ${label}`);
    const cursor = at < 0 ? undefined : /^-?\d+/.exec(position.slice(at + label.length))?.[0];
    if (cursor === undefined) return undefined;
    tag.set(stream, Number(cursor));
  }
  return tag;
}

/** The reverse of `tagMembers`. Its cursors are not checked. */
export function tagOfMembers(members: unknown): Tag {
  const { $s, $c = 0 } = isJsonObject(members) ? members : ({} as JsonObject);
  return new Map((isJsonObject($s) ? Object.entries($s) : [[ALL, $c]]) as [string, number][]);
}
