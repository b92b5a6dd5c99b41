import { EstuiError } from "../errors.ts";
import { membersOf } from "../json.ts";
import { checkSize, LIMITS } from "../limits.ts";
import { textOf } from "../text/text.ts";
import { ALL } from "./stream-names.ts";

export const LINK_TYPE = "$>";
export const STREAM_REFERENCE_TYPE = "$@";
export const METADATA_TYPE = "$metadata";
export const TOMBSTONE_TYPE = "$streamDeleted";

/** Stands for the server's 2^63 - 1, the revision of a tombstone, which a JavaScript number cannot hold. */
export const END_OF_STREAM = Number.MAX_SAFE_INTEGER;
export const NO_BYTES: Uint8Array = new Uint8Array(0);

export interface NewEvent {
  /** A UUID; a random one when absent. An append that repeats its ids is a retry, and writes nothing. */
  id?: string;
  type: string;
  isJson: boolean;
  data: Uint8Array;
  metadata?: Uint8Array;
}

export interface RecordedEvent extends Required<NewEvent> {
  stream: string;
  revision: number;
  /** Its place in `$all`. */
  position: number;
  /** Milliseconds since 1970. */
  created: number;
}

/** What a read gives: a plain event, a link with its target, or a dead link, which has no `event`. */
export type ReadEvent = (
  | { event: RecordedEvent; link?: undefined }
  | { event?: RecordedEvent; link: RecordedEvent }
) & {
  /** In a category stream: the stream of that category in which the event, or a link to it, was written. */
  origin?: string;
  /** In `$all`: its own stream no longer shows it, having been truncated or deleted. */
  removed?: boolean;
};

export type ExpectedRevision = number | "any" | "no-stream" | "exists";

export interface LinkTarget {
  stream: string;
  revision: number;
}

/** The record that lies in the stream that was read: the link, when there is one. */
export function recordOf(read: ReadEvent): RecordedEvent {
  return read.link ?? read.event;
}

/** The number by which a read of `stream` finds this event again. */
export function cursorOf(stream: string, read: ReadEvent): number {
  return stream === ALL ? recordOf(read).position : recordOf(read).revision;
}

export function revisionText(revision: number): string {
  return revision >= END_OF_STREAM ? "9223372036854775807" : String(revision);
}

/** `revision@stream`: the body of a link, and the way people name an event. */
export function addressOf({ revision, stream }: LinkTarget): string {
  return `${revisionText(revision)}@${stream}`;
}

/** Where a link points; undefined for any other event, and for a malformed link. */
export function linkTargetOf({ type, data }: Pick<NewEvent, "type" | "data">): LinkTarget | undefined {
  const [, revision, stream] = (type === LINK_TYPE && /^(\d+)@(.+)$/s.exec(textOf(data))) || [];
  return stream === undefined ? undefined : { stream, revision: Math.min(Number(revision), END_OF_STREAM) };
}

/** The id of the projection that wrote an event, from `$v` in its metadata: `projection:epoch:version`, and more. */
export function projectionIdOf({ metadata }: Pick<RecordedEvent, "metadata">): number | undefined {
  const [, id] = /^(\d+):-?\d+:\d+/.exec(String(membersOf(textOf(metadata)).$v)) ?? [];
  return id === undefined ? undefined : Number(id);
}

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

const PAGE_BYTES = 4 * 1024 * 1024;

/** Counts the bytes of a page, so that a page of large events is cut short. */
export class PageBudget {
  private bytes = 0;

  /** False once the page is full. */
  add(read: ReadEvent): boolean {
    this.bytes += sizeOf(read.event ?? recordOf(read));
    return this.bytes < PAGE_BYTES;
  }
}

/** 32 hexadecimal digits as a UUID. */
export function dashed(hex: string): string {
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
