// Decides which partition each event belongs to, or why it is skipped.

import { LIMITS } from "../../model/limits.ts";
import type { PackedEvent } from "../../model/projections/packed-event.ts";
import type { RealmFault, SkipReason } from "../protocol.ts";
import { createEventObject, detachString, type EventFields, parseEventFields } from "./event.ts";
import { IS_DEAD_LINK, OWNER, STREAM, TYPE } from "./packed-fields.ts";
import type { Program } from "./program.ts";
import { assertTextFits } from "./serialise.ts";
import type { UserFunctionCaller } from "./user-calls.ts";

/** An event of a page with the result of routing it. */
export interface RoutedEvent {
  /** Absent if the event is skipped. */
  partition?: string;
  skipped?: SkipReason;
  /** Absent for the notice that a stream was deleted, and until the event is parsed. */
  fields?: EventFields;
  /** The packed event, until `parseRoutedEvent` has parsed it. */
  unparsed?: PackedEvent;
  spentMs: number;
  /** A fault from routing. It is raised when folding reaches this event, so that earlier events are still handled. */
  fault?: RealmFault;
}

function routeTo(partition: string, spentMs: number, fields?: EventFields, unparsed?: PackedEvent): RoutedEvent {
  return { partition, spentMs, fields, unparsed };
}

const skip = (skipped: SkipReason): RoutedEvent => ({ skipped, spentMs: 0 });

/** Parses an event's body. It runs none of the projection's code. */
export function parseRoutedEvent(
  packed: PackedEvent,
  { partition = "", spentMs }: RoutedEvent,
  program: Program,
): RoutedEvent {
  const { categories } = program.definition;
  const fields = parseEventFields(packed, categories.length === 1 ? (categories[0] as string) : null, partition);
  return fields ? routeTo(partition, spentMs, fields) : skip("malformed-body");
}

/**
 * Routes one event. Its body is parsed now only if `partitionBy` needs it, because a whole page of parsed bodies would
 * survive a garbage collection and move to the old generation.
 */
export function routeEvent(packed: PackedEvent, program: Program, calls: UserFunctionCaller): RoutedEvent {
  const isByStream = program.definition.partitioning === "stream";
  const owner =
    isByStream || program.streamFilter || packed[TYPE] === null ? (packed[OWNER] ?? detachString(packed[STREAM])) : "";
  if (packed[IS_DEAD_LINK]) return skip("dead-link");
  if (packed[TYPE] !== null && program.handlers.size > 0 && !program.handlers.has(packed[TYPE]))
    return skip("no-handler");
  if (program.streamFilter && !calls.call(program.streamFilter, owner)) return skip("other-stream");
  if (packed[TYPE] === null) return routeTo(owner, calls.spentMs());
  const unparsed = routeTo(isByStream ? owner : "", calls.spentMs(), undefined, packed);
  if (isByStream || !program.partitionBy) return unparsed;
  const parsed = parseRoutedEvent(packed, unparsed, program);
  if (!parsed.fields) return parsed;
  const key = calls.call(program.partitionBy, createEventObject(parsed.fields));
  if (typeof key !== "string" && typeof key !== "number") return skip("no-partition");
  parsed.fields.partition = `${key}`;
  assertTextFits(parsed.fields.partition, LIMITS.stateBytes, "The partition's key");
  return routeTo(parsed.fields.partition, calls.spentMs(), parsed.fields);
}
