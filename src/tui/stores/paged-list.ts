import type { PageRequest, SearchOptions } from "./name-search.ts";
import { Poll, type PollContext } from "./poll.ts";

export interface PagedSource<Row> {
  keyOf(row: Row): string;
  page(request: PageRequest<Row>, search: SearchOptions<Row>): Promise<Row[]>;
  /** A row that is always first, whatever the sort order. */
  pinned?: Row;
}

/** The part of a long list that is held in memory. */
export interface ListWindow<Row> {
  rows: readonly Row[];
  atStart: boolean;
  atEnd: boolean;
  /** The index of the row that the window was read around, or the index that it would have if it still existed. */
  centre?: number;
  /** The number of names examined so far. It is set only while the user is waiting for a search. */
  searched?: number;
}

type CursorPosition<Row> = "top" | "bottom" | { row: Row; index: number };

const PAGE_SIZE = 120;

/** A polled list of any length, which keeps one page on each side of the selected row in memory. */
export class PagedList<Row> {
  readonly poll = new Poll<ListWindow<Row>>((context) => this.read(context));
  private position: CursorPosition<Row> = "top";

  constructor(readonly source: PagedSource<Row>) {}

  /** Records where the cursor is, and reads again if it is near an edge of the window. */
  setPosition(position: CursorPosition<Row>): void {
    this.position = position;
    const window = this.poll.snapshot.value;
    if (!window || window.searched !== undefined) return;
    const index = position === "top" ? 0 : position === "bottom" ? window.rows.length : position.index;
    const needsEarlier = !window.atStart && index < PAGE_SIZE / 2;
    const needsLater = !window.atEnd && window.rows.length - index < PAGE_SIZE / 2;
    if (needsEarlier || needsLater) this.poll.refresh();
  }

  /**
   * Reads the window, and reads again if the cursor left it meanwhile, because the selection would otherwise be lost.
   */
  private async read(context: PollContext<ListWindow<Row>>): Promise<ListWindow<Row>> {
    for (;;) {
      const { position } = this;
      const window = await this.readAt(position, context);
      if (this.position === position || this.contains(window, this.position)) return window;
      context.signal.throwIfAborted();
    }
  }

  /**
   * When streams are sorted by last write, the selected row jumps to the top when it is written to, and moves down when
   * others are. So it is looked for both at the top and at its last position.
   */
  private async readAt(position: CursorPosition<Row>, context: PollContext<ListWindow<Row>>): Promise<ListWindow<Row>> {
    const shown = this.poll.snapshot.value;
    if (typeof position === "string" || !shown)
      return this.readWindow(position === "bottom" ? position : "top", context);
    const isNearStart = shown.atStart && position.index < PAGE_SIZE / 2;
    const likely = await this.readWindow(isNearStart ? "top" : position, context);
    if (this.contains(likely, position) || (likely.atStart && likely.atEnd)) return likely;
    const other = await this.readWindow(isNearStart ? position : "top", context);
    return this.contains(other, position) ? other : likely;
  }

  private contains({ rows }: ListWindow<Row>, position: CursorPosition<Row>): boolean {
    const { keyOf } = this.source;
    return typeof position === "string" || rows.some((row) => keyOf(row) === keyOf(position.row));
  }

  private async readWindow(
    position: CursorPosition<Row>,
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
      source.page({ ...request, count: PAGE_SIZE }, { signal, onPause });

    const from = typeof position === "string" ? undefined : position.row;
    const earlier = position === "top" ? [] : await page({ from, backwards: true });
    const later = position === "bottom" ? [] : await page({ from: earlier[0] });
    const atStart = earlier.length < PAGE_SIZE;
    const above = [...(atStart ? pinned : []), ...earlier.reverse()];
    // A row that moved between the two reads may be in both.
    const rows = [...new Map([...above, ...later].map((row) => [source.keyOf(row), row])).values()];
    return { rows, centre: position === "top" ? undefined : above.length, atStart, atEnd: later.length < PAGE_SIZE };
  }
}
