import { formatCount } from "../../model/quantities.ts";
import type { Step, SteppedEvent } from "../../ops/stepping/step.ts";
import { clamp, type Size } from "../layout.ts";
import { fill, gap, type Line, restyle, type Span, span } from "../text/line.ts";
import type { Sight } from "./journey.ts";

/** Steps count from 1 on the screen. */
export function stepNumber(index: number): string {
  return formatCount(index + 1);
}

export function addressText({ revision, stream }: SteppedEvent): string {
  return `${revision}@${stream}`;
}

function markOf({ fault, skipped }: Step): Span {
  if (fault) return span("✕", "alarm");
  return skipped ? span("–", "muted") : span("✓", "good");
}

/** The events round the current one, which keeps to the middle. */
export function queueLines({ earlier, step, upcoming, pause }: Sight, { width, height }: Size): Line[] {
  const digits = stepNumber((pause ?? step)?.index ?? 0).length;
  const typeWidth = clamp(Math.floor((width - digits - 6) * 0.45), 8, 28);
  const row = (mark: Span, index: number | undefined, event: SteppedEvent): Line => [
    gap(1),
    ...fill([span(index === undefined ? "" : stepNumber(index), "muted")], digits, "right"),
    gap(1),
    mark,
    gap(1),
    ...fill([span(event.type)], typeWidth),
    span(` ${addressText(event)}`, "muted"),
  ];
  const selected = (line: Line): Line => restyle(fill([span("▸"), ...line.slice(1)], width), "selected");
  const current = pause ? row(span("▶"), pause.index, pause.event) : step && row(markOf(step), step.index, step.event);
  // Line by line, the run may have gone on to an event whose neighbours are not known.
  if (current && pause && pause.index !== step?.index) return [selected(current)];
  const lines = [
    ...earlier.map((past) => row(markOf(past), past.index, past.event)),
    ...(current ? [selected(current)] : []),
    ...upcoming.map((event) => row(gap(1), undefined, event)),
  ];
  const top = clamp(earlier.length - ((height - 1) >> 1), 0, lines.length - height);
  return lines.slice(top, top + height);
}
