// The calls that manage groups. Each is one write job that any process may run, and the lock holder follows the result.

import { ALL, checkStreamName } from "../../model/streams/stream-names.ts";
import { checkParkedSelection } from "../../model/subscriptions/argument-checks.ts";
import {
  checkGroupFilter,
  configBody,
  SUBSCRIPTION_CONFIG_TYPE,
  type SubscriptionDefinition,
} from "../../model/subscriptions/config-event.ts";
import { intersectionOf, subtractRanges, toRanges, unionOf } from "../../model/subscriptions/number-ranges.ts";
import type { NumberRange } from "../../model/subscriptions/parked-state.ts";
import { checkSubscriptionConfig, type SubscriptionConfig } from "../../model/subscriptions/subscription-config.ts";
import { checkSubscriptionId, subscriptionExistsError } from "../../model/subscriptions/subscription-errors.ts";
import {
  checkpointStreamOf,
  parkedStreamOf,
  SUBSCRIPTION_CONFIG_STREAM,
  type SubscriptionId,
  subscriptionKey,
} from "../../model/subscriptions/subscription-id.ts";
import type { ParkedSelection } from "../../model/subscriptions/subscriptions.ts";
import { bytesOf } from "../../model/text/text.ts";
import { append } from "../store/append.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { softDelete } from "../store/stream-changes.ts";
import { exists } from "../store/stream-rows.ts";
import { type GroupDefinitions, readStoredSubscriptions, saveGroupRow } from "./group-definitions.ts";
import { readMetadataText, writeMetadataJson } from "./metadata-json.ts";
import { readParkedNumbers, writeParkedNumbers } from "./parked-stream.ts";
import { createGroupTables } from "./tables.ts";

function rangesOfSelection(selection: ParkedSelection): NumberRange[] {
  checkParkedSelection(selection);
  const { before, only } = selection;
  return only ? toRanges(only) : unionOf([[0, (before ?? Number.POSITIVE_INFINITY) - 1]]);
}

export class GroupCommands {
  constructor(
    private readonly log: LogWriter,
    private readonly definitions: GroupDefinitions,
  ) {}

  create(group: SubscriptionDefinition): void {
    checkSubscriptionId(group);
    if (group.stream !== ALL) checkStreamName(group.stream);
    checkSubscriptionConfig(group.config);
    checkGroupFilter(group, group.filter);
    const key = subscriptionKey(group);
    if (this.definitions.all().has(key)) throw subscriptionExistsError(group);
    const position = this.writeConfig((groups) => [...groups, group]);
    saveGroupRow(this.log.db, key, { createdAt: position, endAt: position, restarts: 0 });
  }

  update(id: SubscriptionId, config: SubscriptionConfig): void {
    const old = this.definitions.require(id);
    checkSubscriptionConfig(config);
    const position = this.writeConfig((groups) =>
      groups.map((group) => (subscriptionKey(group) === old.key ? { ...group, config } : group)),
    );
    const endAt = old.config.startFrom === "end" ? old.endAt : position;
    saveGroupRow(this.log.db, old.key, { createdAt: old.createdAt, endAt, restarts: old.restarts + 1 });
  }

  delete(id: SubscriptionId): void {
    const { log } = this;
    const { key } = this.definitions.require(id);
    this.writeConfig((groups) => groups.filter((group) => subscriptionKey(group) !== key));
    log.db.run("DELETE FROM subscription_groups WHERE key = ?", key);
    log.db.run("DELETE FROM subscription_activity WHERE key = ?", key);
    for (const stream of [checkpointStreamOf(id), parkedStreamOf(id)]) {
      if (exists(log.stream(stream))) softDelete(log, stream);
    }
  }

  restartAll(): void {
    const groups = [...this.definitions.all().values()];
    if (groups.length > 0) createGroupTables(this.log.db);
    for (const group of groups) saveGroupRow(this.log.db, group.key, { ...group, restarts: group.restarts + 1 });
  }

  /** Takes the selected messages out of the parked ones, and either queues them for delivery or drops them. */
  unpark(id: SubscriptionId, selection: ParkedSelection, outcome: "replay" | "discard"): void {
    this.definitions.require(id);
    const { parked, replaying } = readParkedNumbers(this.log.db, id);
    const selected = intersectionOf(parked, rangesOfSelection(selection));
    if (selected.length === 0) return;
    writeParkedNumbers(this.log, id, {
      parked: subtractRanges(parked, selected),
      replaying: outcome === "replay" ? unionOf(replaying, selected) : replaying,
    });
  }

  /** Appends a config event with the changed list of groups, and returns its position. */
  private writeConfig(change: (groups: SubscriptionDefinition[]) => SubscriptionDefinition[]): number {
    const { log } = this;
    createGroupTables(log.db);
    const { groups, unreadable } = readStoredSubscriptions(log.db);
    const data = bytesOf(configBody({ groups: change(groups), unreadable }));
    const event = { type: SUBSCRIPTION_CONFIG_TYPE, isJson: true, data };
    if (readMetadataText(log.db, SUBSCRIPTION_CONFIG_STREAM) === undefined) {
      writeMetadataJson(log, SUBSCRIPTION_CONFIG_STREAM, { $maxCount: 2 });
    }
    return append(log, SUBSCRIPTION_CONFIG_STREAM, [event], "any").position;
  }
}
