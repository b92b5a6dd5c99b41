// Creates the groups of one store in another. A group's checkpoint and parked messages are written first and the group
// is created last, so a group that exists is complete, and an interrupted run can be repeated.

import { setTimeout as sleep } from "node:timers/promises";
import type { Backend } from "../../../model/backend.ts";
import { type ErrorCode, EstuiError, hasCode } from "../../../model/errors.ts";
import { ALL } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import {
  checkGroupFilter,
  checkpointBody,
  SUBSCRIPTION_CHECKPOINT_TYPE,
} from "../../../model/subscriptions/config-event.ts";
import { checkSubscriptionConfig, type SubscriptionConfig } from "../../../model/subscriptions/subscription-config.ts";
import {
  checkpointStreamOf,
  parkedStreamOf,
  type SubscriptionId,
  subscriptionIdOf,
  subscriptionKey,
} from "../../../model/subscriptions/subscription-id.ts";
import { bytesOf } from "../../../model/text/text.ts";
import { plainInput, waitForIndexes } from "../../projections/stale-indexes.ts";
import { findCheckpoint, findLastEvent } from "./group-events.ts";
import { restoreParked } from "./restore-parked.ts";
import { findResumePoints, type ResumePoint, type SourceLog } from "./resume-points.ts";
import type { SubscriptionSnapshot } from "./snapshots.ts";

/** Groups that come from one store, and a way to read that store's log. */
export interface SubscriptionSource {
  groups: SubscriptionSnapshot[];
  readLog(): SourceLog;
}

export interface RestoredSubscription extends SubscriptionId {
  /** The number of parked messages that were written. */
  parked: number;
  /** The number of parked messages that were left out, because the target lacks their events. */
  parkedLeftOut: number;
  /** The number of messages that were queued for replay in the source, and are parked in the target. */
  parkedAgain: number;
  mayRepeat: boolean;
}

export interface RestoreReport {
  restored: RestoredSubscription[];
  /** The groups that the target already had, and that were left as they are. */
  existing: SubscriptionId[];
  /** The restored groups with a filter, if the target is a server. It can lose the events that wait for their consumers. */
  filteredOnServer: SubscriptionId[];
  omitted: (SubscriptionId & { reason: string })[];
}

/** The errors with which a target refuses a group, as opposed to failing. */
const REFUSALS: ErrorCode[] = ["unsupported", "invalid", "access-denied", "stream-deleted", "too-large"];
/** Each wait takes up to two seconds. An index that is still behind then only causes repeated deliveries. */
const MAX_INDEX_WAITS = 30;
const CHECKPOINT_POLL = { intervalMs: 20, timeoutMs: 10_000 };

async function waitUntilIndexed(target: Backend, groups: SubscriptionId[]): Promise<void> {
  const inputs = groups.map(({ stream }) => plainInput(stream));
  for (let waits = 0; waits < MAX_INDEX_WAITS; waits++) {
    if ((await waitForIndexes(target, inputs))?.health !== "catching-up") return;
  }
}

/** Deletes the checkpoint and parked messages that an unfinished attempt wrote, which a new group would inherit. */
async function deleteLeftovers(streams: Streams, id: SubscriptionId): Promise<void> {
  for (const stream of [checkpointStreamOf(id), parkedStreamOf(id)]) {
    if (await findLastEvent(streams, stream)) await streams.delete(stream);
  }
}

async function writeCheckpoint(streams: Streams, id: SubscriptionId, checkpoint: number): Promise<void> {
  const stream = checkpointStreamOf(id);
  if ((await streams.metadata(stream)) === undefined) await streams.setMetadata(stream, '{"$maxCount":2}');
  const data = bytesOf(checkpointBody(id.stream, checkpoint));
  await streams.append(stream, [{ type: SUBSCRIPTION_CHECKPOINT_TYPE, isJson: true, data }]);
  // A server reopens a deleted stream only after acknowledging the append. A group that missed its checkpoint could
  // start at the end.
  const deadline = performance.now() + CHECKPOINT_POLL.timeoutMs;
  while ((await findCheckpoint(streams, id)) !== checkpoint) {
    if (performance.now() > deadline) throw new EstuiError("unavailable", `The target does not show "${stream}".`);
    await sleep(CHECKPOINT_POLL.intervalMs);
  }
}

