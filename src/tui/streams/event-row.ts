import {
  addressOf,
  cursorOf,
  type LinkTarget,
  linkTargetOf,
  type ReadEvent,
  recordOf,
} from "../../model/streams/events.ts";
import { formatBytes } from "../../model/text/quantities.ts";
import { textOf } from "../../model/text/text.ts";
import { isEmitted } from "./cause.ts";

/**
 * One event in the tail view. It has only a preview of the body, so that memory use does not depend on the events'
 * size.
 */
export interface TailRow extends LinkTarget {
  /** The event's revision in the stream that is read, or its position if that stream is `$all`. */
  cursor: number;
  type: string;
  created: number;
  preview: string;
  /** The kind of preview. A `remark` describes the body, such as "no body", instead of quoting it. */
  kind: "json" | "text" | "remark" | "dead-link";
  isLink: boolean;
  isEmitted: boolean;
  removed: boolean;
}

export const PREVIEW_LENGTH = 300;

/** Checks only the first bytes. Their last character is ignored, because it may have been cut in half. */
function looksBinary(bytes: Uint8Array): boolean {
  const start = textOf(bytes.subarray(0, PREVIEW_LENGTH));
  return start.includes("\0") || (bytes.length > PREVIEW_LENGTH ? start.slice(0, -1) : start).includes("\ufffd");
}

export function deadLinkText(read: ReadEvent): string {
  const target = linkTargetOf(recordOf(read));
  return target ? `dead link to ${addressOf(target)}` : "malformed link";
}

function previewOf(read: ReadEvent): Pick<TailRow, "preview" | "kind"> {
  if (!read.event) return { kind: "dead-link", preview: deadLinkText(read) };
  const { data, isJson } = read.event;
  if (data.length === 0) return { kind: "remark", preview: "no body" };
  if (!isJson && looksBinary(data)) return { kind: "remark", preview: `binary, ${formatBytes(data.length)}` };
  return { kind: isJson ? "json" : "text", preview: textOf(data.subarray(0, PREVIEW_LENGTH)) };
}

export function toTailRow(readStream: string, read: ReadEvent): TailRow {
  const { stream, revision, type, created } = read.event ?? recordOf(read);
  const flags = {
    isLink: read.link !== undefined,
    isEmitted: isEmitted(recordOf(read)),
    removed: read.removed === true,
  };
  return { cursor: cursorOf(readStream, read), stream, revision, type, created, ...flags, ...previewOf(read) };
}
