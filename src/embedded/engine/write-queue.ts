import { WakeUp } from "../../model/async/wake-up.ts";
import type { Database } from "../store/database.ts";
import { type LogWriter, withLog } from "../store/log-writer.ts";
import { explained } from "../store/sqlite-errors.ts";
import { BatchWriter } from "./batch-writer.ts";
import type { Fence } from "./fence.ts";
import type { PlannedEvent } from "./planned-events.ts";
import type { Counters, ProjectionRow } from "./projection-rows.ts";

export interface Save {
  /** A checkpoint has to survive a power cut; what is only published for readers need not. */
  isCheckpoint: boolean;
  run(log: LogWriter): void;
  onCommit(): void;
}

type Entry = PlannedEvent[] | Save;

/** Folding waits at this much, so that a slow disk does not fill the memory. */
const MOST_WAITING_EVENTS = 10_000;
const MOST_WAITING_TEXT = 32 * 1024 * 1024;

function textOfBatch(events: PlannedEvent[]): number {
  return events.reduce(
    (sum, { data, metadata }) => sum + (typeof data === "string" ? data.length : 0) + metadata.length,
    0,
  );
}

/** Everything that one run writes, in order. After a failure nothing more is written, so there is never a gap. */
export class WriteQueue {
  failure?: { error: unknown };
  private readonly waiting: Entry[] = [];
  private readonly handedOver = new Set<Entry>();
  private uncommittedEvents = 0;
  private uncommittedText = 0;
  private readonly progress = new WakeUp();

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
    this.uncommittedText += textOfBatch(events);
    this.pump();
  }

  /** It runs after every event that was added before it. */
  addSave(save: Save): void {
    this.waiting.push(save);
    this.pump();
  }

  /** This and the other waits throw the failure, if there is one. */
  hasRoom(): Promise<void> {
    return this.until(() => this.uncommittedEvents < MOST_WAITING_EVENTS && this.uncommittedText < MOST_WAITING_TEXT);
  }

  drained(): Promise<void> {
    return this.until(() => this.waiting.length === 0 && this.handedOver.size === 0);
  }

  /** Waits for what has been added so far, and for nothing that comes later. */
  saved(): Promise<void> {
    const last = this.waiting.at(-1) ?? [...this.handedOver].at(-1);
    return this.until(() => !last || !(this.handedOver.has(last) || this.waiting.includes(last)));
  }

  async until(holds: () => boolean): Promise<void> {
    await this.progress.until(() => this.failure !== undefined || holds());
    if (this.failure) throw this.failure.error;
  }

  /** Drops what has not been handed to the store, and tells whether that was anything. */
  abandon(): boolean {
    const hadWaiting = this.waiting.splice(0).length > 0;
    if (hadWaiting) this.fail(new Error("The run was abandoned."));
    return hadWaiting;
  }

  counters(): Pick<
    Counters,
    "writesInProgress" | `writePendingEvents${"Before" | "After"}Checkpoint` | "checkpointStatus"
  > {
    const isCheckpoint = (entry: Entry): boolean => !Array.isArray(entry) && entry.isCheckpoint;
    const count = (entries: Entry[]): number =>
      entries.reduce((sum, entry) => sum + (Array.isArray(entry) ? entry.length : 0), 0);
    const isWriting = [...this.handedOver].some(isCheckpoint);
    const at = this.waiting.findIndex(isCheckpoint);
    const cut = isWriting ? 0 : at < 0 ? this.waiting.length : at;
    return {
      writesInProgress: this.batchesInFlight(),
      writePendingEventsBeforeCheckpoint: count(this.waiting.slice(0, cut)),
      writePendingEventsAfterCheckpoint: count(this.waiting.slice(cut)),
      checkpointStatus: isWriting ? "Writing" : at < 0 ? "" : "Requested",
    };
  }

  private batchesInFlight(): number {
    let batches = 0;
    for (const entry of this.handedOver) if (Array.isArray(entry)) batches += 1;
    return batches;
  }

  private pump(): void {
    const limit = this.row.settings.config.maxAllowedWritesInFlight || Number.POSITIVE_INFINITY;
    let batches = this.batchesInFlight();
    while (this.waiting.length > 0 && !this.failure) {
      if (Array.isArray(this.waiting[0]) && ++batches > limit) return;
      void this.handOver(this.waiting.shift() as Entry);
    }
  }

  private async handOver(entry: Entry): Promise<void> {
    this.handedOver.add(entry);
    try {
      const durable = Array.isArray(entry) || entry.isCheckpoint;
      const wasRun = await this.db.write(() => this.runJob(entry), { durable });
      if (Array.isArray(entry)) {
        this.uncommittedEvents -= entry.length;
        this.uncommittedText -= textOfBatch(entry);
      } else if (wasRun) entry.onCommit();
    } catch (error) {
      this.fail(error);
    }
    this.handedOver.delete(entry);
    this.pump();
    this.progress.wake();
    this.onChange();
  }

  /** A failure is noted at once, because the next entry may share this commit. */
  private runJob(entry: Entry): boolean {
    if (this.failure) return false;
    try {
      this.fence.check();
      const refusal = withLog(this.db, (log) => {
        if (Array.isArray(entry)) return new BatchWriter(log, this.row).write(entry);
        entry.run(log);
      });
      if (refusal) this.fail(refusal);
      return true;
    } catch (error) {
      this.fail(explained(error, this.db.path));
      throw error;
    }
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.progress.wake();
  }
}
