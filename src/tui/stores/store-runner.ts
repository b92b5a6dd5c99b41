import { hasSettled, type LiveStore } from "./store.ts";

/** After this long with no change and no key, the stores poll less often. */
const IDLE_AFTER_MS = 5_000;
const IDLE_SLOWDOWN = 4;

/** Changes from the backend are rendered together, at most this often, which leaves the main thread free for keys. */
const RENDER_INTERVAL_MS = 100;
/** A change this soon after a key is probably its result, and is rendered at once. */
const KEY_RESPONSE_MS = 150;
/** How long a new store's first result waits for those of other new stores, so that one render shows them all. */
const FIRST_RENDER_WAIT_MS = 15;

/**
 * Starts a store with its first subscriber and stops it with its last. It also slows polling while the console is idle,
 * and throttles the renders that store changes cause.
 */
export class StoreRunner {
  /** The factor by which this backend is polled less often than a local file. */
  backendSlowdown = 1;
  private readonly listeners = new Map<LiveStore, Set<() => void>>();
  private readonly changedStores = new Set<LiveStore>();
  /** The running stores that have no result yet. Their first result is rendered without throttling. */
  private readonly loading = new Set<LiveStore>();
  private onAllLoaded: (() => void)[] = [];
  private nextRender?: { timer: NodeJS.Timeout; at: number };
  private renderedAt = Number.NEGATIVE_INFINITY;
  private respondUntil = 0;
  private activeAt = performance.now();

  get isLoading(): boolean {
    return this.loading.size > 0;
  }

  subscribe(store: LiveStore, listener: () => void): () => void {
    const listeners = this.listeners.get(store) ?? new Set();
    this.listeners.set(store, listeners.add(listener));
    if (listeners.size === 1) {
      if (!hasSettled(store)) this.loading.add(store);
      store.start(() => this.onChange(store), this.slowdown);
    }
    return () => {
      listeners.delete(listener);
      if (listeners.size > 0) return;
      this.listeners.delete(store);
      this.loading.delete(store);
      store.stop();
    };
  }

  /** Resolves once every running store has a result or an error, and its subscribers have been notified. */
  whenLoaded(): Promise<void> {
    return this.isLoading ? new Promise((resolve) => this.onAllLoaded.push(resolve)) : Promise.resolve();
  }

  onKey(): void {
    this.respondUntil = performance.now() + KEY_RESPONSE_MS;
    this.wake();
  }

  refreshAll(): void {
    for (const store of this.listeners.keys()) store.refresh();
  }

  private get isIdle(): boolean {
    return performance.now() - this.activeAt > IDLE_AFTER_MS;
  }

  private readonly slowdown = (): number => this.backendSlowdown * (this.isIdle ? IDLE_SLOWDOWN : 1);

  /**
   * Returns to the normal polling rate. Stores other than `source` may be outdated after idling, so they read again.
   */
  private wake(source?: LiveStore): void {
    const { isIdle } = this;
    this.activeAt = performance.now();
    if (isIdle) for (const store of this.listeners.keys()) if (store !== source) store.refresh();
  }

  private onChange(store: LiveStore): void {
    this.wake(store);
    this.changedStores.add(store);
    const now = performance.now();
    const isUrgent = this.loading.has(store) || now < this.respondUntil;
    const waitsForOthers = [...this.loading].some((other) => !hasSettled(other));
    const at = isUrgent ? now + (waitsForOthers ? FIRST_RENDER_WAIT_MS : 0) : this.renderedAt + RENDER_INTERVAL_MS;
    if (this.nextRender && this.nextRender.at <= at) return;
    clearTimeout(this.nextRender?.timer);
    this.nextRender = { at, timer: setTimeout(() => void this.flush(), Math.max(0, at - now)).unref() };
  }

  /** Notifies subscribers of all pending changes, without waiting for the next render interval. */
  async flush(): Promise<void> {
    clearTimeout(this.nextRender?.timer);
    this.nextRender = undefined;
    this.renderedAt = performance.now();
    for (const store of this.changedStores) {
      if (hasSettled(store)) this.loading.delete(store);
      for (const listener of this.listeners.get(store) ?? []) listener();
    }
    this.changedStores.clear();
    // React renders in a microtask, and what it mounts may start further stores.
    await Promise.resolve();
    if (!this.isLoading) for (const resolve of this.onAllLoaded.splice(0)) resolve();
  }
}
