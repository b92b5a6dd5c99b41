import { setTimeout as sleep } from "node:timers/promises";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { EventPage, ReadOptions, StreamInfo, Streams } from "../../model/streams/streams.ts";
import { clamp } from "../layout.ts";
import { backOffMs } from "../stores/outage.ts";
import type { LiveStore, LoadState } from "../stores/store.ts";
import { EventWindow } from "./event-window.ts";

const PAGE_SIZE = 120;
/** The number of rows to keep loaded beyond the selected one, which is more than a screenful. */
const PREFETCH_ROWS = 100;
/** The pause between pages of a subscription, so that a burst of events arrives as a few large pages. */
const PAGE_INTERVAL_MS = 100;
const SEARCH_PAGE_SIZE = 500;
/** The number of events searched for each key press, so that a filter with few matches never reads a whole log. */
const MAX_SEARCHED_EVENTS = 20_000;

export interface TailSnapshot extends LoadState, Pick<EventWindow, "rows" | "newest" | "atStart" | "examined"> {
  /** The index of the selected row. */
  index: number;
  isFollowing: boolean;
  filter: string;
  hidesSystem: boolean;
  /**
   * The state of a filter's search. It is `limited` until it reaches `MAX_SEARCHED_EVENTS`, and then `waiting` for a
   * motion key. After that key it is `unlimited` until the next match.
   */
  search?: "limited" | "waiting" | "unlimited";
}

type JumpTarget = "start" | "end" | number;

/**
 * The store behind the tail view, which holds a stream's events around the selected one. It either follows new events,
 * or is paused and reads as the selection moves. The selection is kept here rather than in the component, because it
 * decides what is read and moves when events arrive.
 */
export class TailStore implements LiveStore<TailSnapshot> {
  snapshot: TailSnapshot;
  private window: EventWindow;
  /** The cursor of the selected event. If it is undefined, the last row is selected. */
  private selected?: number;
  /** The remainder of a move that went past the loaded rows. It is applied when more rows have been read. */
  private pendingMove = 0;
  private state: Omit<TailSnapshot, keyof EventWindow | "index">;
  private searchBudget = MAX_SEARCHED_EVENTS;
  private isSearchUnlimited = false;
  private failures = 0;
  /** Where to read a new window from. It is set only while a jump is pending. */
  private jump?: JumpTarget;
  private wantsNewer = false;
  private onChange?: () => void;
  private activeRead?: AbortController;

  constructor(
    private readonly streams: Pick<Streams, "read" | "subscribe">,
    private readonly stream: string,
    at?: number,
  ) {
    this.window = new EventWindow(stream, "");
    this.jump = at ?? "end";
    this.state = { isLoaded: false, isFollowing: at === undefined, filter: "", hidesSystem: false };
    this.snapshot = this.takeSnapshot();
  }

  start(onChange: () => void): void {
    this.onChange = onChange;
    this.refresh();
  }

  stop(): void {
    this.onChange = undefined;
    this.activeRead?.abort();
  }

  refresh(): void {
    this.activeRead?.abort();
    this.activeRead = new AbortController();
    if (this.onChange) void this.readUntilAborted(this.activeRead.signal);
  }

  follow(): void {
    this.update({ isFollowing: true });
    this.jumpTo("end");
  }

  pause(): void {
    this.selected ??= this.window.rows.at(-1)?.cursor;
    this.update({ isFollowing: false });
    this.refresh();
  }

  setFilter(filter: string, hidesSystem: boolean): void {
    this.update({ filter, hidesSystem, isLoaded: false });
    this.follow();
  }

  /** Moves the selection by a number of rows. An infinite distance goes to the start, or follows the end. */
  move(distance: number): void {
    this.isSearchUnlimited ||= this.state.search === "waiting";
    this.searchBudget = MAX_SEARCHED_EVENTS;
    if (distance === Number.POSITIVE_INFINITY) this.follow();
    else if (distance === Number.NEGATIVE_INFINITY) {
      this.update({ isFollowing: false });
      this.jumpTo("start");
    } else if (distance < 0 || !this.state.isFollowing) {
      this.wantsNewer = distance > 0;
      this.moveSelection(distance + (Math.sign(distance) === Math.sign(this.pendingMove) ? this.pendingMove : 0));
      this.pause();
    }
  }

  /** Stops the search, and keeps the matches found so far. */
  stopSearching(): void {
    this.isSearchUnlimited = false;
    this.searchBudget = 0;
    this.refresh();
  }

  /**
   * Drops truncated, expired or deleted events. A subscription does not report those, but the stream's count shows
   * them.
   */
  dropRemoved(info: StreamInfo | undefined): void {
    // The window is read again rather than emptied, because the stream may have been created since `info` was read.
    if (!info && this.window.rows.length > 0) this.follow();
    if (!info || info.events === null || this.stream === ALL) return;
    if (this.window.dropBefore(info.revision - info.events + 1)) this.update({});
  }

