// Reads and writes the bodies of the events in which a server keeps its groups and their checkpoints.

import { invalid } from "../errors.ts";
import { isJsonObject, type JsonObject, tryParseJson } from "../json.ts";
import type { NewEvent } from "../streams/events.ts";
import { ALL } from "../streams/stream-names.ts";
import { exactNamesRegex, filterOf, type SubscriptionFilter } from "../streams/subscription-filter.ts";
import { textOf } from "../text/text.ts";
import { CONSUMER_STRATEGIES, type SubscriptionConfig } from "./subscription-config.ts";
import { type SubscriptionId, subscriptionKey } from "./subscription-id.ts";

export const SUBSCRIPTION_CONFIG_TYPE = "$PersistentConfig";
export const SUBSCRIPTION_CHECKPOINT_TYPE = "$SubscriptionCheckpoint";

/** Everything that is needed to create a group. */
export interface SubscriptionDefinition extends SubscriptionId {
  config: SubscriptionConfig;
  filter?: SubscriptionFilter;
}

/** The contents of a `$PersistentConfig` event. */
export interface StoredSubscriptions {
  /** The settings have the right types, but have not passed `checkSubscriptionConfig`. */
  groups: SubscriptionDefinition[];
  /** Entries that describe no usable group, or repeat one. They are written back unchanged, so that none is lost. */
  unreadable?: unknown[];
}

/** Formats a revision as `41`, or a position in `$all` as `C:1200/P:1200`. */
export function positionText(stream: string, position: number): string {
  return stream === ALL ? `C:${position}/P:${position}` : String(position);
}

/** The inverse of `positionText`. Returns undefined for any other text. */
export function parsePosition(text: string): number | undefined {
  const [, revision, commit] = /^(?:(-?\d+)|C:(-?\d+)\/P:-?\d+)$/.exec(text) ?? [];
  const position = Number(revision ?? commit);
  return Number.isSafeInteger(position) ? position : undefined;
}

/** Converts a start to the number that a server uses for it. */
export function startNumberOf(startFrom: SubscriptionConfig["startFrom"]): number {
  if (startFrom === "start") return 0;
  return startFrom === "end" ? -1 : startFrom;
}

/** The inverse of `startNumberOf`. A server cannot tell 0 from `start`, so 0 becomes `start`. */
export function startFromOf(number: number): SubscriptionConfig["startFrom"] {
  if (number === 0) return "start";
  return number === -1 ? "end" : number;
}

export function checkpointBody(stream: string, position: number): string {
  return JSON.stringify(positionText(stream, position));
}

/**
 * Returns the revision or position in a checkpoint, or undefined if it is malformed. Old servers wrote a bare number.
 */
export function parseCheckpointBody(body: string): number | undefined {
  const value = tryParseJson(body);
  const position = typeof value === "string" || typeof value === "number" ? parsePosition(String(value)) : undefined;
  return position !== undefined && position >= 0 ? position : undefined;
}

/** Returns the revision or position in a checkpoint event, or undefined for any other event. */
export function checkpointOf({ type, data }: Pick<NewEvent, "type" | "data">): number | undefined {
  // Old servers wrote the type without its `$`.
  return [type, `$${type}`].includes(SUBSCRIPTION_CHECKPOINT_TYPE) ? parseCheckpointBody(textOf(data)) : undefined;
}

/** Rejects a filter that is not valid, or that would have another meaning after it is stored and read back. */
export function checkGroupFilter({ stream }: SubscriptionId, filter: SubscriptionFilter | undefined): void {
  if (!filter) return;
  if (stream !== ALL) throw invalid(`Only a group on ${ALL} can have a filter.`);
  const patterns = "regex" in filter ? [filter.regex] : filter.prefixes;
  if (patterns.length === 0 || patterns.includes("")) throw invalid("A filter cannot be empty.");
  if ("prefixes" in filter && filter.prefixes.some((prefix) => prefix.includes(","))) {
    throw invalid("A prefix cannot contain a comma, because prefixes are stored joined by commas. Use a regex.");
  }
  filterOf(filter);
}

function filterJson(filter: SubscriptionFilter): JsonObject {
  const context = filter.on === "stream" ? "streamid" : "eventtype";
  const [type, data] = "regex" in filter ? ["regex", filter.regex] : ["prefix", filter.prefixes.join(",")];
  return { context, type, data, isAllStream: true };
}

/** A server ignores the case of keys, and treats null as absent. */
function withLowerCaseKeys(value: unknown): JsonObject {
  const members = isJsonObject(value) ? Object.entries(value) : [];
  return Object.fromEntries(members.map(([key, member]) => [key.toLowerCase(), member ?? undefined]));
}

