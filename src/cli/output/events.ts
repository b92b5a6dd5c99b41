import { eventJson } from "../../model/streams/event-json.ts";
import { addressOf, linkTargetOf, type ReadEvent, recordOf } from "../../model/streams/events.ts";
import { countOf, formatBytes } from "../../model/text/quantities.ts";
import { exactTextOf, visibleText } from "../../model/text/text.ts";
import type { Flags } from "../flags/flags.ts";
import { type Colour, paint } from "./colour.ts";
import { timeText } from "./format.ts";
import { printLines } from "./print.ts";
import { showProgressBesideOutput } from "./progress.ts";

const BYTES_SHOWN = 16;

function bytesText(bytes: Uint8Array): string {
  const text = exactTextOf(bytes);
  if (text !== undefined) return visibleText(text);
  const start = Buffer.from(bytes.subarray(0, BYTES_SHOWN)).toString("hex");
  return `<binary, ${formatBytes(bytes.length)}: ${start}${bytes.length > BYTES_SHOWN ? "…" : ""}>`;
}

function eventText(read: ReadEvent, output: NodeJS.WriteStream): string {
  const { event, link } = read;
  const painted = (colour: Colour, text: string): string => paint(colour, text, output);
  const target = link && (event ?? linkTargetOf(link));
  const address = visibleText(addressOf(recordOf(read)) + (target ? ` → ${addressOf(target)}` : ""));
  const parts = [painted("dim", timeText((event ?? recordOf(read)).created)), painted("cyan", address)];
  if (!event) return [...parts, painted("yellow", "(dead link)")].join("  ");
  parts.push(painted("bold", visibleText(event.type)));
  if (event.data.length > 0) parts.push(bytesText(event.data));
  if (event.metadata.length > 0) parts.push(painted("dim", `metadata ${bytesText(event.metadata)}`));
  return parts.join("  ");
}

/** On standard error, for an event that a question is about. */
export function printEventAside(read: ReadEvent): void {
  process.stderr.write(`${eventText(read, process.stderr)}\n`);
}

/** `total` is how many there are to read, where that is known. */
export function showEventsRead(events: number, total?: number | null): void {
  showProgressBesideOutput(`Read ${countOf(events, "event")}`, total ? events / total : undefined);
}

/** Gives how many it printed. */
export async function printEvents({ json }: Pick<Flags, "json">, pages: AsyncIterable<ReadEvent[]>): Promise<number> {
  let printed = 0;
  for await (const events of pages) {
    await printLines(events.map((read) => (json ? eventJson(read) : eventText(read, process.stdout))));
    printed += events.length;
  }
  return printed;
}
