import type { Streams } from "../../model/backend.ts";
import { eventJson } from "../../model/event-json.ts";
import { addressOf, type ReadEvent, recordOf } from "../../model/events.ts";
import type { Command } from "../keys/commands.ts";
import { causeOf } from "../models/cause.ts";
import type { EventRow } from "../models/event-row.ts";
import { readEvent } from "../models/read-event.ts";
import type { Clipping, Go } from "./view.ts";

async function goToCause(streams: Streams, row: EventRow, go: Go): Promise<string> {
  const cause = await causeOf(streams, recordOf(await readEvent(streams, row.stream, row.revision)));
  go({ kind: "stream", stream: cause.stream, at: cause.revision });
  return `${addressOf(row)} was caused by ${addressOf(cause)}.`;
}

export function originCommand(streams: Streams, readStream: string, row: EventRow, go: Go): Command {
  if (row.kind === "dead-link") return { off: `There is nowhere to go: this is a ${row.preview}.` };
  if (row.removed && !row.isLink) return { off: `${row.stream} no longer shows this event.` };
  if (row.stream === readStream && !row.isLink && row.isEmitted) return () => goToCause(streams, row, go);
  if (row.stream === readStream && !row.isLink) return { off: "This event is not a link; it was written here." };
  return () => go({ kind: "stream", stream: row.stream, at: row.revision });
}

export function eventClipping(read: ReadEvent): Clipping {
  return { what: "the event as JSON", text: eventJson(read) };
}
