import { setImmediate as nextTurn } from "node:timers/promises";
import type { PageOptions } from "../../model/paging.ts";
import { naturalKey } from "../../model/streams/natural-order.ts";
import type { OrderedName } from "../../model/streams/ordered-search.ts";
import { categoryOf } from "../../model/streams/stream-names.ts";
import { SortedNames } from "./sorted-names.ts";

/** A batch takes a few milliseconds, after which the event loop is free to render. */
const NAME_BATCH_SIZE = 2_000;

/** Follows an append-only list. `catchUp` calls `onItem` once for each item that was added since the last call. */
export class ListFollower {
  private nextIndex = 0;

  constructor(
    private readonly list: readonly string[],
    private readonly onItem: (item: string) => void,
  ) {}

  async catchUp(): Promise<void> {
    while (this.nextIndex < this.list.length) {
      this.onItem(this.list[this.nextIndex++] as string);
      if (this.nextIndex % NAME_BATCH_SIZE === 0) await nextTurn();
    }
  }
}

type NameOrder = "bytes" | "natural";

export type NamePager = (page: PageOptions) => OrderedName[];

/** Keeps the stream names of an append-only list sorted by one key. */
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
    // `.` is the character after `-`, so this range covers exactly the names that start with `<category>-`.
    return this.all.page(page, [this.keyOf(`${category}-`), this.keyOf(`${category}.`)]);
  }
}

/**
 * Provides sorted pages and category counts over an append-only list of distinct stream names. Each name is inserted
 * into a sort order once, when that order is first needed.
 */
export class NameIndex {
  /** The distinct categories, in the order in which they were found. `""` stands for no category. */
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

  /** A `category` of `""` selects the streams that have no category. */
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
