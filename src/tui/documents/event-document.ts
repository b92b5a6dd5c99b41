import { addressOf, type ReadEvent, recordOf, revisionText } from "../../model/events.ts";
import { formatBytes } from "../../model/quantities.ts";
import { deadLinkText } from "../models/event-row.ts";
import { type Line, span } from "../text/line.ts";
import { fullTime } from "../text/times.ts";
import { drawFields } from "../widgets/fields.ts";
import { bodyOf } from "./body-document.ts";
import { type Document, fixedDocument, joinDocuments } from "./document.ts";

export function heading(title: string, remark: string): Line {
  return [span(title, "title"), span(`  ${remark}`, "muted")];
}

function section(title: string, bytes: Uint8Array, claimsJson: boolean): Document[] {
  if (bytes.length === 0) return [fixedDocument([[], heading(title, "none")])];
  const { format, document } = bodyOf(bytes);
  const warning = claimsJson && format !== "JSON" ? [span("  not valid JSON", "warning")] : [];
  return [fixedDocument([[], [...heading(title, `${format}, ${formatBytes(bytes.length)}`), ...warning]]), document];
}

export function eventDocument(read: ReadEvent): Document {
  const event = read.event ?? recordOf(read);
  const facts = drawFields(
    [
      ["Type", [span(event.type, "strong")]],
      ["Stream", event.stream],
      ["Revision", [span(revisionText(event.revision)), span("  position ", "muted"), span(String(event.position))]],
      ["Created", fullTime(event.created)],
      ["Id", event.id],
      read.link && ["Link", read.event ? addressOf(read.link) : [span(deadLinkText(read), "bad")]],
      read.removed && ["Removed", [span("Its stream was truncated or deleted.", "warning")]],
    ],
    Number.POSITIVE_INFINITY,
  );
  return joinDocuments([
    fixedDocument(facts),
    ...section("Data", event.data, event.isJson),
    ...section("Metadata", event.metadata, false),
  ]);
}
