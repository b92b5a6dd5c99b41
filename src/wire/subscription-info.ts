// Converts a group's status to and from the `SubscriptionInfo` of the gRPC calls GetInfo and List.

import { SubscriptionInfo } from "@eventstore/db-client/generated/persistent_pb.js";
import { parsePosition, positionText, startFromOf, startNumberOf } from "../model/subscriptions/config-event.ts";
import type { ConsumerStrategy } from "../model/subscriptions/subscription-config.ts";
import type { ConsumerStatus, SubscriptionStatus } from "../model/subscriptions/subscription-status.ts";

/** Formats a status's `checkpoint` or `lastKnown`, if it has one. */
export function optionalPositionText(stream: string, position: number | undefined): string | undefined {
  return position === undefined ? undefined : positionText(stream, position);
}

/** The messages in flight, without those that were pulled over HTTP. */
export function heldByConsumers({ consumers }: SubscriptionStatus): number {
  return consumers.reduce((sum, { inFlight }) => sum + inFlight, 0);
}

/**
 * The response header in which `estui serve` gives the exact lag of each group, for which the protocol has no field.
 */
export const LAG_HEADER = "estui-lag";
/** Clients reject headers from about twice this size. */
const MAX_LAG_HEADER_LENGTH = 4_000;

/** Lists the lags in order, with nothing for one that is not exact. Those that do not fit are left out. */
export function lagHeaderOf(statuses: SubscriptionStatus[]): string {
  const text = statuses.map(({ lag, isLagUpperBound }) => `${isLagUpperBound ? "" : (lag ?? "")};`).join("");
  return text.slice(0, text.lastIndexOf(";", MAX_LAG_HEADER_LENGTH) + 1);
}

/** The inverse of `lagHeaderOf`. */
export function withLags(statuses: SubscriptionStatus[], header = ""): SubscriptionStatus[] {
  const lags = header.split(";");
  return statuses.map((status, index) =>
    /^\d+$/.test(lags[index] ?? "") ? { ...status, lag: Number(lags[index]) } : status,
  );
}

function connectionMessage(consumer: ConsumerStatus): SubscriptionInfo.ConnectionInfo {
  const measurements = Object.entries(consumer.timings).map(([key, value]) =>
    new SubscriptionInfo.Measurement().setKey(key).setValue(String(Math.round(value))),
  );
  return new SubscriptionInfo.ConnectionInfo()
    .setConnectionName(consumer.name)
    .setUsername(consumer.user)
    .setFrom(consumer.address)
    .setTotalItems(String(consumer.sent))
    .setAverageItemsPerSecond(Math.round(consumer.sentPerSecond))
    .setCountSinceLastMeasurement(String(consumer.sentSinceMeasurement))
    .setInFlightMessages(consumer.inFlight)
    .setAvailableSlots(consumer.availableSlots)
    .setObservedMeasurementsList(measurements);
}

function consumerStatusOf(message: SubscriptionInfo.ConnectionInfo): ConsumerStatus {
  const timings = message.getObservedMeasurementsList().map((timing) => [timing.getKey(), Number(timing.getValue())]);
  return {
    name: message.getConnectionName(),
    user: message.getUsername(),
    address: message.getFrom(),
    sent: Number(message.getTotalItems()),
    sentPerSecond: message.getAverageItemsPerSecond(),
    sentSinceMeasurement: Number(message.getCountSinceLastMeasurement()),
    inFlight: message.getInFlightMessages(),
    availableSlots: message.getAvailableSlots(),
    timings: Object.fromEntries(timings),
  };
}

