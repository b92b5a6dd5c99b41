import {
  type CheckpointTag,
  type Input,
  inputsOf,
  type ProjectionDefinition,
} from "../../model/projections/definition.ts";
import { FEED_PAGE_SIZE, Feed, type FeedItem, lengthOfItem } from "../../model/projections/feed.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { FaultError, Fold, type FoldStep } from "../../runtime/fold.ts";
import type { LoadOptions } from "../../runtime/protocol.ts";
import type { SandboxPool } from "../../runtime/sandbox-pool.ts";
import type { ReplayOrigin } from "./origin.ts";
import type { Step } from "./step.ts";
import { estimateBytes, type StepRecord, toDebugStep, toStepRecords } from "./step-records.ts";

/** Everything that is needed to run a source over its input from an origin. */
export interface ReplaySetup {
  streams: Pick<Streams, "scan">;
  pool: Pick<SandboxPool, "lease">;
  source: string;
  options: Omit<LoadOptions, "mayEmit" | "traces">;
  origin: ReplayOrigin;
  warn(text: string): void;
}

/** Limits on the step records that are kept in memory. Going back to one of those needs no replay. */
const MAX_KEPT_RECORDS = 3_000;
const MAX_KEPT_BYTES = 48 * 1024 * 1024;
/** Reading ahead stops when the unfolded events have this much text. */
const MAX_UNFOLDED_LENGTH = 8 * 1024 * 1024;

/** One forward pass of a source over its input, on the real runtime. It keeps the records of the latest steps. */
export class Timeline {
  readonly records: StepRecord[] = [];
  /** The step index of the first record that is kept. */
  firstIndex = 0;
  private readonly tagBeforeFirst: CheckpointTag;
  private readonly states = new Map<string, PartitionState>();
  private readonly fold: Fold;
  definition!: ProjectionDefinition;
  private feed!: Feed;
  private readonly unfolded: FeedItem[] = [];
  private reading?: Promise<boolean>;
  private folding?: AsyncIterator<FoldStep>;
  private bytes = 0;

  private constructor(readonly setup: ReplaySetup) {
    const { pool, source, options, origin, warn } = setup;
    this.tagBeforeFirst = new Map(origin.tag);
    const remember = (state: PartitionState): PartitionState => this.states.set(state.partition, state) && state;
    this.fold = new Fold(
      pool,
      source,
      { ...options, mayEmit: true, isTracing: true },
      {
        partition: (key) => {
          const known = this.states.get(key) ?? origin.partition(key);
          return known instanceof Promise ? known.then(remember) : known;
        },
        log: (level, text) => level === "warning" && warn(text),
      },
    );
  }

  /** Throws a `FaultError` if the source fails to load. */
  static async open(setup: ReplaySetup): Promise<Timeline> {
    const timeline = new Timeline(setup);
    timeline.definition = await timeline.fold.load().catch((error) => {
      timeline.close();
      throw error;
    });
    timeline.feed = new Feed(timeline.definition, setup.origin.tag, setup.streams, true, setup.warn);
    return timeline;
  }

  get inputs(): Input[] {
    return inputsOf(this.definition);
  }

  /** The index of the next step that folding will produce. */
  get nextIndex(): number {
    return this.firstIndex + this.records.length;
  }

  get hasFaulted(): boolean {
    return this.records.at(-1)?.fault !== undefined;
  }

  toStep(record: StepRecord): Step {
    return toDebugStep(record, this.setup.source, this.fold.handlerTexts);
  }

  /** Returns the position just after a step whose record is kept. */
  tagAfter(index: number): CheckpointTag {
    const passed = this.records
      .slice(0, index + 1 - this.firstIndex)
      .map(({ item }) => [item.input, item.cursor] as const);
    return new Map([...this.tagBeforeFirst, ...passed]);
  }

  /** Returns up to `count` items that have not been folded yet, reading more if needed. */
  async peek(count: number, signal?: AbortSignal): Promise<FeedItem[]> {
    for (let atEnd = false; this.unfolded.length < count && !atEnd && !signal?.aborted; ) atEnd = await this.readPage();
    return this.unfolded.slice(0, count);
  }

  /** Folds at least one more event and at most `maxEvents`. Returns false at the end of the input, or after a fault. */
  async advance(maxEvents: number, signal?: AbortSignal): Promise<boolean> {
    for (const before = this.nextIndex; this.nextIndex === before; ) {
      if (this.hasFaulted) return false;
      if (!this.folding) {
        if ((await this.peek(1, signal)).length === 0) return false;
        this.folding = this.fold.run(this.unfolded.slice(0, maxEvents))[Symbol.asyncIterator]();
      }
      const hasRoom =
        maxEvents >= FEED_PAGE_SIZE && this.unfolded.length <= maxEvents && this.unfoldedLength < MAX_UNFOLDED_LENGTH;
      await Promise.all([this.recordNextBatch(this.folding), hasRoom && this.readAhead()]);
    }
    if (this.fold.isNondeterministic)
      this.setup.warn("The source uses the clock or random numbers, so a replay may differ.");
    return true;
  }

  close(): void {
    this.fold.close();
  }

  private get unfoldedLength(): number {
    return this.unfolded.reduce((sum, item) => sum + lengthOfItem(item), 0);
  }

  /**
   * Reads the next page while the sandbox folds this one. An error is ignored, as it recurs when the page is needed.
   */
  private async readAhead(): Promise<void> {
    // The store reads synchronously, so yield first to let the current page be sent to the sandbox.
    await Promise.resolve();
    await this.readPage().catch(() => {});
  }

  /** Reads one page, and returns whether it reached the end of the input. */
  private readPage(): Promise<boolean> {
    this.reading ??= this.feed
      .next(FEED_PAGE_SIZE)
      .then(({ items, atEnd }) => {
        this.unfolded.push(...items.filter((item) => item.packed !== undefined));
        return atEnd;
      })
      .finally(() => {
        this.reading = undefined;
      });
    return this.reading;
  }

  private async recordNextBatch(folding: AsyncIterator<FoldStep>): Promise<void> {
    try {
      const { value, done } = await folding.next();
      if (done) this.folding = undefined;
      else this.addRecords(toStepRecords(value, this.nextIndex, this.states, this.definition.hasSharedState));
    } catch (error) {
      this.folding = undefined;
      if (!(error instanceof FaultError)) throw error;
      const {
        fault,
        eventDetails: { partition, logs },
      } = error;
      const before = partition === undefined ? undefined : this.states.get(partition)?.state;
      this.addRecords([
        { index: this.nextIndex, item: this.unfolded[0] as FeedItem, partition, before, after: before, logs, fault },
      ]);
    }
  }

  /** Appends new records, after dropping the oldest ones to stay within the limits. */
  private addRecords(records: StepRecord[]): void {
    let dropped = 0;
    for (const record of records) this.bytes += estimateBytes(record);
    for (const record of this.records) {
      if (this.records.length - dropped <= MAX_KEPT_RECORDS && this.bytes <= MAX_KEPT_BYTES) break;
      this.bytes -= estimateBytes(record);
      this.tagBeforeFirst.set(record.item.input, record.item.cursor);
      dropped += 1;
    }
    this.records.splice(0, dropped);
    this.firstIndex += dropped;
    this.records.push(...records);
    this.unfolded.splice(0, records.length);
  }
}
