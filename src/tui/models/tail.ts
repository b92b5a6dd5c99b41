import { setTimeout as pause } from "node:timers/promises";
import type { EventPage, ReadOptions, Streams } from "../../model/backend.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import type { Motion } from "../widgets/viewport.ts";
import { EventWindow } from "./event-window.ts";
import type { Feed } from "./feed.ts";
import { backOffMs } from "./outage.ts";

const PAGE = 120;
/** Rows to have ready beyond the selected one: more than a screenful. */
const MARGIN = 100;
/** Between pages of a subscription, so that a flood arrives in a few large ones. */
const BREATH_MS = 100;
const SEARCH_PAGE = 500;
/** Events that are looked through unasked, so that typing a filter which matches little never reads a whole log. */
const SEARCH_STRETCH = 20_000;

/** A stream's events round the selected one. It follows the end, or stands still and reads as the cursor moves. */
export class Tail implements Feed {
  window: EventWindow;
  isFollowing: boolean;
  isLoaded = false;
  isSearching = false;
  error?: unknown;
  /** Whether the search has stopped short of the stream's end, to wait for a key. */
  hasGivenUp = false;
  filter = "";
  hidesSystem = false;
  private searchLeft = SEARCH_STRETCH;
  /** Whether it goes on until the next match, however far off that is. */
  private isDetermined = false;
  private failures = 0;
  /** Where the next window is to be read from. */
  private jump?: "start" | "end" | number;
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
    this.isFollowing = at === undefined;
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
    if (this.changed) void this.keepUp(this.work.signal);
  }

  follow(): void {
    this.isFollowing = true;
    this.jumpTo("end");
  }

  pause(): void {
    this.isFollowing = false;
    this.refresh();
  }

  setFilter(filter: string, hidesSystem = this.hidesSystem): void {
    this.filter = filter;
    this.hidesSystem = hidesSystem;
    this.isLoaded = false;
    this.follow();
  }

  move(motion: Motion): void {
    const isForwards = motion === "down" || motion === "page-down";
    this.isDetermined = this.hasGivenUp || this.isDetermined;
    this.searchLeft = SEARCH_STRETCH;
    if (motion === "bottom") this.follow();
    else if (motion === "top") {
      this.isFollowing = false;
      this.jumpTo("start");
    } else if (!(isForwards && this.isFollowing)) {
      this.window.list.move(motion);
      this.wantsNewer = isForwards;
      this.pause();
    }
  }

  /** Keeps what has been found. */
  stopSearching(): void {
    this.isDetermined = false;
    this.searchLeft = 0;
    this.refresh();
  }

  /** Whether a search is under way that the user has asked to go on. */
  get isSearchingOn(): boolean {
    return this.isSearching && this.isDetermined;
  }

  private jumpTo(place: "start" | "end" | number): void {
    this.isDetermined = false;
    this.jump = place;
    this.searchLeft = SEARCH_STRETCH;
    this.refresh();
  }

  private get isFiltered(): boolean {
    return this.filter !== "" || this.hidesSystem;
  }

  private async keepUp(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      try {
        if (!(await this.step(signal))) return;
      } catch (error) {
        if (signal.aborted) return;
        this.error = error;
        this.changed?.();
        await pause(backOffMs(++this.failures), undefined, { signal }).catch(() => {});
      }
    }
  }

  /** Does the most pressing read, and gives whether there may be another. */
  private async step(signal: AbortSignal): Promise<boolean> {
    const { window, jump } = this;
    const { index } = window.list.viewport;
    const lacksOlder = !window.atStart && index < MARGIN;
    const lacksNewer = this.wantsNewer && !this.isFollowing && window.list.rows.length - index < MARGIN;
    this.hasGivenUp = this.searchLeft <= 0 && !this.isDetermined && (lacksOlder || lacksNewer);
    const [needsOlder, needsNewer] = [lacksOlder && !this.hasGivenUp, lacksNewer && !this.hasGivenUp];
    this.isSearching = this.isFiltered && (jump !== undefined || needsOlder || needsNewer);
    const { matched } = window;
    if (jump !== undefined) await this.open(jump, signal);
    else if (needsOlder) window.addOlder(await this.read({ from: window.oldest, backwards: true }, signal));
    else if (needsNewer) {
      const page = await this.read({ from: window.newest }, signal);
      window.addNewer(page);
      this.wantsNewer = !page.atEnd;
    } else {
      if (!this.isFollowing) this.recover();
      this.changed?.();
      if (!this.isFollowing) return false;
      await this.listen(signal);
    }
    if (window.matched > matched) this.isDetermined = false;
    this.changed?.();
    return true;
  }

  private async open(place: "start" | "end" | number, signal: AbortSignal): Promise<void> {
    const window = new EventWindow(this.stream, this.filter, this.hidesSystem);
    if (place === "start") {
      window.atStart = true;
      window.addNewer(await this.read({}, signal));
    } else {
      const from = place === "end" ? undefined : place;
      window.addOlder(await this.read({ from, exclusive: false, backwards: true }, signal));
      window.list.viewport.reveal(Math.max(0, window.list.rows.length - 1));
    }
    this.window = window;
    this.wantsNewer = place !== "end";
    this.jump = undefined;
    this.isLoaded = true;
  }

  private async listen(signal: AbortSignal): Promise<void> {
    const { window } = this;
    for await (const page of this.streams.subscribe(
      this.stream,
      { after: window.newest, resolveLinks: true },
      signal,
    )) {
      if (signal.aborted) return;
      if (page.outage !== undefined) {
        this.error = new EstuiError("unavailable", page.outage);
        this.changed?.();
        continue;
      }
      this.recover();
      // Nobody can read a flood, so go straight to its end. What was passed over is read when scrolled to.
      if (!page.atEnd && this.filter === "") {
        this.jump = "end";
        break;
      }
      window.addNewer(page);
      window.list.move("bottom");
      this.changed?.();
      if (page.atEnd) await pause(BREATH_MS, undefined, { signal });
    }
    await pause(BREATH_MS, undefined, { signal });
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
    this.recover();
    this.searchLeft -= page.events.length;
    return page;
  }

  private recover(): void {
    this.error = undefined;
    this.failures = 0;
  }
}
