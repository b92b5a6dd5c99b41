import { ReadAhead } from "../../model/async/read-ahead.ts";
import { WakeUp } from "../../model/async/wake-up.ts";
import type { ProjectionDefinition } from "../../model/projections/definition.ts";
import { eventOfItem, Feed, type FeedItem, placeOfItem } from "../../model/projections/feed.ts";
import { isCheckpointDue } from "../../model/projections/projection-config.ts";
import { faultText, STATUS } from "../../model/projections/projection-status.ts";
import { FaultError, Fold, type FoldStep } from "../../runtime/fold.ts";
import type { SandboxPool } from "../../runtime/sandbox-pool.ts";
import type { EngineOptions } from "../options.ts";
import type { Database } from "../store/database.ts";
import type { View } from "../store/log-reader.ts";
import { StoreStreams } from "../store/store-streams.ts";
import type { WriteRefused } from "./batch-writer.ts";
import type { Failures } from "./failures.ts";
import type { Fence } from "./fence.ts";
import { firstGap, nextPage, type Obstacle } from "./next-page.ts";
import { listPartitions } from "./partition-rows.ts";
import { PendingProgress, PUBLISH_MS } from "./pending-progress.ts";
import { EventPlanner, type PlannedEvent } from "./planned-events.ts";
import { IDLE_COUNTERS, markOf, type Progress, type ProjectionRow, sourceOf } from "./projection-rows.ts";
import { WriteQueue } from "./write-queue.ts";

export interface EngineContext {
  db: Database;
  pool: SandboxPool;
  options: EngineOptions;
  /** Every commit of the engine goes through it. */
  fence: Fence;
  failures: Failures;
}

/** A `stop` writes a checkpoint and an `abort` does not. Neither sets the status, which is the caller's to say. */
export type Halt = "stop" | "abort";

const FINAL_RESULTS_PAGE = 500;

/** A halt waits this long for a handler that is running, and then ends its process. */
const HALT_PATIENCE_MS = 2_000;

/** One projection from its checkpoint until it is halted, faults or completes: read, fold, write, checkpoint. */
export class ProjectionRunner {
  private readonly ledger: PendingProgress;
  private readonly writes: WriteQueue;
  private readonly fold: Fold;
  private readonly activity = new WakeUp();
  private readonly reading = new AbortController();
  private input?: ReadAhead;
  private readFailure?: { error: unknown };
  private halting?: Halt;
  private isCompleting = false;
  private isEnding = false;
  private timer?: NodeJS.Timeout;
  private handled = 0;
  private foldingMs = 0;

  /** An earlier run folded past an event whose output was `refused`. This one faults just before that event. */
  constructor(
    private readonly workshop: EngineContext,
    private readonly row: ProjectionRow,
    private readonly view: View,
    private readonly refused?: WriteRefused,
  ) {
    const { db, pool, options, fence } = workshop;
    const { emitEnabled, projectionExecutionTimeout } = row.settings.config;
    const loadOptions = { dialect: options.dialect, mayEmit: emitEnabled, timeoutMs: projectionExecutionTimeout };
    this.ledger = new PendingProgress(db, row);
    this.writes = new WriteQueue(db, fence, row, () => this.onChange());
    this.fold = new Fold(pool, sourceOf(db, row.id), loadOptions, this.ledger);
  }

  /** It throws when a write fails, and what it folded since its last checkpoint then counts for nothing. */
  async toEnd(): Promise<void> {
    try {
      const ending = await this.work().catch((error) => this.endingOn(error));
      this.isEnding = true;
      // A fault or completion is recorded with its checkpoint even if an abort comes meanwhile. A skip moves that
      // checkpoint, and so relies on the state of the events before the fault being in it.
      const isAborted = this.halting === "abort" && ending.status === undefined;
      if (isAborted && this.writes.abandon()) return;
      await this.writes.drained();
      this.save({ ...this.restingProgress(), ...ending }, !isAborted);
      await this.writes.drained();
    } finally {
      this.isEnding = true;
      clearTimeout(this.timer);
      this.reading.abort();
      this.fold.close();
    }
  }

  halt(how: Halt): void {
    this.halting = how;
    this.reading.abort();
    this.activity.wake();
    setTimeout(() => this.isEnding || this.fold.kill(), HALT_PATIENCE_MS).unref();
  }

  progress(): Progress {
    const { input } = this;
    const resting = this.restingProgress();
    const counters = {
      ...resting.counters,
      ...this.writes.counters(),
      readsInProgress: Number(input !== undefined && !input.atEnd && !input.isPaused),
      bufferedEvents: input?.items.length ?? 0,
      partitionsCached: this.fold.partitionsCached,
    };
    return { ...resting, status: this.status(), counters };
  }

  /** Settles when the store has everything that has been folded so far, or never will. */
  async flush(): Promise<void> {
    if (!this.isEnding) this.save(this.progress(), false);
    await this.writes.saved().catch(() => {});
  }

  private status(): string {
    if (this.halting) return this.halting === "stop" ? STATUS.stopping : STATUS.aborting;
    if (this.isCompleting) return STATUS.completing;
    return !this.input ? STATUS.starting : this.input.isPaused ? STATUS.paused : STATUS.running;
  }

  private restingProgress(): Progress {
    const { position, checkpoint, handledSinceCheckpoint } = this.ledger;
    const counters = {
      ...IDLE_COUNTERS,
      eventsProcessedAfterRestart: this.handled,
      coreProcessingTime: Math.round(this.foldingMs),
    };
    return { status: STATUS.running, position: new Map(position), ...checkpoint, handledSinceCheckpoint, counters };
  }

