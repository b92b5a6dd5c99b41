import { type ReadEvent, type RecordedEvent, recordOf } from "../streams/events.ts";
import { describedStreamOf } from "../streams/stream-names.ts";
import { textOf } from "../text/text.ts";

/**
 * An event in the compact form that is sent to a projection's sandbox. It is sent as text, which the store can build
 * without creating a JavaScript object for each event.
 */
export type PackedEvent = [
  stream: string,
  revision: number,
  /** Null in the notification that the stream `owner` was deleted. */
  type: string | null,
  id: string,
  created: number,
  isJson: 0 | 1,
  body: string,
  metadata: string,
  /**
   * The metadata of the link through which the event was read. For a link in a category stream it may be a log position
   * instead, from which `linkMetadataOf` derives the metadata.
   */
  link: string | number,
  /** The stream that `foreachStream` uses as the partition, if that differs from `stream`. */
  owner?: string,
  /** Marks a link whose target is gone. Only the debugger receives these. */
  isDead?: true,
];

/** The size limit of a `PlainEntry`. Larger events are read one by one, so that their page can be cut short. */
export const MAX_PLAIN_BYTES = 4096;

/**
 * A plain event that the backend has already packed. An event is plain if it is small, visible, in a user stream and
 * not a link. `packed` is null if the event's type was not requested.
 */
export type PlainEntry = [cursor: number, position: number, bytes: number, packed: string | null];

/**
 * A packed event is either a JSON array or its fields joined by this character. The joined form is much faster to build
 * and parse, and can be used when no field contains the character. Its fields are position, stream, revision, type, id,
 * created, flags, metadata and body. JSON never contains the character unescaped, so it also separates the events of a
 * page.
 */
export const SEPARATOR = "\x1f";
export const JOINED_FIELDS = 9;
/** The bits of a joined event's `flags` field. With `IS_IN_CATEGORY`, its position is used as its `link`. */
const JSON_FLAG = 1;
export const IS_IN_CATEGORY = 2;

const OPENING_BRACKET = 0x5b;
const DIGIT_ZERO = 0x30;

/**
 * Reads the fields of joined text in order. The strings that it returns may be V8 slices, each of which keeps the whole
 * text in memory.
 */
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

  /** Reads an integer. It adds up the digits itself, because `Number` would need a substring to be allocated. */
  number(): number {
    const { source } = this;
    let { at: index } = this;
    let value = 0;
    for (
      let digit = source.charCodeAt(index) - DIGIT_ZERO;
      digit >= 0;
      digit = source.charCodeAt(++index) - DIGIT_ZERO
    ) {
      value = value * 10 + digit;
    }
    if (source[index] !== SEPARATOR) return +this.text();
    this.at = index + 1;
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
  return [stream, revision, type, id, created, flags & JSON_FLAG ? 1 : 0, fields.text(), metadata, link];
}

export function packEvent(read: ReadEvent, event: RecordedEvent): string {
  const { stream, revision, type, id, created, isJson, data, metadata } = event;
  const link = read.link ? textOf(read.link.metadata) : "";
  const owner = read.origin ?? describedStreamOf(recordOf(read).stream);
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

export function packDeletion(read: ReadEvent, deletedStream: string): string {
  const { stream, revision, id, created } = read.event ?? recordOf(read);
  return JSON.stringify([stream, revision, null, id, created, 0, "", "", "", deletedStream] satisfies PackedEvent);
}

/** Builds the metadata of a link as a system projection writes it, with any `extraMembers` added. */
export function indexLinkMetadata(position: number, causeId: string, extraMembers = ""): string {
  return `{"$c":${position},"$p":${position},${extraMembers && `${extraMembers},`}"$causedBy":"${causeId}"}`;
}

/** Returns the link metadata, as JSON text, that the `link` field of a packed event stands for. */
export function linkMetadataOf(link: PackedEvent[8], stream: string, id: string, quote = JSON.stringify): string {
  return typeof link === "number" ? indexLinkMetadata(link, id, `"$o":${quote(stream)}`) : link;
}
