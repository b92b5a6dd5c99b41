import { bytesOf } from "../../model/text.ts";
import type { SteppedEvent } from "../../ops/stepping/step.ts";
import { bodyOf } from "../documents/body-document.ts";
import { type Document, fixedDocument, joinDocuments } from "../documents/document.ts";
import { heading } from "../documents/event-document.ts";
import { span, wrap } from "../text/line.ts";
import { fullTime } from "../text/times.ts";
import { drawFields } from "../widgets/fields.ts";
import type { Sight } from "./journey.ts";
import { pauseLines, stepLines } from "./step-lines.ts";

const contentOf = (text: string): Document => bodyOf(bytesOf(text)).document;

export function eventOf({ pause, step }: Sight): SteppedEvent | undefined {
  return (pause ?? step)?.event;
}

/** A step that faults leaves the state as it found it. */
export function stateOf({ step }: Sight): string | undefined {
  return step?.fault ? step.before : step?.after;
}

/** The body comes first, since a small pane has room for little else. */
export function steppedEventDocument(sight: Sight): Document {
  const event = eventOf(sight);
  if (!event) return fixedDocument([]);
  const facts = drawFields(
    [
      ["Stream", event.stream],
      ["Created", fullTime(event.created)],
      ["Id", event.id],
    ],
    Infinity,
  );
  return joinDocuments([
    event.body ? contentOf(event.body) : fixedDocument([heading("Data", "none")]),
    fixedDocument([heading("Metadata", event.metadata ? "" : "none")]),
    ...(event.metadata ? [contentOf(event.metadata)] : []),
    fixedDocument(facts),
  ]);
}

export function outcomeDocument(sight: Sight, warnings: readonly string[], width: number): Document {
  const { pause, step } = sight;
  if (pause) return fixedDocument(pauseLines(pause));
  const state = stateOf(sight);
  return joinDocuments([
    fixedDocument(warnings.flatMap((warning) => wrap([span(`! ${warning}`, "warning")], width))),
    fixedDocument(step ? stepLines(step, width) : [[span("No event has been stepped.", "muted")]]),
    ...(state ? [fixedDocument([[], heading("Whole state", step?.fault ? "before" : "after")]), contentOf(state)] : []),
  ]);
}
