import { type FeedItem, lengthOfItem, unpack } from "../../model/projections/feed.ts";
import type { PackedEvent } from "../../model/projections/packed-event.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import type { FoldStep } from "../../runtime/fold.ts";
import { locateInSource } from "../../runtime/hints.ts";
import { fromWirePartition } from "../../runtime/wire-partitions.ts";
import type { Step, SteppedEvent } from "./step.ts";

/**
 * A step whose event is still packed. Most steps are never shown, so `toDebugStep` unpacks the event only on demand.
 */
export interface StepRecord
  extends Omit<Step, "event" | "handler" | "outputs" | "logs">,
    Partial<Pick<Step, "outputs" | "logs">> {
  item: FeedItem;
}

/** Estimates the memory that a record takes. */
export function estimateBytes({ item, after = "", shared, outputs = [] }: StepRecord): number {
  const written = outputs.reduce((sum, output) => sum + 100 + (output.kind === "emit" ? output.data.length : 0), 0);
  return lengthOfItem(item) + after.length + (shared?.after?.length ?? 0) + written;
}

/** Applies a folded batch to `states`, and returns a record of what each event did. */
export function toStepRecords(
  batch: FoldStep,
  firstIndex: number,
  states: Map<string, PartitionState>,
  hasSharedState: boolean,
): StepRecord[] {
  const logs = new Map<FeedItem, string[]>();
  for (const [item, text] of batch.logs) logs.set(item, [...(logs.get(item) ?? []), text]);
  const items = batch.items.filter((item) => item.packed !== undefined);
  return batch.traces.map((trace, at): StepRecord => {
    const [index, item] = [firstIndex + at, items[at] as FeedItem];
    if (typeof trace === "string") return { index, item, skipped: trace, logs: logs.get(item) };
    const [partition, ...changes] = trace;
    const [before, sharedBefore] = [states.get(partition)?.state, states.get("")?.state];
    for (const change of changes) states.set(change[0], fromWirePartition(change));
    const shared = hasSharedState ? { before: sharedBefore, after: states.get("")?.state } : undefined;
    const after = states.get(partition)?.state;
    return { index, item, partition, before, after, shared, outputs: batch.outputs.get(item), logs: logs.get(item) };
  });
}

export function toSteppedEvent(item: FeedItem): SteppedEvent {
  const [stream, revision, type, id, created, isJson, body, metadata, , owner] = unpack(item) as PackedEvent;
  return {
    stream: type === null ? (owner ?? stream) : stream,
    revision,
    type: type ?? "$deleted",
    id,
    created,
    isJson: isJson === 1,
    body,
    metadata,
  };
}

export function toDebugStep(
  { item, outputs = [], logs = [], ...record }: StepRecord,
  source: string,
  handlerTexts: Map<string, string>,
): Step {
  const event = toSteppedEvent(item);
  const name = handlerTexts.has(event.type) ? event.type : "$any";
  const text = record.partition === undefined ? undefined : handlerTexts.get(name);
  const { line } = locateInSource(text, source);
  const handler = text === undefined ? undefined : { name, line, endLine: line && line + text.split("\n").length - 1 };
  return { ...record, event, handler, outputs, logs };
}
