import { LIMITS } from "../../model/limits.ts";
import type { PackedEvent } from "../../model/projections/packed-event.ts";
import type { RealmFault, SkipReason } from "../protocol.ts";
import { detached, type EventFields, eventOf, fieldsOf } from "./event.ts";
import type { Program } from "./program.ts";
import { checkSize } from "./serialise.ts";
import type { UserCalls } from "./user-calls.ts";

/** An item of a page, once it is known where it goes. */
export interface Routed {
  /** Absent when the item is skipped. */
  partition?: string;
  skipped?: SkipReason;
  /** Absent for a deleted stream. */
  fields?: EventFields;
  /** The event, while it awaits `withFields`. */
  unparsed?: PackedEvent;
  spentMs: number;
  /** Raised when folding gets here, so that earlier events still count. */
  fault?: RealmFault;
}

function routed(partition: string, spentMs: number, fields?: EventFields, unparsed?: PackedEvent): Routed {
  return { partition, spentMs, fields, unparsed };
}

const skip = (skipped: SkipReason): Routed => ({ skipped, spentMs: 0 });

/** Parses an event's body. It runs none of the projection's code. */
export function withFields(item: PackedEvent, { partition = "", spentMs }: Routed, program: Program): Routed {
  const { categories } = program.definition;
  const fields = fieldsOf(item, categories.length === 1 ? (categories[0] as string) : null, partition);
  return fields ? routed(partition, spentMs, fields) : skip("malformed-body");
}

/** A body is parsed only if `partitionBy` needs it, since a page of parsed bodies would outlive a garbage collection. */
export function route(item: PackedEvent, program: Program, calls: UserCalls): Routed {
  const isByStream = program.definition.partitioning === "stream";
  const owner = isByStream || program.streamFilter || item[2] === null ? (item[9] ?? detached(item[0])) : "";
  if (item[10]) return skip("dead-link");
  if (item[2] !== null && program.handlers.size > 0 && !program.handlers.has(item[2])) return skip("no-handler");
  if (program.streamFilter && !calls.call(program.streamFilter, owner)) return skip("other-stream");
  if (item[2] === null) return routed(owner, calls.spentMs());
  const unparsed = routed(isByStream ? owner : "", calls.spentMs(), undefined, item);
  if (isByStream || !program.partitionBy) return unparsed;
  const parsed = withFields(item, unparsed, program);
  if (!parsed.fields) return parsed;
  const key = calls.call(program.partitionBy, eventOf(parsed.fields));
  if (typeof key !== "string" && typeof key !== "number") return skip("no-partition");
  parsed.fields.partition = `${key}`;
  checkSize(parsed.fields.partition, LIMITS.stateBytes, "The partition's key");
  return routed(parsed.fields.partition, calls.spentMs(), parsed.fields);
}
