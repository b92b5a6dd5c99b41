// Converts a group's id, settings and filter to and from the gRPC requests that create, update and name it.

import { CreateReq, UpdateReq } from "@eventstore/db-client/generated/persistent_pb.js";
import { Empty, type StreamIdentifier } from "@eventstore/db-client/generated/shared_pb.js";
import { invalid } from "../model/errors.ts";
import { END_OF_STREAM } from "../model/streams/events.ts";
import { ALL } from "../model/streams/stream-names.ts";
import type { SubscriptionFilter } from "../model/streams/subscription-filter.ts";
import { type SubscriptionDefinition, startFromOf } from "../model/subscriptions/config-event.ts";
import type { ConsumerStrategy, SubscriptionConfig } from "../model/subscriptions/subscription-config.ts";
import type { SubscriptionId } from "../model/subscriptions/subscription-id.ts";
import { numberOf, streamIdentifier, streamOf } from "./scalars.ts";

type StartFrom = SubscriptionConfig["startFrom"];
type FilterOptions = CreateReq.AllOptions.FilterOptions;

/** The options of the Read, Delete, GetInfo and ReplayParked requests, which all name a group in the same way. */
interface GroupOptions {
  hasAll(): boolean;
  setAll(value?: Empty): unknown;
  getStreamIdentifier(): StreamIdentifier | undefined;
  setStreamIdentifier(value?: StreamIdentifier): unknown;
  getGroupName(): string;
  setGroupName(value: string): unknown;
}

/** The strategies in the order of the protocol's enum, which is all that an update can name. */
const ENUM_STRATEGIES: ConsumerStrategy[] = ["DispatchToSingle", "RoundRobin", "Pinned"];
const TICKS_PER_MS = 10_000;

export function withSubscriptionId<Options extends GroupOptions>(options: Options, id: SubscriptionId): Options {
  if (id.stream === ALL) options.setAll(new Empty());
  else options.setStreamIdentifier(streamIdentifier(id.stream));
  options.setGroupName(id.group);
  return options;
}

export function subscriptionIdOf(options: GroupOptions): SubscriptionId {
  return { stream: options.hasAll() ? ALL : streamOf(options.getStreamIdentifier()), group: options.getGroupName() };
}

function filterMessage(filter: SubscriptionFilter): FilterOptions {
  const message = new CreateReq.AllOptions.FilterOptions();
  const expression = new CreateReq.AllOptions.FilterOptions.Expression();
  if ("regex" in filter) expression.setRegex(filter.regex);
  else expression.setPrefixList(filter.prefixes);
  return filter.on === "type" ? message.setEventType(expression) : message.setStreamIdentifier(expression);
}

/** Reads the filter of a group, or the identical filter of a read. */
export function subscriptionFilterOf(options: FilterOptions): SubscriptionFilter {
  const expression = options.getStreamIdentifier() ?? options.getEventType();
  if (!expression) throw invalid("The request has no filter expression.");
  const on = options.hasEventType() ? "type" : "stream";
  return expression.getRegex() ? { on, regex: expression.getRegex() } : { on, prefixes: expression.getPrefixList() };
}

export function canUpdateOverGrpc({ consumerStrategyName }: SubscriptionConfig): boolean {
  return ENUM_STRATEGIES.includes(consumerStrategyName);
}

function fillSettings(settings: CreateReq.Settings | UpdateReq.Settings, config: SubscriptionConfig): void {
  settings
    .setResolveLinks(config.resolveLinkTos)
    .setExtraStatistics(config.extraStatistics)
    .setMessageTimeoutMs(config.messageTimeout)
    .setMaxRetryCount(config.maxRetryCount)
    .setCheckpointAfterMs(config.checkPointAfter)
    .setMinCheckpointCount(config.checkPointLowerBound)
    .setMaxCheckpointCount(config.checkPointUpperBound)
    .setMaxSubscriberCount(config.maxSubscriberCount)
    .setLiveBufferSize(config.liveBufferSize)
    .setHistoryBufferSize(config.historyBufferSize)
    .setReadBatchSize(config.readBatchSize)
    .setNamedConsumerStrategy(
      ENUM_STRATEGIES.indexOf(canUpdateOverGrpc(config) ? config.consumerStrategyName : "Pinned"),
    );
}

