import type { Size } from "../layout.ts";
import type { Line } from "../text/line.ts";
import { type Highlight, type Motion, Viewport } from "./viewport.ts";

/** Live rows, whose selection stays on the same row while others come and go. */
export class KeyedList<Row> {
  rows: readonly Row[] = [];
  readonly viewport = new Viewport();

  constructor(private readonly keyOf: (row: Row) => string | number) {}

  get selected(): Row | undefined {
    return this.rows[this.viewport.index];
  }

  /** `fallback` is the index to select when the selected row is gone. */
  setRows(rows: readonly Row[], fallback = this.viewport.index): void {
    const { selected } = this;
    this.rows = rows;
    const index = selected === undefined ? -1 : this.indexOf(this.keyOf(selected));
    this.viewport.shiftTo(Math.max(0, index < 0 ? Math.min(fallback, rows.length - 1) : index));
  }

  indexOf(key: string | number): number {
    return this.rows.findIndex((row) => this.keyOf(row) === key);
  }

  move(motion: Motion): void {
    this.viewport.move(motion, this.rows.length);
  }

  draw(size: Size, highlight: Highlight, drawRow: (row: Row) => Line): Line[] {
    return this.viewport.draw(this.rows.length, size, highlight, (index) => drawRow(this.rows[index] as Row));
  }
}
