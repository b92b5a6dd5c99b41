import { setTimeout as sleep } from "node:timers/promises";
import type { Database } from "./database.ts";
import { defineOrderFunctions, overlayChanged, saveChanged } from "./order-rows.ts";
import { hasOrderIndex, type IsSystem, MISSING_ORDER_SCHEMA, ORDER_SCHEMA, OVERLAY_SCHEMA } from "./order-schema.ts";

/** The overlay for this many changed streams takes a few milliseconds, so they are not worth a commit. */
export const MAX_UNSAVED_STREAMS = 200;
const STREAMS_PER_COMMIT = 10_000;
const USER_STREAMS: IsSystem = 0;
/** Longer than a writer in another process waits between its tries for the lock. */
const COMMIT_GAP_MS = 3;
const SAVE_INTERVAL_MS = 1_000;
const SUSPENSION_POLL_MS = 20;

/** An overlay that took longer than this is reused, though out of date, until ten times as long has passed. */
const SLOW_OVERLAY_MS = 500;
const SLOW_OVERLAY_REUSE = 10;

type SaveOutcome = "done" | "failed" | "suspended";

/**
 * Keeps the tables of `order-schema.ts` up to date, away from the path of a write. A write only marks its streams as
 * changed. Their rows are saved later in bulk, and until then a list works them out in a private overlay.
 * System streams are saved only for a list that has them, since each event can add several and few people list them.
 */
export class OrderIndex {
  private isPrepared = false;
  private hasFunctions = false;
  /** False when the file has no index and could not be given one. */
  private canSave: boolean;
  private readonly overlays = new Map<IsSystem, { version: string; reusableUntil: number }>();
  private readonly saving = new Map<IsSystem, Promise<SaveOutcome>>();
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

  /** Saving waits for a series of imports to end, as each may change the same streams again. */
  async duringImport<Result>(importing: Promise<Result>): Promise<Result> {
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

  /** Settles when no commit is under way, so that a stopped process does not hold the write lock. */
  async suspend(): Promise<void> {
    this.isSuspended = true;
    clearInterval(this.timer);
    this.timer = undefined;
    await Promise.all(this.saving.values());
  }

  /** Saves all that an import has left, so that the next list is quick. Otherwise it makes one commit at most. */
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
      // A list has to work on a full disk too, so a failure only leaves the store without an index.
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

  /** Only once, because defining a function again makes SQLite prepare every statement anew. */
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

  /** A list waits out a suspension, because the overlay for all that is left could take many seconds. */
  private async saveForList(isSystem: IsSystem): Promise<void> {
    while ((await this.saveIfBehind(isSystem)) === "suspended") {
      while (this.isSuspended && !this.db.isClosed) await sleep(SUSPENSION_POLL_MS);
    }
  }

  /** It never fails, because streams that could not be saved stay marked, and the overlay covers them. */
  private saveIfBehind(isSystem: IsSystem): Promise<SaveOutcome> {
    const saving =
      this.saving.get(isSystem) ??
      this.save(isSystem)
        .catch((): SaveOutcome => "failed")
        .finally(() => this.saving.delete(isSystem));
    this.saving.set(isSystem, saving);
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
      const last = await db.write(() => saveChanged(db, { isSystem, after, count: STREAMS_PER_COMMIT }), {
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
    const began = performance.now();
    if (overlay && (overlay.version === version || (!this.canSave && began < overlay.reusableUntil))) return;
    this.defineFunctions();
    overlayChanged(db, isSystem, STREAMS_PER_COMMIT);
    const took = performance.now() - began;
    this.overlays.set(isSystem, {
      version,
      reusableUntil: took > SLOW_OVERLAY_MS ? began + SLOW_OVERLAY_REUSE * took : 0,
    });
  }
}
