import type { PartitionState } from "../../model/projections/projections.ts";
import { isArray, NativeError, parse, type UserFunction } from "./builtins.ts";
import type { Effects } from "./effects.ts";
import { bodyAsState, createEventObject, type EventFields } from "./event.ts";
import { TYPE } from "./packed-fields.ts";
import type { PartitionCache } from "./partition-cache.ts";
import type { Program } from "./program.ts";
import { createStateSerialiser } from "./serialise.ts";
import { StateSnapshot } from "./state-snapshot.ts";
import type { UserFunctionCaller } from "./user-calls.ts";

/** Shared state is kept as the state of the root partition. */
export const ROOT_PARTITION = "";

/**
 * A state up to this length is saved or snapshotted after every event, which is cheap and makes a fault easy to undo.
 */
export const MAX_SMALL_STATE_LENGTH = 1024;

const serialiseState = createStateSerialiser("The state");
const serialiseSharedState = createStateSerialiser("The shared state");
const serialiseResult = createStateSerialiser("The result");

/** Holds the current partition's state as a live object, and applies the projection's handlers and transforms to it. */
export class LiveState {
  private partition?: string;
  /** The value that handlers are called with. With shared state, it is the pair `[state, sharedState]`. */
  private state: unknown;
  /** Two snapshots alternate, because a failed capture leaves its snapshot incomplete. */
  private snapshot = new StateSnapshot("The state", MAX_SMALL_STATE_LENGTH);
  private spareSnapshot = new StateSnapshot("The state", MAX_SMALL_STATE_LENGTH);

  constructor(
    private readonly program: Program,
    private readonly cache: PartitionCache,
    private readonly calls: UserFunctionCaller,
    private readonly effects: Effects,
  ) {}

  /** Discards the live object, so that the next event starts from saved state. */
  discard(): void {
    this.partition = undefined;
    this.state = undefined;
  }

  /** Handles one event. Without `fields`, it handles the deletion of the partition's stream. */
  handle(partition: string, fields?: EventFields): void {
    const { program, calls } = this;
    const isNew = this.switchPartition(partition);
    if (!fields) {
      calls.call(program.deletedHandler as UserFunction, this.state, null, partition, false);
      return;
    }
    if (isNew) {
      for (const created of program.createdHandlers) {
        calls.call(created, this.state, createEventObject({ ...fields, category: "", body: undefined }));
      }
    }
    const handler =
      program.handlers.size > 0 ? program.handlers.get(fields.packed[TYPE] as string) : program.anyHandler;
    const returned = handler ? calls.call(handler, this.state, createEventObject(fields)) : bodyAsState(fields);
    if (returned === undefined) return;
    if (program.definition.hasSharedState && !isArray(returned)) {
      throw new NativeError("With shared state, a handler returns the pair [state, sharedState], or nothing");
    }
    this.state = returned;
  }

  /**
   * A cheaper alternative to `save`, for when the state is needed only if the next event faults. Returns false if the
   * state has to be saved after all.
   */
  takeSnapshot(): boolean {
    const { hasSharedState, outputsState } = this.program.definition;
    if (hasSharedState || outputsState || (this.state ?? null) === null) return false;
    const taken = this.spareSnapshot.capture(this.state);
    if (taken.isTooLong) return false;
    this.spareSnapshot = this.snapshot;
    this.snapshot = taken;
    return true;
  }

  /** Returns what `save` would have produced when the last snapshot was taken. */
  partitionFromSnapshot(): PartitionState {
    const state = this.snapshot.text();
    return { partition: this.partition as string, state, result: state };
  }

  /**
   * Serialises the state and returns the partitions that changed. It also runs the transforms and outputs a new result.
   */
  save(): PartitionState[] {
    const partition = this.partition as string;
    const before = this.cache.get(partition);
    // Serialise before the transforms run, so that a transform which mutates its argument cannot change what is saved.
    const { hasSharedState } = this.program.definition;
    const pair = this.state as unknown[];
    const state = serialiseState(hasSharedState ? pair[0] : this.state);
    const changes: PartitionState[] = [];
    const shared = hasSharedState ? serialiseSharedState(pair[1]) : undefined;
    // As on a server, a change that the saved state does not show, such as one to shared state, makes no new result.
    const isChanged = state !== before?.state;
    const result = isChanged ? this.computeResult(state) : before?.result;
    if (isChanged) changes.push({ partition, state, result });
    if (hasSharedState && shared !== this.cache.get(ROOT_PARTITION)?.state)
      changes.push({ partition: ROOT_PARTITION, state: shared });
    if (!this.program.definition.outputsState) return changes;
    if (partition !== ROOT_PARTITION && before?.state === undefined && state !== undefined) {
      this.effects.addOutput({ kind: "partition", partition }, partition.length);
    }
    if (result !== before?.result) this.effects.addOutput({ kind: "result", partition, result }, result?.length ?? 0);
    return changes;
  }

  /** Makes `partition` the current one, and returns whether it is new. */
  private switchPartition(partition: string): boolean {
    const { program } = this;
    if (partition === this.partition) return false;
    const saved = this.cache.get(partition)?.state;
    const own = this.loadState(saved, program.init);
    // As on a server, shared state too is read from its saved form at each change of partition.
    this.state = program.definition.hasSharedState
      ? [own, this.loadState(this.cache.get(ROOT_PARTITION)?.state, program.initShared)]
      : own;
    this.partition = partition;
    return saved === undefined;
  }

  private loadState(saved: string | undefined, init?: UserFunction): unknown {
    if (saved !== undefined) return parse(saved);
    this.effects.isInitialising = true;
    const state = init ? this.calls.call(init) : {};
    this.effects.isInitialising = false;
    return state;
  }

  private computeResult(state?: string): string | undefined {
    if (this.program.transforms.length === 0) return state;
    let value = this.state;
    for (const { run, isFilter } of this.program.transforms) {
      const returned = this.calls.call(run, value);
      if (!isFilter) value = returned;
      else if (returned !== true) return undefined;
      if (value === null || value === undefined) break;
    }
    return serialiseResult(value);
  }
}
