import { type ReactElement, useState } from "react";
import { useIsFocused } from "../contexts/focus.tsx";
import type { Document } from "../documents/document.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { distanceOf, useMotions } from "../hooks/use-motions.ts";
import { useViewport } from "../hooks/use-viewport.ts";
import { DOCUMENT_KEYS } from "../keys/common-keys.ts";
import { clamp } from "../layout.ts";
import { positionText } from "../text/figures.ts";
import { fitToWidth, sliceLine, span, widthOf } from "../text/line.ts";
import { useArea } from "./area.tsx";
import { PositionLabel } from "./frame.tsx";
import { contentWidth, ListRow } from "./list-row.tsx";

interface VisibleLinesProps {
  document: Document;
  top: number;
  cursor?: number;
}

/** Shows the lines that fit, starting at index `top`, and handles the keys that scroll long lines sideways. */
function VisibleLines({ document, top, cursor }: VisibleLinesProps): ReactElement {
  const area = useArea();
  const isFocused = useIsFocused();
  const [left, setLeft] = useState(0);
  const width = contentWidth(area.width);
  const right = left + width;
  const indexes = Array.from({ length: Math.min(area.height, document.length - top) }, (_, row) => top + row);
  const lines = indexes.map((index) => ({ index, line: document.line(index, right + 1) }));

  const isCutOff = lines.some(({ line }) => widthOf(line) > right);
  const pan = (direction: number) => () => setLeft(Math.max(0, left + direction * (area.width >> 1)));
  useCommands(DOCUMENT_KEYS, {
    "pan-right": isCutOff ? pan(1) : left > 0 && { disabled: "No line on the screen goes further." },
    "pan-left": (isCutOff || left > 0) && pan(-1),
  });

  return (
    <>
      {lines.map(({ index, line }) => {
        const shown =
          left === 0 || line.length === 0 ? line : [span("…", "muted"), ...sliceLine(line, left + 1, right + 1)];
        const highlight = isFocused && index === cursor ? "focused" : "none";
        return <ListRow key={index} line={fitToWidth(shown, width)} highlight={highlight} />;
      })}
      {document.length > area.height && <PositionLabel>{positionText(cursor ?? top, document.length)}</PositionLabel>}
    </>
  );
}

interface CursorViewProps {
  document: Document;
  cursor: number;
  /** The index of a line below the cursor that is also scrolled into view, if there is room. */
  revealThrough?: number;
  onMove(cursor: number): void;
}

/** Shows a document of any length, with a cursor on one of its lines. */
export function CursorView({ document, cursor, revealThrough, onMove }: CursorViewProps): ReactElement {
  const { height } = useArea();
  const moveTo = (to: number): void => onMove(clamp(to, 0, document.length - 1));
  const top = useViewport({ count: document.length, height, index: cursor, key: cursor, revealThrough, moveTo });
  return <VisibleLines document={document} top={top} cursor={cursor} />;
}

interface DocumentViewProps {
  document: Document;
  /** The line to show first. With `end`, the view follows new lines whenever it is scrolled to the end. */
  start?: number | "end";
  /** The number of lines dropped from the start of a growing document. It keeps the visible lines from shifting. */
  droppedLines?: number;
}

/** Shows a scrollable document of any length, without a cursor. */
export function DocumentView({ document, start = 0, droppedLines = 0 }: DocumentViewProps): ReactElement {
  const { height } = useArea();
  const [position, setPosition] = useState(start);
  const maxTop = Math.max(0, document.length - height);
  const top = position === "end" ? maxTop : clamp(position - droppedLines, 0, maxTop);
  useMotions((motion, presses) => {
    const next = clamp(top + distanceOf(motion, height, presses), 0, maxTop);
    setPosition(start === "end" && next === maxTop ? "end" : next + droppedLines);
  });
  return <VisibleLines document={document} top={top} />;
}
