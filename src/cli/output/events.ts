import { eventJson } from "../../model/event-json.ts";
import { addressOf, linkTargetOf, type ReadEvent, recordOf } from "../../model/events.ts";
import { formatBytes } from "../../model/quantities.ts";
import { exactTextOf, visibleText } from "../../model/text.ts";
import type { Flags } from "../flags.ts";
import { paint } from "./colour.ts";
import { timeText } from "./format.ts";
import { printLines } from "./print.ts";

const BYTES_SHOWN = 16;

function bytesText(bytes: Uint8Array): string {
  const text = exactTextOf(bytes);
  if (text !== undefined) return visibleText(text);
  const start = Buffer.from(bytes.subarray(0, BYTES_SHOWN)).toString("hex");
  return `<binary, ${formatBytes(bytes.length)}: ${start}${bytes.length > BYTES_SHOWN ? "…" : ""}>`;
}

function eventText(read: ReadEvent): string {
  const { event, link } = read;
  const target = link && (event ?? linkTargetOf(link));
  const address = visibleText(addressOf(recordOf(read)) + (target ? ` → ${addressOf(target)}` : ""));
  const parts = [paint("dim", timeText((event ?? recordOf(read)).created)), paint("cyan", address)];
  if (!event) return [...parts, paint("yellow", "(dead link)")].join("  ");
  parts.push(paint("bold", visibleText(event.type)));
  if (event.data.length > 0) parts.push(bytesText(event.data));
  if (event.metadata.length > 0) parts.push(paint("dim", `metadata ${bytesText(event.metadata)}`));
  return parts.join("  ");
}

export async function printEvents({ json }: Pick<Flags, "json">, pages: AsyncIterable<ReadEvent[]>): Promise<void> {
  for await (const events of pages) await printLines(events.map(json ? eventJson : eventText));
}
