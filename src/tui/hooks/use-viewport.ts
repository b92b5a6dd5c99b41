import { useState } from "react";
import { clamp } from "../layout.ts";
import { distanceOf, useMotions } from "./use-motions.ts";
import type { RowKey } from "./use-selection.ts";

interface ViewportOptions {
  count: number;
  height: number;
  /** The index and key of the selected row. */
  index: number;
  key: RowKey | undefined;
  /** The index of a row below the selected one that is also scrolled into view, if there is room. */
  revealThrough?: number;
  moveTo?(index: number): void;
}

/** The share of the height that is left above a row when the cursor jumps to it. */
const SHARE_ABOVE_JUMP_TARGET = 0.3;

/** Scrolls a virtual list so that its cursor is visible, and returns the index of the first visible row. */
export function useViewport(options: ViewportOptions): number {
  const { count, height, index, key, revealThrough = index, moveTo } = options;
  const [last, setLast] = useState({ top: 0, index: 0, key: undefined as RowKey | undefined });
  // The top row that the last motion key scrolled to. It is kept until the selection has moved too.
  const [movedTop, setMovedTop] = useState<number>();
  const hasMoved = key !== last.key;
  // When rows are added or removed above the selected row, that row keeps its position on the screen, unless the list
  // is scrolled to the top.
  const shifted = hasMoved
    ? (movedTop ?? last.top)
    : last.top + (last.top === 0 && index < height ? 0 : index - last.index);
  const isJump = index < shifted - 1 || index > shifted + height;
  const preferredTop = isJump ? index - Math.floor(height * SHARE_ABOVE_JUMP_TARGET) : shifted;
  const top = clamp(
    Math.min(index, Math.max(preferredTop, Math.max(index, revealThrough) - height + 1)),
    0,
    count - height,
  );
  if (top !== last.top || index !== last.index || hasMoved) {
    setLast({ top, index, key });
    setMovedTop(undefined);
  }

  useMotions(
    moveTo &&
      ((motion, presses) => {
        const distance = distanceOf(motion, height, presses);
        const to = clamp(index + distance, 0, count - 1);
        const isPage = motion === "page-up" || motion === "page-down";
        setMovedTop(isPage ? top + distance : clamp(top, to - height + 1, to));
        moveTo(index + distance);
      }),
  );
  return top;
}
