import { LIMITS } from "../../model/limits.ts";
import type { Tag } from "../../model/projections/definition.ts";
import type { SinceCheckpoint } from "../../model/projections/projection-config.ts";
import type { LogLine, PartitionState } from "../../model/projections/projections.ts";
import type { Database } from "../store/database.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { addLogLines, logLine, type NewLogLine } from "./log-rows.ts";
import { recordCheckpoint } from "./own-streams.ts";
import { checkpointPartitions, findPartition, hasPartitions, saveWorkingPartitions } from "./partition-rows.ts";
import { type Progress, type ProjectionRow, progressJson, saveProgress } from "./projection-rows.ts";
import type { Save } from "./write-queue.ts";

export const PUBLISH_MS = 50;
const PARTITIONS_A_MS = 20;
const LONGEST_WAIT_MS = 500;

/** What a run has come to and the store does not have yet: its position, changed states and log lines. */
export class PendingProgress {
  readonly position: Tag;
  readonly isBlank: boolean;
  /** As committed. */
  checkpoint: Pick<Progress, "checkpoint" | "checkpointTime">;
  handledSinceCheckpoint = 0;
  unhandledBytes = 0;
  private checkpointedAt = performance.now();
  private savedAt = performance.now();
  /** As it will be once everything that is queued has been written. */
  private queuedCheckpoint: PendingProgress["checkpoint"];
  private readonly uncommitted = new Map<string, PartitionState>();
  private readonly changed = new Map<string, PartitionState>();
  private readonly lines: NewLogLine[] = [];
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

  change(partitions: PartitionState[]): void {
    for (const partition of partitions) {
      this.uncommitted.set(partition.partition, partition);
      this.changed.set(partition.partition, partition);
    }
  }

  log(level: LogLine["level"], text: string): void {
    if (this.lines.push(logLine(level, text)) >= 2 * LIMITS.logLines) this.lines.splice(0, LIMITS.logLines);
  }

  sinceCheckpoint(): SinceCheckpoint {
    const elapsedMs = performance.now() - this.checkpointedAt;
    return { elapsedMs, handledEvents: this.handledSinceCheckpoint, unhandledBytes: this.unhandledBytes };
  }

  /**
   * A checkpoint tells readers as much, and state that is published has to be written twice. So in a catch-up, the more
   * partitions have changed, the longer they wait.
   */
  isPublicationDue(isBehind: boolean): boolean {
    const waitMs = isBehind ? Math.min(this.changed.size / PARTITIONS_A_MS, LONGEST_WAIT_MS) : 0;
    return this.sinceCheckpoint().elapsedMs >= PUBLISH_MS && performance.now() - this.savedAt >= waitMs;
  }

  hasNews(progress: Progress): boolean {
    if (this.changed.size > 0 || this.lines.length > 0) return true;
    return progressJson({ ...progress, ...this.queuedCheckpoint }) !== this.publishedJson;
  }

  /** Shows `progress` and the state to readers, in other processes too. */
  publicationOf(progress: Progress): Save {
    return this.save({ ...progress, ...this.queuedCheckpoint }, false, (partitions) =>
      saveWorkingPartitions(this.db, this.row.id, partitions),
    );
  }

  checkpointOf(progress: Progress): Save {
    // Having passed over only the engine's own events is not worth one more of them, or it would never end.
    const isNews = this.handledSinceCheckpoint > 0 || this.unhandledBytes > 0;
    const checkpointTime = isNews ? Date.now() : this.queuedCheckpoint.checkpointTime;
    const checkpoint = { checkpoint: progress.position, checkpointTime };
    const saved = { ...progress, ...checkpoint, handledSinceCheckpoint: 0 };
    this.queuedCheckpoint = checkpoint;
    this.handledSinceCheckpoint = 0;
    this.unhandledBytes = 0;
    this.checkpointedAt = performance.now();
    return this.save(saved, true, (partitions, log) => {
      checkpointPartitions(this.db, this.row.id, partitions);
      if (isNews) recordCheckpoint(log, { ...this.row, progress: saved });
    });
  }

  private save(
    progress: Progress,
    isCheckpoint: boolean,
    saveState: (partitions: PartitionState[], log: LogWriter) => void,
  ): Save {
    const partitions = [...this.changed.values()];
    const lines = this.lines.splice(0);
    this.changed.clear();
    this.savedAt = performance.now();
    this.publishedJson = progressJson(progress);
    return {
      isCheckpoint,
      run: (log) => {
        saveState(partitions, log);
        addLogLines(this.db, this.row.id, lines);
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
