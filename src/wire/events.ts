// Converts events to and from the server's gRPC messages.

import { AppendReq, type BatchAppendReq, ReadResp } from "@eventstore/db-client/generated/streams_pb.js";
import { EstuiError } from "../model/errors.ts";
import {
  hasPosition,
  type NewEvent,
  NO_BYTES,
  type ReadEvent,
  type RecordedEvent,
  recordOf,
  revisionText,
} from "../model/streams/events.ts";
import { numberOf, streamIdentifier, streamOf, uuidMessage, uuidOf } from "./scalars.ts";

const JSON_TYPE = "application/json";

const TICKS_PER_MS = 10_000n;
const TICKS_PER_MICROSECOND = 10n;

/** Converts a time to the protocol's unit, which is ticks of 100 ns since 1970. */
export function ticksOf(milliseconds: number): string {
  return String(BigInt(milliseconds) * TICKS_PER_MS);
}

function contentTypeOf({ isJson }: NewEvent): string {
  return isJson ? JSON_TYPE : "application/octet-stream";
}

export function newEventOf(message: AppendReq.ProposedMessage | BatchAppendReq.ProposedMessage): NewEvent {
  const properties = message.getMetadataMap();
  const contentType = properties.get("content-type");
  if (contentType === undefined) throw new EstuiError("invalid", 'An event needs the property "content-type".');
  return {
    id: uuidOf(message.getId()),
    type: properties.get("type") ?? "",
    isJson: contentType === JSON_TYPE,
    data: message.getData_asU8(),
    metadata: message.getCustomMetadata_asU8(),
  };
}

export function proposedMessage(event: NewEvent & { id: string }): AppendReq.ProposedMessage {
  const message = new AppendReq.ProposedMessage()
    .setId(uuidMessage(event.id))
    .setData(event.data)
    .setCustomMetadata(event.metadata ?? NO_BYTES);
  message.getMetadataMap().set("type", event.type).set("content-type", contentTypeOf(event));
  return message;
}

export function recordedEventOf(message: ReadResp.ReadEvent.RecordedEvent): RecordedEvent {
  const properties = message.getMetadataMap();
  const ticks = BigInt(properties.get("created") ?? 0);
  const event: RecordedEvent = {
    stream: streamOf(message.getStreamIdentifier()),
    revision: numberOf(message.getStreamRevision()),
    position: numberOf(message.getCommitPosition()),
    id: uuidOf(message.getId()),
    type: properties.get("type") ?? "",
    created: Number(ticks / TICKS_PER_MS),
    isJson: properties.get("content-type") === JSON_TYPE,
    data: bufferOf(message.getData_asU8()),
    metadata: bufferOf(message.getCustomMetadata_asU8()),
  };
  return hasPosition(event) ? event : { ...event, createdMicroseconds: Number(ticks / TICKS_PER_MICROSECOND) };
}

function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Fills `message`, which may also be the identical message of the persistent subscriptions service. */
export function recordedMessage(
  event: RecordedEvent,
  usesStructuredUuids: boolean,
  message = new ReadResp.ReadEvent.RecordedEvent(),
): ReadResp.ReadEvent.RecordedEvent {
  const position = String(event.position);
  message
    .setId(uuidMessage(event.id, usesStructuredUuids))
    .setStreamIdentifier(streamIdentifier(event.stream))
    .setStreamRevision(revisionText(event.revision))
    .setCommitPosition(position)
    .setPreparePosition(position)
    .setCustomMetadata(event.metadata)
    .setData(event.data);
  message
    .getMetadataMap()
    .set("type", event.type)
    .set("content-type", contentTypeOf(event))
    .set("created", ticksOf(event.created));
  return message;
}

export function readEventMessage(read: ReadEvent, usesStructuredUuids: boolean): ReadResp.ReadEvent {
  return new ReadResp.ReadEvent()
    .setEvent(read.event && recordedMessage(read.event, usesStructuredUuids))
    .setLink(read.link && recordedMessage(read.link, usesStructuredUuids))
    .setCommitPosition(String(recordOf(read).position));
}
