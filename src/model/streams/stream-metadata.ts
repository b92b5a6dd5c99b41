import { EstuiError, hasCode } from "../errors.ts";
import { isJsonObject, membersOf, requireJson } from "../json.ts";
import { bytesOf, textOf } from "../text/text.ts";
import { END_OF_STREAM, METADATA_TYPE, type NewEvent, revisionText, TOMBSTONE_TYPE } from "./events.ts";
import { checkStreamName, describedStreamOf, isMetadataStream, metadataStreamOf } from "./stream-names.ts";
import type { Streams } from "./streams.ts";

/** The settings in a stream's metadata that hide events. Zero means no limit. */
export interface Retention {
  maxCount: number;
  maxAgeSeconds: number;
  /** `END_OF_STREAM` marks a soft delete. */
  truncateBefore: number;
}

const MIN_VALUES = { $maxCount: 1, $maxAge: 1, $tb: 0 } as const;
export const RETENTION_KEYS = Object.keys(MIN_VALUES) as (keyof typeof MIN_VALUES)[];

function isValidSetting(key: keyof typeof MIN_VALUES, value: unknown): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= MIN_VALUES[key];
}

export function retentionOf(metadata: string): Retention {
  const members = membersOf(metadata);
  const settingOf = (key: keyof typeof MIN_VALUES): number => {
    const value = members[key];
    return isValidSetting(key, value) ? Math.min(value, END_OF_STREAM) : 0;
  };
  return { maxCount: settingOf("$maxCount"), maxAgeSeconds: settingOf("$maxAge"), truncateBefore: settingOf("$tb") };
}

export const SOFT_DELETE_METADATA = `{"$tb":${revisionText(END_OF_STREAM)}}`;

export function metadataEvent(json: string): NewEvent {
  return { type: METADATA_TYPE, isJson: true, data: bytesOf(json) };
}

/** Reads a stream's metadata, which is the last event of its metadata stream. */
export async function readMetadata(streams: Pick<Streams, "read">, stream: string): Promise<string | undefined> {
  checkStreamName(stream);
  try {
    const { events } = await streams.read(metadataStreamOf(stream), { backwards: true, count: 1 });
    return events[0]?.event && textOf(events[0].event.data);
  } catch (error) {
    if (hasCode(error, "stream-not-found")) return undefined;
    throw error;
  }
}

export async function writeMetadata(streams: Pick<Streams, "append">, stream: string, metadata: string): Promise<void> {
  checkStreamMetadata(metadata);
  await streams.append(metadataStreamOf(stream), [metadataEvent(metadata)]);
}

/** Returns the stream that this event soft-deletes or tombstones, if any. */
export function streamDeletedBy(event: Pick<NewEvent, "type" | "data"> & { stream: string }): string | undefined {
  if (event.type === TOMBSTONE_TYPE) return event.stream;
  if (!isMetadataStream(event.stream)) return undefined;
  return retentionOf(textOf(event.data)).truncateBefore === END_OF_STREAM ? describedStreamOf(event.stream) : undefined;
}

/** Rejects metadata that would be stored but then silently have no effect. */
export function checkStreamMetadata(metadata: string): void {
  const members = requireJson(metadata, "The stream metadata");
  if (!isJsonObject(members)) {
    throw new EstuiError("invalid", 'Stream metadata must be a JSON object, such as {"$maxCount":100}.');
  }
  for (const key of RETENTION_KEYS) {
    if (key in members && !isValidSetting(key, members[key])) {
      throw new EstuiError("invalid", `${key} must be a whole number, ${MIN_VALUES[key]} or more.`);
    }
  }
}
