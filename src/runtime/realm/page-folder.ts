import { FieldReader, type PackedEvent, readPacked } from "../../model/projections/packed-event.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import type { FoldResponse, RealmFault, WirePartition } from "../protocol.ts";
import { fromWirePartition, sizeOfPartition, toWirePartition } from "../wire-partitions.ts";
import { NativeMap, NativeSet, now, parse } from "./builtins.ts";
import type { Effects } from "./effects.ts";
import { toRealmFault } from "./faults.ts";
import { LiveState, MAX_SMALL_STATE_LENGTH, ROOT_PARTITION } from "./live-state.ts";
import type { PartitionCache } from "./partition-cache.ts";
import type { Program } from "./program.ts";
import { parseRoutedEvent, type RoutedEvent, routeEvent } from "./routing.ts";
import type { Tracer } from "./tracer.ts";
import { UserFunctionCaller } from "./user-calls.ts";

/** Projections share a process, so each one yields after this much time, or after producing this much text. */
const TIME_SLICE_MS = 25;
const MAX_SLICE_TEXT_LENGTH = 8 * 1024 * 1024;

/**
 * Folds a page of events in time slices. A large state is saved only at the end of a slice or when the partition
 * changes. To undo a faulting event, the folder rolls back to the last save and handles the events in between again.
 */
export class PageFolder {
  readonly calls: UserFunctionCaller;
  isReadyForPage = false;
  private readonly liveState: LiveState;
  private page: PackedEvent[] = [];
  /**
   * Events are routed before they are handled, so that all the partitions that a page needs can be requested at once.
   */
  private routed: RoutedEvent[] = [];
  private nextIndex = 0;
  private phase: "routing" | "handling" | "saving" = "routing";
  /** The point to roll back to: all events before `item` are saved, and they have this many outputs in the response. */
  private savePoint = { item: 0, outputs: 0 };
  /**
   * The maximum number of events between saves. It is halved repeatedly to find the event that made a state unsaveable.
   */
  private saveInterval = Infinity;
  private isStateSmall = true;
  /** True if the state at `savePoint` exists only as the live state's snapshot, and not yet in the cache. */
  private isSavedAsSnapshot = false;
  /** The partitions that the current event's save produced, until `commit` accepts them. */
  private staged: PartitionState[] = [];
  private readonly changes = new NativeMap<string, PartitionState>();
  private handled = 0;
  /** A fault that is reported once the events before it have been handled again. */
  private pendingFault?: { item: number; fault: RealmFault; logs: Effects["logs"] };
  private fault?: FoldResponse["fault"];

  constructor(
    private readonly program: Program,
    private readonly effects: Effects,
    private readonly cache: PartitionCache,
    private readonly timeoutMs: number,
    private readonly tracer?: Tracer,
  ) {
    this.calls = new UserFunctionCaller(effects);
    this.liveState = new LiveState(program, this.cache, this.calls, effects);
  }

  receivePage(text: string): void {
    const page: PackedEvent[] = [];
    this.isReadyForPage = false;
    for (const fields = new FieldReader(text); !fields.isAtEnd; ) page.push(readPacked(fields, parse));
    this.page = page;
    this.routed = [];
    this.nextIndex = 0;
    this.savePoint = { item: 0, outputs: 0 };
    this.saveInterval = Infinity;
    this.pendingFault = undefined;
    this.cache.evict([]);
  }

  supplyPartitions(partitions: WirePartition[]): void {
    this.cache.evict(this.partitionsOf(this.routed[this.nextIndex]));
    for (const partition of partitions) this.cache.set(fromWirePartition(partition));
  }

  /** Folds for one time slice. Returns false if the caller must choose between `failWithTimeout` and `resume`. */
  fold(): boolean {
    const deadline = now() + TIME_SLICE_MS;
    if (this.nextIndex === this.routed.length) this.routeAhead(deadline);
    try {
      for (let isSliceOver = false; !isSliceOver && this.nextIndex < this.routed.length; ) {
        this.phase = "handling";
        const item = this.parseEventAt(this.nextIndex) as RoutedEvent;
        this.calls.beginEvent(this.nextIndex, item.spentMs);
        if (item.fault) return this.fail(item.fault);
        if (item.partition === undefined) {
          this.tracer?.recordSkipped(item.skipped);
          this.savePoint = { item: ++this.nextIndex, outputs: this.effects.outputs.length };
          continue;
        }
        if (!this.hasStateFor(item.partition)) break;
        this.liveState.handle(item.partition, item.fields);
        item.fields = undefined;
        isSliceOver =
          this.calls.endedAt > deadline ||
          this.effects.textLength > MAX_SLICE_TEXT_LENGTH ||
          this.calls.spentMs() > this.timeoutMs;
        if (!isSliceOver && !this.isSaveDue(item)) {
          this.nextIndex += 1;
          continue;
        }
        this.phase = "saving";
        if (!isSliceOver && this.isStateSmall && this.continuesWithNextEvent(item) && this.liveState.takeSnapshot()) {
          this.isSavedAsSnapshot = true;
          this.advance();
          continue;
        }
        this.staged = this.liveState.save();
        if (this.calls.spentMs() > this.timeoutMs) return false;
        this.commit();
      }
    } catch (thrown) {
      return this.fail(toRealmFault(this.effects.emitError ?? thrown, this.calls.lastFunction));
    }
    if (this.nextIndex === this.pendingFault?.item) this.fail(this.pendingFault.fault);
    return true;
  }

