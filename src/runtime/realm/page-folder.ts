import { FieldReader, type PackedEvent, readPacked } from "../../model/projections/packed-event.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import type { FoldReply, RealmFault, WirePartition } from "../protocol.ts";
import { fromWire, sizeOfPartition, toWire } from "../wire-partitions.ts";
import { NativeMap, NativeSet, now, parse } from "./builtins.ts";
import type { Effects } from "./effects.ts";
import { faultOf } from "./faults.ts";
import { LiveState, ROOT, SMALL_STATE } from "./live-state.ts";
import type { PartitionCache } from "./partition-cache.ts";
import type { Program } from "./program.ts";
import { type Routed, route, withFields } from "./routing.ts";
import type { Tracer } from "./tracer.ts";
import { UserCalls } from "./user-calls.ts";

/** Projections share a process, so each gives way after this long, or after this much text. */
const SLICE_MS = 25;
const SLICE_TEXT = 8 * 1024 * 1024;

/**
 * Folds a page in slices. A large state is saved only at the end of a slice or a change of partition. To undo a
 * faulting event, it goes back to the last save and handles the events in between again.
 */
export class PageFolder {
  readonly calls: UserCalls;
  isReady = false;
  private readonly live: LiveState;
  private page: PackedEvent[] = [];
  /** Items are routed ahead, so that the partitions that a page needs can be asked for at once. */
  private routed: Routed[] = [];
  private next = 0;
  private phase: "routing" | "handling" | "saving" = "routing";
  /** Everything before this item is saved, with this many outputs in the reply. */
  private safe = { item: 0, outputs: 0 };
  /** The most events between saves. It is halved to find the event that made a state unsaveable. */
  private stride = Infinity;
  private isSmall = true;
  /** The state at `safe` is only in the live state's sketch. */
  private isSketched = false;
  private staged: PartitionState[] = [];
  private readonly changes = new NativeMap<string, PartitionState>();
  private handled = 0;
  /** A fault that is reported once the events before it have been handled again. */
  private doom?: { item: number; fault: RealmFault; logs: Effects["logs"] };
  private fault?: FoldReply["fault"];

  constructor(
    private readonly program: Program,
    private readonly effects: Effects,
    private readonly cache: PartitionCache,
    private readonly timeoutMs: number,
    private readonly tracer?: Tracer,
  ) {
    this.calls = new UserCalls(effects);
    this.live = new LiveState(program, this.cache, this.calls, effects);
  }

  receive(text: string): void {
    const page: PackedEvent[] = [];
    this.isReady = false;
    for (const fields = new FieldReader(text); !fields.isAtEnd; ) page.push(readPacked(fields, parse));
    this.page = page;
    this.routed = [];
    this.next = 0;
    this.safe = { item: 0, outputs: 0 };
    this.stride = Infinity;
    this.doom = undefined;
    this.cache.shrink([]);
  }

  supply(partitions: WirePartition[]): void {
    this.cache.shrink(this.partitionsOf(this.routed[this.next]));
    for (const partition of partitions) this.cache.set(fromWire(partition));
  }

  /** False when an event awaits `condemn` or `acquit`. */
  fold(): boolean {
    const deadline = now() + SLICE_MS;
    if (this.next === this.routed.length) this.routeAhead(deadline);
    try {
      for (let isOver = false; !isOver && this.next < this.routed.length; ) {
        this.phase = "handling";
        const item = this.parsedAt(this.next) as Routed;
        this.calls.begin(this.next, item.spentMs);
        if (item.fault) return this.fail(item.fault);
        if (item.partition === undefined) {
          this.tracer?.skipped(item.skipped);
          this.safe = { item: ++this.next, outputs: this.effects.outputs.length };
          continue;
        }
        if (!this.hasStateFor(item.partition)) break;
        this.live.handle(item.partition, item.fields);
        item.fields = undefined;
        isOver =
          this.calls.endedAt > deadline || this.effects.size > SLICE_TEXT || this.calls.spentMs() > this.timeoutMs;
        if (!isOver && !this.isSaveDue(item)) {
          this.next += 1;
          continue;
        }
        this.phase = "saving";
        if (!isOver && this.isSmall && this.isFollowedUp(item) && this.live.takeSketch()) {
          this.isSketched = true;
          this.advance();
          continue;
        }
        this.staged = this.live.save();
        if (this.calls.spentMs() > this.timeoutMs) return false;
        this.commit();
      }
    } catch (thrown) {
      return this.fail(faultOf(this.effects.misuse ?? thrown, this.calls.latest));
    }
    if (this.next === this.doom?.item) this.fail(this.doom.fault);
    return true;
  }

  condemn(): void {
    const message = `It took longer than the ${this.timeoutMs} ms that projectionExecutionTimeout allows for one event`;
    const fault: RealmFault = { ...faultOf(message, this.calls.latest), code: "timeout" };
    if (this.phase === "routing") this.routed.push({ spentMs: 0, fault });
    else this.fail(fault);
  }

