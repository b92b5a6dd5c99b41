// Writes the `$projections-…` streams in which the engine, like a server, records each projection's definition and
// checkpoints, and the registry of all projections.

import { formatTagJsonMembers, inputsOf } from "../../model/projections/definition.ts";
import { engineVersionOf } from "../../model/projections/engine-choice.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import type { NewEvent } from "../../model/streams/events.ts";
import { PROJECTION_REGISTRY, projectionStream } from "../../model/streams/stream-names.ts";
import { bytesOf } from "../../model/text/text.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { emptyHiddenEvent, softDelete, truncate, writeAndUndelete } from "../store/stream-changes.ts";
import { exists } from "../store/stream-rows.ts";
import { findPartition } from "./partition-rows.ts";
import { type ProjectionRow, sourceOf } from "./projection-rows.ts";

/** The `$maxCount` of a checkpoint stream, which is the same as on a server. */
const MAX_VISIBLE_CHECKPOINTS = 2;

/** Returns the `$v` member of an event's JSON metadata, which identifies the projection that wrote the event. */
export function formatVersionMember({ id, settings }: ProjectionRow): string {
  return `"$v":"${id}:${settings.epoch}:${settings.version}:4"`;
}

/** Appends to a bookkeeping stream. These streams are only informational, so a tombstoned one is skipped silently. */
export function appendBookkeepingEvent(log: LogWriter, stream: string, event: NewEvent): void {
  if (!log.stream(stream).tombstoned) writeAndUndelete(log, stream, () => log.put(stream, event));
}

export function appendToRegistry(log: LogWriter, type: string, name: string): void {
  appendBookkeepingEvent(log, PROJECTION_REGISTRY, { type, isJson: false, data: bytesOf(name) });
}

export function recordDefinition(log: LogWriter, row: ProjectionRow, isDeleted = false): void {
  const { mode, isEnabled, keepsCheckpoints, config, epoch, version } = row.settings;
  if (mode === "Transient") return;
  const definition = {
    handlerType: "JS",
    query: sourceOf(log.db, row.id),
    mode,
    enabled: isEnabled,
    deleted: isDeleted || undefined,
    checkpointsDisabled: !keepsCheckpoints,
    ...config,
    epoch,
    version,
    engineVersion: engineVersionOf(row.settings.engine),
  };
  const data = bytesOf(JSON.stringify(definition));
  appendBookkeepingEvent(log, projectionStream(row.name), { type: "$ProjectionUpdated", isJson: true, data });
}

export function createCheckpointEvent(
  type: string,
  row: ProjectionRow,
  { state = "{}", result }: PartitionState,
): Required<Omit<NewEvent, "id">> {
  const inputs = row.settings.definition ? inputsOf(row.settings.definition) : [];
  return {
    type,
    isJson: true,
    data: bytesOf(result === undefined ? `[${state}]` : `[${state},${result}]`),
    metadata: bytesOf(`{${formatVersionMember(row)},${formatTagJsonMembers(inputs, row.progress.checkpoint)}}`),
  };
}

export function recordCheckpoint(log: LogWriter, row: ProjectionRow): void {
  const stream = log.stream(projectionStream(row.name, "checkpoint"));
  appendBookkeepingEvent(
    log,
    stream.name,
    createCheckpointEvent("$ProjectionCheckpoint", row, findPartition(log.db, row.id, "")),
  );
  stream.maxCount = MAX_VISIBLE_CHECKPOINTS;
  emptyHiddenEvent(log, stream);
}

/** Truncates the stream that lists a projection's partitions, for a projection that starts without any state. */
export function clearPartitionList(log: LogWriter, name: string): void {
  const stream = log.stream(projectionStream(name, "partitions"));
  if (exists(stream)) truncate(log, stream.name, stream.last + 1);
}

export function softDeleteIfExists(log: LogWriter, row: ProjectionRow, stream: string): void {
  if (exists(log.stream(stream))) softDelete(log, stream, bytesOf(`{${formatVersionMember(row)}}`));
}
