import { type BudgetAccount, CallBudget } from "./call-budget.ts";
import { hasSettled, type LiveStore, type Pacing } from "./store.ts";

/** After this long with no change and no key, the stores poll less often. */
const IDLE_AFTER_MS = 5_000;
const IDLE_SLOWDOWN = 4;

/** A store that is refreshed this soon after a key, a command or a new pane's first result reads without delay. */
const USER_WAIT_MS = 3_000;
/** The stores that the user is looking at get this many times the others' share of the budget of calls. */
const PRIORITY_WEIGHT = 4;
/** A store that polls less often than this gets a smaller share, in proportion. */
const FULL_SHARE_INTERVAL_MS = 1_000;

/** Changes from the backend are rendered together, at most this often, which leaves the main thread free for keys. */
const RENDER_INTERVAL_MS = 100;
/** A change this soon after a key is probably its result, and is rendered at once. */
const KEY_RESPONSE_MS = 150;
/** How long a new store's first result waits for those of other new stores, so that one render shows them all. */
const FIRST_RENDER_WAIT_MS = 15;

/**
 * Starts a store with its first subscriber and stops it with its last. It also slows polling while the console is idle,
 * limits the calls that polls make to a server, and throttles the renders that store changes cause.
 */
export class StoreRunner {
  /** Whether polls share a budget of calls, as they do on a server, which has other clients to serve. */
  limitsCalls = false;
  private readonly budget = new CallBudget();
  private readonly priorities = new Set<{ store: LiveStore }>();
  private readonly listeners = new Map<LiveStore, Set<() => void>>();
  private readonly changedStores = new Set<LiveStore>();
  /** The running stores that have no result yet. Their first result is rendered without throttling. */
  private readonly loading = new Set<LiveStore>();
  private onAllLoaded: (() => void)[] = [];
  private nextRender?: { timer: NodeJS.Timeout; at: number };
  private renderedAt = Number.NEGATIVE_INFINITY;
  private respondUntil = 0;
  private userWaitsUntil = 0;
  private activeAt = performance.now();

  get isLoading(): boolean {
    return this.loading.size > 0;
  }

  subscribe(store: LiveStore, listener: () => void): () => void {
    const listeners = this.listeners.get(store) ?? new Set();
    this.listeners.set(store, listeners.add(listener));
    if (listeners.size === 1) {
      if (!hasSettled(store)) this.loading.add(store);
      store.start(() => this.onChange(store), this.createPacing(store));
    }
    return () => {
      listeners.delete(listener);
      if (listeners.size > 0) return;
      this.listeners.delete(store);
      this.loading.delete(store);
      store.stop();
    };
  }

  /** Gives a store a larger share of the budget of calls, until the returned function is called. */
  prioritise(store: LiveStore): () => void {
    const priority = { store };
    this.priorities.add(priority);
    return () => this.priorities.delete(priority);
  }

  /** Resolves once every running store has a result or an error, and its subscribers have been notified. */
  whenLoaded(): Promise<void> {
    return this.isLoading ? new Promise((resolve) => this.onAllLoaded.push(resolve)) : Promise.resolve();
  }

  onKey(): void {
    this.respondUntil = performance.now() + KEY_RESPONSE_MS;
    this.expectUser();
    this.wake();
  }

  refreshAll(): void {
    this.expectUser();
    for (const store of this.listeners.keys()) store.refresh();
  }

  private get isIdle(): boolean {
    return performance.now() - this.activeAt > IDLE_AFTER_MS;
  }

  private expectUser(): void {
    this.userWaitsUntil = performance.now() + USER_WAIT_MS;
  }

  private createPacing(store: LiveStore): Pacing {
    const account: BudgetAccount = { weight: 1, used: 0 };
    return {
      slowdown: () => (this.isIdle ? IDLE_SLOWDOWN : 1),
      isUserWaiting: () => performance.now() < this.userWaitsUntil,
      budget: (everyMs) => {
        if (!this.limitsCalls) return undefined;
        const hasPriority = [...this.priorities].some((priority) => priority.store === store);
        account.weight = (hasPriority ? PRIORITY_WEIGHT : 1) * Math.min(1, FULL_SHARE_INTERVAL_MS / everyMs);
        return this.budget.open(account);
      },
    };
  }

  /**
   * Returns to the normal polling rate. Stores other than `source` may be outdated after idling, so they read again.
   */
  private wake(source?: LiveStore): void {
    const { isIdle } = this;
    this.activeAt = performance.now();
    if (!isIdle) return;
    for (const store of this.listeners.keys()) {
      if (store === source) continue;
      if (store.wake) store.wake();
      else store.refresh();
    }
  }

  private onChange(store: LiveStore): void {
    this.wake(store);
    this.changedStores.add(store);
    if (this.loading.has(store)) this.expectUser();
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