  /** The machine was slow, not the projection. */
  acquit(): void {
    this.commit();
  }

  reply(): FoldReply {
    const { effects } = this;
    const reply = {
      done: this.safe.item,
      handled: this.handled,
      changes: [...this.changes.values()].map(toWire),
      outputs: effects.outputs,
      logs: effects.logs,
      traces: this.tracer?.take() ?? [],
      isUnrepeatable: this.tracer?.isUnrepeatable ?? false,
      needs: this.needs(),
      cached: this.cache.size,
      fault: this.fault,
    };
    this.isReady = !this.fault && this.safe.item === this.page.length;
    this.changes.clear();
    this.handled = 0;
    this.fault = undefined;
    this.safe.outputs = 0;
    effects.outputs = [];
    effects.logs = [];
    effects.size = 0;
    return reply;
  }

  private routeAhead(deadline: number): void {
    this.phase = "routing";
    const end = this.doom?.item ?? this.page.length;
    for (let at = this.routed.length; at < end; at++) {
      this.calls.begin(at);
      try {
        this.routed.push(route(this.page[at] as PackedEvent, this.program, this.calls));
      } catch (thrown) {
        this.routed.push({ spentMs: 0, fault: faultOf(thrown, this.calls.latest) });
        return;
      }
      if (this.calls.endedAt > deadline) return;
    }
  }

  private parsedAt(at: number): Routed | undefined {
    const item = this.routed[at];
    if (item?.unparsed) this.routed[at] = withFields(item.unparsed, item, this.program);
    return this.routed[at];
  }

  private partitionsOf(item?: Routed): string[] {
    if (item?.partition === undefined) return [];
    return this.program.definition.hasSharedState ? [ROOT, item.partition] : [item.partition];
  }

  private hasStateFor(partition: string): boolean {
    return !!this.cache.get(partition) && (!this.program.definition.hasSharedState || !!this.cache.get(ROOT));
  }

  private needs(): string[] {
    const partition = this.routed[this.next]?.partition;
    if (partition === undefined || this.hasStateFor(partition)) return [];
    const wanted = new NativeSet(this.routed.slice(this.next).flatMap((item) => this.partitionsOf(item)));
    return [...wanted].filter((key) => !this.cache.get(key));
  }

  private isSaveDue(item: Routed): boolean {
    if (this.isSmall || this.program.definition.outputsState || this.next + 1 - this.safe.item >= this.stride)
      return true;
    return !this.isFollowedUp(item);
  }

  /** The next event goes on from the same live state, and nobody is shown the state in between. */
  private isFollowedUp({ partition }: Routed): boolean {
    return !this.tracer && this.parsedAt(this.next + 1)?.partition === partition;
  }

  private record(partition: PartitionState): void {
    this.cache.set(partition);
    this.changes.set(partition.partition, partition);
  }

  private commit(): void {
    let size = 0;
    for (const partition of this.staged) {
      this.record(partition);
      size += sizeOfPartition(partition);
    }
    if (this.staged.length > 0) this.isSmall = size <= SMALL_STATE;
    if (!this.isSmall) this.effects.size += size;
    this.tracer?.handled(this.routed[this.next]?.partition, this.staged);
    this.staged = [];
    this.isSketched = false;
    this.advance();
  }

  private advance(): void {
    this.next += 1;
    this.handled += this.next - this.safe.item;
    this.safe.item = this.next;
    this.safe.outputs = this.effects.outputs.length;
    this.phase = "handling";
  }

  private fail(fault: RealmFault): true {
    const { effects, next: item } = this;
    const unsaved = item - this.safe.item;
    const logs = effects.logs.filter(([at]) => at === item);
    const { partition } = this.routed[item] ?? {};
    const isUnsaveable = this.phase === "saving";
    this.rollBack();
    if (unsaved > 0 && isUnsaveable) this.stride = (unsaved + 1) >> 1;
    else if (unsaved > 0 && !this.doom) this.doom = { item, fault, logs };
    else {
      // Events that are handled again from saved state may fail in a way of their own. The first fault is the true one.
      const first = this.doom ?? { item, fault, logs };
      this.fault = { ...first.fault, item: first.item, partition };
      effects.logs.push(...first.logs);
    }
    return true;
  }

  private rollBack(): void {
    const { effects, safe } = this;
    if (this.isSketched) this.record(this.live.sketched());
    this.isSketched = false;
    this.live.drop();
    this.next = safe.item;
    // Routed anew, because a handler may have changed the body of its event.
    this.routed.length = safe.item;
    effects.outputs.length = safe.outputs;
    effects.logs = effects.logs.filter(([item]) => item < safe.item);
  }
}
