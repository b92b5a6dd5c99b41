const POLL_MS = 40;

/** Tells when the file has changed: at once for our own commits, and by polling for those of other processes. */
export class Changes {
  /** Note it before a read and pass it to `after`, and no change in between is missed. */
  version = 0;
  private readonly waiting = new Set<() => void>();
  private timer?: NodeJS.Timeout;
  private foreignVersion: number;
  private isClosed = false;

  constructor(private readonly readForeignVersion: () => number) {
    this.foreignVersion = readForeignVersion();
  }

  announce(): void {
    this.version += 1;
    for (const wake of [...this.waiting]) wake();
  }

  /** Settles at the next change, or when the signal is aborted. */
  after(version: number, signal: AbortSignal): Promise<void> {
    if (version !== this.version || signal.aborted || this.isClosed) return Promise.resolve();
    this.timer ??= setInterval(() => this.poll(), POLL_MS);
    return new Promise((resolve) => {
      const wake = (): void => {
        this.waiting.delete(wake);
        signal.removeEventListener("abort", wake);
        resolve();
      };
      this.waiting.add(wake);
      signal.addEventListener("abort", wake);
    });
  }

  close(): void {
    this.isClosed = true;
    this.stopPolling();
    this.announce();
  }

  private stopPolling(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private poll(): void {
    if (this.waiting.size === 0) this.stopPolling();
    try {
      const version = this.readForeignVersion();
      if (version === this.foreignVersion) return;
      this.foreignVersion = version;
    } catch {
      // Those who wait meet the same error when they read, and can report it.
    }
    this.announce();
  }
}
