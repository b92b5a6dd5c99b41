import { setTimeout as sleep } from "node:timers/promises";
import { hasCode, messageOf } from "../../model/errors.ts";
import { STATUS } from "../../model/projections/projection-status.ts";
import type { View } from "../store/log-reader.ts";
import { headOf } from "../store/stream-rows.ts";
import { WriteRefused } from "./batch-writer.ts";
import type { Task } from "./failures.ts";
import { FenceError } from "./fence.ts";
import { addLogLines, logLine } from "./log-rows.ts";
import { dropWorkingPartitions } from "./partition-rows.ts";
import { type Progress, type ProjectionRow, progressFrom, requireProjection, saveProgress } from "./projection-rows.ts";
import { type EngineContext, type Halt, ProjectionRunner } from "./projection-runner.ts";

const RETRY_MS = 1_000;

/** Keeps one projection running. When a write fails, it starts a new run from the checkpoint, as after a crash. */
export class Supervisor {
  /** Settles once readers no longer see what an earlier run left behind. */
  readonly started: Promise<void>;
  readonly ended: Promise<void>;
  readonly view: View;
  run?: ProjectionRunner;
  private readonly task: Task;
  private readonly halted = new AbortController();

  constructor(
    private readonly workshop: EngineContext,
    private readonly name: string,
  ) {
    this.task = `run the projection "${name}"`;
    this.view = { liveAfter: workshop.db.snapshot(() => headOf(workshop.db)) };
    let onStarted = (): void => {};
    this.started = new Promise((resolve) => {
      onStarted = resolve;
    });
    this.ended = this.supervise(onStarted).finally(() => workshop.failures.clear(this.task));
  }

  /** Why it cannot go on for now, such as a full disk. */
  get hindrance(): string | undefined {
    return this.workshop.failures.causeOf(this.task);
  }

  halt(how: Halt): Promise<void> {
    this.halted.abort();
    this.run?.halt(how);
    return this.ended;
  }

  private async supervise(onStarted: () => void): Promise<void> {
    const { fence, failures } = this.workshop;
    const { signal } = this.halted;
    let refused: WriteRefused | undefined;
    let defect: string | undefined;
    for (let isOver = false; !isOver; ) {
      try {
        const row = await fence.write(() => this.rewind(defect), { durable: false });
        onStarted();
        if (signal.aborted || defect !== undefined) return;
        this.run = new ProjectionRunner(this.workshop, row, this.view, refused);
        failures.clear(this.task);
        await this.run.toEnd();
        isOver = true;
      } catch (error) {
        onStarted();
        this.run = undefined;
        if (error instanceof FenceError) return;
        if (error instanceof WriteRefused) refused = error;
        else if (!hasCode(error, "unavailable") && defect === undefined) defect = messageOf(error);
        else {
          failures.report(this.task, error);
          isOver = await sleep(RETRY_MS, false, { signal }).catch(() => true);
        }
      }
    }
  }

  /** Goes back to the checkpoint. With a `defect`, which no new run would cure, it faults there. */
  private rewind(defect?: string): ProjectionRow {
    const { db } = this.workshop;
    const row = requireProjection(db, this.name);
    const { checkpoint, checkpointTime } = row.progress;
    const progress: Progress = { ...progressFrom(STATUS.running, checkpoint), checkpointTime };
    if (defect !== undefined) {
      Object.assign(progress, { status: STATUS.faulted, fault: { code: "faulted", message: defect } });
      addLogLines(db, row.id, [logLine("error", defect)]);
    }
    dropWorkingPartitions(db, row.id);
    saveProgress(db, row.id, progress);
    return { ...row, progress };
  }
}
