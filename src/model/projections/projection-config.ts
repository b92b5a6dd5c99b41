import { checkBooleanSetting, checkNumberSetting } from "../setting-values.ts";

/** A projection's settings, named as in the server's HTTP API. */
export interface ProjectionConfig {
  /** Whether the projection may write events. If it may not, `emit` and `linkTo` fault it. */
  emitEnabled: boolean;
  /** Whether emitted streams are recorded, so that deleting the projection can delete them too. */
  trackEmittedStreams: boolean;
  /** The maximum number of batches that are written but not yet committed. 0 means no limit. */
  maxAllowedWritesInFlight: number;
  /** The maximum number of emitted events in one batch. */
  maxWriteBatchLength: number;
  /** The minimum time between checkpoints, in milliseconds. */
  checkpointAfterMs: number;
  /** A checkpoint is due after this many handled events. */
  checkpointHandledThreshold: number;
  /** A checkpoint is due after this many bytes of events that the projection does not handle. */
  checkpointUnhandledBytesThreshold: number;
  /** Reading pauses when this many events are buffered, and resumes at half as many. */
  pendingEventsThreshold: number;
  /** The time limit for handling one event, in milliseconds. */
  projectionExecutionTimeout: number;
}

export type SettingName = keyof ProjectionConfig;

export const DEFAULT_CONFIG: ProjectionConfig = {
  emitEnabled: false,
  trackEmittedStreams: false,
  maxAllowedWritesInFlight: 0,
  maxWriteBatchLength: 500,
  checkpointAfterMs: 0,
  checkpointHandledThreshold: 4_000,
  checkpointUnhandledBytesThreshold: 10_000_000,
  pendingEventsThreshold: 5_000,
  projectionExecutionTimeout: 250,
};

export const SETTING_EFFECTS: Record<SettingName, string> = {
  emitEnabled: "Without it, emit and linkTo fault",
  trackEmittedStreams: "Records emitted streams, so delete can remove them",
  maxAllowedWritesInFlight: "Batches written and not yet committed; 0 is no limit",
  maxWriteBatchLength: "Events in one batch",
  checkpointAfterMs: "Minimum time between checkpoints",
  checkpointHandledThreshold: "Handled events between checkpoints",
  checkpointUnhandledBytesThreshold: "Unhandled bytes between checkpoints",
  pendingEventsThreshold: "Reading pauses here and resumes at half",
  projectionExecutionTimeout: "Milliseconds for one event",
};

export const SETTING_NAMES = Object.keys(DEFAULT_CONFIG) as SettingName[];

export function checkConfig(config: ProjectionConfig): void {
  for (const name of SETTING_NAMES) {
    if (typeof DEFAULT_CONFIG[name] === "boolean") checkBooleanSetting(name, config[name]);
    else checkNumberSetting(name, config[name], DEFAULT_CONFIG[name] === 0 ? 0 : 1);
  }
}

export interface SinceCheckpoint {
  elapsedMs: number;
  handledEvents: number;
  unhandledBytes: number;
}

export function isCheckpointDue(since: SinceCheckpoint, config: ProjectionConfig): boolean {
  if (since.elapsedMs < config.checkpointAfterMs) return false;
  return (
    since.handledEvents >= config.checkpointHandledThreshold ||
    since.unhandledBytes >= config.checkpointUnhandledBytesThreshold
  );
}
