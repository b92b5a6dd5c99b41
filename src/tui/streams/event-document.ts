import { addressOf, hasPosition, type ReadEvent, recordOf, revisionText } from "../../model/streams/events.ts";
import { formatBytes } from "../../model/text/quantities.ts";
import { toBodyDocument } from "../documents/body-document.ts";
import { type Document, fieldLines, fixedDocument, heading, joinDocuments } from "../documents/document.ts";
import { span } from "../text/line.ts";
import { formatFullTime } from "../text/times.ts";
import { deadLinkText } from "./event-row.ts";

function section(title: string, bytes: Uint8Array, claimsJson: boolean): Document[] {
  if (bytes.length === 0) return [fixedDocument([[], heading(title, "none")])];
  const { format, document } = toBodyDocument(bytes);
  const warning = claimsJson && format !== "JSON" ? [span("  not valid JSON", "warning")] : [];
  return [fixedDocument([[], [...heading(title, `${format}, ${formatBytes(bytes.length)}`), ...warning]]), document];
}

export function eventDocument(read: ReadEvent): Document {
  const event = read.event ?? recordOf(read);
  const fields = fieldLines([
    ["Type", [span(event.type, "strong")]],
    ["Stream", event.stream],
    [
      "Revision",
      [
        span(revisionText(event.revision)),
        span("  position ", "muted"),
        span(hasPosition(event) ? String(event.position) : "unknown"),
      ],
    ],
    ["Created", formatFullTime(event.created)],
    ["Id", event.id],
    read.link && ["Link", read.event ? addressOf(read.link) : [span(deadLinkText(read), "bad")]],
    read.removed ? ["Removed", [span("Its stream was truncated or deleted.", "warning")]] : undefined,
  ]);
  return joinDocuments([
    fixedDocument(fields),
    ...section("Data", event.data, event.isJson),
    ...section("Metadata", event.metadata, false),
  ]);
}
