import { formatCount } from "../../model/quantities.ts";
import type { ReadModelStatus } from "../../ops/read-models/checkpoints.ts";
import type { Rect } from "../layout.ts";
import { gap, type Line, type Span, span, spread } from "../text/line.ts";
import { shortTime } from "../text/times.ts";
import { insideOf, type Pane } from "../widgets/box.ts";

/** Of the height of the main pane. */
const MOST_SHARE = 0.2;
const BORDER_ROWS = 2;
const WIDTH_FOR_DETAILS = 56;

function lagSpan(lag: number | null): Span {
  if (lag === null) return span("lag unknown", "muted");
  return lag === 0 ? span("caught up", "good") : span(`${formatCount(lag)} behind`, "warning");
}

function rowOf({ name, source = "", lag, time }: ReadModelStatus, width: number): Line {
  if (width < WIDTH_FOR_DETAILS) return spread([gap(1), span(name)], [gap(1), lagSpan(lag), gap(1)], width);
  const left = [gap(1), span(name), gap(2), span(source, "muted")];
  return spread(left, [gap(1), lagSpan(lag), gap(2), span(shortTime(time), "muted"), gap(1)], width);
}

/** A strip along the foot of `within`. Where they do not all fit, it has those that are furthest behind. */
export function readModelPane(models: readonly ReadModelStatus[], within: Rect): Pane {
  const furthest = models.toSorted((a, b) => (b.lag ?? 0) - (a.lag ?? 0));
  const chosen = new Set(furthest.slice(0, Math.floor(within.height * MOST_SHARE)));
  const height = chosen.size + BORDER_ROWS;
  const rect = { ...within, y: within.y + within.height - height, height };
  const left = models.length - chosen.size;
  const content = {
    title: [span("Read models", "muted")],
    badge: [span(formatCount(models.length))],
    note: left > 0 ? [span(`+${formatCount(left)}: estui read-models`, "muted")] : [],
    lines: models.filter((model) => chosen.has(model)).map((model) => rowOf(model, insideOf(rect).width)),
  };
  return { rect, content, isFocused: false };
}
