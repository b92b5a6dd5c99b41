import type { PartitionState } from "../../model/projections/projections.ts";
import { isArray, NativeError, parse, type UserFunction } from "./builtins.ts";
import type { Effects } from "./effects.ts";
import { bodyOf, type EventFields, eventOf } from "./event.ts";
import type { PartitionCache } from "./partition-cache.ts";
import type { Program } from "./program.ts";
import { saverOf } from "./serialise.ts";
import { StateSnapshot } from "./state-snapshot.ts";
import type { UserCalls } from "./user-calls.ts";

/** Shared state is kept as the state of the root partition. */
export const ROOT = "";

/** A state up to this length is saved or sketched after every event, which costs little and makes a fault simple to undo. */
export const SMALL_STATE = 1024;

const savedState = saverOf("The state");
const savedSharedState = saverOf("The shared state");
const savedResult = saverOf("The result");

/** The state of the latest partition as a live object, and the rules by which an event changes it. */
export class LiveState {
  private partition?: string;
  /** What the handlers are given. With shared state, it is the pair of the partition's own state and the shared one. */
  private state: unknown;
  /** Two, because a refusal leaves the one that was being taken half done. */
  private sketch = new StateSnapshot("The state", SMALL_STATE);
  private spareSketch = new StateSnapshot("The state", SMALL_STATE);

  constructor(
    private readonly program: Program,
    private readonly cache: PartitionCache,
    private readonly calls: UserCalls,
    private readonly effects: Effects,
  ) {}

  /** The next event starts from saved state. */
  drop(): void {
    this.partition = undefined;
    this.state = undefined;
  }

  /** With no `fields`, the partition's stream was deleted. */
  handle(partition: string, fields?: EventFields): void {
    const { program, calls } = this;
    const isNew = this.enter(partition);
    if (!fields) {
      calls.call(program.deleted as UserFunction, this.state, null, partition, false);
      return;
    }
    if (isNew) {
      for (const created of program.created) {
        calls.call(created, this.state, eventOf({ ...fields, category: "", body: undefined }));
      }
    }
    const handler = program.handlers.size > 0 ? program.handlers.get(fields.packed[2] as string) : program.any;
    const given = handler ? calls.call(handler, this.state, eventOf(fields)) : bodyOf(fields);
    if (given === undefined) return;
    if (program.definition.hasSharedState && !isArray(given)) {
      throw new NativeError("With shared state, a handler returns the pair [state, sharedState], or nothing");
    }
    this.state = given;
  }

  /** In place of a save, where nothing but a fault in the next event could need one. False if it has to be saved. */
  takeSketch(): boolean {
    const { hasSharedState, outputsState } = this.program.definition;
    if (hasSharedState || outputsState || (this.state ?? null) === null) return false;
    const taken = this.spareSketch.take(this.state);
    if (taken.isTooLong) return false;
    this.spareSketch = this.sketch;
    this.sketch = taken;
    return true;
  }

  /** What a save would have given when the last sketch was taken. */
  sketched(): PartitionState {
    const state = this.sketch.text();
    return { partition: this.partition as string, state, result: state };
  }

  /** The partitions that have changed, in saved form. The transforms run here, and a changed result is output. */
  save(): PartitionState[] {
    const partition = this.partition as string;
    const before = this.cache.get(partition);
    // Before the transforms, since one that changes its argument must not change what is saved.
    const { hasSharedState } = this.program.definition;
    const pair = this.state as unknown[];
    const state = savedState(hasSharedState ? pair[0] : this.state);
    const changes: PartitionState[] = [];
    const shared = hasSharedState ? savedSharedState(pair[1]) : undefined;
    // As on a server, a change that the saved state does not show, such as one to shared state, makes no new result.
    const isChanged = state !== before?.state;
    const result = isChanged ? this.resultOf(state) : before?.result;
    if (isChanged) changes.push({ partition, state, result });
    if (hasSharedState && shared !== this.cache.get(ROOT)?.state) changes.push({ partition: ROOT, state: shared });
    if (!this.program.definition.outputsState) return changes;
    if (partition !== ROOT && before?.state === undefined && state !== undefined) {
      this.effects.add({ kind: "partition", partition }, partition.length);
    }
    if (result !== before?.result) this.effects.add({ kind: "result", partition, result }, result?.length ?? 0);
    return changes;
  }

  /** Tells whether the partition is new. */
  private enter(partition: string): boolean {
    const { program } = this;
    if (partition === this.partition) return false;
    const saved = this.cache.get(partition)?.state;
    const own = this.loaded(saved, program.init);
    // As on a server, shared state too is read from its saved form at each change of partition.
    this.state = program.definition.hasSharedState
      ? [own, this.loaded(this.cache.get(ROOT)?.state, program.initShared)]
      : own;
    this.partition = partition;
    return saved === undefined;
  }

  private loaded(saved: string | undefined, init?: UserFunction): unknown {
    if (saved !== undefined) return parse(saved);
    this.effects.isInitialising = true;
    const state = init ? this.calls.call(init) : {};
    this.effects.isInitialising = false;
    return state;
  }

  private resultOf(state?: string): string | undefined {
    if (this.program.transforms.length === 0) return state;
    let value = this.state;
    for (const { run, isFilter } of this.program.transforms) {
      const given = this.calls.call(run, value);
      if (!isFilter) value = given;
      else if (given !== true) return undefined;
      if (value === null || value === undefined) break;
    }
    return savedResult(value);
  }
}
