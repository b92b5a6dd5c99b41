import { setTimeout as sleep } from "node:timers/promises";
import { hasCode, messageOf } from "../../model/errors.ts";
import { STATUS } from "../../model/projections/projection-status.ts";
import type { Visibility } from "../store/log-reader.ts";
import { headOf } from "../store/stream-rows.ts";
import { WriteRejectedError } from "./batch-writer.ts";
import type { EngineContext } from "./engine-context.ts";
import type { BackgroundTask } from "./failures.ts";
import { FenceError } from "./fence.ts";
import { addLogLines, createLogLine } from "./log-rows.ts";
import { dropWorkingPartitions } from "./partition-rows.ts";
import {
  createProgress,
  type ProjectionProgress,
  type ProjectionRow,
  requireProjection,
  saveProgress,
} from "./projection-rows.ts";
import { ProjectionRunner, type StopMode } from "./projection-runner.ts";

const RETRY_DELAY_MS = 1_000;

/** Keeps one projection running. When a write fails, it starts a new runner from the checkpoint, as after a crash. */
export class Supervisor {
  /** Resolves after the first attempt to rewind to the checkpoint, which discards what an earlier runner published. */
  readonly started: Promise<void>;
  readonly ended: Promise<void>;
  readonly view: Visibility;
  runner?: ProjectionRunner;
  private readonly task: BackgroundTask;
  private readonly abortController = new AbortController();

  constructor(
    private readonly context: EngineContext,
    private readonly name: string,
  ) {
    this.task = `run the projection "${name}"`;
    this.view = { liveAfter: context.db.snapshot(() => headOf(context.db)) };
    let onStarted = (): void => {};
    this.started = new Promise((resolve) => {
      onStarted = resolve;
    });
    this.ended = this.supervise(onStarted).finally(() => context.failures.clear(this.task));
  }

  /** Why the projection cannot make progress for now, such as a full disk. */
  get stallReason(): string | undefined {
    return this.context.failures.causeOf(this.task);
  }

  stop(mode: StopMode): Promise<void> {
    this.abortController.abort();
    this.runner?.stop(mode);
    return this.ended;
  }

  private async supervise(onStarted: () => void): Promise<void> {
    const { fence, failures } = this.context;
    const { signal } = this.abortController;
    let rejection: WriteRejectedError | undefined;
    let fatalError: string | undefined;
    for (let isFinished = false; !isFinished; ) {
      try {
        const row = await fence.write(() => this.rewind(fatalError), { durable: false });
        onStarted();
        if (signal.aborted || fatalError !== undefined) return;
        this.runner = new ProjectionRunner(this.context, row, this.view, rejection);
        failures.clear(this.task);
        await this.runner.run();
        isFinished = true;
      } catch (error) {
        onStarted();
        this.runner = undefined;
        if (error instanceof FenceError) return;
        if (error instanceof WriteRejectedError) rejection = error;
        else if (!hasCode(error, "unavailable") && fatalError === undefined) fatalError = messageOf(error);
        else {
          failures.report(this.task, error);
          isFinished = await sleep(RETRY_DELAY_MS, false, { signal }).catch(() => true);
        }
      }
    }
  }

  /**
   * Rewinds the stored progress and state to the checkpoint. `fatalError` is the message of an error that a retry would
   * not fix; if it is set, the projection is marked as faulted.
   */
  private rewind(fatalError?: string): ProjectionRow {
    const { db } = this.context;
    const row = requireProjection(db, this.name);
    const { checkpoint, checkpointTime } = row.progress;
    const progress: ProjectionProgress = { ...createProgress(STATUS.running, checkpoint), checkpointTime };
    if (fatalError !== undefined) {
      Object.assign(progress, { status: STATUS.faulted, fault: { code: "faulted", message: fatalError } });
      addLogLines(db, row.id, [createLogLine("error", fatalError)]);
    }
    dropWorkingPartitions(db, row.id);
    saveProgress(db, row.id, progress);
    return { ...row, progress };
  }
}
