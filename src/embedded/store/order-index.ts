import { setTimeout as sleep } from "node:timers/promises";
import type { Database } from "./database.ts";
import { defineOrderFunctions, rebuildOverlay, saveChangedStreams } from "./order-rows.ts";
import { hasOrderIndex, type IsSystem, MISSING_ORDER_SCHEMA, ORDER_SCHEMA, OVERLAY_SCHEMA } from "./order-schema.ts";

/**
 * Building the overlay for this many changed streams takes a few milliseconds, so saving them is not worth a commit.
 */
export const MAX_UNSAVED_STREAMS = 200;
const STREAM_BATCH_SIZE = 10_000;
const USER_STREAMS: IsSystem = 0;
/** The pause between commits. It is longer than the interval at which a writer in another process retries the lock. */
const COMMIT_GAP_MS = 3;
const SAVE_INTERVAL_MS = 1_000;
const SUSPENSION_POLL_MS = 20;

/**
 * When the index cannot be saved, an overlay that took longer than this to build is reused, even if it is stale, for
 * `SLOW_OVERLAY_REUSE_FACTOR` times its build time.
 */
const SLOW_OVERLAY_MS = 500;
const SLOW_OVERLAY_REUSE_FACTOR = 10;

type SaveOutcome = "done" | "failed" | "suspended";

/**
 * Maintains the tables of `order-schema.ts` outside the write path. A write only marks its streams as changed. Their
 * rows are saved later in bulk, and until then a list computes them in an overlay of temporary tables. System streams
 * are saved only when a list includes them, because each event can add several and they are rarely listed.
 */
export class OrderIndex {
  private isPrepared = false;
  private hasFunctions = false;
  /** False if the connection is read-only, or the file has no order index and one could not be created. */
  private canSave: boolean;
  private readonly overlays = new Map<IsSystem, { version: string; reusableUntil: number }>();
  private readonly runningSaves = new Map<IsSystem, Promise<SaveOutcome>>();
  private timer?: NodeJS.Timeout;
  private isSuspended = false;
  private checkedVersion: number;
  private runningImports = 0;
  private lastImportTime?: number;

  constructor(private readonly db: Database) {
    this.canSave = !db.connection.readonly;
    this.checkedVersion = db.changes.version;
  }

  /** Runs `read` in a snapshot in which the saved tables and the overlay together are up to date for `scope`. */
  async read<Result>(scope: IsSystem[], read: () => Result): Promise<Result> {
    const { db } = this;
    if (!this.isPrepared) await this.prepare();
    for (const isSystem of scope) await this.saveForList(isSystem);
    try {
      return db.snapshot(() => {
        for (const isSystem of scope) this.updateOverlay(isSystem);
        return read();
      });
    } catch (error) {
      // The overlay was rolled back with the snapshot.
      this.overlays.clear();
      throw error;
    }
  }

  /** Tracks an import. Background saving waits until a series of imports ends, as each may change the same streams. */
  async trackImport<Result>(importing: Promise<Result>): Promise<Result> {
    this.runningImports += 1;
    try {
      return await importing;
    } finally {
      this.runningImports -= 1;
      this.lastImportTime = performance.now();
    }
  }

  /** Starts saving in the background. */
  resume(): void {
    this.isSuspended = false;
    if (!this.canSave) return;
    this.timer ??= setInterval(() => {
      const sinceImport = performance.now() - (this.lastImportTime ?? Number.NEGATIVE_INFINITY);
      if (this.runningImports === 0 && sinceImport > SAVE_INTERVAL_MS) void this.saveAfterWrites();
    }, SAVE_INTERVAL_MS).unref();
  }

  /** Stops saving. Resolves when no commit is in progress, so that a suspended process does not hold the write lock. */
  async suspend(): Promise<void> {
    this.isSuspended = true;
    clearInterval(this.timer);
    this.timer = undefined;
    await Promise.all(this.runningSaves.values());
  }

