import { EstuiError } from "../../model/errors.ts";
import type { Fault } from "../../model/projections/projection-status.ts";
import { addressOf, type LinkTarget } from "../../model/streams/events.ts";
import { projectionStream } from "../../model/streams/stream-names.ts";
import { bytesOf } from "../../model/text/text.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { appendBookkeepingEvent, recordCheckpoint } from "./bookkeeping-streams.ts";
import type { ProjectionRow } from "./projection-rows.ts";
import { updateStatus } from "./transitions.ts";

/** Returns why `event` cannot be skipped, worded to follow the projection's name, or undefined if it can be. */
function findReasonNotToSkip({ settings, progress }: ProjectionRow, event: LinkTarget): string | undefined {
  const { fault, position, checkpoint } = progress;
  if (!fault?.event) return "has not faulted on an event";
  if (addressOf(fault.event) !== addressOf(event)) return `is now faulted on ${addressOf(fault.event)}`;
  if (!settings.keepsCheckpoints) return "keeps no checkpoints, and so starts from the beginning each time";
  // An older estui could store a fault without its checkpoint, if an abort arrived at the same moment.
  const isCheckpointed = [...position].every(([input, cursor]) => checkpoint.get(input) === cursor);
  return fault.place && isCheckpointed
    ? undefined
    : "has events before that one still to handle. Start it, and skip if it faults again";
}

export function assertSkippable(row: ProjectionRow, event: LinkTarget): void {
  const reason = findReasonNotToSkip(row, event);
  if (reason) throw new EstuiError("wrong-state", `Nothing was skipped. The projection "${row.name}" ${reason}.`);
}

/** Skips the faulting event. A fault leaves a checkpoint just before its event, so this advances it by one event. */
export function skipFaultingEvent(log: LogWriter, row: ProjectionRow): void {
  const { progress, settings } = row;
  const { message, event, place } = progress.fault as Required<Fault>;
  progress.checkpoint = new Map(progress.checkpoint).set(place.input, place.cursor);
  progress.position = progress.checkpoint;
  recordCheckpoint(log, row);
  const data = bytesOf(JSON.stringify({ ...event, fault: message, version: settings.version }));
  appendBookkeepingEvent(log, projectionStream(row.name, "skipped"), { type: "$EventSkipped", isJson: true, data });
  settings.isEnabled = true;
  updateStatus(row);
}