  failWithTimeout(): void {
    const message = `It took longer than the ${this.timeoutMs} ms that projectionExecutionTimeout allows for one event`;
    const fault: RealmFault = { ...toRealmFault(message, this.calls.lastFunction), code: "timeout" };
    if (this.phase === "routing") this.routed.push({ spentMs: 0, fault });
    else this.fail(fault);
  }

  /** Accepts an event that exceeded the timeout only because the machine was busy. */
  resume(): void {
    this.commit();
  }

  takeResponse(): FoldResponse {
    const { effects } = this;
    const response = {
      finishedCount: this.savePoint.item,
      handled: this.handled,
      changes: [...this.changes.values()].map(toWirePartition),
      outputs: effects.outputs,
      logs: effects.logs,
      traces: this.tracer?.take() ?? [],
      isNondeterministic: this.tracer?.isNondeterministic ?? false,
      missingPartitions: this.findMissingPartitions(),
      partitionsCached: this.cache.size,
      fault: this.fault,
    };
    this.isReadyForPage = !this.fault && this.savePoint.item === this.page.length;
    this.changes.clear();
    this.handled = 0;
    this.fault = undefined;
    this.savePoint.outputs = 0;
    effects.outputs = [];
    effects.logs = [];
    effects.textLength = 0;
    return response;
  }

  private routeAhead(deadline: number): void {
    this.phase = "routing";
    const end = this.pendingFault?.item ?? this.page.length;
    for (let index = this.routed.length; index < end; index++) {
      this.calls.beginEvent(index);
      try {
        this.routed.push(routeEvent(this.page[index] as PackedEvent, this.program, this.calls));
      } catch (thrown) {
        this.routed.push({ spentMs: 0, fault: toRealmFault(thrown, this.calls.lastFunction) });
        return;
      }
      if (this.calls.endedAt > deadline) return;
    }
  }

  private parseEventAt(index: number): RoutedEvent | undefined {
    const item = this.routed[index];
    if (item?.unparsed) this.routed[index] = parseRoutedEvent(item.unparsed, item, this.program);
    return this.routed[index];
  }

  private partitionsOf(item?: RoutedEvent): string[] {
    if (item?.partition === undefined) return [];
    return this.program.definition.hasSharedState ? [ROOT_PARTITION, item.partition] : [item.partition];
  }

  private hasStateFor(partition: string): boolean {
    return !!this.cache.get(partition) && (!this.program.definition.hasSharedState || !!this.cache.get(ROOT_PARTITION));
  }

  private findMissingPartitions(): string[] {
    const partition = this.routed[this.nextIndex]?.partition;
    if (partition === undefined || this.hasStateFor(partition)) return [];
    const needed = new NativeSet(this.routed.slice(this.nextIndex).flatMap((item) => this.partitionsOf(item)));
    return [...needed].filter((key) => !this.cache.get(key));
  }

  private isSaveDue(item: RoutedEvent): boolean {
    if (
      this.isStateSmall ||
      this.program.definition.outputsState ||
      this.nextIndex + 1 - this.savePoint.item >= this.saveInterval
    )
      return true;
    return !this.continuesWithNextEvent(item);
  }

  /** Whether the next event continues from the same live state, with no tracer that needs the state in between. */
  private continuesWithNextEvent({ partition }: RoutedEvent): boolean {
    return !this.tracer && this.parseEventAt(this.nextIndex + 1)?.partition === partition;
  }

  private recordChange(partition: PartitionState): void {
    this.cache.set(partition);
    this.changes.set(partition.partition, partition);
  }

  private commit(): void {
    let size = 0;
    for (const partition of this.staged) {
      this.recordChange(partition);
      size += sizeOfPartition(partition);
    }
    if (this.staged.length > 0) this.isStateSmall = size <= MAX_SMALL_STATE_LENGTH;
    if (!this.isStateSmall) this.effects.textLength += size;
    this.tracer?.recordHandled(this.routed[this.nextIndex]?.partition, this.staged);
    this.staged = [];
    this.isSavedAsSnapshot = false;
    this.advance();
  }

  private advance(): void {
    this.nextIndex += 1;
    this.handled += this.nextIndex - this.savePoint.item;
    this.savePoint.item = this.nextIndex;
    this.savePoint.outputs = this.effects.outputs.length;
    this.phase = "handling";
  }

  /**
   * Rolls back to the save point. The fault is reported now, or after the unsaved events before it are handled again.
   */
  private fail(fault: RealmFault): true {
    const { effects, nextIndex: item } = this;
    const unsaved = item - this.savePoint.item;
    const logs = effects.logs.filter(([index]) => index === item);
    const { partition } = this.routed[item] ?? {};
    const isUnsaveable = this.phase === "saving";
    this.rollBack();
    if (unsaved > 0 && isUnsaveable) this.saveInterval = (unsaved + 1) >> 1;
    else if (unsaved > 0 && !this.pendingFault) this.pendingFault = { item, fault, logs };
    else {
      // Events that are handled again from saved state may fail differently. The original fault is the one to report.
      const first = this.pendingFault ?? { item, fault, logs };
      this.fault = { ...first.fault, item: first.item, partition };
      effects.logs.push(...first.logs);
    }
    return true;
  }

  private rollBack(): void {
    const { effects, savePoint } = this;
    if (this.isSavedAsSnapshot) this.recordChange(this.liveState.partitionFromSnapshot());
    this.isSavedAsSnapshot = false;
    this.liveState.discard();
    this.nextIndex = savePoint.item;
    // The events are routed and parsed again, because a handler may have changed the body of its event.
    this.routed.length = savePoint.item;
    effects.outputs.length = savePoint.outputs;
    effects.logs = effects.logs.filter(([item]) => item < savePoint.item);
  }
}
