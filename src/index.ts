export {
  type Consumer,
  type Message,
  type MessageReply,
  park,
  type StartConsumerOptions,
  skip,
  startConsumer,
} from "./library/consumer.ts";
export type { EventToAppend } from "./library/event-to-append.ts";
export { type FoldedProjection, foldProjection } from "./library/fold-projection.ts";
export { openStore, type Store, type StoreOptions } from "./library/store.ts";
export type { Cluster } from "./model/cluster/cluster.ts";
export type { NodeStats } from "./model/cluster/node-stats.ts";
export type { ClusterNode } from "./model/cluster/nodes.ts";
export type { Scavenge } from "./model/cluster/scavenge.ts";
export { type ErrorCode, EstuiError } from "./model/errors.ts";
export type { ProjectionConfig } from "./model/projections/projection-config.ts";
export { type Health, healthOf, type ProjectionStatus } from "./model/projections/projection-status.ts";
export type { CreateOptions, DeleteOptions, Projections } from "./model/projections/projections.ts";
export type { ExpectedRevision } from "./model/streams/events.ts";
export type { AppendResult, CategorySummary, NameProgress, StreamOrder, Streams } from "./model/streams/streams.ts";
export type { SubscriptionFilter } from "./model/streams/subscription-filter.ts";
export type { SubscriptionConfig } from "./model/subscriptions/subscription-config.ts";
export type { SubscriptionId } from "./model/subscriptions/subscription-id.ts";
export {
  type SubscriptionHealth,
  type SubscriptionStatus,
  subscriptionHealthOf,
} from "./model/subscriptions/subscription-status.ts";
export type { ParkedSelection, Subscriptions } from "./model/subscriptions/subscriptions.ts";
export { type Group, group, race } from "./ops/read-models/groups.ts";
export { type ReadModel, type ReadModelOptions, type RunResult, readModel } from "./ops/read-models/read-model.ts";
export { type Decoded, type Decoder, json, type Registry } from "./ops/read-models/registry.ts";
export {
  type EventSource,
  fromAll,
  fromCategory,
  fromFunction,
  fromStream,
  type SourceEvent,
  type SourceOptions,
} from "./ops/read-models/sources.ts";
export type { StoredEvent } from "./ops/read-models/stored-event.ts";
