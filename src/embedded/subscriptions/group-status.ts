import { countInRanges } from "../../model/subscriptions/number-ranges.ts";
import { SUBSCRIPTION_STALL_MS, type SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import type { Database } from "../store/database.ts";
import type { Visibility } from "../store/log-reader.ts";
import { readCheckpoint } from "./checkpoint-stream.ts";
import { bufferCapacityOf } from "./dispatch/dispatcher.ts";
import { type GroupDefinition, startCursorOf } from "./group-definitions.ts";
import { countUnread } from "./group-source.ts";
import { readParkedNumbers } from "./parked-stream.ts";

type Statistics = Omit<SubscriptionStatus, "stream" | "group" | "config" | "status" | "lag" | "parked">;

/** What only the process that runs a group knows about it. */
export interface GroupActivity {
  statistics: Statistics;
  /** The revision or position of the last event that was read. */
  cursor: number;
  /** The number of messages from the source that were read and are not finished. */
  unfinished: number;
  /** Whether messages that are queued for replay have yet to be read. */
  isReplaying: boolean;
  /** When the group last got an answer, or began to wait for one, in milliseconds since 1970. */
  waitingSince?: number;
}

const NO_STATISTICS: Statistics = {
  sent: 0,
  sentPerSecond: 0,
  sentSinceMeasurement: 0,
  consumers: [],
  inFlight: 0,
  readBuffer: 0,
  retryBuffer: 0,
  liveBuffer: 0,
  timeouts: 0,
};

export function saveActivity(db: Database, { key, version }: GroupDefinition, activityJson: string): void {
  db.run("REPLACE INTO subscription_activity VALUES (?, ?, ?)", key, version, activityJson);
}

/** Returns what the lock holder has published. It publishes nothing about a group that has had no consumer. */
export function findActivity(db: Database, { key, version }: GroupDefinition): GroupActivity | undefined {
  const json = db.value<string>(
    "SELECT activity FROM subscription_activity WHERE key = ? AND version = ?",
    key,
    version,
  );
  return json === undefined ? undefined : JSON.parse(json);
}

export interface StatusSources {
  db: Database;
  view: Visibility;
  /** Whether any process runs the groups. */
  isRunning: boolean;
  activity?: GroupActivity;
}

/** Without `activity`, describes the group as it will be when it is loaded. Call it in a snapshot. */
export function statusOf(group: GroupDefinition, { db, view, isRunning, activity }: StatusSources): SubscriptionStatus {
  const { stream, config, filter } = group;
  const checkpoint = readCheckpoint(db, group)?.cursor;
  const { parked, replaying } = readParkedNumbers(db, group);
  const unread = countUnread(db, view, group, activity?.cursor ?? checkpoint ?? startCursorOf(db, group));
  const lag = unread === null ? null : unread + (activity?.unfinished ?? 0) + countInRanges(replaying);
  const isBehind = unread === null || unread > bufferCapacityOf(config) - (activity?.statistics.readBuffer ?? 0);
  const flags = [isBehind && "Behind", activity?.isReplaying && "ReplayingParkedMessages", !isBehind && "Live"];
  return {
    stream,
    group: group.group,
    config: { ...config },
    ...(filter && { filter: structuredClone(filter) }),
    ...(activity?.statistics ?? NO_STATISTICS),
    status: isRunning ? flags.filter(Boolean).join(", ") : "NotReady",
    lag,
    parked: countInRanges(parked),
    ...(checkpoint !== undefined && { checkpoint }),
    isStalled: Date.now() - (activity?.waitingSince ?? Date.now()) >= SUBSCRIPTION_STALL_MS,
  };
}