function withStart<Target extends UpdateReq.StreamOptions | UpdateReq.AllOptions | CreateReq.AllOptions>(
  target: Target,
  startFrom: StartFrom,
  position: UpdateReq.Position,
): Target {
  const text = String(startFrom);
  if (startFrom === "start") target.setStart(new Empty());
  else if (startFrom === "end") target.setEnd(new Empty());
  else if ("setRevision" in target) target.setRevision(text);
  else target.setPosition(position.setCommitPosition(text).setPreparePosition(text));
  return target;
}

export function createRequest({ stream, group, config, filter }: SubscriptionDefinition): CreateReq {
  const settings = new CreateReq.Settings().setConsumerStrategy(config.consumerStrategyName);
  fillSettings(settings, config);
  const options = new CreateReq.Options().setGroupName(group).setSettings(settings);
  if (stream === ALL) {
    const all = withStart(new CreateReq.AllOptions(), config.startFrom, new CreateReq.Position());
    options.setAll(filter ? all.setFilter(filterMessage(filter)) : all.setNoFilter(new Empty()));
  } else {
    const target = withStart(new CreateReq.StreamOptions(), config.startFrom, new CreateReq.Position());
    options.setStream(target.setStreamIdentifier(streamIdentifier(stream)));
  }
  return new CreateReq().setOptions(options);
}

/** The settings must pass `canUpdateOverGrpc`. */
export function updateRequest({ stream, group, config }: SubscriptionDefinition): UpdateReq {
  const settings = new UpdateReq.Settings();
  fillSettings(settings, config);
  const options = new UpdateReq.Options().setGroupName(group).setSettings(settings);
  if (stream === ALL) options.setAll(withStart(new UpdateReq.AllOptions(), config.startFrom, new UpdateReq.Position()));
  else {
    const target = withStart(new UpdateReq.StreamOptions(), config.startFrom, new UpdateReq.Position());
    options.setStream(target.setStreamIdentifier(streamIdentifier(stream)));
  }
  return new UpdateReq().setOptions(options);
}

function startOf(options: CreateReq.Options | UpdateReq.Options, oldRevision: string): StartFrom {
  const target = options.getStream() ?? options.getAll();
  if (target?.hasStart()) return "start";
  if (target?.hasEnd()) return "end";
  const revision = options.getStream()?.hasRevision() ? options.getStream()?.getRevision() : undefined;
  const text = target ? (revision ?? options.getAll()?.getPosition()?.getCommitPosition()) : oldRevision;
  if (text === undefined) throw invalid("The request has no start position.");
  return numberOf(text) === END_OF_STREAM ? "end" : startFromOf(numberOf(text));
}

/**
 * The inverse of `createRequest` and `updateRequest`. It also reads the older fields for the stream, the start, the
 * strategy and the times. The settings are not validated, and the strategy may be any text.
 */
export function subscriptionDefinitionOf(request: CreateReq | UpdateReq): SubscriptionDefinition {
  const options = request.getOptions();
  const settings = options?.getSettings();
  if (!options || !settings) throw invalid("The request has no settings.");
  const millisecondsOf = (ticks: string): number => Math.trunc(Number(ticks) / TICKS_PER_MS);
  const strategyNumber = settings.getNamedConsumerStrategy();
  const strategyName = "getConsumerStrategy" in settings ? settings.getConsumerStrategy() : "";
  const config: SubscriptionConfig = {
    startFrom: startOf(options, settings.getRevision()),
    resolveLinkTos: settings.getResolveLinks(),
    consumerStrategyName: (strategyName || ENUM_STRATEGIES[strategyNumber] || `${strategyNumber}`) as ConsumerStrategy,
    messageTimeout: settings.getMessageTimeoutMs() || millisecondsOf(settings.getMessageTimeoutTicks()),
    maxRetryCount: settings.getMaxRetryCount(),
    checkPointAfter: settings.getCheckpointAfterMs() || millisecondsOf(settings.getCheckpointAfterTicks()),
    checkPointLowerBound: settings.getMinCheckpointCount(),
    checkPointUpperBound: settings.getMaxCheckpointCount(),
    maxSubscriberCount: settings.getMaxSubscriberCount(),
    liveBufferSize: settings.getLiveBufferSize(),
    historyBufferSize: settings.getHistoryBufferSize(),
    readBatchSize: settings.getReadBatchSize(),
    extraStatistics: settings.getExtraStatistics(),
  };
  const all = options.getAll();
  const stream = all ? ALL : streamOf((options.getStream() ?? options).getStreamIdentifier());
  const filter = all && "getFilter" in all ? all.getFilter() : undefined;
  return { stream, group: options.getGroupName(), config, ...(filter && { filter: subscriptionFilterOf(filter) }) };
}
