import { bytesOf } from "../../model/text/text.ts";
import type { SteppedEvent } from "../../ops/debugger/step.ts";
import { toBodyDocument } from "../documents/body-document.ts";
import { type Document, fieldLines, fixedDocument, heading, joinDocuments } from "../documents/document.ts";
import { span } from "../text/line.ts";
import { formatFullTime } from "../text/times.ts";
import { paragraphLines } from "../text/wrap.ts";
import type { DebugViewState } from "./debug-state.ts";
import { pauseLines, stepDetailLines } from "./step-lines.ts";

const contentOf = (text: string): Document => toBodyDocument(bytesOf(text)).document;

/** Returns the state after the current step. A step that faults leaves the state unchanged. */
export function stateAfter({ step }: DebugViewState): string | undefined {
  return step?.fault ? step.before : step?.after;
}

/** Builds the event pane's document. The body comes first, because a small pane has room for little else. */
export function steppedEventDocument(event: SteppedEvent): Document {
  const fields = fieldLines([
    ["Stream", event.stream],
    ["Created", formatFullTime(event.created)],
    ["Id", event.id],
  ]);
  return joinDocuments([
    event.body ? contentOf(event.body) : fixedDocument([heading("Data", "none")]),
    fixedDocument([heading("Metadata", event.metadata ? "" : "none")]),
    ...(event.metadata ? [contentOf(event.metadata)] : []),
    fixedDocument(fields),
  ]);
}

export function stepDocument(view: DebugViewState, width: number): Document {
  const { pause, step, warnings } = view;
  if (pause) return fixedDocument(pauseLines(pause));
  const state = stateAfter(view);
  return joinDocuments([
    fixedDocument(warnings.flatMap((warning) => paragraphLines(`! ${warning}`, "warning", width))),
    fixedDocument(step ? stepDetailLines(step, width) : [[span("No event has been stepped.", "muted")]]),
    ...(state ? [fixedDocument([[], heading("Whole state", step?.fault ? "before" : "after")]), contentOf(state)] : []),
  ]);
}
