/** Something that reads from the backend, and so runs only while it is on the screen. */
export interface Feed {
  readonly isLoaded: boolean;
  /** Why its last read failed, if it did. */
  readonly error?: unknown;
  /** `changed` asks for a frame. `slowdown` gives the factor by which to stretch the pauses between reads. */
  start(changed: () => void, slowdown?: () => number): void;
  stop(): void;
  /** Reads again now, because a write has made what it holds stale. */
  refresh(): void;
}

/** After this long with no news and no key, the feeds ask less often. */
const QUIET_AFTER_MS = 5_000;
const QUIET_SLOWDOWN = 4;

export class RunningFeeds {
  private running = new Set<Feed>();
  private isClosed = false;
  private stirredAt = performance.now();

  constructor(
    private readonly changed: () => void,
    private readonly slowdown: () => number,
  ) {}

  get haveAnswered(): boolean {
    return [...this.running].every(({ isLoaded, error }) => isLoaded || error !== undefined);
  }

  keepOnly(feeds: readonly Feed[]): void {
    const previous = this.running;
    this.running = new Set(this.isClosed ? [] : feeds);
    for (const feed of previous) if (!this.running.has(feed)) feed.stop();
    for (const feed of this.running) if (!previous.has(feed)) feed.start(() => this.onNews(feed), this.pace);
  }

  /** Something has happened, which those that were resting may have missed. `source` is the feed that told of it. */
  stir(source?: Feed): void {
    const { isQuiet } = this;
    this.stirredAt = performance.now();
    if (isQuiet) for (const feed of this.running) if (feed !== source) feed.refresh();
  }

  refresh(): void {
    for (const feed of this.running) feed.refresh();
  }

  /** For good: a command that ends after the console has must not start one again. */
  close(): void {
    this.isClosed = true;
    this.keepOnly([]);
  }

  private get isQuiet(): boolean {
    return performance.now() - this.stirredAt > QUIET_AFTER_MS;
  }

  private readonly pace = (): number => this.slowdown() * (this.isQuiet ? QUIET_SLOWDOWN : 1);

  private onNews(feed: Feed): void {
    this.stir(feed);
    this.changed();
  }
}