function startInTarget(
  { stream, config: { startFrom } }: SubscriptionSnapshot,
  checkpoint: number | undefined,
): SubscriptionConfig["startFrom"] {
  if (checkpoint === undefined) return "start";
  // The setting has no effect beside a checkpoint, but a position of another store's log must not be shown as valid.
  return stream === ALL && typeof startFrom === "number" ? checkpoint : startFrom;
}

async function restoreGroup(
  target: Backend,
  group: SubscriptionSnapshot,
  { checkpoint, mayRepeat }: ResumePoint,
): Promise<RestoredSubscription> {
  const { streams, subscriptions } = target;
  const id = subscriptionIdOf(group);
  await deleteLeftovers(streams, id);
  const { written, queued } = await restoreParked(streams, group);
  if (checkpoint !== undefined) await writeCheckpoint(streams, id, checkpoint);
  try {
    await subscriptions.create(id, { ...group.config, startFrom: startInTarget(group, checkpoint) }, group.filter);
  } catch (error) {
    if (hasCode(error, ...REFUSALS)) await deleteLeftovers(streams, id);
    throw error;
  }
  // A server cannot replay single messages, and would lose replayed ones if it restarted before a consumer came.
  const canQueue = queued.length > 0 && (await target.info()).unavailable["select-parked"] === undefined;
  if (canQueue) await subscriptions.replayParked(id, { only: queued });
  const parkedAgain = canQueue ? 0 : queued.length;
  return { ...id, parked: written, parkedLeftOut: group.parked.length - written, parkedAgain, mayRepeat };
}

/** Runs `work`. If the target refuses it, reports `groups` as omitted and returns undefined. */
async function unlessRefused<Result>(
  groups: SubscriptionId[],
  report: RestoreReport,
  work: () => Promise<Result> | Result,
): Promise<Result | undefined> {
  try {
    return await work();
  } catch (error) {
    if (!hasCode(error, ...REFUSALS)) throw error;
    for (const group of groups) report.omitted.push({ ...subscriptionIdOf(group), reason: error.message });
    return undefined;
  }
}

/** Returns the groups that the target does not have, and reports the others. */
async function withoutExisting(
  target: Backend,
  groups: SubscriptionSnapshot[],
  report: RestoreReport,
): Promise<SubscriptionSnapshot[]> {
  const listed = groups.length > 0 && (await unlessRefused(groups, report, () => target.subscriptions.list()));
  if (!listed) return [];
  const keys = new Set(listed.map(subscriptionKey));
  return groups.filter((group) => {
    const isNew = !keys.has(subscriptionKey(group));
    if (!isNew) report.existing.push(subscriptionIdOf(group));
    keys.add(subscriptionKey(group));
    return isNew;
  });
}

async function restoreSource(target: Backend, source: SubscriptionSource, report: RestoreReport): Promise<void> {
  const valid: SubscriptionSnapshot[] = [];
  for (const group of await withoutExisting(target, source.groups, report)) {
    await unlessRefused([group], report, () => {
      checkSubscriptionConfig(group.config);
      checkGroupFilter(group, group.filter);
      valid.push(group);
    });
  }
  const points = await unlessRefused(valid, report, async () => {
    await waitUntilIndexed(target, valid);
    return findResumePoints(target.streams, valid, source.readLog());
  });
  if (!points) return;
  // The search can take minutes, in which someone may have created one of the groups.
  for (const group of await withoutExisting(target, valid, report)) {
    await unlessRefused([group], report, async () => {
      report.restored.push(await restoreGroup(target, group, points.get(group) as ResumePoint));
      if (group.filter && (await target.info()).engine === "server")
        report.filteredOnServer.push(subscriptionIdOf(group));
    });
  }
}

/** Creates the groups that the target lacks. Call it once the target has the events of the sources. */
export async function restoreSubscriptions(target: Backend, sources: SubscriptionSource[]): Promise<RestoreReport> {
  const report: RestoreReport = { restored: [], existing: [], filteredOnServer: [], omitted: [] };
  for (const source of sources) await restoreSource(target, source, report);
  return report;
}
