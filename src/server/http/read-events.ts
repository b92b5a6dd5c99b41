// Implements `POST /projections/read-events`, which returns the events that a projection's definition selects.

import { setImmediate as nextTurn } from "node:timers/promises";
import { EstuiError } from "../../model/errors.ts";
import { requireJson, tryParseJson } from "../../model/json.ts";
import { LIMITS } from "../../model/limits.ts";
import {
  type CheckpointTag,
  formatTagJsonMembers,
  inputsOf,
  tagOfMembers,
} from "../../model/projections/definition.ts";
import { Feed, lengthOfItem, unpack } from "../../model/projections/feed.ts";
import { linkMetadataOf, type PackedEvent } from "../../model/projections/packed-event.ts";
import { revisionText } from "../../model/streams/events.ts";
import { memberOf, parseProjectionDefinition } from "../../wire/http-projections.ts";
import type { HttpReply, HttpRequest, HttpRoute } from "./exchange.ts";

const PAGE_SIZE = 1_000;
/** A response may end early, because its position tells the client where to continue. */
const MAX_PAGES = 100;

function tagOf(position: unknown): CheckpointTag {
  const tag = tagOfMembers(position);
  if ([...tag.values()].every(Number.isSafeInteger)) return tag;
  throw new EstuiError("invalid", 'The position must be like {"$s":{"order-1":7}} or {"$c":12,"$p":12}.');
}

/** Returns valid JSON unchanged, so that long numbers keep their digits. Other text is quoted, or null if empty. */
function asJsonValue(text: string): string {
  return tryParseJson(text) === undefined ? JSON.stringify(text || null) : text;
}

function eventJson(event: PackedEvent, position: string): string {
  const [stream, revision, type, id, , isJson, body, metadata, link] = event;
  const members = {
    eventStreamId: JSON.stringify(stream),
    eventNumber: revisionText(revision),
    eventType: JSON.stringify(type),
    isJson: isJson === 1,
    data: isJson ? asJsonValue(body) : JSON.stringify(body),
    metadata: asJsonValue(metadata),
    linkMetadata: asJsonValue(linkMetadataOf(link, stream, id)),
    readerPosition: position,
  };
  return `{${Object.entries(members).map(([key, text]) => `"${key}":${text}`)}}`;
}

async function readEvents({ node, body, require: requirePermission }: HttpRequest): Promise<HttpReply> {
  const request = requireJson(await body(), "The request");
  const definition = { ...parseProjectionDefinition(memberOf(request, "query")), handlesDeletes: false };
  const inputs = inputsOf(definition);
  const maxEvents = memberOf(request, "maxEvents") ?? 10;
  if (inputs.length === 0) throw new EstuiError("invalid", "The query must have allStreams, streams or categories.");
  if (typeof maxEvents !== "number" || maxEvents < 1) throw new EstuiError("invalid", "maxEvents must be 1 or more.");
  for (const { stream } of inputs) requirePermission({ reads: stream });
  const tag = tagOf(memberOf(request, "position"));
  const feed = new Feed(definition, tag, node.backend.streams);
  const position = (): string => `{${formatTagJsonMembers(inputs, tag)}}`;
  const events: string[] = [];
  let size = 0;
  const isFull = (): boolean => events.length >= maxEvents || size > LIMITS.eventBytes;
  for (let pages = 0, atEnd = false; pages < MAX_PAGES && !atEnd && !isFull(); pages++) {
    const page = await feed.next(PAGE_SIZE);
    for (const item of page.items) {
      if (isFull()) break;
      tag.set(item.input, item.cursor);
      const event = unpack(item);
      if (event) events.push(eventJson(event, position()));
      size += lengthOfItem(item);
    }
    atEnd = page.atEnd;
    await nextTurn();
  }
  return { body: `{"readerPosition":${position()},"events":[${events}]}` };
}

export const READ_EVENTS: HttpRoute = {
  method: "POST",
  path: "/projections/read-events",
  permission: "projections",
  handle: readEvents,
};
