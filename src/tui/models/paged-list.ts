import type { PageOptions } from "../../model/backend.ts";
import { KeyedList } from "../widgets/keyed-list.ts";
import type { Motion } from "../widgets/viewport.ts";
import { type NamedRows, searchPage } from "./name-search.ts";
import { type Asking, Poll } from "./poll.ts";

export interface PagedSource<Row> extends NamedRows<Row> {
  /** A row that stands before all the others, whatever its name. */
  pinned?: Row;
}

interface Window<Row> {
  rows: Row[];
  /** Where the row that it was read round is, or would be. */
  centre: number;
  atStart: boolean;
  atEnd: boolean;
  jump?: Jump;
}

interface Jump {
  to: "top" | "bottom";
}

const PAGE = 120;

/** A live list of any length in name order. It holds one page on each side of the selected row. */
export class PagedList<Row> {
  readonly list: KeyedList<Row>;
  readonly poll: Poll<Window<Row>>;
  /** How many names a search that the user is waiting for has looked through. */
  searched?: number;
  private jump?: Jump;

  constructor(private readonly source: PagedSource<Row>) {
    this.list = new KeyedList(source.keyOf);
    this.list.setRows(this.pinned);
    this.poll = new Poll((asking) => this.read(asking), { onAnswer: (window) => this.show(window) });
  }

  /** A search shows what it has found so far. */
  get loading(): { isLoaded: boolean; error?: unknown } {
    return { isLoaded: this.poll.isLoaded || this.searched !== undefined, error: this.poll.error };
  }

  /** Whether every row there is has been read. */
  get isWhole(): boolean {
    return Boolean(this.poll.value?.atStart && this.poll.value.atEnd);
  }

  move(motion: Motion): void {
    this.list.move(motion);
    const { atStart, atEnd } = this.poll.value ?? {};
    const { index } = this.list.viewport;
    const isJump = (motion === "top" && !atStart) || (motion === "bottom" && !atEnd);
    if (isJump) this.jump = { to: motion };
    else if (motion === "top" || motion === "bottom") this.jump = undefined;
    const isNearEdge = (!atStart && index < PAGE / 2) || (!atEnd && this.list.rows.length - index < PAGE / 2);
    if (isJump || isNearEdge) this.poll.refresh();
  }

  private get pinned(): Row[] {
    return this.source.pinned ? [this.source.pinned] : [];
  }

  private async read({ signal, progressed }: Asking): Promise<Window<Row>> {
    const { jump, source } = this;
    const isFirst = !this.poll.isLoaded;
    const onPause = (searched: number, found: Row[]): void => {
      if (!isFirst && !this.jump) return;
      this.searched = (this.searched ?? 0) + searched;
      if (isFirst) this.list.setRows([...this.pinned, ...found]);
      progressed();
    };
    const page = (options: Omit<PageOptions, "count">): Promise<Row[]> =>
      searchPage(source, { ...options, count: PAGE }, { signal, onPause });
    this.searched = undefined;
    const { selected } = this.list;
    const key =
      isFirst || jump || selected === undefined || selected === source.pinned ? undefined : source.keyOf(selected);
    const toEnd = jump?.to === "bottom";
    const before = key !== undefined || toEnd ? await page({ after: key, backwards: true }) : [];
    const nearest = before[0];
    const rest = toEnd ? [] : await page({ after: nearest && source.keyOf(nearest) });
    const atStart = before.length < PAGE;
    const above = [...(atStart ? this.pinned : []), ...before.reverse()];
    return { rows: [...above, ...rest], centre: above.length, atStart, atEnd: rest.length < PAGE, jump };
  }

  private show({ rows, centre, jump }: Window<Row>): boolean {
    this.list.setRows(rows, centre);
    const wasSearching = this.searched !== undefined;
    this.searched = undefined;
    if (!jump || jump !== this.jump) return wasSearching;
    this.jump = undefined;
    this.list.move(jump.to);
    return true;
  }
}
