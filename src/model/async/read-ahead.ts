import { setImmediate as nextTurn } from "node:timers/promises";
import { FEED_PAGE, type Feed, type FeedItem, lengthOfItem } from "../projections/feed.ts";
import { WakeUp } from "./wake-up.ts";

const MOST_BYTES = 32 * 1024 * 1024;

interface Changes {
  version: number;
  /** Settles once the store has changed from that version. */
  after(version: number, signal: AbortSignal): Promise<void>;
}

let lastTurn: Promise<void> = Promise.resolve();

/**
 * Readers that are behind queue for a turn of the event loop each. If all read in every turn, each step of a live
 * projection would wait for a page of each of them.
 */
function ownTurn(): Promise<void> {
  lastTurn = lastTurn.then(() => nextTurn());
  return lastTurn;
}

/** Keeps a buffer of a projection's input filled while the sandbox folds. */
export class ReadAhead {
  /** An item stays here until it has been folded. */
  readonly items: FeedItem[] = [];
  isPaused = false;
  atEnd = false;
  private bytes = 0;
  private readonly room = new WakeUp();

  constructor(
    private readonly feed: Feed,
    private readonly threshold: number,
    private readonly onChange: () => void,
  ) {}

  /** With no `changes` to follow, it ends with the input. */
  async fill(signal: AbortSignal, changes?: Changes): Promise<void> {
    signal.addEventListener("abort", () => this.room.wake());
    while (!signal.aborted) {
      const version = changes?.version ?? 0;
      const { items, atEnd } = await this.feed.next(Math.min(FEED_PAGE, this.threshold - this.items.length));
      const hasChanged = items.length > 0 || atEnd !== this.atEnd;
      this.items.push(...items);
      for (const item of items) this.bytes += lengthOfItem(item);
      this.atEnd = atEnd;
      this.isPaused = this.items.length >= this.threshold || this.bytes >= MOST_BYTES;
      if (hasChanged) this.onChange();
      if (atEnd && !changes) return;
      if (this.isPaused) await this.room.until(() => signal.aborted || !this.isPaused);
      await (atEnd ? changes?.after(version, signal) : ownTurn());
    }
  }

  remove(count: number): void {
    for (const item of this.items.splice(0, count)) this.bytes -= lengthOfItem(item);
    if (!this.isPaused || this.items.length > this.threshold / 2 || this.bytes > MOST_BYTES / 2) return;
    this.isPaused = false;
    this.room.wake();
  }
}
