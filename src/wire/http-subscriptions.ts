// Converts the settings and statuses of groups to and from the JSON of the server's HTTP API.

import { invalid } from "../model/errors.ts";
import { isJsonObject, type JsonObject } from "../model/json.ts";
import { ALL } from "../model/streams/stream-names.ts";
import { parsePosition, positionText, startFromOf, startNumberOf } from "../model/subscriptions/config-event.ts";
import { DEFAULT_SUBSCRIPTION_CONFIG, type SubscriptionConfig } from "../model/subscriptions/subscription-config.ts";
import { SUBSCRIPTION_STREAM_PREFIX, type SubscriptionId } from "../model/subscriptions/subscription-id.ts";
import type { ConsumerStatus, SubscriptionStatus } from "../model/subscriptions/subscription-status.ts";
import { memberOf } from "./http-projections.ts";
import { heldByConsumers, optionalPositionText } from "./subscription-info.ts";

/** What a server uses for the settings that an HTTP request leaves out. */
const HTTP_DEFAULTS: SubscriptionConfig = {
  ...DEFAULT_SUBSCRIPTION_CONFIG,
  startFrom: "start",
  messageTimeout: 10_000,
  checkPointAfter: 1_000,
  checkPointUpperBound: 500,
  maxSubscriberCount: 10,
};

/** The JSON key of each setting that needs no conversion. */
const JSON_KEYS = {
  resolveLinkTos: "resolveLinktos",
  messageTimeout: "messageTimeoutMilliseconds",
  extraStatistics: "extraStatistics",
  maxRetryCount: "maxRetryCount",
  liveBufferSize: "liveBufferSize",
  historyBufferSize: "bufferSize",
  readBatchSize: "readBatchSize",
  checkPointAfter: "checkPointAfterMilliseconds",
  checkPointLowerBound: "minCheckPointCount",
  checkPointUpperBound: "maxCheckPointCount",
  maxSubscriberCount: "maxSubscriberCount",
  consumerStrategyName: "namedConsumerStrategy",
} as const;

const PLAIN_SETTINGS = Object.keys(JSON_KEYS) as (keyof typeof JSON_KEYS)[];

export function subscriptionPath({ stream, group }: SubscriptionId): string {
  return `/subscriptions/${encodeURIComponent(stream)}/${encodeURIComponent(group)}`;
}

export function subscriptionConfigJson(stream: string, config: SubscriptionConfig): JsonObject {
  const start = startNumberOf(config.startFrom);
  return {
    startFrom: stream === ALL ? 0 : start,
    startPosition: positionText(stream, start),
    preferRoundRobin: config.consumerStrategyName === "RoundRobin",
    ...Object.fromEntries(PLAIN_SETTINGS.map((name) => [JSON_KEYS[name], config[name]])),
  };
}

/** The inverse of `subscriptionConfigJson`. An absent body means the defaults. Only the start is validated. */
export function parseSubscriptionConfig(value: unknown): SubscriptionConfig {
  if (value === undefined || value === null) return HTTP_DEFAULTS;
  if (!isJsonObject(value)) throw invalid("The config must be a JSON object of settings.");
  const start = parsePosition(String(memberOf(value, "startPosition") ?? memberOf(value, "startFrom") ?? 0));
  if (start === undefined) throw invalid("The start must be a revision, or -1 for the end.");
  const settings = PLAIN_SETTINGS.map((name) => [name, memberOf(value, JSON_KEYS[name]) ?? HTTP_DEFAULTS[name]]);
  const config: SubscriptionConfig = { ...Object.fromEntries(settings), startFrom: startFromOf(start) };
  // The flag that older clients send counts only when the name is empty.
  const oldStrategy = memberOf(value, "preferRoundRobin") === true ? "RoundRobin" : "DispatchToSingle";
  return { ...config, consumerStrategyName: config.consumerStrategyName || oldStrategy };
}

function connectionJson(consumer: ConsumerStatus): JsonObject {
  return {
    from: consumer.address,
    username: consumer.user,
    averageItemsPerSecond: Math.round(consumer.sentPerSecond),
    totalItemsProcessed: consumer.sent,
    countSinceLastMeasurement: consumer.sentSinceMeasurement,
    extraStatistics: Object.entries(consumer.timings).map(([key, value]) => ({ key, value: Math.round(value) })),
    availableSlots: consumer.availableSlots,
    inFlightMessages: consumer.inFlight,
    connectionName: consumer.name,
  };
}

function commonJson(status: SubscriptionStatus, origin: string): JsonObject {
  const { stream, group, checkpoint, lastKnown } = status;
  const parkedName = `${encodeURIComponent(SUBSCRIPTION_STREAM_PREFIX + stream)}::${encodeURIComponent(group)}-parked`;
  const revisionOf = (position = 0): number => (stream === ALL ? 0 : position);
  return {
    eventStreamId: stream,
    groupName: group,
    parkedMessageUri: `${origin}/streams/${parkedName}`,
    getMessagesUri: `${origin}${subscriptionPath(status)}/1`,
    status: status.status,
    averageItemsPerSecond: Math.round(status.sentPerSecond),
    totalItemsProcessed: status.sent,
    lastProcessedEventNumber: revisionOf(checkpoint),
    lastCheckpointedEventPosition: optionalPositionText(stream, checkpoint) ?? null,
    lastKnownEventNumber: revisionOf(lastKnown),
    lastKnownEventPosition: optionalPositionText(stream, lastKnown) ?? null,
    totalInFlightMessages: heldByConsumers(status),
  };
}

/** One item of `GET /subscriptions`. The links start with `origin`, such as `http://127.0.0.1:2113`. */
export function subscriptionSummaryJson(status: SubscriptionStatus, origin: string): JsonObject {
  return {
    links: [{ href: `${origin}${subscriptionPath(status)}/info`, rel: "detail" }],
    ...commonJson(status, origin),
    connectionCount: status.consumers.length,
  };
}

/** The body of `GET /subscriptions/STREAM/GROUP/info`. */
export function subscriptionInfoJson(status: SubscriptionStatus, origin: string): JsonObject {
  const url = origin + subscriptionPath(status);
  return {
    links: [
      { href: `${url}/info`, rel: "detail" },
      { href: `${url}/replayParked`, rel: "replayParked" },
    ],
    config: subscriptionConfigJson(status.stream, status.config),
    ...commonJson(status, origin),
    countSinceLastMeasurement: status.sentSinceMeasurement,
    readBufferCount: status.readBuffer,
    liveBufferCount: status.liveBuffer,
    retryBufferCount: status.retryBuffer,
    outstandingMessagesCount: status.inFlight,
    connections: status.consumers.map(connectionJson),
    parkedMessageCount: status.parked ?? 0,
  };
}
