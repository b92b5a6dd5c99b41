import { setImmediate as nextTurn } from "node:timers/promises";
import { FEED_PAGE_SIZE, type Feed, type FeedItem, lengthOfItem } from "../projections/feed.ts";
import { WakeUp } from "./wake-up.ts";

const MAX_BUFFERED_BYTES = 32 * 1024 * 1024;

interface StoreChanges {
  version: number;
  /** Resolves once the store has changed since `version`. */
  after(version: number, signal: AbortSignal): Promise<void>;
}

let lastTurn: Promise<void> = Promise.resolve();

/**
 * Gives each reader that is catching up its own turn of the event loop. If they all read in every turn, each step of a
 * live projection would have to wait for one page from each of them.
 */
function waitForOwnTurn(): Promise<void> {
  lastTurn = lastTurn.then(() => nextTurn());
  return lastTurn;
}

/** Buffers a projection's input, so that the next events are read while the sandbox folds the current ones. */
export class ReadAhead {
  /** The buffered items. An item stays here until it has been folded. */
  readonly items: FeedItem[] = [];
  isPaused = false;
  atEnd = false;
  private bufferedBytes = 0;
  private readonly spaceAvailable = new WakeUp();

  constructor(
    private readonly feed: Feed,
    private readonly maxItems: number,
    private readonly onChange: () => void,
  ) {}

  /** Keeps the buffer filled until `signal` is aborted. Without `changes`, it returns at the end of the input. */
  async fill(signal: AbortSignal, changes?: StoreChanges): Promise<void> {
    signal.addEventListener("abort", () => this.spaceAvailable.wake());
    while (!signal.aborted) {
      const version = changes?.version ?? 0;
      const { items, atEnd } = await this.feed.next(Math.min(FEED_PAGE_SIZE, this.maxItems - this.items.length));
      const hasChanged = items.length > 0 || atEnd !== this.atEnd;
      this.items.push(...items);
      for (const item of items) this.bufferedBytes += lengthOfItem(item);
      this.atEnd = atEnd;
      this.isPaused = this.items.length >= this.maxItems || this.bufferedBytes >= MAX_BUFFERED_BYTES;
      if (hasChanged) this.onChange();
      if (atEnd && !changes) return;
      if (this.isPaused) await this.spaceAvailable.until(() => signal.aborted || !this.isPaused);
      await (atEnd ? changes?.after(version, signal) : waitForOwnTurn());
    }
  }

  /** Drops the first `count` items. Paused reading resumes once the buffer is at most half full. */
  remove(count: number): void {
    for (const item of this.items.splice(0, count)) this.bufferedBytes -= lengthOfItem(item);
    if (!this.isPaused || this.items.length > this.maxItems / 2 || this.bufferedBytes > MAX_BUFFERED_BYTES / 2) return;
    this.isPaused = false;
    this.spaceAvailable.wake();
  }
}
