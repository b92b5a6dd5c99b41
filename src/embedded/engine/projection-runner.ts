import { ReadAhead } from "../../model/async/read-ahead.ts";
import { WakeUp } from "../../model/async/wake-up.ts";
import type { ProjectionDefinition } from "../../model/projections/definition.ts";
import { eventOfItem, Feed, type FeedItem, inputPositionOf } from "../../model/projections/feed.ts";
import { isCheckpointDue } from "../../model/projections/projection-config.ts";
import { faultText, STATUS } from "../../model/projections/projection-status.ts";
import { FaultError, Fold, type FoldStep } from "../../runtime/fold.ts";
import type { Visibility } from "../store/log-reader.ts";
import { StoreStreams } from "../store/store-streams.ts";
import type { WriteRejectedError } from "./batch-writer.ts";
import type { EngineContext } from "./engine-context.ts";
import { findRevisionGap, type ItemFault } from "./item-faults.ts";
import { selectNextPage } from "./next-page.ts";
import { listPartitions } from "./partition-rows.ts";
import { PendingProgress, PUBLISH_INTERVAL_MS } from "./pending-progress.ts";
import { EventPlanner, type PlannedEvent } from "./planned-events.ts";
import {
  IDLE_COUNTERS,
  type ProjectionProgress,
  type ProjectionRow,
  readLastEmittedPosition,
  sourceOf,
} from "./projection-rows.ts";
import { WriteQueue } from "./write-queue.ts";

/** How to stop a runner: `stop` writes a checkpoint and `abort` does not. In both cases the caller sets the status. */
export type StopMode = "stop" | "abort";

const FINAL_RESULTS_PAGE_SIZE = 500;

/** How long a stop waits for a running handler before it kills the sandbox process. */
const STOP_TIMEOUT_MS = 2_000;

/**
 * Runs one projection from its checkpoint until it is stopped, faults or completes. It reads the input, folds it,
 * writes the output and writes checkpoints.
 */
export class ProjectionRunner {
  private readonly pendingProgress: PendingProgress;
  private readonly writeQueue: WriteQueue;
  private readonly fold: Fold;
  private readonly activity = new WakeUp();
  private readonly readAbortController = new AbortController();
  private input?: ReadAhead;
  private readFailure?: { error: unknown };
  private stopMode?: StopMode;
  private isCompleting = false;
  private isEnding = false;
  private publishTimer?: NodeJS.Timeout;
  private handledEvents = 0;
  private foldingMs = 0;

  /**
   * `rejection` is set if the previous runner had already folded an event when that event's output was rejected. This
   * runner then replays up to that event and faults just before it.
   */
  constructor(
    private readonly context: EngineContext,
    private readonly row: ProjectionRow,
    private readonly view: Visibility,
    private readonly rejection?: WriteRejectedError,
  ) {
    const { db, pool, options, fence } = context;
    const { emitEnabled, projectionExecutionTimeout } = row.settings.config;
    const loadOptions = { dialect: options.dialect, mayEmit: emitEnabled, timeoutMs: projectionExecutionTimeout };
    this.pendingProgress = new PendingProgress(db, row);
    this.writeQueue = new WriteQueue(db, fence, row, () => this.onChange());
    this.fold = new Fold(pool, sourceOf(db, row.id), loadOptions, this.pendingProgress);
  }

  /**
   * Resolves when the projection has stopped, faulted or completed. Rejects if a write fails, in which case everything
   * folded since the last checkpoint must be folded again.
   */
  async run(): Promise<void> {
    try {
      const finalProgress = await this.foldUntilEnd().catch((error) => this.toFinalProgress(error));
      this.isEnding = true;
      // A fault or completion is stored with a checkpoint even if an abort arrives meanwhile. A skip advances that
      // checkpoint, and relies on it to hold the state of all events before the fault.
      const isAborted = this.stopMode === "abort" && finalProgress.status === undefined;
      if (isAborted && this.writeQueue.abandon()) return;
      await this.writeQueue.waitUntilEmpty();
      this.queueProgressWrite({ ...this.idleProgress(), ...finalProgress }, !isAborted);
      await this.writeQueue.waitUntilEmpty();
    } finally {
      this.isEnding = true;
      clearTimeout(this.publishTimer);
      this.readAbortController.abort();
      this.fold.close();
    }
  }

