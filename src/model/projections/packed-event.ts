import { type ReadEvent, type RecordedEvent, recordOf } from "../streams/events.ts";
import { subjectOf } from "../streams/stream-names.ts";
import { textOf } from "../text/text.ts";

/** An event as a projection gets it. It travels as text, which a store can make without any object of ours. */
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

/** Larger events are read one at a time, so that a page of them can be cut short. */
export const PLAIN_BYTES = 4096;

/** A user's own visible event, which is no link. `packed` is null when its type was not asked for. */
export type PlainEntry = [cursor: number, position: number, bytes: number, packed: string | null];

/**
 * A packed event is its JSON or, much quicker to make and to read, its fields joined by this, where none of them holds
 * it: position, stream, revision, type, id, created, flags, metadata and body. JSON never holds it either, so it also
 * joins the events of a page.
 */
export const SEPARATOR = "\x1f";
export const JOINED_FIELDS = 9;
/** The flags of a joined event. One that a category lists has its position for its `link`. */
const IS_JSON = 1;
export const IS_IN_CATEGORY = 2;

const OPENING_BRACKET = 0x5b;
const ZERO = 0x30;

/** Reads the fields of joined text in order. What it gives may be slices, each of which keeps the whole text alive. */
export class FieldReader {
  at = 0;

  constructor(private readonly source: string) {}

  get isAtEnd(): boolean {
    return this.at > this.source.length;
  }

  get isAtJson(): boolean {
    return this.source.charCodeAt(this.at) === OPENING_BRACKET;
  }

  skip(): void {
    const end = this.source.indexOf(SEPARATOR, this.at);
    this.at = (end < 0 ? this.source.length : end) + 1;
  }

  text(): string {
    const start = this.at;
    this.skip();
    return this.source.slice(start, this.at - 1);
  }

  /** A whole number. Digits are added up here, because `Number` would first need a string of its own. */
  number(): number {
    const { source } = this;
    let { at } = this;
    let value = 0;
    for (let digit = source.charCodeAt(at) - ZERO; digit >= 0; digit = source.charCodeAt(++at) - ZERO) {
      value = value * 10 + digit;
    }
    if (source[at] !== SEPARATOR) return +this.text();
    this.at = at + 1;
    return value;
  }
}

export function readPacked(fields: FieldReader, parse = JSON.parse): PackedEvent {
  if (fields.isAtJson) return parse(fields.text());
  const position = fields.number();
  const stream = fields.text();
  const revision = fields.number();
  const type = fields.text();
  const id = fields.text();
  const created = fields.number();
  const flags = fields.number();
  const metadata = fields.text();
  const link = flags & IS_IN_CATEGORY ? position : "";
  return [stream, revision, type, id, created, flags & IS_JSON ? 1 : 0, fields.text(), metadata, link];
}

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
