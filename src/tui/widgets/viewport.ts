import { formatCount } from "../../model/quantities.ts";
import { clamp, type Size } from "../layout.ts";
import { fill, gap, type Line, restyle, span } from "../text/line.ts";

export type Motion = "up" | "down" | "page-up" | "page-down" | "top" | "bottom";

/** `held` is the selected row of a pane that does not have the keys. */
export type Highlight = "focused" | "held" | "none";

/** The cells of a row that are not the cursor mark or the right margin. */
export function rowWidthOf(width: number): number {
  return width - 2;
}

/** The virtual list: a cursor and a scroll position over any number of rows, of which only the visible are made. */
export class Viewport {
  index = 0;
  private top = 0;
  private height = 1;

  move(motion: Motion, count: number): void {
    const page = Math.max(1, this.height - 1);
    const step = { up: -1, down: 1, "page-up": -page, "page-down": page, top: -count, bottom: count }[motion];
    if (motion.startsWith("page")) this.top += step;
    this.index = clamp(this.index + step, 0, count - 1);
  }

  /** Moves the rows instead of the cursor, for text in which there is nothing to select. */
  scroll(motion: Motion, count: number): void {
    this.index = this.top;
    this.move(motion, count - this.height + 1);
    this.top = this.index;
  }

  /** Follows the selected row to a new index, keeping its place on the screen. */
  shiftTo(index: number): void {
    this.top += index - this.index;
    this.index = index;
  }

  /** Selects a row and shows a few of those before it. */
  reveal(index: number, before = 5): void {
    this.index = index;
    this.top = index - before;
  }

  /** As of the last time that it was drawn. */
  inSight<Row>(rows: readonly Row[]): Row[] {
    return rows.slice(this.top, this.top + this.height);
  }

  showsEndOf(count: number): boolean {
    return this.top + this.height >= count;
  }

  /** `12 of 300`, when not every row is on the screen. */
  position(count: number): Line {
    return count > this.height ? [span(`${formatCount(this.index + 1)} of ${formatCount(count)}`, "muted")] : [];
  }

  draw(count: number, size: Size, highlight: Highlight, rowAt: (index: number) => Line): Line[] {
    this.height = size.height;
    this.index = clamp(this.index, 0, count - 1);
    this.top = clamp(clamp(this.top, this.index - size.height + 1, this.index), 0, count - size.height);
    return Array.from({ length: Math.min(size.height, count - this.top) }, (_, offset) => {
      const row = fill(rowAt(this.top + offset), rowWidthOf(size.width));
      if (this.top + offset !== this.index || highlight === "none") return [gap(1), ...row];
      const marked = [span("▸", "accent"), ...row, gap(1)];
      return highlight === "focused" ? restyle(marked, "selected") : marked;
    });
  }
}
