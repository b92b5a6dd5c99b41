import { EstuiError } from "../errors.ts";
import { membersOf } from "../json.ts";
import { checkSize, LIMITS } from "../limits.ts";
import { textOf } from "../text/text.ts";
import { ALL } from "./stream-names.ts";

export const LINK_TYPE = "$>";
export const STREAM_REFERENCE_TYPE = "$@";
export const METADATA_TYPE = "$metadata";
export const TOMBSTONE_TYPE = "$streamDeleted";

/** Stands in for 2^63 - 1, the server's revision of a tombstone, which a JavaScript number cannot hold. */
export const END_OF_STREAM = Number.MAX_SAFE_INTEGER;
export const NO_BYTES: Uint8Array = new Uint8Array(0);

/** An event to append, with its body and metadata as bytes. */
export interface NewEvent {
  /** A UUID, random by default. An append that repeats the ids of an earlier one is a retry, and writes nothing. */
  id?: string;
  type: string;
  isJson: boolean;
  data: Uint8Array;
  metadata?: Uint8Array;
}

/** An event as it is stored in a stream. */
export interface RecordedEvent extends Required<NewEvent> {
  stream: string;
  revision: number;
  /** The event's position in `$all`, or `Number.MAX_SAFE_INTEGER` if the server does not give it. */
  position: number;
  /** When the event was written, in milliseconds since 1970. */
  created: number;
  /** The same time in microseconds. It is present only if the position is unknown. */
  createdMicroseconds?: number;
}

/** One item of a read: an ordinary event, a link with its target, or a dead link, which has no `event`. */
export type ReadEvent = (
  | { event: RecordedEvent; link?: undefined }
  | { event?: RecordedEvent; link: RecordedEvent }
) & {
  /** When reading a category stream: the stream in that category to which the event, or a link to it, was written. */
  origin?: string;
  /** When reading `$all`: whether the event is hidden in its own stream, which was truncated or deleted. */
  removed?: boolean;
};

/**
 * The condition for a write to succeed: the stream's last revision, `no-stream` if the stream must not exist, `exists`
 * if it must, or `any` for no check.
 */
export type ExpectedRevision = number | "any" | "no-stream" | "exists";

/** Identifies an event by its stream and revision. */
export interface LinkTarget {
  stream: string;
  revision: number;
}

/** Returns the record that is stored in the stream that was read: the link if there is one, or else the event. */
export function recordOf(read: ReadEvent): RecordedEvent {
  return read.link ?? read.event;
}

/** Returns the value to pass as `from` to read this event again: its revision, or in `$all` its position. */
export function cursorOf(stream: string, read: ReadEvent): number {
  return stream === ALL ? recordOf(read).position : recordOf(read).revision;
}

/**
 * Outside `$all`, a server before 22.6 gives no event's position, and a later one none for the events of an explicit
 * transaction.
 */
export function hasPosition({ position }: Pick<RecordedEvent, "position">): boolean {
  return position < END_OF_STREAM;
}

export function revisionText(revision: number): string {
  return revision >= END_OF_STREAM ? "9223372036854775807" : String(revision);
}

/** Formats `revision@stream`, which is both the body of a link and the way users name an event. */
export function addressOf({ revision, stream }: LinkTarget): string {
  return `${revisionText(revision)}@${stream}`;
}

/** Returns the target of a link, or undefined for a malformed link or any other event. */
export function linkTargetOf({ type, data }: Pick<NewEvent, "type" | "data">): LinkTarget | undefined {
  const [, revision, stream] = (type === LINK_TYPE && /^(\d+)@(.+)$/s.exec(textOf(data))) || [];
  return stream === undefined ? undefined : { stream, revision: Math.min(Number(revision), END_OF_STREAM) };
}

/** Returns the id of the projection that wrote an event. The metadata's `$v` starts with `id:epoch:version`. */
export function projectionIdOf({ metadata }: Pick<RecordedEvent, "metadata">): number | undefined {
  const [, id] = /^(\d+):-?\d+:\d+/.exec(String(membersOf(textOf(metadata)).$v)) ?? [];
  return id === undefined ? undefined : Number(id);
}

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

const MAX_PAGE_BYTES = 4 * 1024 * 1024;

/** Counts the bytes in a page, so that a page of large events can be cut short. */
export class PageBudget {
  private bytes = 0;

  /** Counts an event, and returns false once the page is full. */
  add(read: ReadEvent): boolean {
    this.bytes += sizeOf(read.event ?? recordOf(read));
    return this.bytes < MAX_PAGE_BYTES;
  }
}

/** Formats 32 hexadecimal digits as a UUID. */
export function formatUuid(hex: string): string {
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export function sizeOf(event: NewEvent): number {
  return event.data.length + (event.metadata?.length ?? 0);
}

export function isUuid(text: string): boolean {
  return UUID.test(text);
}

export function checkEvent(event: NewEvent): void {
  if (event.type === "") throw new EstuiError("invalid", "An event needs a type.");
  if (event.id !== undefined && !isUuid(event.id)) {
    throw new EstuiError("invalid", `The event id "${event.id}" is not a UUID. Leave it out to get a random one.`);
  }
  checkSize(sizeOf(event), LIMITS.eventBytes, "The event");
}
