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
  /** A later row that is to be in sight as well, if there is room. */
  lastWanted?: number;
  moveTo?(index: number): void;
}

/** How much of the height is left above a row that the cursor jumps to. */
const SHARE_ABOVE_JUMP = 0.3;

/** Scrolls a virtual list so that its cursor is in sight, and gives the index of the first visible row. */
export function useViewport(options: ViewportOptions): number {
  const { count, height, index, key, lastWanted = index, moveTo } = options;
  const [last, setLast] = useState({ top: 0, index: 0, key: undefined as RowKey | undefined });
  // Where the last key has scrolled to, until the selection has followed.
  const [movedTop, setMovedTop] = useState<number>();
  const hasMoved = key !== last.key;
  // When rows are added or removed above the selected one, it keeps its place on the screen, unless the list is at its top.
  const shifted = hasMoved
    ? (movedTop ?? last.top)
    : last.top + (last.top === 0 && index < height ? 0 : index - last.index);
  const isJump = index < shifted - 1 || index > shifted + height;
  const wanted = isJump ? index - Math.floor(height * SHARE_ABOVE_JUMP) : shifted;
  const top = clamp(Math.min(index, Math.max(wanted, Math.max(index, lastWanted) - height + 1)), 0, count - height);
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