export function subscriptionInfoMessage(status: SubscriptionStatus): SubscriptionInfo {
  const { stream, config } = status;
  // Clients take the lag of a live group from its buffers, so those must include the events that are not read yet.
  const waiting = status.status.includes("Live") ? (status.lag ?? 0) - status.retryBuffer - status.inFlight : 0;
  return new SubscriptionInfo()
    .setEventSource(stream)
    .setGroupName(status.group)
    .setStatus(status.status)
    .setConnectionsList(status.consumers.map(connectionMessage))
    .setTotalItems(String(status.sent))
    .setAveragePerSecond(Math.round(status.sentPerSecond))
    .setCountSinceLastMeasurement(String(status.sentSinceMeasurement))
    .setLastCheckpointedEventPosition(optionalPositionText(stream, status.checkpoint) ?? "")
    .setLastKnownEventPosition(optionalPositionText(stream, status.lastKnown) ?? "")
    .setReadBufferCount(Math.max(status.readBuffer, waiting))
    .setRetryBufferCount(status.retryBuffer)
    .setLiveBufferCount(String(status.liveBuffer))
    .setTotalInFlightMessages(heldByConsumers(status))
    .setOutstandingMessagesCount(status.inFlight)
    .setParkedMessageCount(String(status.parked ?? 0))
    .setStartFrom(positionText(stream, startNumberOf(config.startFrom)))
    .setResolveLinkTos(config.resolveLinkTos)
    .setNamedConsumerStrategy(config.consumerStrategyName)
    .setMessageTimeoutMilliseconds(config.messageTimeout)
    .setMaxRetryCount(config.maxRetryCount)
    .setCheckPointAfterMilliseconds(config.checkPointAfter)
    .setMinCheckPointCount(config.checkPointLowerBound)
    .setMaxCheckPointCount(config.checkPointUpperBound)
    .setMaxSubscriberCount(config.maxSubscriberCount)
    .setLiveBufferSize(config.liveBufferSize)
    .setBufferSize(config.historyBufferSize)
    .setReadBatchSize(config.readBatchSize)
    .setExtraStatistics(config.extraStatistics);
}

/** A server turns a `checkPointAfter` of 0 into an endless time, which overflows the field in either direction. */
function checkPointAfterOf(milliseconds: number): number {
  return milliseconds < 0 || milliseconds === 2 ** 31 - 1 ? 0 : milliseconds;
}

/** The inverse of `subscriptionInfoMessage`. The message has neither the filter nor the lag. */
export function subscriptionStatusOf(message: SubscriptionInfo): SubscriptionStatus {
  return {
    stream: message.getEventSource(),
    group: message.getGroupName(),
    config: {
      startFrom: startFromOf(parsePosition(message.getStartFrom()) ?? 0),
      resolveLinkTos: message.getResolveLinkTos(),
      consumerStrategyName: message.getNamedConsumerStrategy() as ConsumerStrategy,
      messageTimeout: message.getMessageTimeoutMilliseconds(),
      maxRetryCount: message.getMaxRetryCount(),
      checkPointAfter: checkPointAfterOf(message.getCheckPointAfterMilliseconds()),
      checkPointLowerBound: message.getMinCheckPointCount(),
      checkPointUpperBound: message.getMaxCheckPointCount(),
      maxSubscriberCount: message.getMaxSubscriberCount(),
      liveBufferSize: message.getLiveBufferSize(),
      historyBufferSize: message.getBufferSize(),
      readBatchSize: message.getReadBatchSize(),
      extraStatistics: message.getExtraStatistics(),
    },
    status: message.getStatus(),
    lag: null,
    parked: Number(message.getParkedMessageCount()),
    consumers: message.getConnectionsList().map(consumerStatusOf),
    sent: Number(message.getTotalItems()),
    sentPerSecond: message.getAveragePerSecond(),
    sentSinceMeasurement: Number(message.getCountSinceLastMeasurement()),
    // Unlike the total in flight, this also counts the messages that were pulled over HTTP.
    inFlight: message.getOutstandingMessagesCount(),
    readBuffer: message.getReadBufferCount(),
    retryBuffer: message.getRetryBufferCount(),
    liveBuffer: Number(message.getLiveBufferCount()),
    checkpoint: parsePosition(message.getLastCheckpointedEventPosition()),
    lastKnown: parsePosition(message.getLastKnownEventPosition()),
  };
}
