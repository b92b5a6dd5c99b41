import { type Input, inputsOf, type ProjectionDefinition, type Tag } from "../../model/projections/definition.ts";
import { FEED_PAGE, Feed, type FeedItem, lengthOfItem } from "../../model/projections/feed.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { FaultError, Fold, type FoldStep } from "../../runtime/fold.ts";
import type { LoadOptions } from "../../runtime/protocol.ts";
import type { SandboxPool } from "../../runtime/sandbox-pool.ts";
import { type Moment, momentsOf, stepOf, weightOf } from "./moments.ts";
import type { Origin } from "./origin.ts";
import type { Step } from "./step.ts";

export interface Setting {
  streams: Pick<Streams, "scan">;
  pool: Pick<SandboxPool, "lease">;
  source: string;
  options: Omit<LoadOptions, "mayEmit" | "traces">;
  origin: Origin;
  warn(text: string): void;
}

/** Steps back within this many, or this much memory, need no replay. */
const KEPT_MOMENTS = 3_000;
const KEPT_BYTES = 48 * 1024 * 1024;
const WAITING_TEXT = 8 * 1024 * 1024;

/** One pass of a source over its input, on the real runtime. It only goes forwards, and remembers the latest steps. */
export class Timeline {
  readonly moments: Moment[] = [];
  /** The index of the first moment that is kept. */
  first = 0;
  private readonly tagBeforeFirst: Tag;
  private readonly states = new Map<string, PartitionState>();
  private readonly fold: Fold;
  definition!: ProjectionDefinition;
  private feed!: Feed;
  private readonly waiting: FeedItem[] = [];
  private reading?: Promise<boolean>;
  private folding?: AsyncIterator<FoldStep>;
  private bytes = 0;

  private constructor(readonly setting: Setting) {
    const { pool, source, options, origin, warn } = setting;
    this.tagBeforeFirst = new Map(origin.tag);
    const remembered = (state: PartitionState): PartitionState => this.states.set(state.partition, state) && state;
    this.fold = new Fold(
      pool,
      source,
      { ...options, mayEmit: true, traces: true },
      {
        partition: (key) => {
          const known = this.states.get(key) ?? origin.partition(key);
          return known instanceof Promise ? known.then(remembered) : known;
        },
        log: (level, text) => level === "warning" && warn(text),
      },
    );
  }

  /** Throws a `FaultError` for a source that does not load. */
  static async open(setting: Setting): Promise<Timeline> {
    const timeline = new Timeline(setting);
    timeline.definition = await timeline.fold.load().catch((error) => {
      timeline.close();
      throw error;
    });
    timeline.feed = new Feed(timeline.definition, setting.origin.tag, setting.streams, true);
    return timeline;
  }

  get inputs(): Input[] {
    return inputsOf(this.definition);
  }

  /** The index of the next moment that folding will give. */
  get frontier(): number {
    return this.first + this.moments.length;
  }

  get hasFaulted(): boolean {
    return this.moments.at(-1)?.fault !== undefined;
  }

  stepOf(moment: Moment): Step {
    return stepOf(moment, this.setting.source, this.fold.handlerTexts);
  }

  /** The position just after a moment that is kept. */
  tagAfter(index: number): Tag {
    const passed = this.moments.slice(0, index + 1 - this.first).map(({ item }) => [item.input, item.cursor] as const);
    return new Map([...this.tagBeforeFirst, ...passed]);
  }

  /** The items from the frontier on, as far as they exist. */
  async peek(count: number, signal?: AbortSignal): Promise<FeedItem[]> {
    for (let atEnd = false; this.waiting.length < count && !atEnd && !signal?.aborted; ) atEnd = await this.read();
    return this.waiting.slice(0, count);
  }

  /** Folds at least one more event and at most `most`. False at the end of the input, or after a fault. */
  async advance(most: number, signal?: AbortSignal): Promise<boolean> {
    for (const before = this.frontier; this.frontier === before; ) {
      if (this.hasFaulted) return false;
      if (!this.folding) {
        if ((await this.peek(1, signal)).length === 0) return false;
        this.folding = this.fold.run(this.waiting.slice(0, most))[Symbol.asyncIterator]();
      }
      const hasRoom = most >= FEED_PAGE && this.waiting.length <= most && this.waitingText < WAITING_TEXT;
      await Promise.all([this.takeStretch(this.folding), hasRoom && this.readAhead()]);
    }
    if (this.fold.isUnrepeatable)
      this.setting.warn("The source uses the clock or random numbers, so a replay may differ.");
    return true;
  }

  close(): void {
    this.fold.close();
  }

  private get waitingText(): number {
    return this.waiting.reduce((sum, item) => sum + lengthOfItem(item), 0);
  }

  /** The next page is read while the sandbox folds this one. A failure comes again when that page is wanted. */
  private async readAhead(): Promise<void> {
    // The store reads synchronously, so the page that is to be folded has to go out first.
    await Promise.resolve();
    await this.read().catch(() => {});
  }

  /** Tells whether that was the end. */
  private read(): Promise<boolean> {
    this.reading ??= this.feed
      .next(FEED_PAGE)
      .then(({ items, atEnd }) => {
        this.waiting.push(...items.filter((item) => item.packed !== undefined));
        return atEnd;
      })
      .finally(() => {
        this.reading = undefined;
      });
    return this.reading;
  }

  private async takeStretch(folding: AsyncIterator<FoldStep>): Promise<void> {
    try {
      const { value, done } = await folding.next();
      if (done) this.folding = undefined;
      else this.keep(momentsOf(value, this.frontier, this.states, this.definition.hasSharedState));
    } catch (error) {
      this.folding = undefined;
      if (!(error instanceof FaultError)) throw error;
      const {
        fault,
        trail: { partition, logs },
      } = error;
      const before = partition === undefined ? undefined : this.states.get(partition)?.state;
      this.keep([
        { index: this.frontier, item: this.waiting[0] as FeedItem, partition, before, after: before, logs, fault },
      ]);
    }
  }

  private keep(moments: Moment[]): void {
    let dropped = 0;
    for (const moment of moments) this.bytes += weightOf(moment);
    for (const moment of this.moments) {
      if (this.moments.length - dropped <= KEPT_MOMENTS && this.bytes <= KEPT_BYTES) break;
      this.bytes -= weightOf(moment);
      this.tagBeforeFirst.set(moment.item.input, moment.item.cursor);
      dropped += 1;
    }
    this.moments.splice(0, dropped);
    this.first += dropped;
    this.moments.push(...moments);
    this.waiting.splice(0, moments.length);
  }
}
