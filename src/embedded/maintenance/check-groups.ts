import { messageOf } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import { LINK_TYPE } from "../../model/streams/events.ts";
import { checkGroupFilter } from "../../model/subscriptions/config-event.ts";
import { parkedStateOf } from "../../model/subscriptions/parked-state.ts";
import { checkSubscriptionConfig } from "../../model/subscriptions/subscription-config.ts";
import {
  describeSubscription,
  parkedStreamOf,
  SUBSCRIPTION_CONFIG_STREAM,
} from "../../model/subscriptions/subscription-id.ts";
import type { Database } from "../store/database.ts";
import { LogReader } from "../store/log-reader.ts";
import { findStream, firstVisible, headOf, lastStoredCursorOf } from "../store/stream-rows.ts";
import { readCheckpoint } from "../subscriptions/checkpoint-stream.ts";
import { type GroupDefinition, GroupDefinitions, readStoredSubscriptions } from "../subscriptions/group-definitions.ts";
import { readMetadataText } from "../subscriptions/metadata-json.ts";
import { type CorruptionScan, ROW_READ } from "./corruption-scan.ts";

function* checkConfigStream(db: Database): CorruptionScan {
  const last = new LogReader(db).readOrEmpty(SUBSCRIPTION_CONFIG_STREAM, { backwards: true, count: 1 }).events[0]
    ?.event;
  const { position, unreadable } = readStoredSubscriptions(db);
  if (last && last.position !== position) yield `The last event of "${last.stream}" is not a list of groups.`;
  if (unreadable.length > 0) yield `"${SUBSCRIPTION_CONFIG_STREAM}" lists a group that cannot be read, or one twice.`;
}

function* checkSettings(db: Database, group: GroupDefinition): CorruptionScan {
  try {
    checkSubscriptionConfig(group.config);
    checkGroupFilter(group, group.filter);
  } catch (error) {
    yield `The settings of the group ${describeSubscription(group)} are not valid: ${messageOf(error)}`;
  }
  if (group.endAt > headOf(db)) yield `The group ${describeSubscription(group)} starts past the end of the log.`;
}

function* checkCheckpoint(db: Database, group: GroupDefinition): CorruptionScan {
  const checkpoint = readCheckpoint(db, group);
  const subject = `The checkpoint of the group ${describeSubscription(group)}`;
  const end = lastStoredCursorOf(db, group.stream);
  if (!checkpoint) return;
  if (checkpoint.cursor === undefined) yield `${subject} cannot be read.`;
  else if (checkpoint.cursor > end) yield `${subject} is at ${checkpoint.cursor}, but the stream ends at ${end}.`;
}

function* checkParked(db: Database, group: GroupDefinition): CorruptionScan {
  const stream = findStream(db, parkedStreamOf(group));
  if (!stream) return;
  const metadata = readMetadataText(db, stream.name);
  for (const key of ["replaying", "removed"] as const) {
    const ranges = parkedStateOf(metadata)[key];
    const isWhole = JSON.stringify(membersOf(metadata ?? "")[key] ?? []) === JSON.stringify(ranges);
    if (isWhole && ranges.every(([, last]) => last <= stream.last)) continue;
    yield `"${key}" in the metadata of "${stream.name}" is not a list of ranges of its revisions.`;
  }
  const sql = "SELECT revision, type FROM events WHERE stream = ? AND revision >= ?";
  for (const [revision, type] of db.eachTuple<[number, string]>(sql, stream.id, firstVisible(db, stream))) {
    yield type === LINK_TYPE ? ROW_READ : `Revision ${revision} of "${stream.name}" is not a link to a parked message.`;
  }
}

/** Checks the settings, checkpoint and parked messages of every group. */
export function* checkGroups(db: Database): CorruptionScan {
  yield* checkConfigStream(db);
  for (const group of new GroupDefinitions(db).all().values()) {
    yield* checkSettings(db, group);
    yield* checkCheckpoint(db, group);
    yield* checkParked(db, group);
  }
}
