import { EstuiError } from "../errors.ts";

/** The nine settings, spelled as in the server's HTTP API. */
export interface ProjectionConfig {
  emitEnabled: boolean;
  trackEmittedStreams: boolean;
  maxAllowedWritesInFlight: number;
  maxWriteBatchLength: number;
  checkpointAfterMs: number;
  checkpointHandledThreshold: number;
  checkpointUnhandledBytesThreshold: number;
  pendingEventsThreshold: number;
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
  checkpointAfterMs: "Least time between checkpoints",
  checkpointHandledThreshold: "Handled events between checkpoints",
  checkpointUnhandledBytesThreshold: "Bytes passed over between checkpoints",
  pendingEventsThreshold: "Reading pauses here and resumes at half",
  projectionExecutionTimeout: "Milliseconds for one event",
};

export const SETTING_NAMES = Object.keys(DEFAULT_CONFIG) as SettingName[];

/** The server keeps each number in 32 bits. */
const MOST = 2 ** 31 - 1;

export function checkConfig(config: ProjectionConfig): void {
  for (const name of SETTING_NAMES) {
    const value = config[name];
    if (typeof DEFAULT_CONFIG[name] === "boolean") {
      if (typeof value !== "boolean") throw new EstuiError("invalid", `${name} must be true or false.`);
      continue;
    }
    const least = DEFAULT_CONFIG[name] === 0 ? 0 : 1;
    if (typeof value !== "number" || !Number.isInteger(value) || value < least || value > MOST) {
      throw new EstuiError("invalid", `${name} must be a whole number from ${least} to ${MOST}.`);
    }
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
