import { memo, type ReactElement } from "react";
import { gap, isSameLine, type Line, plainTextOf, span } from "../text/line.ts";
import { Spans } from "./text.tsx";

/** `unfocused` is the selected row of a pane that does not have the focus. */
export type Highlight = "focused" | "unfocused" | "none";

interface Props {
  /** Exactly as wide as `contentWidth` says. */
  line: Line;
  highlight: Highlight;
}

/** What is left of a row's width after the cursor mark and the right margin. */
export function contentWidth(rowWidth: number): number {
  return rowWidth - 2;
}

/**
 * One row of a table or a document, which renders again only when what it shows has changed. It is a single `Text` with
 * padded cells: Ink visits every box in every frame, and a box for each cell would triple the time that a frame takes.
 */
export const ListRow = memo(
  function ListRow({ line, highlight }: Props): ReactElement {
    if (highlight === "focused") return <Spans line={[span(`▸${plainTextOf(line)} `, "selected")]} />;
    return <Spans line={[highlight === "none" ? gap(1) : span("▸", "accent"), ...line]} />;
  },
  (a, b) => a.highlight === b.highlight && isSameLine(a.line, b.line),
);
