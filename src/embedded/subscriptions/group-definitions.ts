import { ALL } from "../../model/streams/stream-names.ts";
import {
  parseConfigBody,
  type StoredSubscriptions,
  SUBSCRIPTION_CONFIG_TYPE,
  type SubscriptionDefinition,
} from "../../model/subscriptions/config-event.ts";
import { subscriptionNotFoundError } from "../../model/subscriptions/subscription-errors.ts";
import {
  SUBSCRIPTION_CONFIG_STREAM,
  type SubscriptionId,
  subscriptionKey,
} from "../../model/subscriptions/subscription-id.ts";
import { textOf } from "../../model/text/text.ts";
import type { Database } from "../store/database.ts";
import { eventOf, tupleAt } from "../store/event-rows.ts";
import { findFirstRevision, findStream } from "../store/stream-rows.ts";
import { hasGroupTables } from "./tables.ts";

/** The facts about a group that are kept in a table. For a group that was imported, they follow from the log. */
export interface GroupRow {
  /** The position of the config event that added the group. It tells the group from an earlier one of the same name. */
  createdAt: number;
  /** The position that a `startFrom` of `end` stands for. */
  endAt: number;
  /** Counts updates and restarts, which reload the group even if its settings stay the same. */
  restarts: number;
}

export interface GroupDefinition extends SubscriptionDefinition, GroupRow {
  key: string;
  /** Changes whenever the running group must be reloaded. */
  version: string;
}

type ConfigEvent = Required<StoredSubscriptions> & { position: number };

/** Yields the readable config events, newest first. It includes those that `$maxCount` hides. */
function* configHistory(db: Database): Generator<ConfigEvent> {
  const stream = findStream(db, SUBSCRIPTION_CONFIG_STREAM);
  if (!stream || stream.tombstoned) return;
  for (let revision = stream.last; revision >= Math.max(stream.first, stream.truncateBefore); revision--) {
    const tuple = tupleAt(db, stream.name, revision);
    const event = tuple && eventOf(tuple);
    const stored = event?.type === SUBSCRIPTION_CONFIG_TYPE ? parseConfigBody(textOf(event.data)) : undefined;
    if (event && stored) yield { ...stored, position: event.position };
  }
}

/** Reads the last config event that is readable, so that appending something else to the stream loses no group. */
export function readStoredSubscriptions(db: Database): ConfigEvent {
  return configHistory(db).next().value ?? { groups: [], unreadable: [], position: 0 };
}

/** Finds since when each of these groups has been listed without a break, and since when it has started at the end. */
function deriveRows(db: Database, keys: Set<string>): Map<string, GroupRow> {
  const rows = new Map<string, GroupRow>();
  let [listed, startingAtEnd] = [keys, keys];
  for (const { groups, position } of configHistory(db)) {
    const remaining = groups.filter((group) => listed.has(subscriptionKey(group)));
    if (remaining.length === 0) break;
    listed = new Set(remaining.map(subscriptionKey));
    const atEnd = remaining.filter(({ config }) => config.startFrom === "end").map(subscriptionKey);
    startingAtEnd = new Set(atEnd.filter((key) => startingAtEnd.has(key)));
    for (const key of listed) {
      const endAt = startingAtEnd.has(key) ? position : (rows.get(key)?.endAt ?? position);
      rows.set(key, { createdAt: position, endAt, restarts: 0 });
    }
  }
  return rows;
}

function readRows(db: Database): Map<string, GroupRow> {
  const sql = "SELECT key, created_at AS createdAt, end_at AS endAt, restarts FROM subscription_groups";
  const rows = hasGroupTables(db) ? db.rows<GroupRow & { key: string }>(sql) : [];
  return new Map(rows.map((row) => [row.key, row]));
}

export function saveGroupRow(db: Database, key: string, { createdAt, endAt, restarts }: GroupRow): void {
  db.run("REPLACE INTO subscription_groups VALUES (?, ?, ?, ?)", key, createdAt, endAt, restarts);
}

function readDefinitions(db: Database): Map<string, GroupDefinition> {
  const { groups } = readStoredSubscriptions(db);
  const rows = readRows(db);
  const derived = deriveRows(db, new Set(groups.map(subscriptionKey).filter((key) => !rows.has(key))));
  return new Map(
    groups.map((group) => {
      const key = subscriptionKey(group);
      const row = (rows.get(key) ?? derived.get(key)) as GroupRow;
      const version = JSON.stringify([row.createdAt, row.restarts, group]);
      return [key, { ...group, ...row, key, version }];
    }),
  );
}

const NO_GROUPS: ReadonlyMap<string, GroupDefinition> = new Map();

/** Reads the groups of a store. The result is the same object for as long as no group changes. */
export class GroupDefinitions {
  private cached = { stamp: "", groups: NO_GROUPS };

  constructor(private readonly db: Database) {}

  all(): ReadonlyMap<string, GroupDefinition> {
    const { db } = this;
    return db.snapshot(() => {
      const stream = findStream(db, SUBSCRIPTION_CONFIG_STREAM);
      if (!stream) return NO_GROUPS;
      // The id tells a committed config event from one that a failed job had put at the same revision.
      const lastId = db.value("SELECT id FROM events WHERE stream = ? AND revision = ?", stream.id, stream.last);
      const restarts = hasGroupTables(db) ? db.value("SELECT total(restarts) FROM subscription_groups") : 0;
      const stamp = [lastId, stream.truncateBefore, stream.tombstoned, restarts].join();
      if (stamp !== this.cached.stamp) this.cached = { stamp, groups: readDefinitions(db) };
      return this.cached.groups;
    });
  }

  require(id: SubscriptionId): GroupDefinition {
    const group = this.all().get(subscriptionKey(id));
    if (group?.stream !== id.stream) throw subscriptionNotFoundError(id);
    return group;
  }
}

/** Returns the revision or position after which a group without a checkpoint starts. */
export function startCursorOf(db: Database, { stream, config, endAt }: GroupDefinition): number {
  if (config.startFrom !== "end") return config.startFrom === "start" ? -1 : config.startFrom - 1;
  // As on a server, a group at the end of `$all` receives the config event that created it.
  if (stream === ALL) return endAt - 1;
  const row = findStream(db, stream);
  return row ? findFirstRevision(db, row, row.first, ({ position }) => position > endAt) - 1 : -1;
}
