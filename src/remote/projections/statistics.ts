import { type ProjectionMode, type ProjectionStatus, phaseOf } from "../../model/projections/projection-status.ts";
import { memberOf } from "../../wire/http-projections.ts";
import { parseFaultReason } from "./faults.ts";

/**
 * Infers the engine from statistics, which do not name it. V1 reports a checkpoint from the moment that it is loaded. V2
 * never does: it reports a version and an epoch of 0 once it has run for a second, and before that nothing. So nothing
 * tells a V2 projection that has not run from one whose source did not load.
 */
function inferEngine(json: unknown): Pick<ProjectionStatus, "engine" | "engineIgnored"> {
  if (memberOf(json, "ignoredEngine") === "v2") return { engine: "v2", engineIgnored: true };
  const hasCheckpoint = memberOf(json, "lastCheckpoint") !== undefined;
  if (hasCheckpoint || memberOf(json, "position") || memberOf(json, "mode") !== "Continuous") return { engine: "v1" };
  return memberOf(json, "version") === 0 && memberOf(json, "epoch") === 0 ? { engine: "v2" } : {};
}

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
    ...inferEngine(json),
    ...(phaseOf(text("status")) === "faulted" && { fault: parseFaultReason(text("stateReason") || text("status")) }),
  };
}