  stop(mode: StopMode): void {
    this.stopMode = mode;
    this.readAbortController.abort();
    this.activity.wake();
    setTimeout(() => this.isEnding || this.fold.kill(), STOP_TIMEOUT_MS).unref();
  }

  progress(): ProjectionProgress {
    const { input } = this;
    const idle = this.idleProgress();
    const counters = {
      ...idle.counters,
      ...this.writeQueue.counters(),
      readsInProgress: Number(input !== undefined && !input.atEnd && !input.isPaused),
      bufferedEvents: input?.items.length ?? 0,
      partitionsCached: this.fold.partitionsCached,
    };
    return { ...idle, status: this.status(), counters };
  }

  /** Resolves once everything folded so far is in the store, or a write has failed. */
  async flush(): Promise<void> {
    if (!this.isEnding) this.queueProgressWrite(this.progress(), false);
    await this.writeQueue.waitForQueued().catch(() => {});
  }

  private status(): string {
    if (this.stopMode) return this.stopMode === "stop" ? STATUS.stopping : STATUS.aborting;
    if (this.isCompleting) return STATUS.completing;
    return !this.input ? STATUS.starting : this.input.isPaused ? STATUS.paused : STATUS.running;
  }

  /** Returns the progress without the counters of reads and writes in flight, as it is stored when the runner ends. */
  private idleProgress(): ProjectionProgress {
    const { position, checkpoint, handledSinceCheckpoint } = this.pendingProgress;
    const counters = {
      ...IDLE_COUNTERS,
      eventsProcessedAfterRestart: this.handledEvents,
      coreProcessingTime: Math.round(this.foldingMs),
    };
    return { status: STATUS.running, position: new Map(position), ...checkpoint, handledSinceCheckpoint, counters };
  }

  /** Wakes the fold loop and schedules a publication of the progress. */
  private onChange(): void {
    this.activity.wake();
    if (this.publishTimer || this.isEnding) return;
    this.publishTimer = setTimeout(async () => {
      if (this.pendingProgress.isPublicationDue(this.input?.atEnd === false)) await this.flush();
      this.publishTimer = undefined;
      if (this.pendingProgress.hasUnpublishedChanges(this.progress())) this.onChange();
    }, PUBLISH_INTERVAL_MS);
  }

  private queueProgressWrite(progress: ProjectionProgress, asCheckpoint: boolean): void {
    const { pendingProgress, writeQueue } = this;
    if (asCheckpoint && this.row.settings.keepsCheckpoints) {
      writeQueue.addProgressWrite(pendingProgress.createCheckpoint(progress));
    } else if (pendingProgress.hasUnpublishedChanges(progress)) {
      writeQueue.addProgressWrite(pendingProgress.createPublication(progress));
    }
  }

  /** Returns the final status for an error that ended the fold loop. Rethrows unless it is a fault or due to a stop. */
  private toFinalProgress(error: unknown): Partial<ProjectionProgress> {
    if (error instanceof FaultError) {
      this.pendingProgress.log("error", faultText(error.fault));
      return { status: this.input ? STATUS.faulted : STATUS.faultedAtLoad, fault: error.fault };
    }
    if (this.stopMode && this.fold.isClosed) return {};
    throw error;
  }

  private async foldUntilEnd(): Promise<Partial<ProjectionProgress>> {
    const { db } = this.context;
    const definition = await this.fold.load();
    const planner = new EventPlanner(this.row, definition, readLastEmittedPosition(db, this.row.id));
    const input = this.startReading(definition);
    const isContinuous = this.row.settings.mode === "Continuous";
    const isInputFinished = (): boolean => input.atEnd && (!isContinuous || this.rejection !== undefined);
    for (;;) {
      await this.activity.until(() => input.items.length > 0 || isInputFinished() || this.shouldInterrupt());
      await this.writeQueue.waitForRoom();
      if (this.stopMode) return {};
      if (this.readFailure) throw this.readFailure.error;
      if (input.items.length > 0) await this.foldPage(input, planner);
      else if (this.rejection) throw new FaultError({ code: this.rejection.code, message: this.rejection.message });
      else return this.complete(definition, planner);
    }
  }

