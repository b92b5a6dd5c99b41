import { addressOf, recordOf } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";
import type { Navigate } from "../contexts/navigation.ts";
import type { Command } from "../keys/commands.ts";
import { causeOf } from "./cause.ts";
import type { EventRow } from "./event-row.ts";
import { readEvent } from "./read-event.ts";
import { tailRoute } from "./routes.ts";

async function openCause(streams: Streams, row: EventRow, open: Navigate["open"]): Promise<string> {
  const cause = await causeOf(streams, recordOf(await readEvent(streams, row.stream, row.revision)));
  open(tailRoute(cause.stream, cause.revision));
  return `${addressOf(row)} was caused by ${addressOf(cause)}.`;
}

/** Goes from an event that was read in `readStream` to its own stream, or from an emitted event there to its cause. */
export function originCommand(streams: Streams, readStream: string, row: EventRow, open: Navigate["open"]): Command {
  if (row.kind === "dead-link") return { off: `There is nowhere to go: this is a ${row.preview}.` };
  if (row.removed && !row.isLink) return { off: `${row.stream} no longer shows this event.` };
  if (row.stream !== readStream || row.isLink) return () => open(tailRoute(row.stream, row.revision));
  return row.isEmitted
    ? () => openCause(streams, row, open)
    : { off: "This event is not a link; it was written here." };
}
