import { eventJson } from "../../model/streams/event-json.ts";
import { addressOf, linkTargetOf, type ReadEvent, recordOf } from "../../model/streams/events.ts";
import { countOf, formatBytes } from "../../model/text/quantities.ts";
import { tryDecodeUtf8, visibleText } from "../../model/text/text.ts";
import type { Flags } from "../flags/flags.ts";
import { type Colour, paint } from "./colour.ts";
import { formatIsoTime } from "./format.ts";
import { printLines } from "./print.ts";
import { showProgressUnlessPiped } from "./progress.ts";

const MAX_BYTES_SHOWN = 16;

function formatPayload(bytes: Uint8Array): string {
  const text = tryDecodeUtf8(bytes);
  if (text !== undefined) return visibleText(text);
  const hexPrefix = Buffer.from(bytes.subarray(0, MAX_BYTES_SHOWN)).toString("hex");
  return `<binary, ${formatBytes(bytes.length)}: ${hexPrefix}${bytes.length > MAX_BYTES_SHOWN ? "…" : ""}>`;
}

function formatEvent(read: ReadEvent, output: NodeJS.WriteStream): string {
  const { event, link } = read;
  const paintForOutput = (colour: Colour, text: string): string => paint(colour, text, output);
  const target = link && (event ?? linkTargetOf(link));
  const address = visibleText(addressOf(recordOf(read)) + (target ? ` → ${addressOf(target)}` : ""));
  const parts = [
    paintForOutput("dim", formatIsoTime((event ?? recordOf(read)).created)),
    paintForOutput("cyan", address),
  ];
  if (!event) return [...parts, paintForOutput("yellow", "(dead link)")].join("  ");
  parts.push(paintForOutput("bold", visibleText(event.type)));
  if (event.data.length > 0) parts.push(formatPayload(event.data));
  if (event.metadata.length > 0) parts.push(paintForOutput("dim", `metadata ${formatPayload(event.metadata)}`));
  return parts.join("  ");
}

/** Prints the event that a confirmation prompt is about. */
export function printEventToStderr(read: ReadEvent): void {
  process.stderr.write(`${formatEvent(read, process.stderr)}\n`);
}

/** Shows the number of events read as progress. `total` is the number to read, if it is known. */
export function showEventsRead(events: number, total?: number | null): void {
  showProgressUnlessPiped(`Read ${countOf(events, "event")}`, total ? events / total : undefined);
}

export function printEventPage({ json }: Pick<Flags, "json">, events: ReadEvent[]): Promise<void> {
  return printLines(events.map((read) => (json ? eventJson(read) : formatEvent(read, process.stdout))));
}

/** Prints pages of events, and returns how many events were printed. */
export async function printEvents(flags: Pick<Flags, "json">, pages: AsyncIterable<ReadEvent[]>): Promise<number> {
  let printed = 0;
  for await (const events of pages) {
    await printEventPage(flags, events);
    printed += events.length;
  }
  return printed;
}