  private shouldInterrupt(): boolean {
    return Boolean(this.stopMode ?? this.readFailure ?? this.writeQueue.failure);
  }

  private startReading(definition: ProjectionDefinition): ReadAhead {
    const { db } = this.context;
    const { mode, config } = this.row.settings;
    const feed = new Feed(definition, this.pendingProgress.position, new StoreStreams(db, this.view));
    this.input = new ReadAhead(feed, config.pendingEventsThreshold, () => this.onChange());
    this.input.fill(this.readAbortController.signal, mode === "Continuous" ? db.changes : undefined).catch((error) => {
      this.readFailure = { error };
      this.activity.wake();
    });
    return this.input;
  }

  private async foldPage(input: ReadAhead, planner: EventPlanner): Promise<void> {
    const { config } = this.row.settings;
    const page = selectNextPage(input.items, this.pendingProgress.sinceCheckpoint(), config);
    const itemFault = this.findItemFault(page);
    let startedAt = performance.now();
    for await (const step of this.fold.run(page.slice(0, itemFault?.index))) {
      this.foldingMs += performance.now() - startedAt;
      this.applyStep(step, planner);
      input.remove(step.items.length);
      this.onChange();
      if (this.shouldInterrupt()) return;
      await this.writeQueue.waitForRoom();
      startedAt = performance.now();
    }
    if (itemFault) {
      const { index, code, message } = itemFault;
      const item = page[index] as FeedItem;
      throw new FaultError({ code, message, event: eventOfItem(item), place: inputPositionOf(item) });
    }
    if (!this.row.settings.keepsCheckpoints || !isCheckpointDue(this.pendingProgress.sinceCheckpoint(), config)) return;
    await this.writeQueue.waitUntil(() => this.writeQueue.counters().checkpointStatus === "");
    this.queueProgressWrite(this.progress(), true);
  }

  private findItemFault(page: FeedItem[]): ItemFault | undefined {
    if (this.rejection) {
      const { cause, code, message } = this.rejection;
      const index = page.findIndex(({ input, cursor }) => input === cause.input && cursor >= cause.cursor);
      return index < 0 ? undefined : { index, code, message };
    }
    return this.context.options.faultOutOfOrder ? findRevisionGap(page, this.pendingProgress.position) : undefined;
  }

  private applyStep(step: FoldStep, planner: EventPlanner): void {
    const { pendingProgress } = this;
    const events: PlannedEvent[] = [];
    step.items.forEach((item, index) => {
      const outputs = step.outputs.size > 0 ? step.outputs.get(item) : undefined;
      if (outputs || step.items[index + 1]?.input !== item.input) pendingProgress.position.set(item.input, item.cursor);
      pendingProgress.unhandledBytes += item.unhandledBytes;
      if (outputs) for (const event of planner.planOutputs(item, pendingProgress.position, outputs)) events.push(event);
    });
    pendingProgress.addChanges(step.changes);
    pendingProgress.handledSinceCheckpoint += step.handled;
    this.handledEvents += step.handled;
    if (this.row.settings.mode !== "Transient") this.writeQueue.addEvents(events);
  }

  private async complete(
    definition: ProjectionDefinition,
    planner: EventPlanner,
  ): Promise<Partial<ProjectionProgress>> {
    this.isCompleting = true;
    if (this.row.settings.mode === "OneTime") {
      const { position } = this.pendingProgress;
      await this.flush();
      let index = 0;
      // A projection with `outputState()` has already written each result when it changed.
      for (let after: string | undefined; !definition.outputsState; ) {
        const page = listPartitions(this.context.db, this.row.id, { after, count: FINAL_RESULTS_PAGE_SIZE });
        if (page.length === 0) break;
        this.writeQueue.addEvents(page.flatMap((partition) => planner.planFinalResult(index++, position, partition)));
        after = page.at(-1)?.partition;
        await this.writeQueue.waitForRoom();
      }
      this.writeQueue.addEvents(planner.planEndOfResults(index, position));
    }
    this.pendingProgress.log("info", "Completed");
    return { status: STATUS.completed };
  }
}