  private onChange(): void {
    this.activity.wake();
    if (this.timer || this.isEnding) return;
    this.timer = setTimeout(async () => {
      if (this.ledger.isPublicationDue(this.input?.atEnd === false)) await this.flush();
      this.timer = undefined;
      if (this.ledger.hasNews(this.progress())) this.onChange();
    }, PUBLISH_MS);
  }

  private save(progress: Progress, asCheckpoint: boolean): void {
    const { ledger, writes } = this;
    if (asCheckpoint && this.row.settings.keepsCheckpoints) writes.addSave(ledger.checkpointOf(progress));
    else if (ledger.hasNews(progress)) writes.addSave(ledger.publicationOf(progress));
  }

  private endingOn(error: unknown): Partial<Progress> {
    if (error instanceof FaultError) {
      this.ledger.log("error", faultText(error.fault));
      return { status: this.input ? STATUS.faulted : STATUS.faultedAtLoad, fault: error.fault };
    }
    if (this.halting && this.fold.isClosed) return {};
    throw error;
  }

  private async work(): Promise<Partial<Progress>> {
    const { db } = this.workshop;
    const definition = await this.fold.load();
    const planner = new EventPlanner(this.row, definition, markOf(db, this.row.id));
    const input = this.startReading(definition);
    const isContinuous = this.row.settings.mode === "Continuous";
    const isOver = (): boolean => input.atEnd && (!isContinuous || this.refused !== undefined);
    for (;;) {
      await this.activity.until(() => input.items.length > 0 || isOver() || this.mustBreakOff());
      await this.writes.hasRoom();
      if (this.halting) return {};
      if (this.readFailure) throw this.readFailure.error;
      if (input.items.length > 0) await this.foldPage(input, planner);
      else if (this.refused) throw new FaultError({ code: this.refused.code, message: this.refused.message });
      else return this.complete(definition, planner);
    }
  }

  private mustBreakOff(): boolean {
    return Boolean(this.halting ?? this.readFailure ?? this.writes.failure);
  }

  private startReading(definition: ProjectionDefinition): ReadAhead {
    const { db } = this.workshop;
    const { mode, config } = this.row.settings;
    const feed = new Feed(definition, this.ledger.position, new StoreStreams(db, this.view));
    this.input = new ReadAhead(feed, config.pendingEventsThreshold, () => this.onChange());
    this.input.fill(this.reading.signal, mode === "Continuous" ? db.changes : undefined).catch((error) => {
      this.readFailure = { error };
      this.activity.wake();
    });
    return this.input;
  }

  private async foldPage(input: ReadAhead, planner: EventPlanner): Promise<void> {
    const { config } = this.row.settings;
    const page = nextPage(input.items, this.ledger.sinceCheckpoint(), config);
    const obstacle = this.obstacleIn(page);
    let began = performance.now();
    for await (const step of this.fold.run(page.slice(0, obstacle?.index))) {
      this.foldingMs += performance.now() - began;
      this.take(step, planner);
      input.remove(step.items.length);
      this.onChange();
      if (this.mustBreakOff()) return;
      await this.writes.hasRoom();
      began = performance.now();
    }
    if (obstacle) {
      const { index, code, message } = obstacle;
      const item = page[index] as FeedItem;
      throw new FaultError({ code, message, event: eventOfItem(item), place: placeOfItem(item) });
    }
    if (!this.row.settings.keepsCheckpoints || !isCheckpointDue(this.ledger.sinceCheckpoint(), config)) return;
    await this.writes.until(() => this.writes.counters().checkpointStatus === "");
    this.save(this.progress(), true);
  }

  private obstacleIn(page: FeedItem[]): Obstacle | undefined {
    if (this.refused) {
      const { cause, code, message } = this.refused;
      const index = page.findIndex(({ input, cursor }) => input === cause.input && cursor >= cause.cursor);
      return index < 0 ? undefined : { index, code, message };
    }
    return this.workshop.options.faultOutOfOrder ? firstGap(page, this.ledger.position) : undefined;
  }

  private take(step: FoldStep, planner: EventPlanner): void {
    const { ledger } = this;
    const events: PlannedEvent[] = [];
    step.items.forEach((item, at) => {
      const outputs = step.outputs.size > 0 ? step.outputs.get(item) : undefined;
      if (outputs || step.items[at + 1]?.input !== item.input) ledger.position.set(item.input, item.cursor);
      ledger.unhandledBytes += item.unhandledBytes;
      if (outputs) for (const event of planner.outputs(item, ledger.position, outputs)) events.push(event);
    });
    ledger.change(step.changes);
    ledger.handledSinceCheckpoint += step.handled;
    this.handled += step.handled;
    if (this.row.settings.mode !== "Transient") this.writes.addEvents(events);
  }

  private async complete(definition: ProjectionDefinition, planner: EventPlanner): Promise<Partial<Progress>> {
    this.isCompleting = true;
    if (this.row.settings.mode === "OneTime") {
      const { position } = this.ledger;
      await this.flush();
      let index = 0;
      // One that outputs its state has written each result as it came.
      for (let after: string | undefined; !definition.outputsState; ) {
        const page = listPartitions(this.workshop.db, this.row.id, { after, count: FINAL_RESULTS_PAGE });
        if (page.length === 0) break;
        this.writes.addEvents(page.flatMap((partition) => planner.finalResult(index++, position, partition)));
        after = page.at(-1)?.partition;
        await this.writes.hasRoom();
      }
      this.writes.addEvents(planner.endOfResults(index, position));
    }
    this.ledger.log("info", "Completed");
    return { status: STATUS.completed };
  }
}
