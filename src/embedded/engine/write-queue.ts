import { WakeUp } from "../../model/async/wake-up.ts";
import type { Database } from "../store/database.ts";
import { type LogWriter, withLog } from "../store/log-writer.ts";
import { translateSqliteError } from "../store/sqlite-errors.ts";
import { BatchWriter } from "./batch-writer.ts";
import type { Fence } from "./fence.ts";
import type { PlannedEvent } from "./planned-events.ts";
import type { ProjectionCounters, ProjectionRow } from "./projection-rows.ts";

/** A write of a runner's progress and state: either a checkpoint or a publication for readers. */
export interface ProgressWrite {
  /** A checkpoint is synced to disk so that it survives a power cut. A publication is not. */
  isCheckpoint: boolean;
  run(log: LogWriter): void;
  onCommit(): void;
}

/** A batch of output events, or a write of progress. */
type WriteQueueEntry = PlannedEvent[] | ProgressWrite;

/** Folding pauses at either of these limits, so that a slow disk does not cause the queue to fill memory. */
const MAX_UNCOMMITTED_EVENTS = 10_000;
const MAX_UNCOMMITTED_CHARS = 32 * 1024 * 1024;

function countChars(events: PlannedEvent[]): number {
  return events.reduce(
    (sum, { data, metadata }) => sum + (typeof data === "string" ? data.length : 0) + metadata.length,
    0,
  );
}

/**
 * Writes one runner's output events and progress in order. After a failure it writes nothing more, so the output never
 * has a gap.
 */
export class WriteQueue {
  failure?: { error: unknown };
  private readonly waiting: WriteQueueEntry[] = [];
  /** The entries that have been passed to the database and are not yet committed. */
  private readonly inFlight = new Set<WriteQueueEntry>();
  private uncommittedEvents = 0;
  private uncommittedChars = 0;
  private readonly activity = new WakeUp();

  constructor(
    private readonly db: Database,
    private readonly fence: Fence,
    private readonly row: ProjectionRow,
    private readonly onChange: () => void,
  ) {}

  addEvents(events: PlannedEvent[]): void {
    const { maxWriteBatchLength } = this.row.settings.config;
    for (const event of events) {
      const last = this.waiting.at(-1);
      if (Array.isArray(last) && last.length < maxWriteBatchLength) last.push(event);
      else this.waiting.push([event]);
    }
    this.uncommittedEvents += events.length;
    this.uncommittedChars += countChars(events);
    this.dispatchWaiting();
  }

  /** Queues a write of progress behind all the events that were added before it. */
  addProgressWrite(write: ProgressWrite): void {
    this.waiting.push(write);
    this.dispatchWaiting();
  }

  /** Waits until the queue is below its limits. Like the other waits, it rejects if a write has failed. */
  waitForRoom(): Promise<void> {
    return this.waitUntil(
      () => this.uncommittedEvents < MAX_UNCOMMITTED_EVENTS && this.uncommittedChars < MAX_UNCOMMITTED_CHARS,
    );
  }

  waitUntilEmpty(): Promise<void> {
    return this.waitUntil(() => this.waiting.length === 0 && this.inFlight.size === 0);
  }

  /** Waits until the entries added so far are committed. It does not wait for later ones. */
  waitForQueued(): Promise<void> {
    const last = this.waiting.at(-1) ?? [...this.inFlight].at(-1);
    return this.waitUntil(() => !last || !(this.inFlight.has(last) || this.waiting.includes(last)));
  }

  async waitUntil(condition: () => boolean): Promise<void> {
    await this.activity.until(() => this.failure !== undefined || condition());
    if (this.failure) throw this.failure.error;
  }

  /** Drops the entries that are not yet in flight, and returns whether there were any. */
  abandon(): boolean {
    const hadWaiting = this.waiting.splice(0).length > 0;
    if (hadWaiting) this.fail(new Error("The run was abandoned."));
    return hadWaiting;
  }

  counters(): Pick<
    ProjectionCounters,
    "writesInProgress" | `writePendingEvents${"Before" | "After"}Checkpoint` | "checkpointStatus"
  > {
    const isCheckpoint = (entry: WriteQueueEntry): boolean => !Array.isArray(entry) && entry.isCheckpoint;
    const countEvents = (entries: WriteQueueEntry[]): number =>
      entries.reduce((sum, entry) => sum + (Array.isArray(entry) ? entry.length : 0), 0);
    const isWriting = [...this.inFlight].some(isCheckpoint);
    const checkpointIndex = this.waiting.findIndex(isCheckpoint);
    const splitIndex = isWriting ? 0 : checkpointIndex < 0 ? this.waiting.length : checkpointIndex;
    return {
      writesInProgress: this.batchesInFlight(),
      writePendingEventsBeforeCheckpoint: countEvents(this.waiting.slice(0, splitIndex)),
      writePendingEventsAfterCheckpoint: countEvents(this.waiting.slice(splitIndex)),
      checkpointStatus: isWriting ? "Writing" : checkpointIndex < 0 ? "" : "Requested",
    };
  }

  private batchesInFlight(): number {
    let batches = 0;
    for (const entry of this.inFlight) if (Array.isArray(entry)) batches += 1;
    return batches;
  }

  private dispatchWaiting(): void {
    const limit = this.row.settings.config.maxAllowedWritesInFlight || Number.POSITIVE_INFINITY;
    let batches = this.batchesInFlight();
    while (this.waiting.length > 0 && !this.failure) {
      if (Array.isArray(this.waiting[0]) && ++batches > limit) return;
      void this.writeEntry(this.waiting.shift() as WriteQueueEntry);
    }
  }

  private async writeEntry(entry: WriteQueueEntry): Promise<void> {
    this.inFlight.add(entry);
    try {
      const durable = Array.isArray(entry) || entry.isCheckpoint;
      const wasRun = await this.db.write(() => this.runJob(entry), { durable });
      if (Array.isArray(entry)) {
        this.uncommittedEvents -= entry.length;
        this.uncommittedChars -= countChars(entry);
      } else if (wasRun) entry.onCommit();
    } catch (error) {
      this.fail(error);
    }
    this.inFlight.delete(entry);
    this.dispatchWaiting();
    this.activity.wake();
    this.onChange();
  }

  /**
   * Runs inside the transaction, and returns whether the entry was run. A failure is recorded immediately, because the
   * next entry may be part of the same commit.
   */
  private runJob(entry: WriteQueueEntry): boolean {
    if (this.failure) return false;
    try {
      this.fence.assertCurrent();
      const rejection = withLog(this.db, (log) => {
        if (Array.isArray(entry)) return new BatchWriter(log, this.row).write(entry);
        entry.run(log);
      });
      if (rejection) this.fail(rejection);
      return true;
    } catch (error) {
      this.fail(translateSqliteError(error, this.db.path));
      throw error;
    }
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.activity.wake();
  }
}
