import type { PageOptions } from "../../model/backend.ts";
import { KeyedList } from "../widgets/keyed-list.ts";
import type { Motion } from "../widgets/viewport.ts";
import { Poll } from "./poll.ts";

export interface PagedSource<Row> {
  keyOf(row: Row): string;
  page(options: PageOptions): Promise<Row[]>;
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
  private jump?: Jump;

  constructor(private readonly source: PagedSource<Row>) {
    this.list = new KeyedList(source.keyOf);
    this.list.setRows(this.pinned);
    this.poll = new Poll(() => this.read(), { onAnswer: (window) => this.show(window) });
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

  private async read(): Promise<Window<Row>> {
    const { jump, source } = this;
    const { selected } = this.list;
    const key = jump || selected === undefined || selected === source.pinned ? undefined : source.keyOf(selected);
    const toEnd = jump?.to === "bottom";
    const before = key !== undefined || toEnd ? await source.page({ after: key, backwards: true, count: PAGE }) : [];
    const nearest = before[0];
    const rest = toEnd ? [] : await source.page({ after: nearest && source.keyOf(nearest), count: PAGE });
    const atStart = before.length < PAGE;
    const above = [...(atStart ? this.pinned : []), ...before.reverse()];
    return { rows: [...above, ...rest], centre: above.length, atStart, atEnd: rest.length < PAGE, jump };
  }

  private show({ rows, centre, jump }: Window<Row>): boolean {
    this.list.setRows(rows, centre);
    if (!jump || jump !== this.jump) return false;
    this.jump = undefined;
    this.list.move(jump.to);
    return true;
  }
}
