export type { EventToAppend } from "./library/appended.ts";
export { type FoldedProjection, foldProjection } from "./library/fold-projection.ts";
export { openStore, type Store, type StoreOptions } from "./library/store.ts";
export type {
  AppendResult,
  CategorySummary,
  CreateOptions,
  DeleteOptions,
  NameProgress,
  Projections,
  StreamOrder,
  Streams,
} from "./model/backend.ts";
export { type ErrorCode, EstuiError } from "./model/errors.ts";
export type { ExpectedRevision } from "./model/events.ts";
export type { ProjectionConfig } from "./model/projection-config.ts";
export { type Health, healthOf, type ProjectionStatus } from "./model/projection-status.ts";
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
