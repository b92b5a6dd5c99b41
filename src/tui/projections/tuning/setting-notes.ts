import type { SettingName } from "../../../model/projections/projection-config.ts";

/** Each setting's unit, and what is gained and lost by turning it on or up. */
export const SETTING_NOTES: Record<SettingName, { unit: string; trade: string }> = {
  emitEnabled: { unit: "", trade: "On: it may write streams. Off: emit and linkTo fault." },
  trackEmittedStreams: { unit: "", trade: "On: delete can remove its streams, for a write per stream." },
  maxAllowedWritesInFlight: { unit: "batches", trade: "Higher: faster emits, more load. 0 is no limit." },
  maxWriteBatchLength: { unit: "events", trade: "Higher: fewer commits, but each holds others up longer." },
  checkpointAfterMs: { unit: "ms", trade: "Higher: fewer checkpoints, more to redo after a crash." },
  checkpointHandledThreshold: { unit: "events", trade: "Higher: fewer checkpoints, more to fold again." },
  checkpointUnhandledBytesThreshold: { unit: "bytes", trade: "Higher: fewer checkpoints, more to read again." },
  pendingEventsThreshold: { unit: "events", trade: "Higher: reading pauses less, and takes more memory." },
  projectionExecutionTimeout: { unit: "ms", trade: "Higher: slow handlers pass, endless ones fault later." },
};
