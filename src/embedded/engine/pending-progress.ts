import { LIMITS } from "../../model/limits.ts";
import type { CheckpointTag } from "../../model/projections/definition.ts";
import type { SinceCheckpoint } from "../../model/projections/projection-config.ts";
import type { LogLine, PartitionState } from "../../model/projections/projections.ts";
import type { Database } from "../store/database.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { recordCheckpoint } from "./bookkeeping-streams.ts";
import { addLogLines, createLogLine, type NewLogLine } from "./log-rows.ts";
import { checkpointPartitions, findPartition, hasPartitions, saveWorkingPartitions } from "./partition-rows.ts";
import { type ProjectionProgress, type ProjectionRow, saveProgress, toProgressJson } from "./projection-rows.ts";
import type { ProgressWrite } from "./write-queue.ts";

export const PUBLISH_INTERVAL_MS = 50;
const PARTITIONS_PER_DELAY_MS = 20;
const MAX_PUBLISH_DELAY_MS = 500;

/**
 * A runner's position, changed states and log lines that are not yet written to the store. They are written either as a
 * checkpoint or as a publication, which makes them visible to readers but is discarded on a restart.
 */
export class PendingProgress {
  readonly position: CheckpointTag;
  readonly isBlank: boolean;
  /** The last checkpoint that has been committed. */
  checkpoint: Pick<ProjectionProgress, "checkpoint" | "checkpointTime">;
  handledSinceCheckpoint = 0;
  unhandledBytes = 0;
  private checkpointedAt = performance.now();
  private savedAt = performance.now();
  /** The checkpoint that the store will have once all queued writes are committed. */
  private queuedCheckpoint: PendingProgress["checkpoint"];
  /** The changed partitions whose latest state is not yet committed, whether or not it is queued. */
  private readonly uncommitted = new Map<string, PartitionState>();
  /** The partitions that have changed since the last write was queued. */
  private readonly changed = new Map<string, PartitionState>();
  private readonly logLines: NewLogLine[] = [];
  private publishedJson = "";

  constructor(
    private readonly db: Database,
    private readonly row: ProjectionRow,
  ) {
    const { checkpoint, checkpointTime } = row.progress;
    this.position = new Map(checkpoint);
    this.isBlank = !hasPartitions(db, row.id);
    this.checkpoint = { checkpoint, checkpointTime };
    this.queuedCheckpoint = this.checkpoint;
  }

  partition(key: string): PartitionState {
    return this.uncommitted.get(key) ?? findPartition(this.db, this.row.id, key);
  }

  addChanges(partitions: PartitionState[]): void {
    for (const partition of partitions) {
      this.uncommitted.set(partition.partition, partition);
      this.changed.set(partition.partition, partition);
    }
  }

  log(level: LogLine["level"], text: string): void {
    if (this.logLines.push(createLogLine(level, text)) >= 2 * LIMITS.logLines) this.logLines.splice(0, LIMITS.logLines);
  }

  sinceCheckpoint(): SinceCheckpoint {
    const elapsedMs = performance.now() - this.checkpointedAt;
    return { elapsedMs, handledEvents: this.handledSinceCheckpoint, unhandledBytes: this.unhandledBytes };
  }

  /**
   * A checkpoint also makes the state visible to readers, and published state has to be written again at the next
   * checkpoint. So while a projection is catching up, the delay grows with the number of changed partitions.
   */
  isPublicationDue(isBehind: boolean): boolean {
    const delayMs = isBehind ? Math.min(this.changed.size / PARTITIONS_PER_DELAY_MS, MAX_PUBLISH_DELAY_MS) : 0;
    return this.sinceCheckpoint().elapsedMs >= PUBLISH_INTERVAL_MS && performance.now() - this.savedAt >= delayMs;
  }

  hasUnpublishedChanges(progress: ProjectionProgress): boolean {
    if (this.changed.size > 0 || this.logLines.length > 0) return true;
    return toProgressJson({ ...progress, ...this.queuedCheckpoint }) !== this.publishedJson;
  }

  /** Creates a write that makes `progress` and the changed states visible to readers in every process. */
  createPublication(progress: ProjectionProgress): ProgressWrite {
    return this.createWrite({ ...progress, ...this.queuedCheckpoint }, false, (partitions) =>
      saveWorkingPartitions(this.db, this.row.id, partitions),
    );
  }

  createCheckpoint(progress: ProjectionProgress): ProgressWrite {
    // If only the engine's own events were read, no checkpoint event is appended. That event would be read in turn, and
    // cause another checkpoint without end.
    const hasReadUserEvents = this.handledSinceCheckpoint > 0 || this.unhandledBytes > 0;
    const checkpointTime = hasReadUserEvents ? Date.now() : this.queuedCheckpoint.checkpointTime;
    const checkpoint = { checkpoint: progress.position, checkpointTime };
    const saved = { ...progress, ...checkpoint, handledSinceCheckpoint: 0 };
    this.queuedCheckpoint = checkpoint;
    this.handledSinceCheckpoint = 0;
    this.unhandledBytes = 0;
    this.checkpointedAt = performance.now();
    return this.createWrite(saved, true, (partitions, log) => {
      checkpointPartitions(this.db, this.row.id, partitions);
      if (hasReadUserEvents) recordCheckpoint(log, { ...this.row, progress: saved });
    });
  }

  private createWrite(
    progress: ProjectionProgress,
    isCheckpoint: boolean,
    saveState: (partitions: PartitionState[], log: LogWriter) => void,
  ): ProgressWrite {
    const partitions = [...this.changed.values()];
    const logLines = this.logLines.splice(0);
    this.changed.clear();
    this.savedAt = performance.now();
    this.publishedJson = toProgressJson(progress);
    return {
      isCheckpoint,
      run: (log) => {
        saveState(partitions, log);
        addLogLines(this.db, this.row.id, logLines);
        saveProgress(this.db, this.row.id, progress);
      },
      onCommit: () => {
        this.checkpoint = { checkpoint: progress.checkpoint, checkpointTime: progress.checkpointTime };
        for (const partition of partitions) {
          if (this.uncommitted.get(partition.partition) === partition) this.uncommitted.delete(partition.partition);
        }
      },
    };
  }
}
