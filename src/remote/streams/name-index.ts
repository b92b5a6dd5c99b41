import { setImmediate as nextTurn } from "node:timers/promises";
import type { PageOptions } from "../../model/paging.ts";
import { naturalKey } from "../../model/streams/natural-order.ts";
import type { OrderedName } from "../../model/streams/ordered-search.ts";
import { categoryOf } from "../../model/streams/stream-names.ts";
import { SortedNames } from "./sorted-names.ts";

/** A few milliseconds' work, after which the thread is free to draw. */
const NAMES_PER_TURN = 2_000;

/** Passes each item of a list that only grows to `take`, once. */
export class ListFollower {
  private taken = 0;

  constructor(
    private readonly list: readonly string[],
    private readonly take: (item: string) => void,
  ) {}

  async catchUp(): Promise<void> {
    while (this.taken < this.list.length) {
      this.take(this.list[this.taken++] as string);
      if (this.taken % NAMES_PER_TURN === 0) await nextTurn();
    }
  }
}

type NameOrder = "bytes" | "natural";

export type NamePager = (page: PageOptions) => OrderedName[];

/** The streams of a list that only grows, in one order. */
class SortedStreams {
  private readonly all = new SortedNames();
  private readonly withoutCategory = new SortedNames();
  readonly follower: ListFollower;

  constructor(
    names: readonly string[],
    private readonly keyOf: (name: string) => string,
  ) {
    this.follower = new ListFollower(names, (name) => {
      const entry = { name, cursor: keyOf(name) };
      this.all.add(entry);
      if (categoryOf(name) === undefined) this.withoutCategory.add(entry);
    });
  }

  page(category: string | undefined, page: PageOptions): OrderedName[] {
    if (category === undefined) return this.all.page(page);
    if (category === "") return this.withoutCategory.page(page);
    // `.` follows `-`.
    return this.all.page(page, [this.keyOf(`${category}-`), this.keyOf(`${category}.`)]);
  }
}

/** Pages and counts over a growing list of distinct stream names. Each name is sorted in once, when first needed. */
export class NameIndex {
  /** Each once, in the order found. `""` stands for no category. */
  readonly categoryNames: string[] = [];
  private readonly counts = new Map<string, number>();
  private readonly counter: ListFollower;
  private readonly categories = new SortedNames();
  private readonly categorySorter = new ListFollower(this.categoryNames, (name) =>
    this.categories.add({ name, cursor: naturalKey(name) }),
  );
  private readonly streams: Record<NameOrder, SortedStreams>;

  constructor(names: readonly string[]) {
    this.streams = { bytes: new SortedStreams(names, (name) => name), natural: new SortedStreams(names, naturalKey) };
    this.counter = new ListFollower(names, (name) => {
      const category = categoryOf(name) ?? "";
      const count = this.countOf(category);
      if (count === 0) this.categoryNames.push(category);
      this.counts.set(category, count + 1);
    });
  }

  /** Brings `countOf` and `categoryNames` up to date. */
  countCategories(): Promise<void> {
    return this.counter.catchUp();
  }

  countOf(category: string): number {
    return this.counts.get(category) ?? 0;
  }

  /** `category` is `""` for the streams that have none. */
  async streamPager(order: NameOrder, category?: string): Promise<NamePager> {
    await this.streams[order].follower.catchUp();
    return (page) => this.streams[order].page(category, page);
  }

  async categoryPager(): Promise<NamePager> {
    await this.countCategories();
    await this.categorySorter.catchUp();
    return (page) => this.categories.page(page);
  }
}
