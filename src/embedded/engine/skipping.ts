import { EstuiError } from "../../model/errors.ts";
import type { Fault } from "../../model/projections/projection-status.ts";
import { addressOf, type LinkTarget } from "../../model/streams/events.ts";
import { projectionStream } from "../../model/streams/stream-names.ts";
import { bytesOf } from "../../model/text/text.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { record, recordCheckpoint } from "./own-streams.ts";
import type { ProjectionRow } from "./projection-rows.ts";
import { restatus } from "./transitions.ts";

function obstacleTo({ settings, progress }: ProjectionRow, shown: LinkTarget): string | undefined {
  const { fault, position, checkpoint } = progress;
  if (!fault?.event) return "has not faulted on an event";
  if (addressOf(fault.event) !== addressOf(shown)) return `is now faulted on ${addressOf(fault.event)}`;
  if (!settings.keepsCheckpoints) return "keeps no checkpoints, and so starts from the beginning each time";
  // An older estui could record a fault without its checkpoint, when an abort came at the same moment.
  const isCheckpointed = [...position].every(([input, cursor]) => checkpoint.get(input) === cursor);
  return fault.place && isCheckpointed
    ? undefined
    : "has events before that one still to handle. Start it, and skip if it faults again";
}

export function checkSkippable(row: ProjectionRow, shown: LinkTarget): void {
  const obstacle = obstacleTo(row, shown);
  if (obstacle) throw new EstuiError("wrong-state", `Nothing was skipped. The projection "${row.name}" ${obstacle}.`);
}

/** A fault leaves a checkpoint just before its event, so a skip moves that checkpoint on by one. */
export function skipFaultingEvent(log: LogWriter, row: ProjectionRow): void {
  const { progress, settings } = row;
  const { message, event, place } = progress.fault as Required<Fault>;
  progress.checkpoint = new Map(progress.checkpoint).set(place.input, place.cursor);
  progress.position = progress.checkpoint;
  recordCheckpoint(log, row);
  const data = bytesOf(JSON.stringify({ ...event, fault: message, version: settings.version }));
  record(log, projectionStream(row.name, "skipped"), { type: "$EventSkipped", isJson: true, data });
  settings.isEnabled = true;
  restatus(row);
}