  private moveSelection(distance: number): void {
    const { window } = this;
    const requestedIndex = window.indexOf(this.selected) + distance;
    const index = clamp(requestedIndex, 0, window.rows.length - 1);
    this.selected = window.rows[index]?.cursor;
    // During a search the next match may be far away, and the selection must not jump when it is found later.
    this.pendingMove = this.isFiltered ? 0 : requestedIndex - index;
  }

  private takeSnapshot(): TailSnapshot {
    const { rows, newest, atStart, examined } = this.window;
    return { ...this.state, rows, newest, atStart, examined, index: this.window.indexOf(this.selected) };
  }

  private update(changes: Partial<TailStore["state"]>): void {
    this.state = { ...this.state, ...changes };
    this.snapshot = this.takeSnapshot();
    this.onChange?.();
  }

  private jumpTo(target: JumpTarget): void {
    this.isSearchUnlimited = false;
    this.pendingMove = 0;
    this.jump = target;
    this.searchBudget = MAX_SEARCHED_EVENTS;
    this.refresh();
  }

  private get isFiltered(): boolean {
    return this.state.filter !== "" || this.state.hidesSystem;
  }

  private async readUntilAborted(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      try {
        if (!(await this.readNext(signal))) return;
      } catch (error) {
        if (signal.aborted) return;
        this.update({ error });
        await sleep(backOffMs(++this.failures), undefined, { signal }).catch(() => {});
      }
    }
  }

  /** Performs the most urgent read, and returns whether another may be needed. */
  private async readNext(signal: AbortSignal): Promise<boolean> {
    const { window, jump } = this;
    const { isFollowing } = this.state;
    const index = window.indexOf(this.selected);
    const lacksOlder = !window.atStart && index < PREFETCH_ROWS;
    const lacksNewer = this.wantsNewer && !isFollowing && window.rows.length - index < PREFETCH_ROWS;
    const mayRead = this.searchBudget > 0 || this.isSearchUnlimited;
    const isSearching = this.isFiltered && (jump !== undefined || lacksOlder || lacksNewer);
    const searchState = !mayRead ? "waiting" : this.isSearchUnlimited ? "unlimited" : "limited";
    this.update({ search: isSearching ? searchState : undefined });

    const { matched } = window;
    if (jump !== undefined) await this.openWindow(jump, signal);
    else if (lacksOlder && mayRead) window.addOlder(await this.read({ from: window.oldest, backwards: true }, signal));
    else if (lacksNewer && mayRead) {
      const page = await this.read({ from: window.newest }, signal);
      window.addNewer(page);
      this.wantsNewer = !page.atEnd;
    } else if (isFollowing) await this.followSubscription(signal);
    else {
      this.pendingMove = 0;
      this.update({ error: undefined });
      return false;
    }
    if (window.matched > matched) this.isSearchUnlimited = false;
    if (!this.state.isFollowing) this.moveSelection(this.pendingMove);
    return true;
  }

  private async openWindow(target: JumpTarget, signal: AbortSignal): Promise<void> {
    const window = new EventWindow(this.stream, this.state.filter, this.state.hidesSystem);
    if (target === "start") {
      window.atStart = true;
      window.addNewer(await this.read({}, signal));
    } else {
      const from = target === "end" ? undefined : target;
      window.addOlder(await this.read({ from, exclusive: false, backwards: true }, signal));
    }
    this.window = window;
    this.selected = target === "start" ? Number.NEGATIVE_INFINITY : undefined;
    this.wantsNewer = target !== "end";
    this.jump = undefined;
    this.update({ isLoaded: true });
  }

  private async followSubscription(signal: AbortSignal): Promise<void> {
    const { window } = this;
    const pages = this.streams.subscribe(this.stream, { after: window.newest, resolveLinks: true }, signal);
    for await (const page of pages) {
      if (signal.aborted) return;
      if (page.outage !== undefined) {
        this.update({ error: new EstuiError("unavailable", page.outage) });
        continue;
      }
      // Events arrive faster than anyone can read them, so jump to the end. The skipped ones are read if the user
      // scrolls up.
      if (!page.atEnd && this.state.filter === "") {
        this.jump = "end";
        break;
      }
      window.addNewer(page);
      this.failures = 0;
      this.update({ error: undefined });
      if (page.atEnd) await sleep(PAGE_INTERVAL_MS, undefined, { signal });
    }
    await sleep(PAGE_INTERVAL_MS, undefined, { signal });
  }

  private async read(options: Omit<ReadOptions, "count">, signal: AbortSignal): Promise<EventPage> {
    const count = this.isFiltered ? SEARCH_PAGE_SIZE : PAGE_SIZE;
    const page = await this.streams
      .read(this.stream, { exclusive: options.from !== undefined, ...options, count, resolveLinks: true })
      .catch((error: unknown) => {
        if (hasCode(error, "stream-not-found")) return { events: [], atEnd: true };
        throw error;
      });
    signal.throwIfAborted();
    this.failures = 0;
    this.state = { ...this.state, error: undefined };
    this.searchBudget -= page.events.length;
    return page;
  }
}
