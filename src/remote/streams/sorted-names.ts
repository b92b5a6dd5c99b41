import type { PageOptions } from "../../model/paging.ts";
import type { OrderedName } from "../../model/streams/ordered-search.ts";

/** An insertion moves the entries of one block, and a block that grows past this is split. */
const MAX_BLOCK_SIZE = 512;

/** How many of the sorted items `isBefore` holds for. */
export function countBefore<Item>(items: Item[], isBefore: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(items[middle] as Item)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Entries sorted by their cursors. Adding one, removing one and taking a page stay quick with millions. */
export class SortedNames<Entry extends OrderedName = OrderedName> {
  /** None is empty. */
  private readonly blocks: Entry[][] = [];

  /** Does nothing if an entry has the same cursor. */
  add(entry: Entry): void {
    const [blockAt, at] = this.locate(({ cursor }) => cursor < entry.cursor);
    const block = this.blocks[blockAt];
    if (!block) this.blocks.push([entry]);
    else if (block[at]?.cursor !== entry.cursor) {
      block.splice(at, 0, entry);
      if (block.length > MAX_BLOCK_SIZE) this.blocks.splice(blockAt + 1, 0, block.splice(MAX_BLOCK_SIZE / 2));
    }
  }

  remove(entry: Entry): void {
    const [blockAt, at] = this.locate(({ cursor }) => cursor < entry.cursor);
    const block = this.blocks[blockAt];
    if (block?.[at]?.cursor !== entry.cursor) return;
    block.splice(at, 1);
    if (block.length === 0) this.blocks.splice(blockAt, 1);
  }

  /** With `span`, only of the cursors from its first up to but not including its second. */
  page({ after, backwards, count }: PageOptions, span?: [low: string, high: string]): Entry[] {
    const isInSpan = ({ cursor }: Entry): boolean => !span || (cursor >= span[0] && cursor < span[1]);
    let [blockAt, at] = this.locate(({ cursor }) =>
      backwards
        ? (after === undefined || cursor < after) && (!span || cursor < span[1])
        : (after !== undefined && cursor <= after) || (span !== undefined && cursor < span[0]),
    );
    const step = backwards ? -1 : 1;
    const page: Entry[] = [];
    if (backwards) at -= 1;
    for (let block = this.blocks[blockAt]; block && page.length < count; ) {
      const entry = block[at];
      if (entry) {
        if (!isInSpan(entry)) break;
        page.push(entry);
        at += step;
      } else {
        blockAt += step;
        block = this.blocks[blockAt];
        at = backwards ? (block?.length ?? 0) - 1 : 0;
      }
    }
    return page;
  }

  /** Where the first entry lies for which `isBefore` does not hold; past the end of the last block if none does. */
  private locate(isBefore: (entry: Entry) => boolean): [blockAt: number, at: number] {
    const blocksBefore = countBefore(this.blocks, (block) => isBefore(block.at(-1) as Entry));
    const blockAt = Math.min(blocksBefore, this.blocks.length - 1);
    return [blockAt, countBefore(this.blocks[blockAt] ?? [], isBefore)];
  }
}
