import type { Rect, Size } from "../layout.ts";
import { cut, fill, gap, type Line, span, widthOf } from "../text/line.ts";
import type { Style } from "../text/theme.ts";

export interface BoxContent {
  title: Line;
  /** At the right of the top border. */
  badge?: Line;
  /** At the left and the right of the bottom border. */
  note?: Line;
  position?: Line;
  lines: readonly Line[];
}

export interface Pane {
  rect: Rect;
  content: BoxContent;
  isFocused: boolean;
}

export function insideOf({ width, height }: Size): Size {
  return { width: width - 2, height: height - 2 };
}

function border(corners: string, left: Line, right: Line, width: number, style: Style): Line {
  const padded = (label: Line, room: number): Line =>
    label.length === 0 || room < 4 ? [] : [gap(1), ...cut(label, room - 2), gap(1)];
  const room = width - 4;
  const end = padded(right, Math.max(room >> 1, room - widthOf(left) - 3));
  const start = padded(left, room - widthOf(end));
  const rule = span("─".repeat(room - widthOf(start) - widthOf(end)), style);
  return [span(`${corners[0]}─`, style), ...start, rule, ...end, span(`─${corners[1]}`, style)];
}

export function drawBox(content: BoxContent, size: Size, style: Style): Line[] {
  const inside = insideOf(size);
  const side = span("│", style);
  return [
    border("╭╮", content.title, content.badge ?? [], size.width, style),
    ...Array.from({ length: inside.height }, (_, row) => [side, ...fill(content.lines[row] ?? [], inside.width), side]),
    border("╰╯", content.note ?? [], content.position ?? [], size.width, style),
  ];
}
