// Converts groups to and from the last lines of an export. The lines have the keys of an event, so that a script or an
// older estui can read them like any other.

import { createHash } from "node:crypto";
import { invalid } from "../../../model/errors.ts";
import { isJsonObject, type JsonObject, membersOf } from "../../../model/json.ts";
import { formatUuid, NO_BYTES, type ReadEvent } from "../../../model/streams/events.ts";
import type { ImportedEvent } from "../../../model/streams/streams.ts";
import type { SubscriptionFilter } from "../../../model/streams/subscription-filter.ts";
import { DEFAULT_SUBSCRIPTION_CONFIG } from "../../../model/subscriptions/subscription-config.ts";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import { bytesOf, textOf } from "../../../model/text/text.ts";
import type { EventReference, ParkedSnapshot, StoreSubscriptions, SubscriptionSnapshot } from "./snapshots.ts";

/** The `stream` of the lines. No store has such a stream. */
export const EXPORTED_SUBSCRIPTIONS_STREAM = "$estui-subscriptions";
const GROUP_TYPE = "$Subscription";
const PARKED_TYPE = "$ParkedMessage";
const PAGE_SIZE = 1_000;

export type SubscriptionLine =
  | { kind: "group"; id: SubscriptionId; group: Omit<SubscriptionSnapshot, "parked"> }
  | { kind: "parked"; id: SubscriptionId; message: ParkedSnapshot };

/** A group's line follows those of its parked messages, so that a file which is cut short has no incomplete group. */
export function* subscriptionLinePages({ groups, configEvent }: StoreSubscriptions): Generator<ReadEvent[]> {
  if (!configEvent) return;
  let revision = -1;
  const toLine = (type: string, body: object, parked?: ParkedSnapshot): ReadEvent => {
    const data = bytesOf(JSON.stringify(body));
    const hash = createHash("sha256").update(`${configEvent.id}/${++revision}/`).update(data).digest("hex");
    const { created = configEvent.created, metadata = NO_BYTES } = parked ?? {};
    const address = { stream: EXPORTED_SUBSCRIPTIONS_STREAM, revision, position: configEvent.position };
    return { event: { ...address, id: formatUuid(hash.slice(0, 32)), type, created, isJson: true, data, metadata } };
  };
  for (const { parked, ...snapshot } of groups) {
    const { stream, group } = snapshot;
    for (let start = 0; start < parked.length; start += PAGE_SIZE) {
      yield parked
        .slice(start, start + PAGE_SIZE)
        .map((message) =>
          toLine(PARKED_TYPE, { stream, group, event: message.event, queued: message.isQueued }, message),
        );
    }
    yield [toLine(GROUP_TYPE, snapshot)];
  }
}

function isName(value: unknown): value is string {
  return typeof value === "string" && value !== "";
}

function isEventReference(value: unknown): value is EventReference {
  return isJsonObject(value) && isName(value.stream) && isName(value.id) && isCursor(value.revision);
}

function isCursor(value: unknown): boolean {
  return Number.isSafeInteger(value) && Number(value) >= 0;
}

function isFilter(value: unknown): value is SubscriptionFilter {
  if (!isJsonObject(value) || (value.on !== "stream" && value.on !== "type")) return false;
  if ("regex" in value) return typeof value.regex === "string" && !("prefixes" in value);
  return Array.isArray(value.prefixes) && value.prefixes.every((prefix) => typeof prefix === "string");
}

function isLastAnswered(value: unknown): value is SubscriptionSnapshot["lastAnswered"] {
  return isJsonObject(value) && isName(value.id) && isCursor(value.position);
}

/** Parses a line of `EXPORTED_SUBSCRIPTIONS_STREAM`. The values of a group's settings are checked when it is created. */
export function parseSubscriptionLine({ type, data, metadata, created }: ImportedEvent): SubscriptionLine {
  if (type !== GROUP_TYPE && type !== PARKED_TYPE) {
    throw invalid(`The type of a line in "${EXPORTED_SUBSCRIPTIONS_STREAM}" must be ${GROUP_TYPE} or ${PARKED_TYPE}.`);
  }
  const body: JsonObject = membersOf(textOf(data));
  function required<Value>(key: string, isValid: (value: unknown) => value is Value): Value {
    const value = body[key];
    if (isValid(value)) return value;
    throw invalid(`The data of this ${type} has no valid "${key}". Export it again, or remove the line.`);
  }
  function optional<Value>(key: string, isValid: (value: unknown) => value is Value): Value | undefined {
    return body[key] === undefined ? undefined : required(key, isValid);
  }

  const id = { stream: required("stream", isName), group: required("group", isName) };
  if (type === PARKED_TYPE) {
    const event = optional("event", isEventReference);
    return { kind: "parked", id, message: { event, metadata, created, isQueued: body.queued === true } };
  }
  const config = { ...DEFAULT_SUBSCRIPTION_CONFIG, ...required("config", isJsonObject) };
  const [filter, lastAnswered] = [optional("filter", isFilter), optional("lastAnswered", isLastAnswered)];
  return { kind: "group", id, group: { ...id, config, filter, lastAnswered, isUncertain: body.isUncertain === true } };
}
