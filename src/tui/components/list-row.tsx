import { memo, type ReactElement } from "react";
import { gap, isSameLine, type Line, plainTextOf, span } from "../text/line.ts";
import { Spans } from "./text.tsx";

/** How a row is highlighted. `unfocused` is for the selected row of a pane that does not have the focus. */
export type Highlight = "focused" | "unfocused" | "none";

interface Props {
  /** The row's content, which must be exactly `contentWidth` cells wide. */
  line: Line;
  highlight: Highlight;
}

/** Returns the width that remains for a row's content after the cursor marker and the right margin. */
export function contentWidth(rowWidth: number): number {
  return rowWidth - 2;
}

/**
 * One row of a table or document, which re-renders only when its content changes. It is a single `Text` with padded
 * cells, because Ink visits every box in every frame, and a box for each cell would triple the frame time.
 */
export const ListRow = memo(
  function ListRow({ line, highlight }: Props): ReactElement {
    if (highlight === "focused") return <Spans line={[span(`▸${plainTextOf(line)} `, "selected")]} />;
    return <Spans line={[highlight === "none" ? gap(1) : span("▸", "accent"), ...line]} />;
  },
  (a, b) => a.highlight === b.highlight && isSameLine(a.line, b.line),
);
