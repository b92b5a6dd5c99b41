import { formatCount } from "../../../model/text/quantities.ts";
import type { ParkedSummaryRow } from "../../../ops/subscriptions/parked-summary.ts";
import { previewCell } from "../../streams/event-columns.ts";
import { PREVIEW_LENGTH } from "../../streams/event-row.ts";
import { fitToWidth, gap, type Line, span, widthOf } from "../../text/line.ts";
import { formatShortTime } from "../../text/times.ts";
import type { MessagePreview } from "./message-previews.ts";
import type { ParkedRow, ReasonRow } from "./parked-rows.ts";
import type { Marks } from "./use-marks.ts";

const WIDTH_FOR_TIMES = 70;
/** The share of a row that an event type or an address may take. */
const MAX_NAME_SHARE = 0.33;
/** Only this many reasons determine the width of the type column. */
const MAX_MEASURED = 100;

/** Returns a reason on one line. A stack trace would otherwise be mostly escaped line breaks and indentation. */
export function oneLineReason(reason: string): string {
  return reason.slice(0, PREVIEW_LENGTH).replace(/\s+/g, " ") || "no reason given";
}

export function timeRangeText({ oldest, newest }: ParkedSummaryRow): string {
  return [...new Set([oldest, newest].map(formatShortTime))].join("–");
}

function typeLabel({ type }: ParkedSummaryRow): Line {
  return [type === null ? span("(gone)", "bad") : span(type.slice(0, PREVIEW_LENGTH), "strong")];
}

/** Puts a time at the right end of a row, if the row is wide enough for that. */
function withTime(line: Line, time: string, width: number): Line {
  if (width < WIDTH_FOR_TIMES) return line;
  return [...fitToWidth(line, width - time.length - 2), span(`  ${time}`, "muted")];
}

interface TreeContent {
  reasons: readonly ParkedSummaryRow[];
  previews: ReadonlyMap<number, MessagePreview>;
  marks: Marks;
}

/** Returns a function that draws a row of the tree in `width` cells, with the same columns in every row of a kind. */
export function parkedLineBuilder({ reasons, previews, marks }: TreeContent, width: number): (row: ParkedRow) => Line {
  const widest = (widths: number[]): number => Math.min(Math.floor(width * MAX_NAME_SHARE), Math.max(0, ...widths));
  const countWidth = formatCount(reasons[0]?.count ?? 0).length;
  const typeWidth = widest(reasons.slice(0, MAX_MEASURED).map((reason) => widthOf(typeLabel(reason))));
  const addressWidth = widest([...previews.values()].map(({ address }) => span(address).width));
  const numberWidth = String(reasons.reduce((max, { numbers }) => Math.max(max, numbers.at(-1) ?? 0), 0)).length;

  const indent = width < WIDTH_FOR_TIMES ? 2 : countWidth + 2;

  function reasonLine({ reason, shown }: ReasonRow): Line {
    const marked = marks.countIn(reason);
    const line = [
      span(shown > 0 ? "▾" : "▸", "accent"),
      span(marked === 0 ? " " : marked === reason.count ? "*" : "·", "keyword"),
      span(`${formatCount(reason.count).padStart(countWidth)}  `, "warning"),
      ...fitToWidth(typeLabel(reason), typeWidth),
      span(`  ${oneLineReason(reason.reason)}`),
    ];
    return withTime(line, timeRangeText(reason), width);
  }

  function messageLine(number: number): Line {
    const isMarked = marks.has(number);
    const label = span(
      `${" ".repeat(indent)}${isMarked ? "*" : " "}${String(number).padStart(numberWidth)}  `,
      isMarked ? "keyword" : "muted",
    );
    const preview = previews.get(number);
    if (!preview) return [label, span("…", "muted")];
    const address = fitToWidth([span(preview.address, isMarked ? "keyword" : "plain")], addressWidth);
    const body = preview.event ? previewCell(preview.event, width) : [span("the event is gone", "bad")];
    return withTime([label, ...address, gap(2), ...body], formatShortTime(preview.parkedAt), width);
  }

  return (row) => {
    if (typeof row === "number") return messageLine(row);
    if (row.kind === "reason") return reasonLine(row);
    return [gap(indent + numberWidth), span(`…  ${formatCount(row.reason.count - row.shown)} more`, "muted")];
  };
}
