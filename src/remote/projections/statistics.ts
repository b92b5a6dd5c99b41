import { type ProjectionMode, type ProjectionStatus, phaseOf } from "../../model/projections/projection-status.ts";
import { memberOf } from "../../wire/http-projections.ts";
import { parseFaultReason } from "./faults.ts";

/** Parses a projection's statistics. A server omits null values, and reports a progress of -1 until it has one. */
export function statusOfJson(json: unknown): ProjectionStatus {
  const text = (key: string): string => String(memberOf(json, key) ?? "");
  const count = (key: string): number => Number(memberOf(json, key) ?? 0);
  return {
    name: text("name"),
    effectiveName: text("effectiveName"),
    status: text("status"),
    stateReason: text("stateReason"),
    checkpointStatus: text("checkpointStatus"),
    mode: text("mode") as ProjectionMode,
    progress: Math.max(0, count("progress")),
    position: text("position"),
    lastCheckpoint: text("lastCheckpoint"),
    coreProcessingTime: count("coreProcessingTime"),
    readsInProgress: count("readsInProgress"),
    writesInProgress: count("writesInProgress"),
    partitionsCached: count("partitionsCached"),
    eventsProcessedAfterRestart: count("eventsProcessedAfterRestart"),
    bufferedEvents: count("bufferedEvents"),
    writePendingEventsBeforeCheckpoint: count("writePendingEventsBeforeCheckpoint"),
    writePendingEventsAfterCheckpoint: count("writePendingEventsAfterCheckpoint"),
    version: count("version"),
    epoch: count("epoch"),
    lag: null,
    ...(phaseOf(text("status")) === "faulted" && { fault: parseFaultReason(text("stateReason") || text("status")) }),
  };
}