function parseFilter(value: unknown): SubscriptionFilter | undefined {
  const { context, type, data } = withLowerCaseKeys(value);
  if ((context !== "streamid" && context !== "eventtype") || typeof data !== "string" || data === "") return undefined;
  const on = context === "streamid" ? "stream" : "type";
  if (type === "regex") return { on, regex: data };
  const items = data.split(",").filter((item) => item !== "");
  if (type === "prefix") return { on, prefixes: items };
  if (type !== "set" || on !== "stream") return undefined;
  return { on, regex: exactNamesRegex(items) };
}

/**
 * What a server stores as `startFrom` for `$all`. JavaScript would print it with other digits, so it is put in as text.
 */
const NO_REVISION = "-9223372036854775808";

function entryJson({ stream, group, config, filter }: SubscriptionDefinition): JsonObject {
  const start = startNumberOf(config.startFrom);
  const entry = {
    stream,
    group,
    filter: filter && filterJson(filter),
    resolveLinkTos: config.resolveLinkTos,
    extraStatistics: config.extraStatistics,
    messageTimeout: config.messageTimeout,
    startFrom: stream === ALL ? Number(NO_REVISION) : start,
    startPosition: positionText(stream, start),
    liveBufferSize: config.liveBufferSize,
    historyBufferSize: config.historyBufferSize,
    maxRetryCount: config.maxRetryCount,
    readBatchSize: config.readBatchSize,
    checkPointAfter: config.checkPointAfter,
    minCheckPointCount: config.checkPointLowerBound,
    maxCheckPointCount: config.checkPointUpperBound,
    maxSubscriberCount: config.maxSubscriberCount,
    namedConsumerStrategy: config.consumerStrategyName,
  };
  return Object.fromEntries(Object.entries(entry).filter(([, value]) => value));
}

function parseEntry(value: unknown, version: string): SubscriptionDefinition | undefined {
  const entry = withLowerCaseKeys(value);
  const { stream, group } = entry;
  if (typeof stream !== "string" || typeof group !== "string" || stream === "" || group === "") return undefined;
  const oldStrategy = entry.preferroundrobin === true ? "RoundRobin" : "DispatchToSingle";
  const strategyName = entry.namedconsumerstrategy || (version === "1" ? oldStrategy : undefined);
  const consumerStrategyName = CONSUMER_STRATEGIES.find((strategy) => strategy === strategyName);
  const start = parsePosition(String(entry.startposition ?? entry.startfrom ?? 0));
  if (consumerStrategyName === undefined || start === undefined) return undefined;
  const counts = {
    messageTimeout: entry.messagetimeout ?? 0,
    maxRetryCount: entry.maxretrycount ?? 0,
    checkPointAfter: entry.checkpointafter ?? 0,
    checkPointLowerBound: entry.mincheckpointcount ?? 0,
    checkPointUpperBound: entry.maxcheckpointcount ?? 0,
    maxSubscriberCount: entry.maxsubscribercount ?? 0,
    liveBufferSize: entry.livebuffersize ?? 0,
    historyBufferSize: entry.historybuffersize ?? 0,
    readBatchSize: entry.readbatchsize ?? 0,
  };
  if (!Object.values(counts).every(Number.isSafeInteger)) return undefined;
  const config: SubscriptionConfig = {
    startFrom: startFromOf(start),
    resolveLinkTos: entry.resolvelinktos === true,
    consumerStrategyName,
    ...(counts as Record<keyof typeof counts, number>),
    extraStatistics: entry.extrastatistics === true,
  };
  if (stream !== ALL || entry.filter === undefined) return { stream, group, config };
  const filter = parseFilter(entry.filter);
  return filter && { stream, group, config, filter };
}

/** Returns undefined if the body is not a list of groups at all. */
export function parseConfigBody(body: string): Required<StoredSubscriptions> | undefined {
  const { version, entries = [] } = withLowerCaseKeys(tryParseJson(body));
  if (version === undefined || !Array.isArray(entries)) return undefined;
  const groups = new Map<string, SubscriptionDefinition>();
  const unreadable: unknown[] = [];
  for (const entry of entries) {
    const definition = parseEntry(entry, String(version));
    if (definition && !groups.has(subscriptionKey(definition))) groups.set(subscriptionKey(definition), definition);
    else unreadable.push(entry);
  }
  return { groups: [...groups.values()], unreadable };
}

/** Like a server, indents the JSON and omits settings that are false or zero. */
export function configBody(stored: StoredSubscriptions, updatedBy = "system", now = new Date()): string {
  const entries = [...stored.groups.map(entryJson), ...(stored.unreadable ?? [])];
  const updated = now.toISOString().replace("Z", "+00:00");
  return JSON.stringify({ version: "2", updated, updatedBy, entries }, null, 2).replace(
    new RegExp(`^( +"startFrom": )${Number(NO_REVISION)}`, "gm"),
    `$1${NO_REVISION}`,
  );
}
