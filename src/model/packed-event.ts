import { type ReadEvent, type RecordedEvent, recordOf } from "./events.ts";
import { subjectOf } from "./stream-names.ts";
import { textOf } from "./text.ts";

/** An event as a projection gets it. It travels as JSON text, which a store can make without any object of ours. */
export type PackedEvent = [
  stream: string,
  revision: number,
  /** Null for the notice that the `owner` was deleted. */
  type: string | null,
  id: string,
  created: number,
  isJson: 0 | 1,
  body: string,
  metadata: string,
  /** The metadata of the link that led here. For a category's own link, the position from which it follows. */
  link: string | number,
  /** The stream that `foreachStream` files it under, where that is another. */
  owner?: string,
  /** It stands for a link whose event is gone, which only the debugger is given. */
  isDead?: true,
];

/** A user's own visible event, which is no link. `packed` is null when its type was not asked for. */
export type PlainEntry = [cursor: number, position: number, bytes: number, packed: string | null];

export function packEvent(read: ReadEvent, event: RecordedEvent): string {
  const { stream, revision, type, id, created, isJson, data, metadata } = event;
  const link = read.link ? textOf(read.link.metadata) : "";
  const owner = read.origin ?? subjectOf(recordOf(read).stream);
  const packed: PackedEvent = [
    stream,
    revision,
    type,
    id,
    created,
    isJson ? 1 : 0,
    textOf(data),
    textOf(metadata),
    link,
    owner,
  ];
  return JSON.stringify(packed);
}

export function packDeadLink(read: ReadEvent): string {
  return `${packEvent(read, recordOf(read)).slice(0, -1)},true]`;
}

export function packDeletion(read: ReadEvent, deleted: string): string {
  const { stream, revision, id, created } = read.event ?? recordOf(read);
  return JSON.stringify([stream, revision, null, id, created, 0, "", "", "", deleted] satisfies PackedEvent);
}

/** The metadata of a link that a system projection has written, with any `more` members. */
export function indexLinkMetadata(position: number, causeId: string, more = ""): string {
  return `{"$c":${position},"$p":${position},${more && `${more},`}"$causedBy":"${causeId}"}`;
}

/** The text that the `link` of a packed event stands for. */
export function linkMetadataOf(link: PackedEvent[8], stream: string, id: string, quote = JSON.stringify): string {
  return typeof link === "number" ? indexLinkMetadata(link, id, `"$o":${quote(stream)}`) : link;
}
