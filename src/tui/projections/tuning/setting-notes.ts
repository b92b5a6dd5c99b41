import type { SettingName } from "../../../model/projections/projection-config.ts";
import type { SettingNote } from "../../text/settings.ts";

export const SETTING_NOTES: Record<SettingName, SettingNote> = {
  emitEnabled: { unit: "", tradeOff: "On: it may write streams. Off: emit and linkTo fault." },
  trackEmittedStreams: { unit: "", tradeOff: "On: delete can remove its streams, for a write per stream." },
  maxAllowedWritesInFlight: { unit: "batches", tradeOff: "Higher: faster emits, more load. 0 is no limit." },
  maxWriteBatchLength: { unit: "events", tradeOff: "Higher: fewer commits, but each blocks others for longer." },
  checkpointAfterMs: { unit: "ms", tradeOff: "Higher: fewer checkpoints, more to redo after a crash." },
  checkpointHandledThreshold: { unit: "events", tradeOff: "Higher: fewer checkpoints, more to fold again." },
  checkpointUnhandledBytesThreshold: { unit: "bytes", tradeOff: "Higher: fewer checkpoints, more to read again." },
  pendingEventsThreshold: { unit: "events", tradeOff: "Higher: reading pauses less, and takes more memory." },
  projectionExecutionTimeout: { unit: "ms", tradeOff: "Higher: slow handlers pass, endless ones fault later." },
};
