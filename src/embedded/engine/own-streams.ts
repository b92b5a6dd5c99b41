import { inputsOf, tagMembers } from "../../model/projections/definition.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import type { NewEvent } from "../../model/streams/events.ts";
import { PROJECTION_REGISTRY, projectionStream } from "../../model/streams/stream-names.ts";
import { bytesOf } from "../../model/text/text.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { reviving, softDelete, truncate } from "../store/stream-changes.ts";
import { exists } from "../store/stream-rows.ts";
import { findPartition } from "./partition-rows.ts";
import { type ProjectionRow, sourceOf } from "./projection-rows.ts";

/** As on a server. */
const CHECKPOINTS_SHOWN = 2;
const LARGE_CHECKPOINT = 4096;

/** The member of an event's metadata that says which projection wrote it. */
export function versionMember({ id, settings }: ProjectionRow): string {
  return `"$v":"${id}:${settings.epoch}:${settings.version}:4"`;
}

/** The streams in which the engine tells about projections. They are a record only, so a deleted one stops nothing. */
export function record(log: LogWriter, stream: string, event: NewEvent): void {
  if (!log.stream(stream).tombstoned) reviving(log, stream, () => log.put(stream, event));
}

export function register(log: LogWriter, type: string, name: string): void {
  record(log, PROJECTION_REGISTRY, { type, isJson: false, data: bytesOf(name) });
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
    engineVersion: 1,
  };
  const data = bytesOf(JSON.stringify(definition));
  record(log, projectionStream(row.name), { type: "$ProjectionUpdated", isJson: true, data });
}

export function checkpointEvent(
  type: string,
  row: ProjectionRow,
  { state = "{}", result }: PartitionState,
): Required<Omit<NewEvent, "id">> {
  const inputs = row.settings.definition ? inputsOf(row.settings.definition) : [];
  return {
    type,
    isJson: true,
    data: bytesOf(result === undefined ? `[${state}]` : `[${state},${result}]`),
    metadata: bytesOf(`{${versionMember(row)},${tagMembers(inputs, row.progress.checkpoint)}}`),
  };
}

export function recordCheckpoint(log: LogWriter, row: ProjectionRow): void {
  const stream = log.stream(projectionStream(row.name, "checkpoint"));
  record(log, stream.name, checkpointEvent("$ProjectionCheckpoint", row, findPartition(log.db, row.id, "")));
  stream.maxCount = CHECKPOINTS_SHOWN;
  // Nothing scavenges the log, so a large state would fill the disk with copies of itself.
  log.db.run(
    "UPDATE events SET data = x'' WHERE stream = ? AND revision = ? AND length(data) > ?",
    stream.id,
    stream.last - CHECKPOINTS_SHOWN,
    LARGE_CHECKPOINT,
  );
}

/** Partitions are listed anew when a projection starts from nothing. */
export function clearPartitionList(log: LogWriter, name: string): void {
  const stream = log.stream(projectionStream(name, "partitions"));
  if (exists(stream)) truncate(log, stream.name, stream.last + 1);
}

export function deleteIfThere(log: LogWriter, row: ProjectionRow, stream: string): void {
  if (exists(log.stream(stream))) softDelete(log, stream, bytesOf(`{${versionMember(row)}}`));
}
