import type { PackedEvent } from "../../model/packed-event.ts";
import type { RealmFault, SkipReason } from "../protocol.ts";
import { type EventFields, eventOf, fieldsOf } from "./event.ts";
import type { Program } from "./program.ts";
import type { UserCalls } from "./user-calls.ts";

/** An item of a page, once it is known where it goes. */
export interface Routed {
  /** Absent when the item is skipped. */
  partition?: string;
  skipped?: SkipReason;
  /** Absent for a deleted stream. */
  fields?: EventFields;
  spentMs: number;
  /** Raised when folding gets here, so that earlier events still count. */
  fault?: RealmFault;
}

const skip = (skipped: SkipReason): Routed => ({ skipped, spentMs: 0 });

export function route(item: PackedEvent, program: Program, calls: UserCalls): Routed {
  const { categories, partitioning } = program.definition;
  const owner = item[9] ?? item[0];
  if (item[10]) return skip("dead-link");
  if (item[2] !== null && program.handlers.size > 0 && !program.handlers.has(item[2])) return skip("no-handler");
  if (program.streamFilter && !calls.call(program.streamFilter, owner)) return skip("other-stream");
  if (item[2] === null) return { partition: owner, spentMs: calls.spentMs() };
  const fields = fieldsOf(item, categories.length === 1 ? (categories[0] as string) : null);
  if (!fields) return skip("malformed-body");
  if (partitioning === "stream") fields.partition = owner;
  else if (program.partitionBy) {
    const key = calls.call(program.partitionBy, eventOf(fields));
    if (typeof key !== "string" && typeof key !== "number") return skip("no-partition");
    fields.partition = `${key}`;
  }
  return { partition: fields.partition, fields, spentMs: calls.spentMs() };
}
