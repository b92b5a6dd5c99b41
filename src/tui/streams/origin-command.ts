import { addressOf, recordOf } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";
import type { Navigate } from "../contexts/navigation.ts";
import type { Command } from "../keys/commands.ts";
import { findCausingEvent } from "./cause.ts";
import type { TailRow } from "./event-row.ts";
import { readEvent } from "./read-event.ts";
import { tailRoute } from "./routes.ts";

async function openCause(streams: Streams, row: TailRow, open: Navigate["open"]): Promise<string> {
  const cause = await findCausingEvent(streams, recordOf(await readEvent(streams, row.stream, row.revision)));
  open(tailRoute(cause.stream, cause.revision));
  return `${addressOf(row)} was caused by ${addressOf(cause)}.`;
}

/**
 * Returns the command that goes to an event's origin. For a link, or an event read through another stream, that is the
 * event in its own stream. For an emitted event in its own stream, it is the event that caused it.
 */
export function originCommand(streams: Streams, readStream: string, row: TailRow, open: Navigate["open"]): Command {
  if (row.kind === "dead-link") return { disabled: `There is nowhere to go: this is a ${row.preview}.` };
  if (row.removed && !row.isLink) return { disabled: `${row.stream} no longer shows this event.` };
  if (row.stream !== readStream || row.isLink) return () => open(tailRoute(row.stream, row.revision));
  return row.isEmitted
    ? () => openCause(streams, row, open)
    : { disabled: "This event is not a link; it was written here." };
}
