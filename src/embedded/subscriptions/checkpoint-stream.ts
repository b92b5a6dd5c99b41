import { randomUUID } from "node:crypto";
import { checkpointBody, checkpointOf, SUBSCRIPTION_CHECKPOINT_TYPE } from "../../model/subscriptions/config-event.ts";
import { checkpointStreamOf, type SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import { bytesOf } from "../../model/text/text.ts";
import { append } from "../store/append.ts";
import type { Database } from "../store/database.ts";
import { LogReader } from "../store/log-reader.ts";
import type { LogWriter } from "../store/log-writer.ts";

export interface StoredCheckpoint {
  eventId: string;
  /** Undefined if the event is not a valid checkpoint. The group then starts as if it had none. */
  cursor?: number;
}

/** Reads the last event of the group's checkpoint stream. */
export function readCheckpoint(db: Database, id: SubscriptionId): StoredCheckpoint | undefined {
  const event = new LogReader(db).readOrEmpty(checkpointStreamOf(id), { backwards: true, count: 1 }).events[0]?.event;
  return event && { eventId: event.id, cursor: checkpointOf(event) };
}

/** Returns the id of the checkpoint event. As on a server, the stream gets no metadata. */
export function writeCheckpoint(log: LogWriter, id: SubscriptionId, cursor: number): string {
  const data = bytesOf(checkpointBody(id.stream, cursor));
  const event = { id: randomUUID(), type: SUBSCRIPTION_CHECKPOINT_TYPE, isJson: true, data };
  append(log, checkpointStreamOf(id), [event], "any");
  return event.id;
}