  /**
   * After an import, saves all changed streams, so that the next list is fast. Otherwise it makes one commit at most.
   */
  async close(): Promise<void> {
    await this.suspend();
    if (this.lastImportTime === undefined) return this.saveAfterWrites();
    this.isSuspended = false;
    await this.saveIfBehind(USER_STREAMS);
  }

  private async prepare(): Promise<void> {
    const { db } = this;
    const { connection } = db;
    if (this.canSave && !db.snapshot(() => hasOrderIndex(connection))) {
      // Listing must work on a full disk too, so a failure here only leaves the store without an order index.
      await db.write(() => hasOrderIndex(connection) || connection.exec(ORDER_SCHEMA)).catch(() => {});
    }
    if (this.isPrepared) return;
    db.snapshot(() => {
      const hasIndex = hasOrderIndex(connection);
      connection.exec(hasIndex ? OVERLAY_SCHEMA : OVERLAY_SCHEMA + MISSING_ORDER_SCHEMA);
      this.canSave &&= hasIndex;
    });
    this.isPrepared = true;
  }

  /** Defines the SQL functions only once, because redefining one makes SQLite prepare every statement again. */
  private defineFunctions(): void {
    if (!this.hasFunctions) defineOrderFunctions(this.db);
    this.hasFunctions = true;
  }

  private async saveAfterWrites(): Promise<void> {
    const { version } = this.db.changes;
    if (version === this.checkedVersion) return;
    this.checkedVersion = version;
    await this.saveIfBehind(USER_STREAMS);
  }

  /**
   * Saves before a list. It waits for a suspension to end, because an overlay of all unsaved streams could take many
   * seconds to build.
   */
  private async saveForList(isSystem: IsSystem): Promise<void> {
    while ((await this.saveIfBehind(isSystem)) === "suspended") {
      while (this.isSuspended && !this.db.isClosed) await sleep(SUSPENSION_POLL_MS);
    }
  }

  /**
   * Starts a save, or joins the running one. It never rejects, because streams that could not be saved stay marked as
   * changed, and the overlay covers them.
   */
  private saveIfBehind(isSystem: IsSystem): Promise<SaveOutcome> {
    const saving =
      this.runningSaves.get(isSystem) ??
      this.save(isSystem)
        .catch((): SaveOutcome => "failed")
        .finally(() => this.runningSaves.delete(isSystem));
    this.runningSaves.set(isSystem, saving);
    return saving;
  }

  private async save(isSystem: IsSystem): Promise<SaveOutcome> {
    const { db } = this;
    const isBehind = (): boolean =>
      (this.isPrepared || hasOrderIndex(db.connection)) &&
      db.value("SELECT 1 FROM changed_streams WHERE is_system = ? LIMIT 1 OFFSET ?", isSystem, MAX_UNSAVED_STREAMS) !==
        undefined;
    if (!this.canSave || !db.snapshot(isBehind)) return "done";
    this.defineFunctions();
    for (let after = 0; ; await sleep(COMMIT_GAP_MS)) {
      const last = await db.write(() => saveChangedStreams(db, { isSystem, after, count: STREAM_BATCH_SIZE }), {
        durable: false,
      });
      if (last === undefined) return "done";
      if (this.isSuspended) return "suspended";
      after = last;
    }
  }

  private updateOverlay(isSystem: IsSystem): void {
    const { db } = this;
    const overlay = this.overlays.get(isSystem);
    const version = `${db.changes.version} ${db.value<number>("PRAGMA data_version")}`;
    const startedAt = performance.now();
    if (overlay && (overlay.version === version || (!this.canSave && startedAt < overlay.reusableUntil))) return;
    this.defineFunctions();
    rebuildOverlay(db, isSystem, STREAM_BATCH_SIZE);
    const elapsedMs = performance.now() - startedAt;
    this.overlays.set(isSystem, {
      version,
      reusableUntil: elapsedMs > SLOW_OVERLAY_MS ? startedAt + SLOW_OVERLAY_REUSE_FACTOR * elapsedMs : 0,
    });
  }
}
