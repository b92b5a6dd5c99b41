import type { PageOptions } from "../../model/paging.ts";
import type { OrderedName } from "../../model/streams/ordered-search.ts";

/** An insertion moves the entries of one block, and a block that grows past this is split. */
const MAX_BLOCK_SIZE = 512;

/** Returns the number of leading items that satisfy `isBefore`, by binary search. */
export function countBefore<Item>(items: Item[], isBefore: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(items[middle] as Item)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Entries sorted by their cursors. They are kept in blocks, so that adding, removing and paging stay fast with
 * millions.
 */
export class SortedNames<Entry extends OrderedName = OrderedName> {
  /** No block is empty. */
  private readonly blocks: Entry[][] = [];

  /** Does nothing if an entry has the same cursor. */
  add(entry: Entry): void {
    const [blockIndex, index] = this.locate(({ cursor }) => cursor < entry.cursor);
    const block = this.blocks[blockIndex];
    if (!block) this.blocks.push([entry]);
    else if (block[index]?.cursor !== entry.cursor) {
      block.splice(index, 0, entry);
      if (block.length > MAX_BLOCK_SIZE) this.blocks.splice(blockIndex + 1, 0, block.splice(MAX_BLOCK_SIZE / 2));
    }
  }

  remove(entry: Entry): void {
    const [blockIndex, index] = this.locate(({ cursor }) => cursor < entry.cursor);
    const block = this.blocks[blockIndex];
    if (block?.[index]?.cursor !== entry.cursor) return;
    block.splice(index, 1);
    if (block.length === 0) this.blocks.splice(blockIndex, 1);
  }

  /** Returns a page of entries. `range` limits it to the cursors from `low` up to but not including `high`. */
  page({ after, backwards, count }: PageOptions, range?: [low: string, high: string]): Entry[] {
    const isInRange = ({ cursor }: Entry): boolean => !range || (cursor >= range[0] && cursor < range[1]);
    let [blockIndex, index] = this.locate(({ cursor }) =>
      backwards
        ? (after === undefined || cursor < after) && (!range || cursor < range[1])
        : (after !== undefined && cursor <= after) || (range !== undefined && cursor < range[0]),
    );
    const step = backwards ? -1 : 1;
    const page: Entry[] = [];
    if (backwards) index -= 1;
    for (let block = this.blocks[blockIndex]; block && page.length < count; ) {
      const entry = block[index];
      if (entry) {
        if (!isInRange(entry)) break;
        page.push(entry);
        index += step;
      } else {
        blockIndex += step;
        block = this.blocks[blockIndex];
        index = backwards ? (block?.length ?? 0) - 1 : 0;
      }
    }
    return page;
  }

  /** Finds the first entry that does not satisfy `isBefore`, or the end of the last block if all entries do. */
  private locate(isBefore: (entry: Entry) => boolean): [blockIndex: number, index: number] {
    const blocksBefore = countBefore(this.blocks, (block) => isBefore(block.at(-1) as Entry));
    const blockIndex = Math.min(blocksBefore, this.blocks.length - 1);
    return [blockIndex, countBefore(this.blocks[blockIndex] ?? [], isBefore)];
  }
}
