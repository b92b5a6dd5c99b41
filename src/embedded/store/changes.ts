const POLL_INTERVAL_MS = 40;
const FAST_POLL_INTERVAL_MS = 1;
const FAST_POLL_DURATION_MS = 100;

/**
 * Notifies waiters when the store has changed: at once for this connection's commits, and by polling for those of other
 * connections.
 */
export class ChangeNotifier {
  /** Counts changes. A caller that records it before a read and passes it to `after` misses no change in between. */
  version = 0;
  private readonly waiters = new Set<() => void>();
  private timer?: NodeJS.Timeout;
  private fastTimer?: NodeJS.Timeout;
  private fastUntil = 0;
  private externalVersion: number;
  private isClosed = false;

  constructor(private readonly readExternalVersion: () => number) {
    this.externalVersion = readExternalVersion();
  }

  notify(): void {
    this.version += 1;
    for (const wake of [...this.waiters]) wake();
  }

  /** Resolves once the store has changed since `version`, the signal is aborted, or the notifier is closed. */
  after(version: number, signal: AbortSignal): Promise<void> {
    if (version !== this.version || signal.aborted || this.isClosed) return Promise.resolve();
    this.timer ??= setInterval(() => this.poll(), POLL_INTERVAL_MS);
    return new Promise((resolve) => {
      const wake = (): void => {
        this.waiters.delete(wake);
        signal.removeEventListener("abort", wake);
        resolve();
      };
      this.waiters.add(wake);
      signal.addEventListener("abort", wake);
    });
  }

  /** Polls much more often for a moment, because another process is about to respond. */
  expectChange(): void {
    if (this.isClosed) return;
    this.fastUntil = performance.now() + FAST_POLL_DURATION_MS;
    this.fastTimer ??= setInterval(() => {
      if (performance.now() > this.fastUntil) this.stopFastPolling();
      this.poll();
    }, FAST_POLL_INTERVAL_MS);
  }

  close(): void {
    this.isClosed = true;
    this.stopPolling();
    this.stopFastPolling();
    this.notify();
  }

  private stopFastPolling(): void {
    clearInterval(this.fastTimer);
    this.fastTimer = undefined;
  }

  private stopPolling(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private poll(): void {
    if (this.waiters.size === 0) this.stopPolling();
    try {
      const version = this.readExternalVersion();
      if (version === this.externalVersion) return;
      this.externalVersion = version;
    } catch {
      // The waiters are woken anyway. They get the same error when they read, and can report it.
    }
    this.notify();
  }
}
