import { type FeedItem, lengthOfItem, unpack } from "../../model/projections/feed.ts";
import type { PackedEvent } from "../../model/projections/packed-event.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import type { FoldStep } from "../../runtime/fold.ts";
import { placeOf } from "../../runtime/hints.ts";
import { fromWire } from "../../runtime/wire-partitions.ts";
import type { Step, SteppedEvent } from "./step.ts";

/** A step before its event has been unpacked, which most steps of a run never need. */
export interface Moment
  extends Omit<Step, "event" | "handler" | "outputs" | "logs">,
    Partial<Pick<Step, "outputs" | "logs">> {
  item: FeedItem;
}

/** Roughly, in bytes. */
export function weightOf({ item, after = "", shared, outputs = [] }: Moment): number {
  const written = outputs.reduce((sum, output) => sum + 100 + (output.kind === "emit" ? output.data.length : 0), 0);
  return lengthOfItem(item) + after.length + (shared?.after?.length ?? 0) + written;
}

/** Applies a stretch of folding to `states`, and gives what each event did. */
export function momentsOf(
  stretch: FoldStep,
  firstIndex: number,
  states: Map<string, PartitionState>,
  hasSharedState: boolean,
): Moment[] {
  const logs = new Map<FeedItem, string[]>();
  for (const [item, text] of stretch.logs) logs.set(item, [...(logs.get(item) ?? []), text]);
  const items = stretch.items.filter((item) => item.packed !== undefined);
  return stretch.traces.map((trace, at): Moment => {
    const [index, item] = [firstIndex + at, items[at] as FeedItem];
    if (typeof trace === "string") return { index, item, skipped: trace, logs: logs.get(item) };
    const [partition, ...changes] = trace;
    const [before, sharedBefore] = [states.get(partition)?.state, states.get("")?.state];
    for (const change of changes) states.set(change[0], fromWire(change));
    const shared = hasSharedState ? { before: sharedBefore, after: states.get("")?.state } : undefined;
    const after = states.get(partition)?.state;
    return { index, item, partition, before, after, shared, outputs: stretch.outputs.get(item), logs: logs.get(item) };
  });
}

export function eventOf(item: FeedItem): SteppedEvent {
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

export function stepOf(
  { item, outputs = [], logs = [], ...moment }: Moment,
  source: string,
  handlerTexts: Map<string, string>,
): Step {
  const event = eventOf(item);
  const name = handlerTexts.has(event.type) ? event.type : "$any";
  const text = moment.partition === undefined ? undefined : handlerTexts.get(name);
  const { line } = placeOf(text, source);
  const handler = text === undefined ? undefined : { name, line, endLine: line && line + text.split("\n").length - 1 };
  return { ...moment, event, handler, outputs, logs };
}
