import type { PageRequest, SearchOptions } from "./name-search.ts";
import { Poll, type PollContext } from "./poll.ts";

export interface PagedSource<Row> {
  keyOf(row: Row): string;
  page(request: PageRequest<Row>, search: SearchOptions<Row>): Promise<Row[]>;
  /** A row that stands before all the others, in any order. */
  pinned?: Row;
}

/** The part of a long list that is held in memory. */
export interface ListWindow<Row> {
  rows: readonly Row[];
  atStart: boolean;
  atEnd: boolean;
  /** Where the row that the window was read round is, or would be if it still existed. */
  centre?: number;
  /** While the user waits for a search: how many names it has looked through. */
  searched?: number;
}

type Position<Row> = "top" | "bottom" | { row: Row; index: number };

const PAGE = 120;

/** A live list of any length, of which one page on each side of the selected row is held. */
export class PagedList<Row> {
  readonly poll = new Poll<ListWindow<Row>>((context) => this.read(context));
  private position: Position<Row> = "top";

  constructor(readonly source: PagedSource<Row>) {}

  /** Says where the cursor is, and reads on if it has come near the end of the window. */
  setPosition(position: Position<Row>): void {
    this.position = position;
    const window = this.poll.snapshot.value;
    if (!window || window.searched !== undefined) return;
    const index = position === "top" ? 0 : position === "bottom" ? window.rows.length : position.index;
    const needsEarlier = !window.atStart && index < PAGE / 2;
    const needsLater = !window.atEnd && window.rows.length - index < PAGE / 2;
    if (needsEarlier || needsLater) this.poll.refresh();
  }

  /** A window that the cursor has left while it was being read would lose the selection, so it is read again. */
  private async read(context: PollContext<ListWindow<Row>>): Promise<ListWindow<Row>> {
    for (;;) {
      const { position } = this;
      const window = await this.readAt(position, context);
      if (this.position === position || this.holds(window, this.position)) return window;
      context.signal.throwIfAborted();
    }
  }

  /** In recent order a row jumps to the top when it is written to, and sinks as others are. It is looked for at both places. */
  private async readAt(position: Position<Row>, context: PollContext<ListWindow<Row>>): Promise<ListWindow<Row>> {
    const shown = this.poll.snapshot.value;
    if (typeof position === "string" || !shown)
      return this.readWindow(position === "bottom" ? position : "top", context);
    const isNearStart = shown.atStart && position.index < PAGE / 2;
    const likely = await this.readWindow(isNearStart ? "top" : position, context);
    if (this.holds(likely, position) || (likely.atStart && likely.atEnd)) return likely;
    const other = await this.readWindow(isNearStart ? position : "top", context);
    return this.holds(other, position) ? other : likely;
  }

  private holds({ rows }: ListWindow<Row>, position: Position<Row>): boolean {
    const { keyOf } = this.source;
    return typeof position === "string" || rows.some((row) => keyOf(row) === keyOf(position.row));
  }

  private async readWindow(
    position: Position<Row>,
    { signal, report }: PollContext<ListWindow<Row>>,
  ): Promise<ListWindow<Row>> {
    const { source } = this;
    const shown = this.poll.snapshot.value;
    const pinned = source.pinned ? [source.pinned] : [];
    const isFirst = shown === undefined || shown.searched !== undefined;
    let searched = 0;
    const onPause = (count: number, found: Row[]): void => {
      searched += count;
      if (isFirst && position === "top") report({ rows: [...pinned, ...found], atStart: true, atEnd: false, searched });
      else if (shown && typeof this.position === "string") report({ ...shown, searched });
    };
    const page = (request: Omit<PageRequest<Row>, "count">): Promise<Row[]> =>
      source.page({ ...request, count: PAGE }, { signal, onPause });

    const from = typeof position === "string" ? undefined : position.row;
    const earlier = position === "top" ? [] : await page({ from, backwards: true });
    const later = position === "bottom" ? [] : await page({ from: earlier[0] });
    const atStart = earlier.length < PAGE;
    const above = [...(atStart ? pinned : []), ...earlier.reverse()];
    // A row that moved between the two reads may be in both.
    const rows = [...new Map([...above, ...later].map((row) => [source.keyOf(row), row])).values()];
    return { rows, centre: position === "top" ? undefined : above.length, atStart, atEnd: later.length < PAGE };
  }
}
