// Findings about events that a group never gets because of where it starts.

import { hasCode } from "../../../model/errors.ts";
import { cursorOf, hasPosition, type ReadEvent, recordOf } from "../../../model/streams/events.ts";
import { ALL } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { parseConfigBody } from "../../../model/subscriptions/config-event.ts";
import { SUBSCRIPTION_CONFIG_STREAM, type SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import type { SubscriptionStatus } from "../../../model/subscriptions/subscription-status.ts";
import { textOf } from "../../../model/text/text.ts";
import { eventPages } from "../../pages.ts";
import { type Finding, note, warning } from "../../projections/explain/finding.ts";
import { configureAdvice } from "./delivery.ts";

/** Each config event lists every group, so only this many are searched. */
const MAX_CONFIG_EVENTS = 500;
const CONFIG_PAGE_SIZE = 20;

function listsGroup(read: ReadEvent, { stream, group }: SubscriptionId): boolean {
  const groups = parseConfigBody(textOf(recordOf(read).data))?.groups ?? [];
  return groups.some((listed) => listed.stream === stream && listed.group === group);
}

/** Returns the position in `$all` at which the group was created, or undefined if that cannot be found out. */
async function findCreationPosition(streams: Streams, id: SubscriptionId): Promise<number | undefined> {
  let position: number | undefined;
  let searched = 0;
  try {
    const pages = eventPages(streams, SUBSCRIPTION_CONFIG_STREAM, { backwards: true, count: CONFIG_PAGE_SIZE });
    for await (const page of pages) {
      for (const read of page) {
        if (!listsGroup(read, id)) return position;
        if (++searched > MAX_CONFIG_EVENTS) return undefined;
        if (!hasPosition(recordOf(read))) return undefined;
        position = recordOf(read).position;
      }
    }
    return position;
  } catch (error) {
    if (hasCode(error, "stream-not-found", "access-denied", "unsupported")) return undefined;
    throw error;
  }
}

function earlierStartAdvice(status: SubscriptionStatus): Finding["advice"] {
  return status.checkpoint === undefined
    ? [configureAdvice(status, "To get every event", "startFrom=start")]
    : ["To get every event, delete the group and create it again with startFrom=start."];
}

async function startAtEndFinding(
  streams: Streams,
  status: SubscriptionStatus,
  oldest: ReadEvent,
  newest: ReadEvent,
): Promise<Finding | undefined> {
  const createdAt = await findCreationPosition(streams, status);
  const looksUnused = status.sent === 0 && status.lag === 0 && !status.parked && status.checkpoint === undefined;
  const precedesGroup = (read: ReadEvent): boolean =>
    createdAt === undefined ? looksUnused : recordOf(read).position < createdAt;
  if (!precedesGroup(oldest)) return undefined;
  const message = `It starts at the end, so it skips the events that were in "${status.stream}" when it was created.`;
  if (!precedesGroup(newest)) return note("starts-at-end", message, ...earlierStartAdvice(status));
  const since = createdAt === undefined ? "" : " None has been added since.";
  return warning("starts-at-end", message + since, ...earlierStartAdvice(status));
}

/** `oldest` and `newest` are the first and last known events that the group would deliver if it began at the start. */
export async function startFinding(
  streams: Streams,
  status: SubscriptionStatus,
  oldest: ReadEvent,
  newest: ReadEvent,
): Promise<Finding | undefined> {
  const { startFrom } = status.config;
  if (startFrom === "end") return startAtEndFinding(streams, status, oldest, newest);
  const last = cursorOf(status.stream, newest);
  if (startFrom === "start" || startFrom <= last || status.checkpoint !== undefined) return undefined;
  const unit = status.stream === ALL ? "position" : "revision";
  const message = `It starts at ${unit} ${startFrom}, but the newest event is at ${last}.`;
  return warning("starts-after-end", message, ...earlierStartAdvice(status));
}
