import { eventJson } from "../../model/event-json.ts";
import type { ReadEvent } from "../../model/events.ts";
import type { Command } from "../keys/commands.ts";
import type { EventRow } from "../models/event-row.ts";
import type { Clipping, Go } from "./view.ts";

export function originCommand(readStream: string, row: EventRow, go: Go): Command {
  if (row.kind === "dead-link") return { off: `There is nowhere to go: this is a ${row.preview}.` };
  if (row.removed && !row.isLink) return { off: `${row.stream} no longer shows this event.` };
  if (row.stream === readStream && !row.isLink) return { off: "This event is not a link; it was written here." };
  return () => go({ kind: "stream", stream: row.stream, at: row.revision });
}

export function eventClipping(read: ReadEvent): Clipping {
  return { what: "the event as JSON", text: eventJson(read) };
}
