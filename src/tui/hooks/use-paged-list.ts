import { useLayoutEffect, useMemo, useState } from "react";
import { clamp } from "../layout.ts";
import { type ListWindow, PagedList, type PagedSource } from "../stores/paged-list.ts";
import type { LoadState } from "../stores/store.ts";
import { useLive } from "./use-live.ts";
import { useMotionsWhileLoading } from "./use-motions.ts";
import { type Selection, useSelection } from "./use-selection.ts";

export interface PagedSelection<Row> extends Selection<Row>, LoadState, ListWindow<Row> {
  selected: Row | undefined;
  moveTo(index: number): void;
  /** Selects a row, even one that is outside the loaded window. */
  select(row: Row): void;
  refresh(): void;
}

/**
 * Keeps a selection in a list of any length, which is read page by page as the cursor moves. When `source` changes, the
 * selection returns to the top.
 */
export function usePagedList<Row>(source: PagedSource<Row>): PagedSelection<Row> {
  const list = useMemo(() => new PagedList(source), [source]);
  const { value, isLoaded, error } = useLive(list.poll);
  const window = value ?? { rows: source.pinned ? [source.pinned] : [], atStart: true, atEnd: false };
  const selection = useSelection(window.rows, source.keyOf, { fallbackIndex: window.centre });
  const { selected, index } = selection;

  // The remainder of a move that went past the loaded rows. It is applied when more rows have been read. An infinite
  // value means a jump to the top or bottom.
  const [pendingMove, setPendingMove] = useState(0);
  const last = window.rows.length - 1;
  function moveBy(distance: number): void {
    const reachable = clamp(index + distance, 0, last);
    const rest = (distance < 0 ? window.atStart : window.atEnd) ? 0 : index + distance - reachable;
    setPendingMove(rest);
    if (Number.isFinite(rest)) selection.moveTo(reachable);
  }

  const [shownList, setShownList] = useState(list);
  const isAtEdge = pendingMove < 0 ? window.atStart : window.atEnd;
  const hasRoom = Number.isFinite(pendingMove) && (pendingMove < 0 ? index > 0 : index < last);
  if (shownList !== list) {
    setShownList(list);
    setPendingMove(0);
    selection.reset();
  } else if (pendingMove !== 0 && (isAtEdge || hasRoom)) moveBy(pendingMove);

  const pendingJump = Number.isFinite(pendingMove) ? undefined : pendingMove < 0 ? "top" : "bottom";
  function move(distance: number): void {
    // A single step does not cancel a pending jump to the top or bottom.
    if (pendingJump && Number.isFinite(distance)) return;
    const continues = Number.isFinite(distance) && Math.sign(pendingMove) === Math.sign(distance);
    moveBy(continues ? pendingMove + distance : distance);
  }
  useMotionsWhileLoading(isLoaded, move);

  useLayoutEffect(() => {
    list.setPosition(pendingJump ?? (selected === undefined ? "top" : { row: selected, index }));
  }, [list, pendingJump, selected, index]);

  return {
    ...selection,
    ...window,
    isLoaded,
    error,
    select(row) {
      selection.select(source.keyOf(row));
      list.setPosition({ row, index: window.rows.findIndex((loaded) => source.keyOf(loaded) === source.keyOf(row)) });
    },
    refresh: () => list.poll.refresh(),
    moveTo: (to) => move(to - index),
  };
}
