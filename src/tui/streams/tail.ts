import { setTimeout as sleep } from "node:timers/promises";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { EventPage, ReadOptions, StreamInfo, Streams } from "../../model/streams/streams.ts";
import { clamp } from "../layout.ts";
import { backOffMs } from "../stores/outage.ts";
import type { LoadState, Store } from "../stores/store.ts";
import { EventWindow } from "./event-window.ts";

const PAGE = 120;
/** Rows to have ready beyond the selected one: more than a screenful. */
const MARGIN = 100;
/** The pause between pages of a subscription, so that a burst of events arrives in a few large ones. */
const PAGE_INTERVAL_MS = 100;
const SEARCH_PAGE = 500;
/** The events that are searched for one key, so that typing a filter which matches little never reads a whole log. */
const SEARCH_LIMIT = 20_000;

export interface TailSnapshot extends LoadState, Pick<EventWindow, "rows" | "newest" | "atStart" | "examined"> {
  /** Of the selected row. */
  index: number;
  isFollowing: boolean;
  filter: string;
  hidesSystem: boolean;
  /** A search stops at its limit and is `waiting` for a key. After that key it is `unlimited` until the next match. */
  search?: "limited" | "waiting" | "unlimited";
}

type Jump = "start" | "end" | number;

/**
 * A stream's events round the selected one. It follows the end, or stands still and reads as the selection moves. The
 * selection is kept here and not in the component, because it decides what is read and moves with what arrives.
 */
export class Tail implements Store<TailSnapshot> {
  snapshot: TailSnapshot;
  private window: EventWindow;
  /** The cursor of the selected event. Undefined is the last row. */
  private selected?: number;
  /** What is left of a move that went past the rows held, until more are read. */
  private pendingMove = 0;
  private state: Omit<TailSnapshot, keyof EventWindow | "index">;
  private searchLeft = SEARCH_LIMIT;
  private isSearchUnlimited = false;
  private failures = 0;
  /** Where the next window is to be read from. */
  private jump?: Jump;
  private wantsNewer = false;
  private changed?: () => void;
  private work?: AbortController;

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

  start(changed: () => void): void {
    this.changed = changed;
    this.refresh();
  }

  stop(): void {
    this.changed = undefined;
    this.work?.abort();
  }

  refresh(): void {
    this.work?.abort();
    this.work = new AbortController();
    if (this.changed) void this.readUntilAborted(this.work.signal);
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
    this.searchLeft = SEARCH_LIMIT;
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

  /** Keeps what has been found. */
  stopSearching(): void {
    this.isSearchUnlimited = false;
    this.searchLeft = 0;
    this.refresh();
  }

  /** A subscription says nothing when events are truncated, expire or are deleted, but the stream's count does. */
  dropRemoved(info: StreamInfo | undefined): void {
    // Read again rather than emptied, because the stream may have been created since it was found missing.
    if (!info && this.window.rows.length > 0) this.follow();
    if (!info || info.events === null || this.stream === ALL) return;
    if (this.window.dropBefore(info.revision - info.events + 1)) this.update({});
  }

  private moveSelection(distance: number): void {
    const { window } = this;
    const wanted = window.indexOf(this.selected) + distance;
    const index = clamp(wanted, 0, window.rows.length - 1);
    this.selected = window.rows[index]?.cursor;
    // In a search the next row may be far off, and the selection must not jump when it is found.
    this.pendingMove = this.isFiltered ? 0 : wanted - index;
  }

  private takeSnapshot(): TailSnapshot {
    const { rows, newest, atStart, examined } = this.window;
    return { ...this.state, rows, newest, atStart, examined, index: this.window.indexOf(this.selected) };
  }

  private update(changes: Partial<Tail["state"]>): void {
    this.state = { ...this.state, ...changes };
    this.snapshot = this.takeSnapshot();
    this.changed?.();
  }

  private jumpTo(place: Jump): void {
    this.isSearchUnlimited = false;
    this.pendingMove = 0;
    this.jump = place;
    this.searchLeft = SEARCH_LIMIT;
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

  /** Does the most urgent read, and gives whether there may be another. */
  private async readNext(signal: AbortSignal): Promise<boolean> {
    const { window, jump } = this;
    const { isFollowing } = this.state;
    const index = window.indexOf(this.selected);
    const lacksOlder = !window.atStart && index < MARGIN;
    const lacksNewer = this.wantsNewer && !isFollowing && window.rows.length - index < MARGIN;
    const mayRead = this.searchLeft > 0 || this.isSearchUnlimited;
    const isSearching = this.isFiltered && (jump !== undefined || lacksOlder || lacksNewer);
    const extent = !mayRead ? "waiting" : this.isSearchUnlimited ? "unlimited" : "limited";
    this.update({ search: isSearching ? extent : undefined });

    const { matched } = window;
    if (jump !== undefined) await this.openWindow(jump, signal);
    else if (lacksOlder && mayRead) window.addOlder(await this.read({ from: window.oldest, backwards: true }, signal));
    else if (lacksNewer && mayRead) {
      const page = await this.read({ from: window.newest }, signal);
      window.addNewer(page);
      this.wantsNewer = !page.atEnd;
    } else if (isFollowing) await this.listen(signal);
    else {
      this.pendingMove = 0;
      this.update({ error: undefined });
      return false;
    }
    if (window.matched > matched) this.isSearchUnlimited = false;
    if (!this.state.isFollowing) this.moveSelection(this.pendingMove);
    return true;
  }

  private async openWindow(place: Jump, signal: AbortSignal): Promise<void> {
    const window = new EventWindow(this.stream, this.state.filter, this.state.hidesSystem);
    if (place === "start") {
      window.atStart = true;
      window.addNewer(await this.read({}, signal));
    } else {
      const from = place === "end" ? undefined : place;
      window.addOlder(await this.read({ from, exclusive: false, backwards: true }, signal));
    }
    this.window = window;
    this.selected = place === "start" ? Number.NEGATIVE_INFINITY : undefined;
    this.wantsNewer = place !== "end";
    this.jump = undefined;
    this.update({ isLoaded: true });
  }

  private async listen(signal: AbortSignal): Promise<void> {
    const { window } = this;
    const pages = this.streams.subscribe(this.stream, { after: window.newest, resolveLinks: true }, signal);
    for await (const page of pages) {
      if (signal.aborted) return;
      if (page.outage !== undefined) {
        this.update({ error: new EstuiError("unavailable", page.outage) });
        continue;
      }
      // Nobody can read this many, so go straight to the end. What was passed over is read when it is scrolled to.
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
    const count = this.isFiltered ? SEARCH_PAGE : PAGE;
    const page = await this.streams
      .read(this.stream, { exclusive: options.from !== undefined, ...options, count, resolveLinks: true })
      .catch((error: unknown) => {
        if (hasCode(error, "stream-not-found")) return { events: [], atEnd: true };
        throw error;
      });
    signal.throwIfAborted();
    this.failures = 0;
    this.state = { ...this.state, error: undefined };
    this.searchLeft -= page.events.length;
    return page;
  }
}
