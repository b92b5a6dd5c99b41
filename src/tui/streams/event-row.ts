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

/** What a tail keeps of an event: not its body, so that a tail's memory does not depend on the events' size. */
export interface EventRow extends LinkTarget {
  cursor: number;
  type: string;
  created: number;
  preview: string;
  /** `remark` is a preview that describes the body instead of quoting it. */
  kind: "json" | "text" | "remark" | "dead-link";
  isLink: boolean;
  isEmitted: boolean;
  removed: boolean;
}

export const PREVIEW_LENGTH = 300;

/** Judges by the first bytes alone. Their last character may have been cut in half, so it does not count. */
function looksBinary(bytes: Uint8Array): boolean {
  const start = textOf(bytes.subarray(0, PREVIEW_LENGTH));
  return start.includes("\0") || (bytes.length > PREVIEW_LENGTH ? start.slice(0, -1) : start).includes("\ufffd");
}

export function deadLinkText(read: ReadEvent): string {
  const target = linkTargetOf(recordOf(read));
  return target ? `dead link to ${addressOf(target)}` : "malformed link";
}

function previewOf(read: ReadEvent): Pick<EventRow, "preview" | "kind"> {
  if (!read.event) return { kind: "dead-link", preview: deadLinkText(read) };
  const { data, isJson } = read.event;
  if (data.length === 0) return { kind: "remark", preview: "no body" };
  if (!isJson && looksBinary(data)) return { kind: "remark", preview: `binary, ${formatBytes(data.length)}` };
  return { kind: isJson ? "json" : "text", preview: textOf(data.subarray(0, PREVIEW_LENGTH)) };
}

export function rowOf(readStream: string, read: ReadEvent): EventRow {
  const { stream, revision, type, created } = read.event ?? recordOf(read);
  const flags = {
    isLink: read.link !== undefined,
    isEmitted: isEmitted(recordOf(read)),
    removed: read.removed === true,
  };
  return { cursor: cursorOf(readStream, read), stream, revision, type, created, ...flags, ...previewOf(read) };
}
