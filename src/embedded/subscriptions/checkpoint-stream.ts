import { randomUUID } from "node:crypto";
import { checkpointBody, checkpointOf, SUBSCRIPTION_CHECKPOINT_TYPE } from "../../model/subscriptions/config-event.ts";
import { checkpointStreamOf, type SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import { bytesOf } from "../../model/text/text.ts";
import type { Database } from "../store/database.ts";
import { LogReader } from "../store/log-reader.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { ADMINS_ONLY_ACL, appendWithMetadata } from "./group-streams.ts";

const METADATA = { $maxCount: 2, $acl: { ...ADMINS_ONLY_ACL, $mr: "$all" } };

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

/** Returns the id of the checkpoint event. */
export function writeCheckpoint(log: LogWriter, id: SubscriptionId, cursor: number): string {
  const data = bytesOf(checkpointBody(id.stream, cursor));
  const event = { id: randomUUID(), type: SUBSCRIPTION_CHECKPOINT_TYPE, isJson: true, data };
  appendWithMetadata(log, checkpointStreamOf(id), event, METADATA);
  return event.id;
}
